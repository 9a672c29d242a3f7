/** The testbench that `seamark init` writes. */
import { joinPath, MEMBER_MARK, type SignalDeclaration } from '../../../bridges/simulation.ts';
import type { DesignOptions } from '../../testbench/design.ts';
import type { Bus } from './buses.ts';

export interface Plan {
  readonly options: DesignOptions & { readonly types: string };
  readonly buses: readonly Bus[];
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

/** Other inputs are random only where there is no bus, since one such as a flush or a pause could break a bus's rules. */
export function playsOthers({ buses, others, options }: Plan): boolean {
  return others.length > 0 && options.clock !== undefined && buses.length === 0;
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

  if (playsOthers(plan)) {
    imports.add('contract');
    const drives = Object.fromEntries(others.map(({ segments, width }) => [segments[0], width]));
    head.push(
      '// Add what the inputs must keep to, as in rules: { quiet: sv`busy |-> !start` }.',
      `const inputs = contract({\n  roles: {\n    driver: {\n      drives: ${literal(drives, '      ')},\n    },\n  },\n});\n`,
    );
    body.push("tb.play(inputs.at(tb.dut), 'driver');");
  } else if (others.length > 0) {
    body.push(
      `// ${buses.length > 0 ? 'These inputs are in no bus' : 'The design has no clock'}. Give them the values that it needs.`,
    );
    body.push(
      ...others.map(
        (port) =>
          `${access(segmentsOf(port))}.value = ${port.bounds ? `${port.bounds[0] > 0n ? port.bounds[0] : 0}` : 0};`,
      ),
    );
  }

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
