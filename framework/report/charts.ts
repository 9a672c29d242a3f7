/** The pictures of the HTML report. */
import type { PointGrade } from '../coverage/grade.ts';
import { binName, isCounted, productOf, type RunFailure } from '../coverage/model.ts';
import { counted, markup, type Markup } from './text.ts';
import { verdictOf } from './verdicts.ts';

const MOST = { bars: 256, cells: 4096, steps: 400 };

/** Says of a bin who hit it. */
export type Credit = (bin: number) => string;

const shade = (count: number, most: number): string => (Math.log1p(count) / Math.log1p(most)).toFixed(2);
const stateOf = (point: PointGrade, bin: number): string =>
  isCounted(point.model, bin) ? (verdictOf(point, bin)?.kind ?? 'covered') : 'ignored';

function tip(point: PointGrade, bin: number, credit: Credit): string {
  const count = point.hits.get(bin) ?? 0;
  const said = count > 0 ? `${counted(count, 'hit')}${credit(bin)}` : (verdictOf(point, bin)?.text ?? 'not counted');
  return `${binName(point.model, bin)}: ${said}`;
}

/** A bar for each bin from `first` on, on a logarithmic scale. */
export function histogram(point: PointGrade, credit: Credit, first = 0): Markup {
  const { model, hits } = point;
  const size = productOf(model) + model.named.length - first;
  const bins = Array.from({ length: Math.min(size, MOST.bars) }, (_, i) => first + i);
  const most = Math.max(1, ...bins.map((bin) => hits.get(bin) ?? 0));
  const rows = bins.map((bin) => {
    const count = hits.get(bin) ?? 0;
    const name = binName(model, bin).slice(model.name.length + 1) || model.name;
    return markup`<div class="bin ${stateOf(point, bin)}" title="${tip(point, bin, credit)}"><span>${name}</span><span><i style="--share:${shade(count, most)}"></i></span><b>${count.toLocaleString('en-US')}</b></div>`;
  });
  return markup`<div class="histogram">${rows}</div>${size > bins.length && markup`<p class="note">and ${counted(size - bins.length, 'more bin')}</p>`}`;
}

/** The last point of a cross runs along the columns, and the others down the rows. A larger cross shows its first corner. */
export function heatMap(point: PointGrade, credit: Credit): Markup {
  const { model, hits } = point;
  const last = model.axes.at(-1)!;
  const height = productOf(model) / last.length;
  const columns = last.slice(0, Math.max(Math.sqrt(MOST.cells), MOST.cells / height));
  const rows = Array.from({ length: Math.min(height, Math.floor(MOST.cells / columns.length)) }, (_, row) =>
    columns.map((_name, column) => row * last.length + column),
  );
  const most = Math.max(1, ...rows.flat().map((bin) => hits.get(bin) ?? 0));
  const body = rows.map((bins) => {
    const label = binName(model, bins[0]).slice(model.name.length + 2, -last[0].length - 2);
    const cells = bins.map(
      (bin) =>
        markup`<td class="${stateOf(point, bin)}" style="--share:${shade(hits.get(bin) ?? 0, most)}" title="${tip(point, bin, credit)}"></td>`,
    );
    return markup`<tr><th>${label}</th>${cells}</tr>`;
  });
  const hidden = productOf(model) - rows.length * columns.length;
  return markup`<div class="scroll"><table class="heat"><tr><th></th>${columns.map((name) => markup`<th><span>${name}</span></th>`)}</tr>${body}</table></div>${
    hidden > 0 && markup`<p class="note">and ${counted(hidden, 'more combination')}</p>`
  }${model.named.length > 0 && histogram(point, credit, productOf(model))}`;
}

/** Covered bins against runs. */
export function growthChart(growth: readonly number[], total: number): Markup {
  const [left, top, width, height] = [64, 10, 520, 120];
  const stride = Math.ceil(growth.length / MOST.steps);
  const path = growth.flatMap((covered, i) =>
    i % stride === 0 || i === growth.length - 1
      ? `L${(left + (width * (i + 1)) / growth.length).toFixed(1)} ${(top + height * (1 - covered / total)).toFixed(1)}`
      : [],
  );
  const line = `M${left} ${top + height}${path.join('')}`;
  return markup`<svg class="growth" viewBox="0 0 600 156" role="img" aria-label="Covered bins against runs">
<path class="axis" d="M${left} ${top}h${width}M${left} ${top + height}h${width}"/><path class="area" d="${line}V${top + height}Z"/><path class="line" d="${line}"/>
<g text-anchor="end"><text x="${left - 6}" y="${top + 4}">${counted(total, 'bin')}</text><text x="${left - 6}" y="${top + height + 4}">0</text><text x="${left + width}" y="150">${counted(growth.length, 'run')}</text></g></svg>`;
}

/** The ports just before each of the last rising edges. The last column is the failure. */
export function waveform({ cycle, signals }: NonNullable<RunFailure['wave']>): Markup {
  const entries = Object.entries(signals);
  const length = entries.at(0)?.[1].length ?? 0;
  const longest = (texts: readonly string[]): number => Math.max(0, ...texts.map((text) => text.length));
  const step =
    12 + 7 * Math.min(8, Math.max(String(cycle).length, longest(entries.flatMap(([, values]) => values)), 3));
  const [left, row] = [12 + 7 * longest(Object.keys(signals)), 22];
  const [width, height] = [left + step * length, row * (entries.length + 1)];
  const traces = entries.map(([name, values], i) => {
    const [high, low] = [row * (i + 1) + 3, row * (i + 2) - 5];
    const label = markup`<text x="0" y="${low - 3}">${name}</text>`;
    if (values.every((value) => value === '0' || value === '1'))
      return markup`${label}<path d="${values.map((value, at) => `${at ? 'V' : `M${left} `}${value === '1' ? high : low}h${step}`).join('')}"/>`;
    const starts = [...values.keys()].filter((at) => values[at] !== values[at - 1]);
    return markup`${label}${starts.map((at, next) => {
      const [x, span, half] = [left + step * at, step * ((starts[next + 1] ?? length) - at), (low - high) / 2];
      const text = 7 * values[at].length < span - 8 ? values[at] : `…${values[at].slice(-7)}`;
      return markup`<path d="M${x} ${high + half}l3 ${-half}h${span - 6}l3 ${half}l-3 ${half}h${6 - span}z"/><text x="${x + 6}" y="${low - 3}"><title>${values[at]}</title>${text}</text>`;
    })}`;
  });
  const cycles = Array.from(
    { length },
    (_, at) => markup`<text class="cycle" x="${left + step * at + 4}" y="14">${cycle - length + at + 1}</text>`,
  );
  return markup`<svg class="wave" width="${width}" viewBox="0 0 ${width} ${height}" role="img" aria-label="The ports in the last cycles, in hexadecimal"><rect x="${width - step}" width="${step}" height="${height}"/>${cycles}${traces}</svg>`;
}
