/** Compiles a constraint into code that draws legal inputs for the present state, with no backtracking. */
import { wordsOf } from '../../bridges/simulation.ts';
import * as t from '../logic/operators.ts';
import { loadSlot, lowMask, type Limbs, type Program } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import { BddSampler } from './bdd-sampler.ts';
import { constraintBdd } from './constraint-bdd.ts';
import { clausesOf, dependence, partition, type Clause, type Partition } from './partition.ts';
import type { Stream } from './stream.ts';

export interface Problem {
  readonly inputs: readonly Term[];
  /** Over the inputs and any other variables, which are the state. */
  readonly constraint: Term;
  /** The chance that a bit is 1, before the constraint is taken into account. */
  readonly bias: (input: Term, bit: number) => number;
}

/** What the emitted code returns when the state allows no input. */
export const DEAD_END = 1;

/** Emits one draw into a program whose leaves are the state, and returns the limbs of each input. */
export function emitDraw(program: Program, { inputs, constraint, bias }: Problem, stream: Stream): Map<Term, Limbs> {
  const usesInput = dependence(inputs);
  const random = program.capture(stream);
  const drawn = new Map<Term, Limbs>();

  const drawFreely = (input: Term): Limbs =>
    Array.from({ length: wordsOf(input.width) }, (_, limb) => {
      const chances = Array.from({ length: Math.min(32, input.width - 32 * limb) }, (_, i) =>
        bias(input, 32 * limb + i),
      );
      if (chances.every((chance) => chance === 0.5))
        return program.define(`${random}.int32() & ${lowMask(chances.length)}`);
      return program.define(chances.map((chance, i) => `(+(${random}.quick() < ${chance}) << ${i})`).join(' | '));
    });

  for (const part of partition(clausesOf(constraint, usesInput), inputs)) {
    const [input] = part.inputs;
    const holds = holdsOf(part, usesInput);
    if (part.inputs.length === 0) {
      const [legal] = program.value(t.all(part.clauses.map((clause) => t.implies(clause.when, clause.holds))));
      program.statement(`if (!${legal}) return ${DEAD_END};`);
    } else if (holds) {
      const held = holds.reduce(
        (rest, { when, value }) => t.ite(when, value, rest),
        holds[0]?.value ?? t.constant(0, input.width),
      );
      const agree = t.all(holds.map(({ when, value }) => t.implies(when, t.eq(value, held))));
      if (agree !== t.TRUE) program.statement(`if (!${program.value(agree)[0]}) return ${DEAD_END};`);
      const [[isHeld], value] = [program.value(t.any(holds.map(({ when }) => when))), program.value(held)];
      drawn.set(
        input,
        drawFreely(input).map((free, i) => program.define(`${free} ^ ((${free} ^ ${value[i]}) & (0 - ${isHeld}))`)),
      );
    } else {
      const compiled = constraintBdd(part, usesInput);
      const sampler = new BddSampler(compiled, bias, stream);
      const words = program.capture(sampler.words);
      program.store(
        words,
        compiled.states.map((state) => [sampler.slots.get(state)!, state]),
      );
      program.statement(`if (!${program.capture(sampler)}.draw()) return ${DEAD_END};`);
      for (const each of part.inputs)
        drawn.set(
          each,
          loadSlot(words, sampler.slots.get(each)!).map((code) => program.define(code)),
        );
    }
  }
  return drawn;
}

/**
 * When each clause of a partition only says "in this state, the input has this value", those
 * conditions and values. Such an input is either fixed or free, and needs no BDD.
 */
function holdsOf(
  { inputs, clauses }: Partition,
  usesInput: (term: Term) => boolean,
): { when: Term; value: Term }[] | undefined {
  if (inputs.length !== 1) return undefined;
  const [input] = inputs;
  const valueOf = ({ holds }: Clause): Term | undefined => {
    if (holds === input || holds === t.not(input)) return holds === input ? t.TRUE : t.FALSE;
    const equation =
      input.width === 1 && t.not(holds).op === 'xor' ? t.not(holds) : holds.op === 'eq' ? holds : undefined;
    return equation?.args.includes(input) ? equation.args.find((side) => !usesInput(side)) : undefined;
  };
  const values = clauses.map(valueOf);
  return values.includes(undefined) ? undefined : clauses.map(({ when }, i) => ({ when, value: values[i]! }));
}
