/** The testbench that `seamark init` writes. */
import { joinPath, MEMBER_MARK, type SignalDeclaration } from '../../../bridges/simulation.ts';
import type { DesignOptions } from '../../testbench/design.ts';
import type { Bus } from './buses.ts';
import { inputsOf, rulesOf, type Lanes } from './lanes.ts';
import { wordsOf } from './timing.ts';

export interface Plan {
  readonly options: DesignOptions & { readonly types: string };
  readonly buses: readonly Bus[];
  readonly lanes: readonly Lanes[];
  /** The inputs that are no clock, no reset and in no bus. */
  readonly others: readonly SignalDeclaration[];
  readonly outputs: readonly SignalDeclaration[];
}

const CYCLES = '10_000';
const MOST_POINTS = 8;
const WIDTH = 110;
const reserved =
  /^(apb|assert|axi4|contract|covergroup|design|it|stream|sv|tb|wishbone|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|export|extends|false|finally|for|function|if|import|in|instanceof|new|null|return|super|switch|this|throw|true|try|typeof|var|void|while|with|yield|await|let|static|package|private|protected|public|interface|implements|inputs|axiLite|axiStream)$/;

const isPlain = (name: string): boolean => /^[A-Za-z_][\w$]*$/.test(name);

/** A value as TypeScript, on one line where that fits. */
function literal(value: unknown, indent = ''): string {
  if (typeof value === 'string')
    return `'${JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? String(value) : `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  const inner = `${indent}  `;
  const items = Array.isArray(value)
    ? value.map((item) => literal(item, inner))
    : Object.entries(value).map(([key, item]) => `${isPlain(key) ? key : literal(key)}: ${literal(item, inner)}`);
  const [open, close, pad] = Array.isArray(value) ? ['[', ']', ''] : ['{', '}', ' '];
  const line = `${open}${pad}${items.join(', ')}${pad}${close}`;
  return line.length + indent.length < WIDTH - 20
    ? line
    : `${open}\n${items.map((item) => `${inner}${item},\n`).join('')}${indent}${close}`;
}

function access(segments: readonly string[]): string {
  return `tb.dut${segments.map((name) => (isPlain(name) ? `.${name}` : `[${/^\d+$/.test(name) ? name : literal(name)}]`)).join('')}`;
}

const segmentsOf = ({ segments }: SignalDeclaration): string[] => segments[0].split(MEMBER_MARK);

/** Beside a bus other inputs are held, since one such as a flush or a pause could break its rules. */
export function playedOthers({ buses, lanes, others, options }: Plan): readonly SignalDeclaration[] {
  if (options.clock === undefined) return [];
  return buses.length + lanes.length === 0 ? others : [...new Set(lanes.flatMap(inputsOf))];
}

/** The value that most likely lets the design work: an enable is on, a divider is fast, a serial line idles, and all else is off. */
export function heldValue({ path, width, bounds }: SignalDeclaration): bigint {
  if (bounds) return bounds[0] > 0n ? bounds[0] : bounds[1] < 0n ? bounds[1] : 0n;
  const words = wordsOf(path).filter((word) => !/^(i|in|n|ni|b)$/.test(word));
  if (width > 1) return /^(prescaler?|div|divider|divisor)$/.test(words.at(-1) ?? '') ? 1n : 0n;
  if (/^rxd?$/.test(words.at(-1) ?? '')) return 1n;
  const isEnable = /^(clk|clock)?(en|ena|enable|ce)$/.test(words.join(''));
  return isEnable !== /_n(_?i)?$/i.test(path) ? 1n : 0n;
}

function inputsText(played: readonly SignalDeclaration[], lanes: readonly Lanes[]): string {
  const drives = Object.fromEntries(played.map(({ segments, width }) => [segments[0], width]));
  const ranges = played.flatMap(({ path, bounds }) =>
    bounds ? [[`${path}_range`, `${path} inside {[${bounds.join(':')}]}`]] : [],
  );
  const rules = [...ranges, ...lanes.flatMap(rulesOf)].map(([name, text]) => `        ${name}: sv\`${text}\`,\n`);
  const rest = rules.length > 0 ? `      rules: {\n${rules.join('')}      },\n` : '';
  return `const inputs = contract({\n  roles: {\n    driver: {\n      drives: ${literal(drives, '      ')},\n${rest}    },\n  },\n});\n`;
}

export function testbenchText(plan: Plan, typesImport: string): string {
  const { options, buses, others, outputs } = plan;
  const name = reserved.test(options.top) ? `${options.top}_top` : options.top;
  const imports = new Set(['design', ...buses.map(({ protocol }) => protocol)]);
  const head: string[] = [];
  const body = buses.map(({ protocol, scope, prefix, options: more, role }) => {
    const args = [access(scope), literal(prefix), literal(more, '    ')].slice(
      0,
      Object.keys(more).length > 0 ? 3 : prefix ? 2 : 1,
    );
    const port = `${protocol}.at(${args.join(', ')})`;
    return role ? `tb.play(${port}, '${role}');` : `tb.watch(${port});`;
  });
  if (buses.length > 0)
    body.unshift("// Our side of each bus gets legal random traffic, and the design's side is checked.");

  const played = playedOthers(plan);
  const held = others.filter((port) => !played.includes(port));
  if (played.length > 0) {
    const text = inputsText(played, plan.lanes);
    for (const each of text.includes('sv`') ? ['contract', 'sv'] : ['contract']) imports.add(each);
    head.push('// Add what the inputs must keep to, as in rules: { quiet: sv`busy |-> !start` }.', text);
    body.push("tb.play(inputs.at(tb.dut), 'driver');");
  }
  if (held.length > 0)
    body.push(
      options.clock === undefined
        ? '// The design has no clock. Give its inputs the values that it needs.'
        : '// These inputs are in no bus. Give them the values that the design needs.',
      ...held.map((port) => `${access(segmentsOf(port))}.value = ${heldValue(port)};`),
    );

  const flags = outputs.filter(({ width, segments }) => width === 1 && isPlain(segments[0])).slice(0, MOST_POINTS);
  const points = (
    flags.length > 0 || buses.length > 0
      ? flags
      : outputs.filter(({ segments }) => isPlain(segments[0])).slice(0, MOST_POINTS)
  ).map(
    (port) =>
      `    ${segmentsOf(port).join('_')}: sv\`${joinPath(segmentsOf(port))}${port.width > 1 ? ' != 0' : ''}\`,\n`,
  );
  if (options.clock === undefined) {
    body.push('await tb.settled();', '// Check the outputs here, as in assert.equal(tb.dut.sum.value, 0).');
  } else {
    if (points.length > 0) {
      for (const each of ['covergroup', 'sv']) imports.add(each);
      head.push(`const goals = covergroup({\n  points: {\n${points.join('')}  },\n});\n`);
      body.push('tb.cover(goals);');
    }
    body.push(`await tb.cycles(${CYCLES});`);
    if (points.length + buses.length > 0)
      body.push('// To steer into what random stimulus missed: console.table((await tb.closeCoverage()).targets);');
  }
  const title =
    options.clock === undefined ? 'settles' : buses.length > 0 ? 'keeps the rules of its buses' : 'takes random inputs';
  return [
    `import { ${[...imports].sort().join(', ')} } from 'seamark';`,
    `import type { Ports } from ${literal(typesImport)};\n`,
    `const ${name} = design<Ports>(${literal(options)});\n`,
    ...head,
    `it('${options.top} ${title}', () =>\n  ${name}.run(async (tb) => {`,
    ...body.map((line) => `    ${line}`),
    '  }));\n',
  ].join('\n');
}
