/** Writes a synthesized generator as a Verilog-2001 module. */
import type { Register } from '../logic/system.ts';
import { fold, type Term } from '../logic/term.ts';

export interface Module {
  readonly name: string;
  readonly comment: string;
  readonly clock: string;
  /** The name of the port for each variable. */
  readonly inputs: ReadonlyMap<Term, string>;
  readonly outputs: ReadonlyMap<string, Term>;
  readonly registers: readonly Register[];
}

const infix: Partial<Record<Term['op'], string>> = {
  and: '&',
  or: '|',
  xor: '^',
  add: '+',
  sub: '-',
  mul: '*',
  shl: '<<',
  lshr: '>>',
  eq: '==',
  ult: '<',
};

export function verilogOf({ name, comment, clock, inputs, outputs, registers }: Module): string {
  const ports = [clock, ...inputs.values(), ...outputs.keys()];
  let prefix = 'n';
  while (ports.some((port) => new RegExp(`^${prefix}\\d+$`).test(port))) prefix += '_';
  let count = 0;
  const range = ({ width }: Term): string => `[${width - 1}:0]`;
  const literal = (value: bigint, width: number): string => `${width}'h${value.toString(16)}`;
  const names = new Map([...inputs, ...registers.map(({ current }) => [current, `${prefix}${count++}`] as const)]);
  const body = registers.map(
    ({ current, init }) => `reg ${range(current)} ${names.get(current)!} = ${literal(init, current.width)};`,
  );
  const expression = (term: Term, args: readonly string[]): string => {
    const [a, b, c] = args;
    const { op, width } = term;
    if (infix[op]) return `${a} ${infix[op]} ${b}`;
    switch (op) {
      case 'not':
        return `~${a}`;
      case 'parity':
        return `^${a}`;
      case 'udiv':
      case 'urem':
        return `|${b} ? ${a} ${op === 'udiv' ? '/' : '%'} ${b} : ${literal(0n, width)}`;
      case 'ashr':
        return `$signed(${a}) >>> ${b}`;
      case 'ite':
        return `${a} ? ${b} : ${c}`;
      case 'concat':
        return `{${args.toReversed().join(', ')}}`;
      case 'extract':
        return `${a}[${term.low + width - 1}:${term.low}]`;
      case 'sext':
        return `{{${width - term.args[0].width}{${a}[${term.args[0].width - 1}]}}, ${a}}`;
      default:
        throw new Error(`internal error: '${op}' ${term.name} cannot be written as Verilog`);
    }
  };
  const nameOf = (root: Term): string =>
    fold(root, names, (term, args) => {
      if (term.op === 'const') return literal(term.value, term.width);
      body.push(`wire ${range(term)} ${prefix}${count} = ${expression(term, args)};`);
      return `${prefix}${count++}`;
    });
  for (const [port, term] of outputs) body.push(`assign ${port} = ${nameOf(term)};`);
  const updates = registers.map(({ current, next }) => `  ${nameOf(current)} <= ${nameOf(next)};`);
  if (updates.length > 0) body.push(`always @(posedge ${clock}) begin`, ...updates, 'end');
  const header = [
    `input wire ${clock}`,
    ...[...inputs].map(([variable, port]) => `input wire ${range(variable)} ${port}`),
    ...[...outputs].map(([port, term]) => `output wire ${range(term)} ${port}`),
  ];
  return [
    `// ${comment}`,
    `module ${name} (`,
    `  ${header.join(',\n  ')}`,
    ');',
    ...body.map((line) => `  ${line}`),
    'endmodule',
    '',
  ].join('\n');
}
