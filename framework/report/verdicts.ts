/** What there is to say of the bins that are not covered. */
import { holesOf, type Grades, type PointGrade } from '../coverage/grade.ts';
import { isCounted } from '../coverage/model.ts';

export interface Verdict {
  readonly bin: number;
  readonly kind: 'hole' | 'unreachable' | 'waived';
  readonly text: string;
}

export function verdictOf({ model, hits, proved, remarks }: PointGrade, bin: number): Verdict | undefined {
  const [count, assumptions] = [hits.get(bin) ?? 0, proved.get(bin)];
  if (count >= model.atLeast || !isCounted(model, bin)) return undefined;
  if (assumptions)
    return {
      bin,
      kind: 'unreachable',
      text: `unreachable${assumptions.length > 0 ? `, assuming ${assumptions.join(', ')}` : ''}`,
    };
  if (bin in model.waived) return { bin, kind: 'waived', text: `waived: ${model.waived[bin]}` };
  return { bin, kind: 'hole', text: count > 0 ? `${count} of ${model.atLeast} hits` : (remarks.get(bin) ?? 'not hit') };
}

/** The first `most` holes of a point, and as many of the bins that have left its total. */
export function verdictsOf(point: PointGrade, most: number): Verdict[] {
  const holes: number[] = [];
  for (const bin of holesOf(point)) if (holes.push(bin) === most) break;
  const excused = new Set([...point.proved.keys(), ...Object.keys(point.model.waived).map(Number)]);
  return [...holes, ...[...excused].slice(0, most)].flatMap((bin) => verdictOf(point, bin) ?? []);
}

/** The share of lines and of toggles that are covered, where they were counted. */
export function codeTotals({ instances }: Grades): { name: string; covered: number; total: number }[] {
  return ['line', 'toggle'].flatMap((kind) => {
    const points = instances.flatMap((group) => group.points).filter(({ model }) => model.kind === kind);
    const [covered, total] = (['covered', 'total'] as const).map((key) =>
      points.reduce((sum, point) => sum + point[key], 0),
    );
    return total > 0 ? { name: `${kind}s`, covered, total } : [];
  });
}
