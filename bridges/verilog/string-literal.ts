/** Verilog's strings, whose escapes are not those of JSON (IEEE 1800-2023, 5.9). */

const letters: Record<string, string> = { '\n': 'n', '\t': 't', '"': '"', '\\': '\\' };

export function stringLiteral(text: string): string {
  const escaped = (character: string): string =>
    `\\${letters[character] ?? character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `"${text.replace(/["\\]|[^ -~\x80-\uffff]/g, escaped)}"`;
}

/** The text of what `stringLiteral` gave. */
export function stringValue(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code, 8)) : ({ n: '\n', t: '\t' }[code] ?? code),
    );
}
