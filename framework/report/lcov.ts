/** An LCOV trace file. Each bin is a branch on its source line, and a line is hit if any of its bins is. */
import type { Grades, PointGrade } from '../coverage/grade.ts';
import { groupBy } from '../coverage/group-by.ts';
import { countedBins, sourceOf } from '../coverage/model.ts';
import { printable } from './text.ts';
import { verdictOf } from './verdicts.ts';

export function* lcovText({ types }: Grades): Generator<string> {
  const points = types.flatMap((type) => type.points).filter(({ model }) => model.source.line > 0);
  for (const own of groupBy(points, ({ model }) => model.source.file)) {
    const lines = new Map<number, number>();
    let [found, hit] = [0, 0];
    let text = `TN:\nSF:${printable(own[0].model.source.file).replaceAll('\n', ' ')}\n`;
    for (const [block, point] of own.entries()) {
      for (const [bin, count] of standingBins(point)) {
        const { line } = sourceOf(point.model, bin);
        if (point.model.kind !== 'toggle') lines.set(line, (lines.get(line) ?? 0) + count);
        [found, hit] = [found + 1, hit + Number(count > 0)];
        text += `BRDA:${line},${block},${bin},${count}\n`;
        if (text.length < 1 << 16) continue;
        yield text;
        text = '';
      }
    }
    const counts = [...lines].sort(([a], [b]) => a - b).map(([line, count]) => `DA:${line},${count}\n`);
    const linesHit = [...lines.values()].filter(Boolean).length;
    yield `${text}BRF:${found}\nBRH:${hit}\n${counts.join('')}LF:${lines.size}\nLH:${linesHit}\nend_of_record\n`;
  }
}

/** The bins of the total. One with too few hits counts as having none. */
function* standingBins(point: PointGrade): Generator<[bin: number, count: number]> {
  for (const bin of countedBins(point.model)) {
    const kind = verdictOf(point, bin)?.kind;
    if (kind === undefined || kind === 'hole') yield [bin, kind ? 0 : point.hits.get(bin)!];
  }
}
