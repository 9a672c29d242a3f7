/** Reads the file in which a Verilated model writes its line and toggle counts. */
import type { CodeCount } from '../simulation.ts';
import type { Staging } from '../staging.ts';
import { isDriverName } from '../verilog/inout-drivers.ts';
import { decodeName } from './generated-code.ts';

/** Each line is `C '<fields>' <count>`. A field is the byte 1, a key, the byte 2 and a value. */
export function readCounts(text: string, staging: Staging): CodeCount[] {
  return [...text.matchAll(/^C '(.*)' (\d+)$/gm)].flatMap(([, pairs, count]): CodeCount | [] => {
    const fields = Object.fromEntries(pairs.split('\x01').map((pair) => pair.split('\x02'))) as Record<string, string>;
    const { f: file, l: line, n: column, o: what, h: path, page } = fields;
    const [place, [kind, module]] = [staging.locate(file, Number(line)), page.split('/')];
    if (!place || isDriverName(what.replace(/\[.*/, ''))) return [];
    return {
      instance: decodeName(path).replace(/^(TOP)?\.?[^.]*\.?/, ''),
      module: decodeName(module.replace(/__(?!0).*/, '')),
      kind: kind === 'v_toggle' ? 'toggle' : 'line',
      file: place.file,
      line: Number(line),
      name: kind === 'v_toggle' ? what : `${what} at ${line}:${column}`,
      count: Number(count),
    };
  });
}
