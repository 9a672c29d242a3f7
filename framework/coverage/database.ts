/** Reads, merges and writes `coverage.json`. */
import { digest } from '../../bridges/host/cache.ts';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { readJson } from '../../bridges/host/json-file.ts';
import { writeWhole } from '../../bridges/host/write-whole.ts';
import type { Database, GroupModel, PointModel, RunModel } from './model.ts';
import { faultOf, isGroup } from './soundness.ts';

const FORMAT = 1;

export function withId(run: Omit<RunModel, 'id'>): RunModel {
  return { id: digest(run), ...run };
}

/** Each group and each run is on a line of its own. `notes` are for whoever writes the file, and a merge drops them. */
export function writeDatabase(file: string, { groups, runs }: Database, notes?: object): void {
  function* list(items: readonly object[]): Generator<string> {
    for (const [i, item] of items.entries()) yield `${i > 0 ? ',' : ''}\n${JSON.stringify(item)}`;
  }
  writeWhole(
    file,
    (function* () {
      yield `{"format": ${FORMAT}, ${notes ? `"notes": ${JSON.stringify(notes)}, ` : ''}"groups": [`;
      yield* list(groups);
      yield '\n], "runs": [';
      yield* list(runs);
      yield '\n]}\n';
    })(),
  );
}

export function readDatabase(file: string): Database & { notes?: unknown } {
  const refuse = (problem: string): Diagnostic =>
    new Diagnostic(`this is no sound coverage file: ${problem}`, { file });
  const { groups, runs, notes } = readJson(file, 'sound coverage file', FORMAT, { file });
  if (!Array.isArray(groups) || !Array.isArray(runs)) throw refuse('it has no lists of groups and runs');
  const damaged = (groups as GroupModel[]).findIndex((group) => !isGroup(group));
  if (damaged >= 0) throw refuse(`group ${damaged + 1} is damaged`);
  const byKey = new Map((groups as GroupModel[]).map((group) => [group.key, group]));
  for (const [index, run] of (runs as (RunModel | null)[]).entries()) {
    const { id, ...rest } = run ?? ({} as RunModel);
    if (id !== digest(rest))
      throw refuse(`run ${index + 1} does not match its id; it was edited, or its keys were put in another order`);
    const fault = faultOf(rest, byKey);
    if (fault) throw refuse(`run ${index + 1} ${fault}`);
  }
  return { groups, runs, notes };
}

/** The result is the same in any order, and a run that is given twice counts once. Each part has the name of where it came from. */
export function mergeDatabases(parts: Iterable<readonly [origin: string, part: Database]>): Database {
  const groups = new Map<string, { origin: string; group: GroupModel }>();
  const runs = new Map<string, RunModel>();
  for (const [origin, part] of parts) {
    for (const group of part.groups) {
      const known = groups.get(group.key);
      const difference = known && differenceOf(known.group, group);
      if (difference)
        throw new Diagnostic(
          `the covergroup ${group.key} is not the same as in ${known.origin}: ${difference}`,
          { file: origin },
          ['merge only runs of one model, or give covergroups that differ a name each'],
        );
      // Lines may move, and waivers come and go, without changing what was counted.
      const first = known && placesOf(known.group) < placesOf(group) ? known.group : group;
      const points = first.points.map((point, i) => ({
        ...point,
        waived: bothWaivers(group.points[i], known?.group.points[i]),
      }));
      groups.set(group.key, { origin: known?.origin ?? origin, group: { ...first, points } });
    }
    for (const run of part.runs) runs.set(run.id, run);
  }
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return {
    groups: [...groups.values()].map(({ group }) => group).sort((a, b) => compare(a.key, b.key)),
    runs: [...runs.values()].sort(
      (a, b) => a.seed - b.seed || compare(a.test, b.test) || a.part - b.part || compare(a.id, b.id),
    ),
  };
}

function placesOf({ source, points }: GroupModel): string {
  return JSON.stringify([source, points.map((point) => [point.source, point.lines])]);
}

function bothWaivers({ waived }: PointModel, other: PointModel | undefined): PointModel['waived'] {
  return Object.fromEntries(
    Object.entries(waived)
      .concat(Object.entries(other?.waived ?? {}))
      .sort(),
  );
}

function differenceOf(before: GroupModel, now: GroupModel): string | undefined {
  const unlike = (what: string, a: readonly string[], b: readonly string[]): string | undefined => {
    if (a.length === b.length && a.every((name, i) => name === b[i])) return undefined;
    const [old, fresh] = [new Set(a), new Set(b)];
    const [added, lost] = [b.find((name) => !old.has(name)), a.find((name) => !fresh.has(name))];
    return added !== undefined
      ? `only this one has the ${what} ${added}`
      : lost !== undefined
        ? `only the other has the ${what} ${lost}`
        : `each ${what} is in another place`;
  };
  const changed = <Model extends object>(
    owner: string,
    a: Model,
    b: Model,
    keys: readonly (keyof Model & string)[],
  ): string | undefined => {
    const key = keys.find((each) => a[each] !== b[each]);
    return key && `the ${key} of ${owner} is ${show(b[key])} here, and ${show(a[key])} there`;
  };
  const ofPoint = (a: PointModel, b: PointModel): string | undefined => {
    const names = ({ axes, named, name }: PointModel): string[] =>
      [...axes.flat(), ...named].map((bin) => `${name}.${bin}`);
    const holds =
      a.digest === b.digest && String(a.uncounted) === String(b.uncounted)
        ? undefined
        : `the bins of ${a.name} hold other values`;
    return (
      changed(a.name, a, b, ['kind', 'text', 'weight', 'goal', 'atLeast']) ?? unlike('bin', names(a), names(b)) ?? holds
    );
  };
  if (JSON.stringify(before) === JSON.stringify(now)) return undefined;
  return (
    changed('the group', before, now, ['weight', 'goal']) ??
    unlike('point', ...([before, now].map(({ points }) => points.map(({ name }) => name)) as [string[], string[]])) ??
    before.points.map((point, i) => ofPoint(point, now.points[i])).find(Boolean)
  );
}
