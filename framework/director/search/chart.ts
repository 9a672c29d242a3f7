/**
 * What the search knows about a circuit beyond its gates. SIVA has a person name the control
 * registers and the indicator variables; here they are read from the word-level terms.
 */
import type { Circuit } from '../../formal/from-system.ts';
import type { Model } from '../../formal/model.ts';
import type { Bits, Literal } from '../../logic/blast.ts';
import { constant, eq, isZero } from '../../logic/operators.ts';
import type { Register } from '../../logic/system.ts';
import { support, type Term } from '../../logic/term.ts';
import { dependence } from '../../random/partition.ts';
import { isDifference } from '../differences.ts';
import { guessesOf, type Guess } from './guesses.ts';

/** A register, or one word of a memory. */
export interface Word {
  readonly name: string;
  /** Its bits are latches `first` and up. */
  readonly first: number;
  readonly bits: Bits;
  /** A `control` word is a flag or holds only constants. A `counter` steps from its own value by a sum. */
  readonly kind: 'control' | 'counter' | 'data' | 'memory';
  /** The ways in which a counter steps. */
  readonly ways: readonly Way[];
  /** Whether a counter steps by amounts that vary, as a checksum does. */
  readonly accumulates: boolean;
  /** Whether its next value depends on its present one. One that does not is a pulse or a stage of a pipeline. */
  readonly holds: boolean;
  /** The only values that a control word of several bits is given. */
  readonly values: readonly bigint[] | undefined;
  /** The counters for which it is the end or the start: it is compared with them, or they are loaded from it. */
  readonly bounds: Word[];
}

type Traits = Pick<Word, 'kind' | 'ways' | 'accumulates' | 'holds' | 'values'>;

export type Way = 'up' | 'down';

export interface Chart {
  readonly model: Model;
  readonly words: readonly Word[];
  /** By the node of a latch. */
  readonly wordOf: ReadonlyMap<number, Word>;
  /** The indices in `model.inputs` of each input's bits. */
  readonly inputs: readonly (readonly number[])[];
  /** For each input bit, whether it may carry data: it is part of a word, or is shifted into one. */
  readonly carriesData: readonly boolean[];
  /** Tests that the design does not make: whether a word that bounds a counter has a value that the counter is tested for. */
  readonly implied: readonly Term[];
  /** For each input. */
  readonly guesses: readonly (readonly Guess[])[];
  /** The conditions on which the design branches. */
  readonly indicators: readonly Literal[];
}

const SMALL = 8n;
const WIDEST_CONTROL = 4;
const MOST_IMPLIED = 9;
const MOST_INDICATORS = 1000;

/** Whether the word holds what the inputs chose, perhaps long ago. */
export function isChoice({ kind, accumulates }: Word): boolean {
  return kind === 'data' || kind === 'memory' || accumulates;
}

/** It adds gates to the model. */
export function chartOf(circuit: Circuit): Chart {
  const { model, cone, inputs, bitsOf } = circuit;
  const words: Word[] = [];
  const add = (name: string, width: number, rest: Traits): Word => {
    const first = words.length > 0 ? words.at(-1)!.first + words.at(-1)!.bits.length : 0;
    words.push({
      name,
      first,
      bits: model.latches.slice(first, first + width).map(({ leaf }) => leaf),
      bounds: [],
      ...rest,
    });
    return words.at(-1)!;
  };
  const byTerm = new Map(
    cone.registers.map((register) => [
      register.current,
      add(register.current.name.replace(/^%\d+ |^#/, ''), register.current.width, classify(register)),
    ]),
  );
  for (const { name, size, width } of cone.memories) {
    for (let i = 0; i < size; i++)
      add(`${name}[${i}]`, width, { kind: 'memory', ways: [], accumulates: false, holds: true, values: undefined });
  }

  const wordsIn = (terms: Iterable<Term>): Word[] => [...terms].flatMap((term) => byTerm.get(term) ?? []);
  const bind = (counters: readonly Word[], limits: readonly Word[]): void => {
    for (const limit of limits.filter(({ kind }) => kind === 'data')) {
      limit.bounds.push(
        ...counters.filter((word) => word.kind === 'counter' && !word.accumulates && !limit.bounds.includes(word)),
      );
    }
  };
  const comparisons = [...cone.terms.keys()].filter(({ op }) => op === 'eq' || op === 'ult');
  for (const { args } of comparisons) {
    const compared = wordsIn(args.flatMap((side) => [...dataPath(side)]));
    bind(compared, compared);
  }
  for (const { current, next } of cone.registers) {
    const word = byTerm.get(current)!;
    if (word.kind !== 'counter' || word.accumulates) continue;
    bind([word], wordsIn(dataPath(next)));
    if (support(branches(next)).some((source) => source !== current)) word.bounds.push(word);
  }

  const implied = comparisons
    .flatMap(({ op, args: [counter, value] }) =>
      op === 'eq' && value.op === 'const' && value.value > SMALL && byTerm.has(counter)
        ? [...byTerm]
            .filter(
              ([limit, { kind, bounds }]) =>
                kind === 'data' && bounds.includes(byTerm.get(counter)!) && value.value >> BigInt(limit.width) === 0n,
            )
            .flatMap(([limit]) => [0n, 1n, -1n].map((more) => eq(limit, constant(value.value + more, limit.width))))
        : [],
    )
    .slice(0, MOST_IMPLIED);
  const conditions = [...cone.terms.keys()].flatMap((term) => (term.op === 'ite' ? [term.args[0]] : []));
  const flags = cone.registers.filter(({ current }) => current.width === 1).map(({ current }) => current);
  const nextOf = new Map(cone.registers.map(({ current, next }) => [current, next]));
  const carriers = new Set(
    [...byTerm].flatMap(([term, word]) => (isChoice(word) && term.width > WIDEST_CONTROL ? [term] : [])),
  );
  for (const term of carriers)
    for (const source of dataPath(nextOf.get(term) ?? term)) if (source.op === 'var') carriers.add(source);
  let end = 0;
  return {
    model,
    words,
    wordOf: new Map(words.flatMap((word) => word.bits.map((leaf) => [leaf >>> 1, word]))),
    inputs: inputs.map(({ width }) => Array.from({ length: width }, () => end++)),
    carriesData: inputs.flatMap((input) => Array<boolean>(input.width).fill(input.width > 1 || carriers.has(input))),
    implied,
    guesses: guessesOf(
      circuit,
      [...implied, ...comparisons],
      [...byTerm].flatMap(([term, { kind, accumulates }]) => (kind === 'counter' && !accumulates ? [term] : [])),
    ),
    indicators: [...new Set([...flags, ...implied, ...comparisons, ...conditions].map((term) => bitsOf(term)[0] & ~1))]
      .filter(Boolean)
      .slice(0, MOST_INDICATORS),
  };
}

/** The terms through which values flow into this one, as against those that select among them. */
function dataPath(root: Term): Set<Term> {
  const path = new Set([root]);
  for (const { op, args } of path) {
    if (op !== 'eq' && op !== 'ult' && op !== 'read')
      for (const arg of op === 'ite' ? args.slice(1) : args) path.add(arg);
  }
  return path;
}

/** What a tree of multiplexers chooses among. */
function branches(root: Term): Term[] {
  const tree = new Set([root]);
  for (const { op, args } of tree) if (op === 'ite') tree.add(args[1]).add(args[2]);
  return [...tree].filter(({ op }) => op !== 'ite');
}

function classify(register: Register): Traits {
  const { current, next } = register;
  const usesItself = dependence([current]);
  const plain = { ways: [], accumulates: false, holds: usesItself(next), values: undefined };
  if (isDifference(register)) return { kind: 'counter', ...plain, ways: ['up', 'down'] };
  if (current.width === 1) return { kind: 'control', ...plain };
  const others = branches(next)
    .filter((term) => term !== current)
    .flatMap(constantsOf);
  if (!others.includes(undefined)) return { kind: 'control', ...plain, values: [...new Set(others as bigint[])] };

  const flowsFromItself = (term: Term): boolean => usesItself(term) && dataPath(term).has(current);
  const ways = new Set<Way>();
  let accumulates = false;
  for (const { op, args, width } of dataPath(next)) {
    if ((op !== 'add' && op !== 'sub') || !args.some(flowsFromItself)) continue;
    const step = flowsFromItself(args[0]) ? args[1] : args[0];
    const negative = step.op === 'const' && BigInt.asIntN(Math.min(width, current.width), step.value) < 0n;
    ways.add((op === 'sub') !== negative ? 'down' : 'up');
    const isFlag =
      step.width === 1 ||
      (step.op === 'concat' && step.args[0].width === 1 && step.args.length === 2 && isZero(step.args[1]));
    accumulates ||= !isFlag && constantsOf(step).includes(undefined);
  }
  return ways.size > 0 ? { kind: 'counter', ...plain, ways: [...ways], accumulates } : { kind: 'data', ...plain };
}

/** The constants that a term chooses among, with `undefined` for any other branch. Yosys widens and cuts such choices. */
function constantsOf(term: Term): (bigint | undefined)[] {
  if (term.op === 'const') return [term.value];
  if (term.op === 'ite') return branches(term).flatMap(constantsOf);
  if (term.op === 'extract') {
    return constantsOf(term.args[0]).map((value) => value && BigInt.asUintN(term.width, value >> BigInt(term.low)));
  }
  return term.op === 'concat' && term.args.length === 2 && isZero(term.args[1])
    ? constantsOf(term.args[0])
    : [undefined];
}
