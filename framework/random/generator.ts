/** Compiles a constraint into code that draws legal inputs for the present state, with no backtracking. */
import { wordsOf } from '../../bridges/simulation.ts';
import * as t from '../logic/operators.ts';
import { loadSlot, lowMask, Program, type Limbs } from '../logic/program.ts';
import { support, type Term } from '../logic/term.ts';
import { asNumber, type Frame } from './frame.ts';
import { partsOf } from './parts.ts';
import { defaultTechniques, type Chance, type Context, type Problem, type Sampler } from './problem.ts';
import { sharedSamplers } from './shared-samplers.ts';
import type { Stream } from './stream.ts';
import { synthesize } from './synthesis.ts';

/** What the emitted code returns when the state allows no input. */
export const DEAD_END = 1;

export function contextOf(stream: Stream, given: Pick<Context, 'tally'> & Partial<Context>): Context {
  const context: Context = {
    stream,
    techniques: defaultTechniques,
    cycles: new Map(),
    nested: (problem, frame) => compileDraw(problem, frame, inner),
    ...given,
  };
  // The search for holds in BDDs has been made on the whole, and would be slow on each piece of a large problem.
  const { techniques } = context;
  const inner: Context = {
    ...context,
    techniques: { ...techniques, holds: techniques.holds === 'none' ? 'none' : 'syntactic' },
  };
  return context;
}

/** A sampler that reads the state from the frame and writes the inputs to it. */
export function compileDraw(problem: Problem, frame: Frame, context: Context): Sampler {
  const program = frame.program();
  for (const [input, limbs] of emitDraw(program, problem, context))
    for (const [i, limb] of limbs.entries()) program.statement(`w[${frame.slot(input).word + i}] = ${limb};`);
  const run = program.compile();
  return { draw: () => run() === 0 };
}

/** Emits one draw into a program whose leaves are the state, and returns the limbs of each input. */
export function emitDraw(program: Program, problem: Problem, context: Context): Map<Term, Limbs> {
  const { legalState, parts, values } = partsOf(problem, context);
  const random = program.capture(context.stream);
  const drawn = new Map<Term, Limbs>();
  const valueOf = withInputs(program, drawn);
  const require = (condition: Term): void => {
    if (condition !== t.TRUE) program.statement(`if (!${valueOf(condition)[0]}) return ${DEAD_END};`);
  };
  const samplerOf = sharedSamplers(context);
  const names = new Map<object, string>();
  const nameOf = (value: object): string => names.get(value) ?? names.set(value, program.capture(value)).get(value)!;
  require(legalState);

  for (const { part, meanings } of parts) {
    const concrete = t.substitution(meanings);
    const isFree = part.conjuncts.length + part.softs.length === 0;
    if ((isFree && !part.inputs.some((input) => context.cycles.has(input))) || context.techniques.synthesis) {
      const bitOf = (chance: Chance): string => {
        if (typeof chance === 'number') return `+((${random}.int32() >>> 0) < ${chance * 2 ** 32})`;
        const [zero, one] = [chance.zero, chance.one].map((term) => asNumber(valueOf(concrete(term))));
        return `+(${random}.quick() * (${zero} + ${one}) < ${one})`;
      };
      for (const input of part.inputs) {
        const limbs = Array.from({ length: wordsOf(input.width) }, (_, limb) => {
          const chances = part.biases.get(input)?.slice(32 * limb, 32 * limb + 32) ?? [];
          if (chances.every((chance) => chance === 0.5))
            return `${random}.int32() & ${lowMask(input.width - 32 * limb)}`;
          return chances.map((chance, i) => `(${bitOf(chance)} << ${i})`).join(' | ');
        });
        drawn.set(
          input,
          limbs.map((code) => program.define(code)),
        );
      }
      if (isFree) continue;
      const circuit = synthesize(part, context);
      require(concrete(circuit.legal));
      for (const [input, limbs] of [...circuit.values].map(([word, term]) => [word, valueOf(concrete(term))] as const))
        drawn.set(input, limbs);
    } else {
      const { part: alike, frame, sampler } = samplerOf(part);
      const words = nameOf(frame.words);
      program.store(
        words,
        part.states.map((state) => [frame.slot(state), meanings.get(state)!]),
      );
      program.statement(`if (!${nameOf(sampler)}.draw()) return ${DEAD_END};`);
      for (const [i, input] of part.inputs.entries())
        drawn.set(
          input,
          loadSlot(words, frame.slot(alike.inputs[i])).map((code) => program.define(code)),
        );
    }
  }
  return new Map(problem.inputs.map((input) => [input, valueOf(values.get(input) ?? input)]));
}

/** Emits terms over the state and the inputs drawn so far. The program's own leaves would give an input's old value. */
function withInputs(program: Program, drawn: ReadonlyMap<Term, Limbs>): (term: Term) => Limbs {
  const copies = new Map<Limbs, Term>();
  return (term) => {
    if (drawn.has(term)) return drawn.get(term)!;
    const renamed = support([term]).flatMap((input): [Term, Term][] => {
      const limbs = drawn.get(input);
      if (!limbs) return [];
      if (!copies.has(limbs)) {
        copies.set(limbs, t.variable(`drawn ${limbs.join()}`, input.width));
        program.bind(copies.get(limbs)!, limbs);
      }
      return [[input, copies.get(limbs)!]];
    });
    return program.value(t.substitution(new Map(renamed))(term));
  };
}
