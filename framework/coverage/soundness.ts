/** Whether what a coverage file holds has the form of `model.ts`, so that nothing after the reader need check. */
import { forEachHit, productOf, type GroupModel, type PointModel, type RunModel } from './model.ts';

/** As many as a cross may have. */
const MOST_BINS = 2 ** 49;
const kinds = ['condition', 'point', 'cross', 'line', 'toggle'];

const isText = (value: unknown): boolean => typeof value === 'string';
const isAmount = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;
const isRecord = (value: unknown): value is object => typeof value === 'object' && !!value && !Array.isArray(value);
const isTexts = (value: unknown): boolean => all(value as unknown[], isText);
const sizeOf = (point: PointModel): number => productOf(point) + point.named.length;

function all<Item>(list: readonly Item[], holds: (item: Item, index: number) => boolean): boolean {
  return Array.isArray(list) && (list as readonly Item[]).every(holds);
}

function allValues(record: unknown, holds: (value: unknown) => boolean): boolean {
  return isRecord(record) && Object.values(record).every(holds);
}

export function isGroup(group: GroupModel): boolean {
  return (
    isRecord(group) &&
    isTexts([group.key, group.top, group.instance, group.type, group.source?.file]) &&
    all([group.weight, group.goal, group.source.line], isAmount) &&
    all(group.points, isPoint)
  );
}

function isPoint(point: PointModel): boolean {
  const isWhole =
    isRecord(point) &&
    kinds.includes(point.kind) &&
    isTexts([point.name, point.text, point.digest, point.source?.file]) &&
    all([point.weight, point.goal, point.atLeast, point.source.line], isAmount) &&
    all(point.axes, isTexts) &&
    point.axes.length > 0 &&
    isTexts(point.named) &&
    allValues(point.waived, isText);
  if (!isWhole) return false;
  const [size, { uncounted, lines }] = [sizeOf(point), point];
  return (
    size <= MOST_BINS &&
    all(uncounted, (edge, i) => Number.isInteger(edge) && edge >= (uncounted[i - 1] ?? 0) && edge <= size) &&
    uncounted.length % 2 === 0 &&
    Object.keys(point.waived).every((bin) => /^\d+$/.test(bin) && Number(bin) < size) &&
    (lines === undefined || (all(lines, isAmount) && lines.length === size))
  );
}

/** The rest of a sentence that begins with the run, if something is wrong with it. */
export function faultOf(run: Omit<RunModel, 'id'>, groups: ReadonlyMap<string, GroupModel>): string | undefined {
  const { failure } = run;
  const isNote = (note: RunModel['proofs' | 'unknown'][number]): boolean =>
    isRecord(note) && isText(note.group) && all([note.point, note.bin], isAmount);
  const isWhole =
    isTexts([run.file, run.test, run.simulator, run.replay, run.design]) &&
    all([run.part, run.seed], Number.isFinite) &&
    allValues(run.rules, isText) &&
    allValues(run.hits, isTexts) &&
    all(run.proofs, (proof) => isNote(proof) && isTexts(proof.assumptions)) &&
    all(run.unknown, (note) => isNote(note) && isText(note.reason)) &&
    (failure === undefined || (isRecord(failure) && isTexts([failure.message, failure.cause]))) &&
    (failure?.wave === undefined || (isAmount(failure.wave?.cycle) && allValues(failure.wave.signals, isTexts)));
  if (!isWhole) return 'is damaged';
  for (const [key, texts] of Object.entries(run.hits)) {
    const points = groups.get(key)?.points;
    if (points?.length !== texts.length) return `counts ${key}, which the file does not describe`;
    for (const [i, point] of points.entries()) {
      if (/[^\d: ]/.test(texts[i])) return `has damaged counts for ${point.name}`;
      let last = -1;
      forEachHit(texts[i].slice(texts[i].lastIndexOf(' ') + 1), (bin) => (last = bin));
      if (last >= sizeOf(point)) return `counts a bin that ${point.name} does not have`;
    }
  }
  return undefined;
}
