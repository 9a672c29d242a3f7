import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, type Location } from '../../bridges/host/location.ts';

/** SystemVerilog text, made by the `sv` tag. */
export class Sv {
  private readonly site = new CallSite();

  /** @internal */
  constructor(readonly text: string) {}

  /** @internal */
  get location(): Location | undefined {
    return this.site.location;
  }

  toString(): string {
    return this.text;
  }
}

/**
 * A SystemVerilog expression or property, with the widths, signs and precedence of IEEE 1800-2023.
 * A number in `${}` becomes a literal, a signal a reference to it, and a string or other `sv` text is pasted.
 * @example sv`valid && !ready |=> valid && $stable(data)`
 * @example sv`level == ${DEPTH}`
 */
export function sv(
  strings: TemplateStringsArray,
  ...values: (number | bigint | boolean | string | Sv | { readonly path: string })[]
): Sv {
  if (!Array.isArray(strings))
    throw new Diagnostic('sv is a template tag: write sv`a == 1`, or sv`${text}` for a string');
  return new Sv(strings.raw.reduce((text, piece, i) => text + spell(values[i - 1]) + piece));
}

function spell(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? "1'b1" : "1'b0";
  if (value instanceof Sv) return `(${value.text})`;
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) {
    return (value as number) < 0 ? `(${value as number})` : String(value);
  }
  const path = (value as { path?: unknown } | null | undefined)?.path;
  if (typeof path === 'string') return `$root.${path} `;
  throw new Diagnostic(`sv takes whole numbers, signals, strings and other sv text in \${}, not ${show(value)}`);
}
