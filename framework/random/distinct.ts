/**
 * Inputs that must all differ, and that have the same legal values, are drawn in turn without
 * replacement. By symmetry that is uniform, where a BDD would need a node for each set of values.
 * The state may cut the list short, as the size of an array does.
 */
import { wordsOf } from '../../bridges/simulation.ts';
import * as t from '../logic/operators.ts';
import { lowMask } from '../logic/program.ts';
import { support, type Term } from '../logic/term.ts';
import { BddSampler } from './bdd-sampler.ts';
import { constraintBdd } from './constraint-bdd.ts';
import type { Frame } from './frame.ts';
import { dependence, type Clause } from './partition.ts';
import type { Context, Part, Proposer } from './problem.ts';

type Guarded = Clause & { readonly conjunct: Term };

const FEWEST_MEMBERS = 4;
const WIDEST = 1000;

export function distinctValues(part: Part, frame: Frame, { stream, techniques }: Context): Proposer | undefined {
  if (part.softs.length > 0 || part.inputs.length < FEWEST_MEMBERS) return undefined;
  const usesInput = dependence(part.inputs);
  const plain = part.inputs.filter((input) => !part.biases.has(input));
  const differs = new Map(plain.map((input) => [input, new Map<Term, Guarded>()]));
  const others: Guarded[] = [];
  for (const conjunct of part.conjuncts) {
    const isGuarded = conjunct.op === 'or' && !usesInput(conjunct.args[0]);
    const clause = {
      conjunct,
      when: isGuarded ? t.not(conjunct.args[0]) : t.TRUE,
      holds: isGuarded ? conjunct.args[1] : conjunct,
    };
    const { op, args } = clause.holds.op === 'not' ? clause.holds.args[0] : t.TRUE;
    if (op === 'eq' && args.every((arg) => differs.has(arg)))
      for (const i of [0, 1]) differs.get(args[i])!.set(args[1 - i], clause);
    else others.push(clause);
  }
  const members: Term[] = [];
  for (const [input, unequal] of [...differs].sort(([, a], [, b]) => b.size - a.size))
    if (members.every((member) => unequal.has(member))) members.push(input);
  const [first] = members;
  if (members.length < FEWEST_MEMBERS || first.width > WIDEST) return undefined;

  // The domain is what every member must keep; a bound on only some of them is checked afterwards.
  const bounds = new Map(members.map((member) => [member, new Map<Term, Guarded>()]));
  for (const clause of others) {
    const words = support([clause.holds]).filter(usesInput);
    if (words.length === 1)
      bounds.get(words[0])?.set(t.substitution(new Map([[words[0], first]]))(clause.holds), clause);
  }
  const shared = [...bounds.get(first)!.keys()].filter((bound) =>
    members.every((member) => bounds.get(member)!.has(bound)),
  );
  const built = constraintBdd({ ...part, inputs: [first], conjuncts: shared, stages: [] }, techniques.nodes[0]);
  if (!built) return undefined;
  const domain = new BddSampler(built, built.roots[0], [first], part.biases, frame, stream);
  const clauses = members.map((member, i) => [
    ...members.slice(0, i).map((earlier) => differs.get(member)!.get(earlier)!),
    ...shared.map((bound) => bounds.get(member)!.get(bound)!),
  ]);

  // The list ends at the first member whose clauses do not all apply. From there on, none may.
  const program = frame.program();
  let [length, isEnded, isRagged] = [t.constant(0, 32), t.FALSE, t.FALSE];
  for (const guards of clauses.map((list) => [...new Set(list.map(({ when }) => when))])) {
    isEnded = t.or(isEnded, t.not(t.all(guards)));
    isRagged = t.or(isRagged, t.and(isEnded, t.any(guards)));
    length = t.add(length, t.resize(t.not(isEnded), 32));
  }
  program.statement(`return ${program.value(t.ite(isRagged, t.constant(-1, 32), length))[0]};`);
  const lengthNow = program.compile();
  const valuesNow = (): number => Math.round(domain.weight() * 2 ** first.width);
  const { words } = frame;
  const slots = members.map((member) => frame.slot(member).word);
  const limbs = wordsOf(first.width);
  const seen = new Set<number | bigint>();
  return {
    members,
    kept: new Set(clauses.flat().map(({ conjunct }) => conjunct)),
    isDead: part.states.length === 0 && valuesNow() < members.length,
    propose() {
      const count = lengthNow();
      if (count < 0 || valuesNow() < count) return false;
      seen.clear();
      // The domain draws into the first member, which is therefore the last to be settled.
      for (let member = slots.length - 1; member >= 0; member--) {
        const slot = slots[member];
        if (member >= count) {
          for (let i = 0; i < limbs; i++) words[slot + i] = stream.int32() & lowMask(first.width - 32 * i);
          continue;
        }
        for (const { size } = seen; seen.size === size; seen.add(limbs === 1 ? words[slots[0]] : frame.read(first)))
          domain.draw();
        for (let i = 0; i < limbs; i++) words[slot + i] = words[slots[0] + i];
      }
      return true;
    },
  };
}
