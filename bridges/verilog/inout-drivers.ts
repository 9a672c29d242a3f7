/** The test's side of an inout port is a tristate buffer, added to the text of the top module. */
import type { Declaration, SignalDeclaration } from '../simulation.ts';
import { withoutComments } from '../sources.ts';
import type { Staging } from '../staging.ts';

export function inoutPorts(declarations: readonly Declaration[]): SignalDeclaration[] {
  return declarations.flatMap((port) => (port.kind === 'signal' && port.direction === 'inout' ? port : []));
}

/** The registers of the buffer on the port with this index among `inoutPorts`. */
export function driverNames(index: number): { value: string; enable: string } {
  return { value: `seamark_value_${index}`, enable: `seamark_enable_${index}` };
}

export const isDriverName = (name: string): boolean => /^seamark_(value|enable|buffer)_\d+/.test(name);

/** Adds the buffers on the line of the top's `endmodule`, so that no line moves. */
export function addDrivers(staging: Staging, top: string, ports: readonly SignalDeclaration[], attribute = ''): void {
  const buffers = ports.map(({ path, width }, index) => {
    const { value, enable } = driverNames(index);
    const range = `[${width - 1}:0]`;
    const registers = [value, enable].map((name) => `reg ${range} ${name} ${attribute} = 0;`).join(' ');
    return `${registers} bufif1 seamark_buffer_${index} ${width > 1 ? range : ''} (${path} , ${value}, ${enable}); `;
  });
  const module = new RegExp(
    `\\bmodule\\s+(?:automatic\\s+)?${top.replaceAll('$', '\\$')}(?![\\w$])[^]*?(?=\\bendmodule\\b)`,
    'g',
  );
  for (const [name, text] of staging.files) {
    const ends = [...withoutComments(text).matchAll(module)].map((match) => match.index + match[0].length);
    staging.files.set(
      name,
      ends.reduceRight((edited, end) => edited.slice(0, end) + buffers.join('') + edited.slice(end), text),
    );
  }
}
