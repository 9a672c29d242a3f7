/**
 * A large memory as the search sees it: a few words that are kept as they are written, over the contents that it had
 * at the start. A read of any other word is unknown, and a target counts only where nothing unknown bears on it. So
 * every hit is a real one, though some real ones are missed.
 */
import * as t from '../../logic/operators.ts';
import type { Memory, Register } from '../../logic/system.ts';
import type { Term } from '../../logic/term.ts';
import { coneOf, mapSystem, type Cone, type System } from '../from-system.ts';
import { addressOf, addressWidth, lanesOf, portsOf, written, type Port } from './ports.ts';
import { lookUp, type Run } from './table.ts';
import { tainted } from './taint.ts';

/** What a memory holds at the start. A word that is `undefined` is not known. */
export type Contents = readonly Run<bigint | undefined>[];

export interface Kept {
  /** What is new in it starts at 0. */
  readonly system: System;
  /** For each root: 1 when it is known to be 1. */
  readonly roots: readonly Term[];
  /** A further assumption. */
  readonly isTracked: Term;
}

interface Entry {
  readonly isUsed: Term;
  readonly address: Term;
  readonly lanes: readonly Term[];
}

/** Whether an entry takes the word that a port writes. `isKept` says that some entry has its address already. */
type Policy = (entry: Entry, port: Port, isKept: Term) => Term;

const MOST_WATCHES = 3;

/** `contents` names the memories to cut down. The roots are of one bit. */
export function withKeptWords(whole: System, roots: readonly Term[], contents: ReadonlyMap<string, Contents>): Kept {
  if (contents.size === 0) return { system: whole, roots, isTracked: t.TRUE };
  const cone = coneOf(whole, roots);
  const stores = new Map(
    cone.memories.flatMap((memory) =>
      contents.has(memory.name) ? [[memory.name, storeOf(memory, contents.get(memory.name)!, cone)] as const] : [],
    ),
  );
  const served = t.rewriter((term) => (term.op === 'read' ? stores.get(term.name)?.read(term.args[0]) : undefined));
  const system = mapSystem(
    {
      registers: [...cone.registers, ...[...stores.values()].flatMap(({ registers }) => registers)],
      memories: cone.memories.filter(({ name }) => !stores.has(name)),
    },
    served,
  );
  const unknowns = new Set([...stores.values()].map(({ unknown }) => unknown));
  const { flags, taintOf, isTracked } = tainted(system, unknowns);
  const atZero = t.substitution(new Map([...unknowns].map((term) => [term, t.constant(0, term.width)])));
  return {
    system: mapSystem(
      { registers: [...system.registers, ...flags.registers], memories: [...system.memories, ...flags.memories] },
      atZero,
    ),
    roots: roots.map(served).map((root) => atZero(t.and(root, t.not(taintOf(root))))),
    isTracked: atZero(isTracked),
  };
}

function storeOf(
  memory: Memory,
  contents: Contents,
  cone: Cone,
): { registers: Register[]; unknown: Term; read(index: Term): Term } {
  const { name, width } = memory;
  const { lanes, ports } = portsOf(memory);
  const unknown = t.variable(`?lost word of ${name}`, width);
  const policies = ports.length > 0 ? policiesOf(memory, cone) : [];
  const first = {
    /** Some word has been written and is not kept, so the contents at the start say nothing any more. */
    hasDropped: ports.length > 0 ? t.variable(`#${name} has dropped a word`, 1) : t.FALSE,
    entries: policies.map((_, i): Entry => {
      const variable = (part: string, bits: number): Term => t.variable(`#${name} entry ${i} ${part}`, bits);
      return {
        isUsed: variable('is used', 1),
        address: variable('address', addressWidth(memory)),
        lanes: lanes.map((lane) => variable(`from bit ${lane.low}`, lane.width)),
      };
    }),
  };
  const has = (entry: Entry, address: Term): Term => t.and(entry.isUsed, t.eq(entry.address, address));
  const startAt = (address: Term): Term =>
    lookUp(contents, address, (value) => (value === undefined ? unknown : t.constant(value, width)));
  const wordAt = ({ hasDropped, entries }: typeof first, address: Term): Term[] =>
    entries.reduceRight(
      (rest, entry) => rest.map((lane, i) => t.ite(has(entry, address), entry.lanes[i], lane)),
      lanesOf(t.ite(hasDropped, unknown, startAt(address)), lanes),
    );

  /** A word that is as every word was at the start, as after a sweep that clears the memory, need not be kept. */
  const isNews = (word: readonly Term[]): Term =>
    contents.length > 1 ? t.TRUE : t.not(t.eq(t.concat(word), startAt(t.FALSE)));
  const last = ports.reduce((state, port) => {
    const writes = t.any(port.enables);
    const isWhole = port.enables.every((enable) => enable === port.enables[0]);
    const word = isWhole ? port.data : written(wordAt(state, port.address), port, t.TRUE);
    let [isKept, hasDropped] = [t.any(state.entries.map((entry) => has(entry, port.address))), state.hasDropped];
    const entries = state.entries.map((entry, i): Entry => {
      const isHere = has(entry, port.address);
      const takes = t.and(writes, policies[i](entry, port, isKept));
      isKept = t.or(isKept, takes);
      hasDropped = t.or(hasDropped, t.all([takes, entry.isUsed, t.not(isHere), isNews(entry.lanes)]));
      return {
        isUsed: t.or(entry.isUsed, takes),
        address: t.ite(takes, port.address, entry.address),
        lanes: written(entry.lanes, port, isHere).map((lane, k) => t.ite(takes, word[k], lane)),
      };
    });
    return { entries, hasDropped: t.or(hasDropped, t.all([writes, t.not(isKept), isNews(word)])) };
  }, first);

  const [now, next] = [first, last].map(({ hasDropped, entries }) => [
    hasDropped,
    ...entries.flatMap(({ isUsed, address, lanes: parts }) => [isUsed, address, ...parts]),
  ]);
  return {
    registers: ports.length > 0 ? now.map((current, i) => ({ current, next: next[i], init: 0n, initMask: -1n })) : [],
    unknown,
    read(index) {
      const { address, inside } = addressOf(memory, index);
      return t.ite(inside, t.concat(wordAt(first, address)), t.constant(0, width));
    },
  };
}

/** Words that the design itself singles out, the first two that are written, two of the search's choice, and the latest. */
function policiesOf(memory: Memory, cone: Cone): Policy[] {
  const { ports } = portsOf(memory);
  const watches = ports.flatMap((port) =>
    [...copiesOf(port, cone), ...testsOf(port, cone)].map((when) => ({ port, when })),
  );
  const whenFree: Policy = ({ isUsed }, _, isKept) => t.not(t.or(isUsed, isKept));
  const steered =
    (entry: number): Policy =>
    (_, port) =>
      t.variable(`#${memory.name} entry ${entry} takes port ${ports.indexOf(port)}`, 1);
  return [
    ...watches.slice(0, MOST_WATCHES).map(
      (watch): Policy =>
        (_, port) =>
          port === watch.port ? watch.when : t.FALSE,
    ),
    whenFree,
    whenFree,
    (_, __, isKept) => t.not(isKept),
    steered(0),
    steered(1),
  ];
}

/** For each register that is loaded with the word that the port writes, as a checker's shadow is: when that happens. */
function copiesOf({ data }: Port, { registers }: Cone): Term[] {
  const memo = new Map([[t.concat(data), t.TRUE]]);
  const selects = (term: Term): Term => {
    if (term.op === 'ite' && !memo.has(term))
      memo.set(term, t.ite(term.args[0], selects(term.args[1]), selects(term.args[2])));
    return memo.get(term) ?? t.FALSE;
  };
  return [...new Set(registers.map(({ next }) => selects(next)))].filter(({ op }) => op !== 'const');
}

/** The design's tests of the port's address for equality. */
function testsOf({ address }: Port, { terms }: Cone): Term[] {
  return [...terms.keys()].filter(({ op, args }) => op === 'eq' && args.includes(address));
}
