/** How a design of several cycles is given the reference's inputs, and where it then holds the reference's values. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { inCycle } from './machine.ts';
import type { Driven, Schedule } from './options.ts';
import type { Untimed } from './reference.ts';
import { probeOf, type Probe, type Subject } from './subject.ts';

export interface Place {
  readonly name: string;
  readonly signal: string;
  readonly expected: Probe;
  readonly actual: Probe;
  /** By default, the end. */
  readonly cycle: number | undefined;
  /** False for an inner signal that only has a namesake. It helps to find a fault, and is no fault itself. */
  readonly isRequired: boolean;
}

export const MOST_CYCLES = 4096;

export function checkCycle(what: string, cycle: unknown, most: number, at: Location | undefined): void {
  if (Number.isInteger(cycle) && (cycle as number) >= 0 && (cycle as number) <= most) return;
  throw new Diagnostic(`${what} must be a whole number from 0 to ${most}, not ${show(cycle)}`, at);
}

/** The inner signals that both designs have, with one width. */
export function namesakes(reference: Subject, design: Subject): string[] {
  return [...reference.signals.values()]
    .filter(({ path, width, direction }) => {
      const twin = design.signals.get(path);
      return (
        !direction &&
        twin?.width === width &&
        twin.direction !== 'input' &&
        reference.netlist.signals.get(path)!.op !== 'const'
      );
    })
    .map(({ path }) => path);
}

export function placesOf(
  reference: Untimed,
  subject: Subject,
  { points = {}, cycles = 0 }: Schedule,
  optional: readonly string[],
): Place[] {
  const { at, top } = subject;
  const place = (name: string, signal: string, cycle: number | undefined, isRequired: boolean): Place => ({
    name,
    signal,
    cycle,
    isRequired,
    expected: probeOf(name, reference.shapes, 'a value of the reference', at),
    actual: probeOf(signal, subject.signals, `a signal of ${top}`, at),
  });
  const given = Object.entries(points).flatMap(([name, point]) => {
    if (typeof point !== 'string') checkKeys(`the point ${name}`, point, ['signal', 'cycle']);
    const { signal = name, cycle } = typeof point === 'string' ? { signal: point, cycle: undefined } : point;
    if (cycle !== undefined) checkCycle(`the cycle of ${name}`, cycle, cycles, at);
    const items = reference.shapes.has(name) ? [] : reference.outputs.filter((each) => each.startsWith(`${name}[`));
    if (items.length === 0) return place(name, signal, cycle, true);
    return items.map((item) => place(item, signal + item.slice(name.length), cycle, true));
  });
  const covered = (name: string): number =>
    new Set(
      given.flatMap(({ expected: { path, low, width } }) =>
        path === name ? Array.from({ length: width }, (_, i) => low + i) : [],
      ),
    ).size;
  const rest = reference.outputs.filter((name) => covered(name) < reference.shapes.get(name)!.width);
  const missing = rest.filter(
    (name) => !subject.signals.has(name) && !subject.signals.has(name.replace(/\[\d+\]$/, '')),
  );
  if (missing.length > 0) {
    throw new Diagnostic(`${top} has no signal for ${missing.join(', ')} of the reference`, at, [
      'name the signal that holds each among the points',
    ]);
  }
  if (given.length + rest.length === 0)
    throw new Diagnostic('the reference has no output, so there is nothing to compare', at);
  return [
    ...optional.filter((name) => covered(name) === 0).map((name) => place(name, name, undefined, false)),
    ...given,
    ...rest.map((name) => place(name, name, undefined, true)),
  ];
}

/** The value of each input in each cycle after reset. `released` has the values that resets then keep. */
export function driverOf(
  reference: Untimed,
  { top, at }: Subject,
  inputs: readonly Term[],
  released: ReadonlyMap<Term, Term>,
  { drive = {}, cycles = 0 }: Schedule,
): (cycle: number) => Map<Term, Term> {
  const names = inputs.map(({ name }) => name);
  const stray = Object.keys(drive).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new Diagnostic(`'${stray}' is not an input of ${top} that can be driven${didYouMean(stray, names)}`, at);
  const unused = new Set(reference.inputs.keys());
  const termOf = (input: Term, value: Driven): Term | undefined => {
    if (value === null) return undefined;
    if (typeof value === 'string') {
      const { path, low, width } = probeOf(value, reference.inputs, 'an input of the reference', at);
      unused.delete(path);
      if (width === input.width) return t.extract(t.variable(path, reference.inputs.get(path)!.width), low, width);
      throw new Diagnostic(
        `${value} has ${width} bits in the reference, and ${input.name} of ${top} has ${input.width}`,
        at,
      );
    }
    const size = 1n << BigInt(input.width);
    if ((typeof value === 'bigint' || Number.isSafeInteger(value)) && value < size && value >= -size / 2n)
      return t.constant(value, input.width);
    throw new Diagnostic(`${show(value)} does not fit the ${input.width}-bit input ${input.name}`, at);
  };
  const lists = inputs.map((input): (Term | undefined)[] => {
    if (!Object.hasOwn(drive, input.name))
      return [released.get(input) ?? termOf(input, reference.inputs.has(input.name) ? input.name : null)];
    const list = [drive[input.name]].flat();
    if (list.length > 0 && list.length <= cycles + 1) return list.map((value) => termOf(input, value));
    throw new Diagnostic(`${input.name} is given ${list.length} values, for cycles 0 to ${cycles}`, at);
  });
  if (unused.size > 0) {
    throw new Diagnostic(`no input of ${top} is given ${[...unused].join(', ')} of the reference`, at, [
      `drive one of ${names.join(', ')} with each`,
    ]);
  }
  return (cycle) =>
    new Map(inputs.map((input, i) => [input, lists[i][Math.min(cycle, lists[i].length - 1)] ?? inCycle(input, cycle)]));
}
