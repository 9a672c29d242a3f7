/** A simulator's line and toggle counts, as one group for each instance and file. */
import { shortPath } from '../../bridges/host/location.ts';
import type { CodeCount } from '../../bridges/simulation.ts';
import { groupBy } from './group-by.ts';
import { hitsText, type GroupModel, type PointModel } from './model.ts';

export function codeGroups(top: string, counts: readonly CodeCount[]): { model: GroupModel; hits: string[] }[] {
  return groupBy(counts, ({ instance, file }) => `${instance} ${file}`).map((own) => {
    const [{ instance, module }, file] = [own[0], shortPath(own[0].file)];
    const sorted = own.toSorted((a, b) => a.line - b.line || a.name.localeCompare(b.name, 'en', { numeric: true }));
    const kinds = groupBy(sorted, ({ kind }) => kind).sort(([a], [b]) => a.kind.localeCompare(b.kind));
    const points = kinds.map((bins): PointModel => ({
      name: `${bins[0].kind}s`,
      kind: bins[0].kind,
      source: { file, line: bins[0].line },
      text: '',
      digest: '',
      weight: 1,
      goal: 100,
      atLeast: 1,
      axes: [bins.map(({ name }) => name)],
      lines: bins.map(({ line }) => line),
      named: [],
      uncounted: [],
      waived: {},
    }));
    const type = `code of ${module} in ${file}`;
    const key = `${[top, instance].filter(Boolean).join('.')} ${type}`;
    return {
      model: { key, top, instance, type, source: { file, line: sorted[0].line }, weight: 0, goal: 100, points },
      hits: kinds.map((bins) => hitsText(bins.map(({ count }, bin) => [bin, count]))),
    };
  });
}
