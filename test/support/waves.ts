import { join } from 'node:path';
import { parseStatements } from '../../framework/sv/rule.ts';
import { checkWaves } from '../../framework/testbench/recorded/check-waves.ts';
import { scratch } from './scratch.ts';

export const CLOCK = 'default clocking @(posedge clk); endclocking\n';

/** Edge `i` is at time `10 * (i + 1)`, and the values for the next edge change with it. A string is a value a cycle. */
export function wave(signals, widths = {}) {
  const names = Object.keys(signals);
  const length = signals[names[0]].length;
  const values = (i) => names.map((name, n) => `b${signals[name][i].toString(2)} s${n}\n`).join('');
  const vars = names.map((name, n) => `$var wire ${widths[name] ?? 1} s${n} ${name} $end\n`).join('');
  let text = `$timescale 1ns $end\n$scope module tb $end\n$var wire 1 ! clk $end\n${vars}$upscope $end\n$enddefinitions $end\n`;
  text += `#0\n$dumpvars\n0!\n${names.map((_, n) => `b0 s${n}\n`).join('')}$end\n#1\n${values(0)}`;
  for (let i = 1; i <= length; i++) text += `#${10 * i}\n${i < length ? values(i) : ''}1!\n#${10 * i + 5}\n0!\n`;
  return text;
}

export async function check(vcd, text, scope) {
  const statements = parseStatements({ text, location: { file: 'props.sv', line: 1 } });
  return checkWaves(join(scratch({ 'w.vcd': vcd }), 'w.vcd'), statements, scope);
}

export async function failures(vcd, text, scope) {
  const { results } = await check(vcd, text, scope);
  return Object.fromEntries(results.map(({ name, failures: times }) => [name, [...times].map(Number)]));
}

/** The cycles in which one property fails. */
export async function failingCycles(signals, property, { widths, before = '' } = {}) {
  const { p } = await failures(wave(signals, widths), `${CLOCK}${before}\np: assert property (${property});`);
  return p.map((time) => time / 10 - 1);
}
