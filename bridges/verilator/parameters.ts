import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import { stringValue } from '../verilog/string-literal.ts';

/** Verilator's `-G` knows no escapes, and ends a string at its first quote. A string that has one goes as its bits. */
export function parameterFlags(parameters: Readonly<Record<string, string>>): string[] {
  return Object.entries(parameters).map(([name, value]) => {
    if (!value.includes('\\')) return `-G${name}=${value}`;
    const bytes = Buffer.from(stringValue(value));
    return `-G${name}=${8 * bytes.length}'h${bytes.toString('hex')}`;
  });
}

/** Verilator 5.006 copies a parameter of type `string` into its C++ with no escapes, where the rest of it would be code. */
export function checkCompilable(parameters: Readonly<Record<string, string>>, at: Location | undefined): void {
  const name = Object.keys(parameters).find((each) => parameters[each].includes('\\'));
  if (name === undefined) return;
  throw new Diagnostic(
    `the parameter ${name} holds a double quote, a backslash or a control character, which Verilator cannot take`,
    at,
    ["the simulators 'icarus' and 'embedded' can"],
  );
}
