/** A design as it is compared: its netlist, its ports, and the signals that a user can name. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { namedPartsOf, wordsIn } from '../../bridges/parts.ts';
import { SMALL_ARRAY, sizeOf, type Shape, type SignalDeclaration } from '../../bridges/simulation.ts';
import { readSources, type SourceOptions } from '../../bridges/sources.ts';
import { loadNetlist } from '../netlist/load.ts';
import type { Netlist } from '../netlist/netlist.ts';
import type { Setup } from '../testbench/setup.ts';
import { prepare } from '../testbench/rtl/prepare.ts';
import type { SimulatorName } from '../testbench/simulators.ts';

export interface Party extends Pick<Setup, 'clocks' | 'resets'> {
  readonly files: SourceOptions;
  readonly at: Location | undefined;
}

export interface Subject extends Party {
  readonly top: string;
  readonly netlist: Netlist;
  readonly ports: ReadonlyMap<string, SignalDeclaration>;
  readonly signals: ReadonlyMap<string, SignalDeclaration>;
}

/** Some bits of a signal. */
export interface Probe {
  readonly path: string;
  readonly low: number;
  readonly width: number;
  readonly signed: boolean;
}

/** It reads the text that the simulator would, so that a proof and a replay are about the same design. */
export async function readSubject(party: Party, simulator: SimulatorName): Promise<Subject> {
  const { top } = party.files;
  const { sources } = prepare(readSources(party.files, party.at), simulator, 'off', party.at);
  const netlist = await loadNetlist(sources, simulator, party.at);
  const signals = netlist.declarations
    .flatMap((each) =>
      each.kind === 'signal'
        ? each
        : each.kind === 'array' && sizeOf(each.dimensions) <= SMALL_ARRAY
          ? wordsIn(each)
          : [],
    )
    .flatMap((signal) => [signal, ...namedPartsOf(signal)])
    .filter(({ path }) => netlist.signals.has(path));
  const ports = signals.filter(({ direction, part }) => direction && !part);
  const both = ports.find(({ direction }) => direction === 'inout');
  if (both) throw new Diagnostic(`${both.path} of ${top} is an inout port, which cannot be compared`, party.at);
  const byPath = (some: SignalDeclaration[]): Subject['ports'] => new Map(some.map((signal) => [signal.path, signal]));
  return { ...party, top, netlist, ports: byPath(ports), signals: byPath(signals) };
}

export function outputsOf({ ports }: Subject): SignalDeclaration[] {
  return [...ports.values()].filter(({ direction }) => direction === 'output');
}

/** Refuses designs whose ports differ in name, direction or width, and lists each that does. */
export function checkPorts(a: Subject, b: Subject): void {
  const describe = ({ direction, width }: SignalDeclaration): string =>
    `an ${direction} of ${width} bit${width === 1 ? '' : 's'}`;
  const [first, second] = [a.top, b.top].map((top, i) =>
    a.top === b.top ? `the ${i ? 'second' : 'first'} ${top}` : top,
  );
  const problems = [...new Set([...a.ports.keys(), ...b.ports.keys()])].flatMap((name) => {
    const [p, q] = [a.ports.get(name), b.ports.get(name)];
    if (p && q)
      return describe(p) === describe(q)
        ? []
        : `${name} is ${describe(p)} in ${first}, and ${describe(q)} in ${second}`;
    return `${name} is ${describe((p ?? q)!)} in ${p ? first : second}, and no port of ${p ? second : first}`;
  });
  if (problems.length > 0) throw new Diagnostic(`the ports of ${first} and ${second} do not match`, b.at, problems);
  if (outputsOf(a).length === 0) throw new Diagnostic(`${a.top} has no output, so there is nothing to compare`, a.at);
}

/** A name among `shapes`, with or without a select such as `[7:0]`. `what` completes "is not ...". */
export function probeOf(
  text: string,
  shapes: ReadonlyMap<string, Shape>,
  what: string,
  at: Location | undefined,
): Probe {
  const whole = shapes.get(text);
  if (whole) return { path: text, low: 0, width: whole.width, signed: whole.signed };
  const [, path = text, from, to = from] = /^(.*)\[(-?\d+)(?::(-?\d+))?\]$/.exec(text) ?? [];
  const shape = shapes.get(path);
  if (!shape) throw new Diagnostic(`'${text}' is not ${what}${didYouMean(text, shapes.keys())}`, at);
  const { left, right } = shape.elements ?? shape;
  const size = shape.elements?.shape.width ?? 1;
  const [high, low] = [from, to].map((index) => (left >= right ? Number(index) - right : right - Number(index)));
  if (low < 0 || high < low || (high + 1) * size > shape.width)
    throw new Diagnostic(`'${text}' does not lie within ${path}[${left}:${right}]`, at);
  return { path, low: low * size, width: (high - low + 1) * size, signed: false };
}
