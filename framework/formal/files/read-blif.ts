/** Berkeley's BLIF, with hierarchy and one clock. The first model is the top. A latch with no initial value is free. */
import { Words, type Literal } from '../../logic/blast.ts';
import type { Latch } from '../model.ts';
import type { NetlistFile } from './netlist-file.ts';
import { Nets } from './nets.ts';

interface Statement {
  readonly line: number;
  readonly fields: readonly string[];
  /** The lines after it that start with no dot. */
  readonly rows: Statement[];
}

/** They say nothing of the logic. */
const REMARKS =
  /^\.(attr|param|cname|clock|area|delay|wire|wire_load_slope|cycle|clock_event|(default_)?(input_arrival|output_required|input_drive|output_load|max_input_load))$/;
const MOST = { depth: 200, names: 5_000_000 };

export function readBlif(text: string, file: string): NetlistFile {
  const nets = new Nets<string>(file);
  const words = new Words(nets.aig);
  const models = modelsOf(text, nets);
  const flops: (Omit<Latch, 'next'> & { next: string; line: number; clock: string | undefined; edge: string })[] = [];
  const listed = (body: readonly Statement[], keyword: string): [string, number][] =>
    body.flatMap(({ fields, line }) =>
      fields[0] === keyword ? fields.slice(1).map((name): [string, number] => [name, line]) : [],
    );
  let count = 0;

  const instantiate = (body: readonly Statement[], net: (name: string) => string): void => {
    for (const {
      fields: [keyword, ...args],
      line,
      rows,
    } of body) {
      count++;
      if (rows.length > 0 && keyword !== '.names')
        throw nets.error(rows[0].line, 'a row of a table must follow .names');
      if (keyword === '.names' && args.length > 0) {
        const cubes = rows.map(({ fields, line: at }) => {
          const [cube, value] = args.length === 1 ? ['', ...fields] : fields;
          if (
            fields.length > Math.min(2, args.length) ||
            cube.length !== args.length - 1 ||
            /[^01-]/.test(cube) ||
            !/^[01]$/.test(value)
          )
            throw nets.error(at, `expected ${args.length - 1} of 0, 1 and -, and then 0 or 1`);
          if (value !== rows[0].fields.at(-1)) throw nets.error(at, 'a table cannot have rows for both 0 and 1');
          return [...cube];
        });
        nets.define(net(args.at(-1)!), line, args.slice(0, -1).map(net), (bits): Literal => {
          const terms = cubes.map((cube) =>
            words.every(bits.flatMap((bit, i) => (cube[i] === '-' ? [] : [bit ^ Number(cube[i]) ^ 1]))),
          );
          return words.some(terms) ^ Number(rows[0]?.fields.at(-1) === '0');
        });
      } else if (keyword === '.latch' && args.length >= 2 && args.length <= 5) {
        const [edge = 're', clock = 'NIL'] = args.length >= 4 ? args.slice(2) : [];
        const init = args.length % 2 === 1 ? args.at(-1)! : '3';
        if (!/^[0-3]$/.test(init)) throw nets.error(line, `an initial value is 0, 1, 2 or 3, not '${init}'`);
        if (edge !== 're' && edge !== 'fe')
          throw nets.error(line, `a latch of type '${edge}' is not supported, only 're' and 'fe'`);
        const leaf = nets.leaf(net(args[1]), line);
        flops.push({
          leaf,
          next: net(args[0]),
          init: ([0, 1] as const)[Number(init)],
          line,
          edge,
          clock: clock === 'NIL' ? undefined : net(clock),
        });
      } else if (keyword === '.subckt' && args.length > 0) {
        const inner = models.get(args[0]);
        if (!inner) throw nets.error(line, `the model '${args[0]}' is not in the file`);
        const ports = new Set([...listed(inner, '.inputs'), ...listed(inner, '.outputs')].map(([name]) => name));
        const actuals = new Map(args.slice(1).map((pair) => pair.split('=') as [string, string]));
        for (const [formal, actual] of actuals)
          if (!ports.has(formal) || !actual)
            throw nets.error(line, `'${formal}' is not a port of '${args[0]}' with a net`);
        const prefix = `${args[0]}#${count} `;
        instantiate(inner, (name) => (actuals.has(name) ? net(actuals.get(name)!) : prefix + name));
      } else if (keyword === '.conn' && args.length === 2) {
        nets.define(net(args[1]), line, [net(args[0])], ([bit]) => bit);
      } else if (keyword !== '.inputs' && keyword !== '.outputs' && !REMARKS.test(keyword)) {
        throw nets.error(line, `${keyword} with ${args.length} names is not supported`);
      }
    }
  };

  const [top] = models.values();
  checkSize(top, models, nets);
  const [inputNames, outputs] = [listed(top, '.inputs'), listed(top, '.outputs')];
  const inputs = inputNames.map(([name, line]) => nets.leaf(name, line));
  instantiate(top, (name) => name);
  const declared = new Set(listed(top, '.clock').map(([name]) => name));
  const clocks = flops.flatMap(({ clock, edge, line }) =>
    clock === undefined ? [] : [{ line, key: `${edge} ${declared.has(clock) ? clock : nets.literal(clock, line)}` }],
  );
  const other = clocks.find(({ key }) => key !== clocks[0].key);
  if (other)
    throw nets.error(
      other.line,
      `this latch has another clock or edge than that on line ${clocks[0].line}; only one is supported`,
    );
  const targets = outputs.map(([name, line]) => nets.literal(name, line));
  const latches = flops.map(({ leaf, next, init, line }) => ({ leaf, next: nets.literal(next, line), init }));
  nets.checkRest();
  return {
    model: { aig: nets.aig, inputs, latches, assumptions: [], targets },
    outputs: targets.length,
    inputNames: inputNames.map(([name]) => name),
    targetNames: outputs.map(([name]) => name),
  };
}

/** Measures the flat design without making it, since each level of models can double it. */
function checkSize(top: Statement[], models: ReadonlyMap<string, Statement[]>, nets: Nets<string>): void {
  const known = new Map<Statement[], { names: number; depth: number }>();
  const measure = (body: Statement[], above: number): { names: number; depth: number } => {
    if (known.has(body)) return known.get(body)!;
    const size = { names: 0, depth: 0 };
    for (const { fields, line, rows } of body) {
      const inner = fields[0] === '.subckt' ? models.get(fields[1]) : undefined;
      const below = inner && above < MOST.depth ? measure(inner, above + 1) : { names: 0, depth: 0 };
      if (inner && above + below.depth >= MOST.depth)
        throw nets.error(line, `models nest more than ${MOST.depth} deep; does '${fields[1]}' hold itself?`);
      if (inner) size.depth = Math.max(size.depth, below.depth + 1);
      if ((size.names += Math.max(1, fields.length - 1) * Math.max(1, rows.length) + below.names) > MOST.names)
        throw nets.error(line, `the flat design has more than ${MOST.names} pins and table entries`);
    }
    known.set(body, size);
    return size;
  };
  measure(top, 0);
}

function modelsOf(text: string, nets: Nets<string>): Map<string, Statement[]> {
  const models = new Map<string, Statement[]>();
  const lines = text.split('\n').map((line) => line.replace(/#.*/, '').trim());
  let body: Statement[] | undefined;
  for (let index = 0; index < lines.length; index++) {
    const [line, parts] = [index + 1, [lines[index]]];
    while (lines[index].endsWith('\\') && index + 1 < lines.length) parts.push(lines[++index]);
    const fields = parts.flatMap((part) => part.replace(/\\$/, '').split(/\s+/)).filter(Boolean);
    if (fields.length === 0) continue;
    if (fields[0] === '.model' || (!body && models.size === 0 && fields[0].startsWith('.'))) {
      const name = fields[0] === '.model' ? (fields[1] ?? '') : '';
      if (models.has(name)) throw nets.error(line, `there are two models called '${name}'`);
      models.set(name, (body = []));
      if (fields[0] === '.model') continue;
    }
    if (!body || (body.length === 0 && !fields[0].startsWith('.')))
      throw nets.error(line, `expected .model, not '${fields[0].slice(0, 40)}'`);
    if (fields[0] === '.end') body = undefined;
    // What follows is a network of don't-cares, which does not change the behaviour.
    else if (fields[0] === '.exdc') body = [];
    else (fields[0].startsWith('.') ? body : body.at(-1)!.rows).push({ line, fields, rows: [] });
  }
  if (body || models.size === 0)
    throw nets.error(lines.length, `the file ends with no ${body ? '.end' : '.model'}; is it cut off?`);
  return models;
}
