/** The points and crosses of a covergroup, with a term for each bin if they are on signals. */
import { digest } from '../../../bridges/host/cache.ts';
import { Diagnostic, Failure } from '../../../bridges/host/diagnostic.ts';
import { formatLocation, type Location } from '../../../bridges/host/location.ts';
import { binsOf } from '../../coverage/bins.ts';
import type { Covergroup } from '../../coverage/covergroup.ts';
import { CrossCounter } from '../../coverage/cross-counter.ts';
import { digitsOf } from '../../coverage/model.ts';
import { PointCounter } from '../../coverage/point-counter.ts';
import { START } from '../../coverage/transitions.ts';
import { termOf, type Domain } from '../../coverage/value-set.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import type { MachineRegister } from '../../temporal/machine.ts';
import type { Counted } from './tally.ts';

/** What a point or a cross samples. Those on transactions have no terms. */
export interface Source {
  readonly text: string;
  readonly location?: Location | undefined;
  readonly when?: Term;
  readonly value?: Term;
  readonly domain?: Domain;
}

export interface Counters {
  readonly points: ReadonlyMap<string, PointCounter>;
  readonly crosses: ReadonlyMap<string, CrossCounter>;
  readonly counted: readonly Counted[];
}

export interface Setting {
  /** Keeps its variables apart from all others. */
  readonly name: string;
  readonly sources: ReadonlyMap<string, Source>;
  /** Those that the sources read. */
  readonly registers: readonly MachineRegister[];
  constant(name: string): bigint | undefined;
  fail(failure: Failure): void;
}

export function countersOf(
  group: Covergroup<string, never>,
  { name: own, sources, registers, constant, fail }: Setting,
): Counters {
  const errorOf = (name: string) => (problem: string) => new Diagnostic(`${name}: ${problem}`, group.location);
  const illegal = (name: string, what: string): void =>
    fail(new Failure(`${name} hit an illegal bin, with ${what}    ${formatLocation(group.location)}`));
  const counted: Counted[] = [];
  const hitsOf = new Map<string, (bin: number) => Term>();
  const registersOf = new Map<string, MachineRegister[]>();

  const points = new Map(
    [...group.valued].map(([name, options]) => {
      const { text, location, when, value, domain } = sources.get(name)!;
      const bins = binsOf(options, { domain: domain!, constant, error: errorOf(name) });
      const counter = new PointCounter(bins, domain!, (sampled) => illegal(name, `the value ${sampled}`));
      const flags = counter.places.map((_, i) => t.variable(`#${own} ${name} ${i}`, 1));
      const arrives = (index: number): Term => {
        const { values, outside, after } = counter.places[index];
        const fits = t.xor(termOf(values, value!, domain!), outside ? t.TRUE : t.FALSE);
        return t.and(fits, t.any(after.map((each) => (each === START ? t.TRUE : flags[each]))));
      };
      const places = value
        ? flags.map((current, i): MachineRegister => ({
            current,
            next: t.ite(when!, arrives(i), current),
            init: 0n,
            initMask: -1n,
            history: true,
          }))
        : [];
      const hit = (bin: number): Term => {
        const isIn = t.and(
          termOf(bins.bins[bin].values, value!, domain!),
          t.not(termOf(bins.removed, value!, domain!)),
        );
        return t.and(when!, t.any([isIn, ...counter.ends[bin].map(arrives)]));
      };
      hitsOf.set(name, hit);
      registersOf.set(name, [...registers, ...places]);
      counted.push({
        ...options,
        location,
        model: {
          name,
          kind: 'point',
          text,
          digest: digest(bins),
          axes: [bins.bins.map((bin) => bin.name)],
          named: [],
          uncounted: bins.bins.flatMap(({ isDefault }, i) => (isDefault ? [i, i + 1] : [])),
        },
        hits: () => new Map(bins.bins.map((_, bin) => [bin, counter.count(bin)])),
        target: (bin) => ({
          hit: value && hit(bin),
          registers: registersOf.get(name)!,
          standing: () => [counter.count(bin), counter.firstCycle(bin)],
        }),
      });
      return [name, counter] as const;
    }),
  );

  const crosses = new Map(
    Object.entries(group.options.crosses ?? {}).map(([name, options]) => {
      const { text, when } = sources.get(name)!;
      const crossed = options.of.map((point) => points.get(point)!);
      const counter: CrossCounter = new CrossCounter(crossed, options.of, options, errorOf(name), (combination) =>
        illegal(
          name,
          digitsOf(counter, combination)
            .map((digit, i) => `${options.of[i]} in ${counter.axes[i][digit].name}`)
            .join(' and '),
        ),
      );
      const { axes, named, uncounted } = counter;
      const hit = (combination: number): Term =>
        t.all(
          digitsOf(counter, combination).map((digit, i) =>
            hitsOf.get(options.of[i])!(crossed[i].bins.bins.indexOf(axes[i][digit])),
          ),
        );
      const read = options.of.flatMap((point) => registersOf.get(point)!);
      counted.push({
        ...options,
        model: {
          name,
          kind: 'cross',
          text,
          digest: '',
          axes: axes.map((bins) => bins.map((bin) => bin.name)),
          named,
          uncounted,
        },
        hits: () => new Map([...counter.hits()].map(([bin, { count }]) => [bin, count])),
        target(bin) {
          const combinations = counter.combinationsOf(bin);
          return {
            hit: when && t.and(when, t.any(combinations.map(hit))),
            registers: read,
            standing: () =>
              combinations
                .map((each) => counter.standing(each))
                .reduce(([sum, first], [count, cycle]) => [sum + count, Math.min(first, cycle)]),
          };
        },
      });
      return [name, counter] as const;
    }),
  );
  return { points, crosses, counted };
}
