/**
 * Inputs that must all differ, and that have the same legal values, are drawn in turn without
 * replacement. By symmetry that is uniform, where a BDD would need a node for each set of values.
 */
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import { BddSampler } from './bdd-sampler.ts';
import { constraintBdd } from './constraint-bdd.ts';
import type { Frame } from './frame.ts';
import type { Context, Part, Sampler } from './problem.ts';

const FEWEST_MEMBERS = 4;

/** For a part with one stage. The sampler draws every input, and keeps all but the `unchecked` conjuncts. */
export function distinctSampler(
  part: Part,
  frame: Frame,
  { stream, tally, techniques }: Context,
): { sampler: Sampler; unchecked: Term[] } | undefined {
  if (part.softs.length > 0 || part.inputs.length < FEWEST_MEMBERS) return undefined;
  const plain = new Set(part.inputs.filter((input) => !part.biases.has(input)));
  const pairOf = (conjunct: Term): readonly Term[] => {
    const { op, args } = t.not(conjunct);
    return op === 'eq' && args.every((arg) => plain.has(arg)) ? args : [];
  };
  const differs = new Map([...plain].map((input) => [input, new Set<Term>()]));
  for (const [a, b] of part.conjuncts.map(pairOf).filter(({ length }) => length > 0)) {
    differs.get(a)!.add(b);
    differs.get(b)!.add(a);
  }
  const members: Term[] = [];
  for (const [input, others] of [...differs].sort(([, a], [, b]) => b.size - a.size))
    if (members.every((member) => others.has(member))) members.push(input);
  if (members.length < FEWEST_MEMBERS) return undefined;

  // The domain is what every member must keep; a bound on only some of them is left unchecked.
  const [first] = members;
  const own = new Map(members.map((member) => [member, new Map<Term, Term>()]));
  for (const conjunct of part.conjuncts) {
    const words = support([conjunct]);
    if (words.length === 1) own.get(words[0])?.set(t.substitution(new Map([[words[0], first]]))(conjunct), conjunct);
  }
  const shared = [...own.get(first)!.keys()].filter((bound) => members.every((member) => own.get(member)!.has(bound)));
  const kept = new Set(shared.flatMap((bound) => members.map((member) => own.get(member)!.get(bound)!)));
  const unchecked = part.conjuncts.filter(
    (conjunct) => !kept.has(conjunct) && pairOf(conjunct).filter((word) => own.has(word)).length < 2,
  );
  const [domain, others] = [[first], part.inputs.filter((input) => !own.has(input))].map((inputs, i) => {
    const built = constraintBdd({ ...part, inputs, conjuncts: i ? [] : shared, stages: [] }, techniques.nodes[0]);
    return built && new BddSampler(built, built.roots[0], inputs, part.biases, frame, stream);
  });
  if (!domain || !others || first.width > 1000) return undefined;
  const isEnough = Math.round(domain.weight() * 2 ** first.width) >= members.length;
  const { word } = frame.slot(first);
  const slots = members.map((member) => frame.slot(member).word).reverse();
  const limbs = Math.ceil(first.width / 32);
  const seen = new Set<number | bigint>();
  const draw = (): boolean => {
    if (!isEnough) return false;
    tally.use('rejection');
    seen.clear();
    for (const slot of slots) {
      for (const { size } = seen; seen.size === size; seen.add(limbs === 1 ? frame.words[word] : frame.read(first)))
        domain.draw();
      for (let i = 0; i < limbs; i++) frame.words[slot + i] = frame.words[word + i];
    }
    return others.draw();
  };
  return { sampler: { draw }, unchecked };
}
