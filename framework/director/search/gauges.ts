/**
 * What counts as progress in simulation. A gauge is a number that should grow: a counter, the nearness of the two sides
 * of a comparison, or how much of a target holds. A setting is a condition under which each gauge has a record of its own.
 */
import type { Circuit } from '../../formal/from-system.ts';
import { constantBits, Words, type Bits, type Literal } from '../../logic/blast.ts';
import * as t from '../../logic/operators.ts';
import { support, type Term } from '../../logic/term.ts';
import { dependence } from '../../random/partition.ts';
import type { Chart, Word } from './chart.ts';
import { countOf } from './lighthouse.ts';

/** All depend on the state alone. Those of the targets come first, and then the others by their distance from a target. */
export interface Gauges {
  readonly gauges: readonly Bits[];
  readonly settings: readonly Literal[];
}

const WIDTH = 16;
const WIDEST_OUTER = 8;
const WIDEST_CODE = 8;
const MOST = { gauges: 48, settings: 64, conjuncts: 8, targets: 12, nested: 12, causes: 4, delays: 5 };

/** It adds gates to the model. */
export function gaugesOf({ model, cone, inputs, targets, bitsOf }: Circuit, chart: Chart): Gauges {
  const words = new Words(model.aig);
  const usesInput = dependence(inputs);
  const inverted = (bits: Bits): Bits => bits.map((bit) => bit ^ 1);
  const fitted = (bits: Bits, width = WIDTH): Bits => {
    const overflow = words.some(bits.slice(width));
    return Array.from({ length: width }, (_, i) => words.or(bits[i] ?? 0, overflow));
  };
  const cut = (bits: Bits): Bits => (bits.length > WIDTH ? fitted(bits) : bits);
  const counts = (term: Term): boolean =>
    support([term]).some((variable) => {
      const word = chart.wordOf.get(bitsOf(variable)[0] >>> 1);
      return word?.kind === 'counter' && !word.accumulates;
    });
  const gap = (comparison: Term): Bits => {
    const [a, b] = comparison.args.map(bitsOf);
    if (comparison.op === 'eq' && !counts(comparison))
      return countOf(
        words,
        a.map((bit, i) => model.aig.xor(bit, b[i])),
      );
    return cut(words.choose(words.less(a, b), words.subtract(b, a), words.subtract(a, b)));
  };
  const nearness = (gaps: readonly Bits[]): Bits => inverted(gaps.reduce((sum, each) => words.add(sum, each)));
  const isComparison = ({ op, args }: Term): boolean => (op === 'eq' || op === 'ult') && args[0].width > 2;

  const latchNext = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const gauges: Bits[] = [];
  const settings: Literal[] = [1];
  const nextOf = new Map(cone.registers.map(({ current, next }) => [current, next]));
  /** Wide data can be chosen once the rest is in place, and so can what only delays the inputs. */
  const comesLast = (term: Term): boolean => {
    if (term.op === 'eq' && term.args[0].width > WIDEST_CODE && !counts(term)) return true;
    let nodes = [bitsOf(term)[0]];
    for (let delay = 0; delay < MOST.delays; delay++)
      nodes = model.aig.cone(nodes).flatMap((node) => latchNext.get(node) ?? []);
    return nodes.length === 0;
  };
  const ofState = (all: readonly Term[]): Term[] => all.filter((term) => !usesInput(term)).slice(0, MOST.conjuncts);
  const causes = (condition: Term): Term[][] => {
    const [word, value] = condition.op === 'eq' && condition.args[1].op === 'const' ? condition.args : [condition];
    return causesOf(word, value, nextOf.get(word));
  };
  const sought = targets
    .slice(0, MOST.targets)
    .flatMap((target) => [conjunctsOf(target), ...conjunctsOf(target).flatMap(causes)]);
  const named = new Set(sought.flat());
  const onTheWay = [...nextOf]
    .filter(([flag]) => flag.width === 1 && !targets.some((target) => conjunctsOf(target).includes(flag)))
    .sort(([a], [b]) => Number(named.has(b)) - Number(named.has(a)))
    .flatMap(([flag, next]) => causesOf(flag, undefined, next).map(ofState))
    .filter((group) => group.length > 2 && group.some(isComparison));
  for (const group of [...sought.map(ofState), ...onTheWay.slice(0, MOST.causes)]) {
    if (group.length === 0) continue;
    const held = group.map((term) => bitsOf(term)[0]);
    const gaps = group.map((term, i) => {
      const inner = term.op === 'not' ? term.args[0] : term;
      const left = isComparison(inner)
        ? words.add(fitted(gap(inner), WIDTH - 3).concat(0, 0, 0), constantBits(8n, WIDTH))
        : constantBits(8n, WIDTH);
      return left.map((bit) => model.aig.and(bit, held[i] ^ 1)).concat(0, 0);
    });
    gauges.push(nearness(gaps));
    // A count may be worth nothing unless the flags were set before it began.
    const early = [...group.keys()].filter((i) => !comesLast(group[i]));
    const [tallies, flags] = [true, false].map((wanted) => early.filter((i) => counts(group[i]) === wanted));
    if (tallies.length > 0 && flags.length > 0)
      gauges.push([
        ...nearness(tallies.map((i) => gaps[i])),
        ...countOf(
          words,
          flags.map((i) => held[i]),
        ),
      ]);
    if (group.length > 1) gauges.push(countOf(words, held));
    settings.push(...held.map((_, i) => words.every(held.toSpliced(i, 1))), ...held);
  }

  settings.push(...chart.implied.map((term) => bitsOf(term)[0]));
  const ofTargets = { gauges: gauges.length, settings: settings.length };
  for (const term of cone.terms.keys()) {
    const word = nextOf.has(term) ? chart.wordOf.get(bitsOf(term)[0] >>> 1) : undefined;
    const isCounter = word?.kind === 'counter' && !word.accumulates;
    const takesGauge = gauges.length < ofTargets.gauges + MOST.gauges;
    if (takesGauge && isCounter)
      gauges.push(...word.ways.map((way) => (way === 'up' ? cut(word.bits) : inverted(cut(word.bits)))));
    else if (takesGauge && word?.kind === 'data' && word.holds && word.bits.length <= 128)
      gauges.push(countOf(words, word.bits));
    if (settings.length >= ofTargets.settings + MOST.settings) continue;
    if (word?.kind === 'control' && word.holds) {
      const values = word.values ?? [0n, 1n];
      settings.push(
        ...values.slice(0, 16).map((value) => words.equal(word.bits, constantBits(value, word.bits.length))),
      );
    }
    if (!isComparison(term) || usesInput(term)) continue;
    const isPlain = term.args[1].op === 'const' && nextOf.has(term.args[0]);
    const kind = isPlain && chart.wordOf.get(bitsOf(term.args[0])[0] >>> 1)!.kind;
    if (takesGauge && kind !== 'control' && kind !== 'counter') gauges.push(inverted(gap(term)));
    settings.push(bitsOf(term)[0]);
  }
  // An inner loop must gain its ground again in each round of an outer one, so the two make one gauge.
  const counters = chart.words.filter(({ kind, accumulates }) => kind === 'counter' && !accumulates);
  const rising = ({ bits, ways }: Word): Bits => (ways.includes('up') ? cut(bits) : inverted(cut(bits)));
  const nested = counters
    .filter(({ bits }) => bits.length <= WIDEST_OUTER)
    .flatMap((outer) =>
      counters.filter((inner) => inner !== outer).map((inner) => [...rising(inner), ...rising(outer)]),
    );
  gauges.splice(ofTargets.gauges, 0, ...nested.slice(0, MOST.nested));
  return {
    gauges: [...new Map(gauges.map((bits) => [bits.join(), bits])).values()],
    settings: [...new Set(settings)].filter(Boolean),
  };
}

function conjunctsOf(term: Term): Term[] {
  const [inner] = term.args;
  if (term.op === 'and') return term.args.flatMap(conjunctsOf);
  return term.op === 'not' && inner.op === 'or' ? inner.args.flatMap((each) => conjunctsOf(t.not(each))) : [term];
}

/** The conjunctions under which a word takes a value, or with no value, under which a flag is set. */
function causesOf(
  word: Term,
  value: Term | undefined,
  next: Term | undefined,
  path: readonly Term[] = [],
  depth = 0,
): Term[][] {
  if (!next || next === word || depth > 12) return [];
  const [a, b, c] = next.args;
  const under = (condition: Term, rest: Term): Term[][] =>
    causesOf(word, value, rest, [...conjunctsOf(condition), ...path], depth + 1);
  if (next.op === 'ite') return [...under(a, b), ...under(t.not(a), c)].slice(0, 3);
  if (!value && next.op === 'or')
    return next.args.flatMap((each) => causesOf(word, value, each, path, depth + 1)).slice(0, 3);
  if (!value && next.op === 'and' && (b === word || b.op === 'ite' || b.op === 'or')) return under(a, b);
  const arrives = value ? t.eq(next, value) : next;
  return arrives === t.FALSE ? [] : [[...(arrives === t.TRUE ? [] : conjunctsOf(arrives)), ...path]];
}
