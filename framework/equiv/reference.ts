/** An untimed reference, from Verilog or from the typed builder, as terms over its inputs. */
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { vectorShape, type Shape } from '../../bridges/simulation.ts';
import { Expr } from '../logic/builder.ts';
import * as t from '../logic/operators.ts';
import { subterms, type Term } from '../logic/term.ts';
import { machineOf } from './machine.ts';
import type { Reference } from './options.ts';
import type { Stage } from './replay.ts';
import { outputsOf, type Subject } from './subject.ts';
import { timed } from './timing.ts';

export interface Untimed {
  /** Each is the variable of its name. */
  readonly inputs: ReadonlyMap<string, Shape>;
  readonly shapes: ReadonlyMap<string, Shape>;
  readonly values: ReadonlyMap<string, Term>;
  /** The values that must be compared. */
  readonly outputs: readonly string[];
  readonly words: readonly Term[];
  /** The variables that stand for an X. */
  readonly unknowns: readonly Term[];
  readonly obstacles: readonly string[];
  /** Of Verilog. Its values are bit patterns, where the builder's are integers. */
  readonly stage?: Omit<Stage, 'simulator'>;
}

export function fromBuilder(reference: Reference, at: Location | undefined): Untimed {
  checkKeys('a reference', reference, ['inputs', 'outputs']);
  if (typeof reference.outputs !== 'function' || typeof reference.inputs !== 'object' || !reference.inputs)
    throw new Diagnostic(
      'a reference needs inputs and outputs, as in { inputs: { a: 8 }, outputs: (i) => ({ y: i.a.add(1) }) }',
      at,
    );
  const inputs = new Map(
    Object.entries(reference.inputs).map(([name, width]) => {
      if (Number.isInteger(width) && width > 0) return [name, vectorShape(width)];
      throw new Diagnostic(`the width of the input ${name} must be a whole number above 0, not ${show(width)}`, at);
    }),
  );
  const given = reference.outputs(
    Object.fromEntries(
      [...inputs].map(([name, shape]) => [name, Expr.ofOperand({ ...shape, term: t.variable(name, shape.width) })]),
    ),
  );
  if (typeof given !== 'object' || given === null || given instanceof Expr)
    throw new Diagnostic(`outputs must return an object of named values, not ${show(given)}`, at);
  const [shapes, values, unknowns] = [new Map<string, Shape>(), new Map<string, Term>(), [] as Term[]];
  for (const [stem, each] of Object.entries(given)) {
    for (const [index, value] of [each].flat().entries()) {
      const name = Array.isArray(each) ? `${stem}[${index}]` : stem;
      const { word, signed } = Expr.of(value).parts;
      if ([...subterms([word.bits, word.x])].some(({ op }) => op === 'past'))
        throw new Diagnostic(`${name} reads an earlier cycle, and a reference has no cycles`, at);
      const unknown = t.variable(`#X of ${name}`, word.bits.width);
      if (!t.isZero(word.x)) unknowns.push(unknown);
      shapes.set(name, vectorShape(word.bits.width, signed));
      values.set(name, t.or(t.and(word.bits, t.not(word.x)), t.and(unknown, word.x)));
    }
  }
  return { inputs, shapes, values, outputs: [...values.keys()], words: [], unknowns, obstacles: [] };
}

/** `others` are further signals to have values for. Gives the reason if it is too large. */
export function fromVerilog(subject: Subject, others: readonly string[]): Untimed | string {
  const [model] = timed([{ ...subject, clocks: [], resets: [] }]).designs;
  const outputs = outputsOf(subject).map(({ path }) => path);
  const machine = machineOf(model, [...new Set([...outputs, ...others])], '#0');
  if (typeof machine === 'string') return machine;
  if (machine.registers.length > 0) {
    throw new Diagnostic(`the reference ${subject.top} has registers, and it must be untimed`, subject.at, [
      'leave out cycles to compare two clocked designs port by port',
    ]);
  }
  const { signals: values, words, unknowns, obstacles } = machine;
  const inputs = new Map(model.inputs.map(({ name }) => [name, subject.ports.get(name)!]));
  return {
    inputs,
    shapes: subject.signals,
    values,
    outputs,
    words,
    unknowns,
    obstacles,
    stage: { subject, model, clocks: [] },
  };
}
