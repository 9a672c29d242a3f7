/** From counts to percentages (IEEE 1800-2023, 19.11). Waived bins, and those with a proof that still stands, leave the total. */
import { groupBy } from './group-by.ts';
import {
  countedBins,
  forEachHit,
  isCode,
  isCounted,
  productOf,
  type BinProof,
  type Database,
  type GroupModel,
  type PointModel,
  type RunModel,
} from './model.ts';

export interface PointGrade {
  readonly model: PointModel;
  readonly hits: ReadonlyMap<number, number>;
  /** The assumptions of each bin's proof. */
  readonly proved: ReadonlyMap<number, readonly string[]>;
  /** For some holes, why they have lost their proof, or what kept the director from deciding them. */
  readonly remarks: ReadonlyMap<number, string>;
  readonly covered: number;
  readonly total: number;
  readonly percent: number;
}

export interface GroupGrade {
  readonly model: GroupModel;
  readonly points: readonly PointGrade[];
  readonly percent: number;
}

export interface Grades {
  readonly instances: readonly GroupGrade[];
  /** Each has the counts of its instances together. Instances of a type whose bins differ stay apart. */
  readonly types: readonly GroupGrade[];
  /** Over the instances of covergroups. Nothing, if there is none. */
  readonly percent: number | undefined;
}

export function gradePoint(
  model: PointModel,
  hits: PointGrade['hits'],
  proved: PointGrade['proved'],
  remarks: PointGrade['remarks'] = new Map(),
): PointGrade {
  const covers = (bin: number): boolean => (hits.get(bin) ?? 0) >= model.atLeast;
  const excused = new Set(
    [...proved.keys(), ...Object.keys(model.waived).map(Number)].filter((bin) => isCounted(model, bin) && !covers(bin)),
  );
  const uncounted = model.uncounted.reduce((sum, edge, i) => sum + (i % 2 ? edge : -edge), 0);
  const total = productOf(model) + model.named.length - uncounted - excused.size;
  let covered = 0;
  for (const bin of hits.keys()) if (covers(bin) && isCounted(model, bin)) covered++;
  return { model, hits, proved, remarks, covered, total, percent: total === 0 ? 100 : (100 * covered) / total };
}

export function* holesOf({ model, hits, proved }: PointGrade): Generator<number> {
  for (const bin of countedBins(model))
    if ((hits.get(bin) ?? 0) < model.atLeast && !proved.has(bin) && !(bin in model.waived)) yield bin;
}

export function gradeGroup(model: GroupModel, points: readonly PointGrade[]): GroupGrade {
  return { model, points, percent: average(points.filter(({ total }) => total > 0)) ?? 100 };
}

export function gradeAll({ groups, runs }: Database): Grades {
  const instances = groups.map((group) => {
    const own = runs.filter(({ hits }) => Object.hasOwn(hits, group.key));
    const proofs = own.flatMap((run) =>
      run.proofs.filter((proof) => proof.group === group.key).map((proof) => ({ run, ...proof })),
    );
    const unknown = own.flatMap((run) => run.unknown.filter((note) => note.group === group.key));
    const points = group.points.map((point, index) => {
      const hits = new Map<number, number>();
      for (const run of own)
        forEachHit(run.hits[group.key][index], (bin, count) => hits.set(bin, (hits.get(bin) ?? 0) + count));
      const proved = new Map<number, readonly string[]>();
      const remarks = new Map(
        unknown.filter((each) => each.point === index).map(({ bin, reason }) => [bin, `unknown: ${reason}`]),
      );
      for (const proof of proofs.filter(
        (each) => each.point === index && !hits.has(each.bin) && !proved.has(each.bin),
      )) {
        const change = changeSince(proof, proof.run, own);
        if (change) remarks.set(proof.bin, `its proof is stale: ${change}`);
        else proved.set(proof.bin, proof.assumptions);
      }
      return gradePoint(point, hits, proved, remarks);
    });
    return gradeGroup(group, points);
  });
  const functional = instances.filter(({ model }) => !model.points.some(isCode));
  const shape = ({ model }: GroupGrade): string =>
    JSON.stringify([model.type, model.points.map((point) => ({ ...point, source: undefined }))]);
  return {
    instances,
    types: groupBy(instances, shape).map(together),
    percent:
      average(functional.filter(({ points }) => points.some(({ total }) => total > 0))) ??
      (functional.length > 0 ? 100 : undefined),
  };
}

function changeSince({ assumptions }: BinProof, prover: RunModel, runs: readonly RunModel[]): string | undefined {
  if (runs.some(({ design }) => design !== prover.design)) return 'the design has changed';
  const changed = assumptions.find((name) =>
    runs.some(({ rules }) => name in rules && rules[name] !== prover.rules[name]),
  );
  // Another test may play other roles, but the same one must still keep each rule.
  const same = runs.filter(
    ({ file, test, part, failure }) => file === prover.file && test === prover.test && part === prover.part && !failure,
  );
  const dropped = assumptions.find((name) => name in prover.rules && same.some(({ rules }) => !(name in rules)));
  return changed ? `the rule ${changed} has changed` : dropped && `the rule ${dropped} is no longer kept`;
}

function together(instances: readonly GroupGrade[]): GroupGrade {
  const [{ model, points }] = instances;
  const merged = points.map((first, index) => {
    const all = instances.map((instance) => instance.points[index]);
    const hits = new Map<number, number>();
    for (const [bin, count] of all.flatMap((point) => [...point.hits])) hits.set(bin, (hits.get(bin) ?? 0) + count);
    return gradePoint(
      first.model,
      hits,
      new Map([...first.proved].filter(([bin]) => all.every(({ proved }) => proved.has(bin)))),
    );
  });
  return gradeGroup({ ...model, instance: '' }, merged);
}

/** A part that has met its goal counts as complete. */
function average(parts: readonly { model: { weight: number; goal: number }; percent: number }[]): number | undefined {
  const weights = parts.reduce((sum, { model }) => sum + model.weight, 0);
  return weights === 0
    ? undefined
    : parts.reduce((sum, { model, percent }) => sum + model.weight * (percent >= model.goal ? 100 : percent), 0) /
        weights;
}

/** It never rounds up to 100. */
export function formatPercent(percent: number): string {
  return `${(Math.floor(10 * percent + 1e-9) / 10).toFixed(1)}%`;
}
