import type { Circuit } from '../../formal/from-system.ts';
import type { Model } from '../../formal/model.ts';
import { constantBits, valueOfBits, Words, type Literal } from '../../logic/blast.ts';
import type { Term } from '../../logic/term.ts';
import { chartOf, type Chart, type Word } from './chart.ts';
import type { Row } from './effort.ts';
import { gaugesOf, type Gauges } from './gauges.ts';
import { countOf } from './lighthouse.ts';

/** A model of some targets, and the state where the search starts. A plan is a run in a form that other surveys share. */
export interface Survey<Plan> {
  readonly model: Model;
  readonly start: Uint8Array;
  /** The user's own lighthouses, to be passed in order. */
  readonly waypoints: readonly Literal[];
  /** These two add gates to the model. */
  chart(): Chart;
  gauges(chart: Chart): Gauges;
  planOf(rows: readonly Row[]): Plan;
  rowsOf(plan: Plan): readonly Row[];
}

/** For each cycle, the values of the steered inputs that matter. */
export type WordPlan = readonly ReadonlyMap<Term, bigint>[];

export function planOf({ inputs }: Pick<Circuit, 'inputs'>, rows: readonly Row[]): WordPlan {
  return rows.map((row) => {
    let end = 0;
    return new Map(inputs.map((input) => [input, valueOfBits(row.subarray(end, (end += input.width)))]));
  });
}

export function surveyOfWords(circuit: Circuit, start: Uint8Array, waypoints: readonly Literal[]): Survey<WordPlan> {
  return {
    model: circuit.model,
    start,
    waypoints,
    chart: () => chartOf(circuit),
    gauges: (chart) => gaugesOf(circuit, chart),
    planOf: (rows) => planOf(circuit, rows),
    rowsOf: (plan) =>
      plan.map((values) =>
        Uint8Array.from(circuit.inputs.flatMap((input) => constantBits(values.get(input) ?? 0n, input.width))),
      ),
  };
}

const MOST = { indicators: 2000, gauges: 8, conjuncts: 200 };

/** For a model that has only gates. Each latch is a word, and a target's gauge counts the conjuncts of it that hold. */
export function surveyOfGates(model: Model): Survey<readonly Row[]> {
  const { aig, latches } = model;
  const chart = (): Chart => {
    const flag = { kind: 'control', ways: [], accumulates: false, holds: true, values: undefined, bounds: [] } as const;
    const words = latches.map(({ leaf }, first): Word => ({
      ...flag,
      bounds: [],
      name: `latch ${first}`,
      first,
      bits: [leaf],
    }));
    return {
      model,
      words,
      wordOf: new Map(words.map((word) => [word.bits[0] >>> 1, word])),
      inputs: model.inputs.map((_, i) => [i]),
      carriesData: model.inputs.map(() => true),
      implied: [],
      guesses: model.inputs.map(() => []),
      indicators: latches.slice(0, MOST.indicators).map(({ leaf }) => leaf),
    };
  };
  const gauges = (): Gauges => {
    const inputs = new Set(model.inputs.map((leaf) => leaf >>> 1));
    const counts = model.targets.slice(0, MOST.gauges).map((target) => {
      const parts = new Set([target]);
      const isAnd = (literal: Literal): boolean => literal % 2 === 0 && aig.isGate(literal >>> 1);
      for (const part of parts)
        if (isAnd(part) && parts.size < MOST.conjuncts) parts.add(aig.left(part >>> 1)).add(aig.right(part >>> 1));
      const ofState = [...parts].filter((part) => !isAnd(part) && !aig.cone([part]).some((node) => inputs.has(node)));
      return countOf(new Words(aig), [0, ...ofState]);
    });
    return { gauges: counts, settings: [1] };
  };
  const same = (rows: readonly Row[]): readonly Row[] => rows;
  return {
    model,
    start: Uint8Array.from(latches, ({ init }) => init!),
    waypoints: [],
    chart,
    gauges,
    planOf: same,
    rowsOf: same,
  };
}
