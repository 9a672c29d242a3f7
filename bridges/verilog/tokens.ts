/** Just enough of a Verilog lexer and preprocessor to find what a simulator does not tell. */
import type { Sources } from '../sources.ts';

export interface Token {
  readonly text: string;
  readonly file: string;
  readonly line: number;
  readonly offset: number;
}

const pattern =
  /\/\/.*|\/\*[^]*?\*\/|\(\*(?!\s*\))[^]*?\*\)|"(?:[^"\\\n]|\\[^])*"|\\\n|\\\S+|(?:\d[\d_]*\s*)?'s?[bodh]\s*[\da-fxz?_]+|[`$]?[\w$]+|::|<<<?|>>>?|[<>=!]=|&&|\|\||\*\*|\S/gi;
const MOST_DEPTH = 40;

/** Comments and attributes are left out. A `\` at the end of a line is a token. */
export function tokenize(text: string, file: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let newline = text.indexOf('\n');
  for (const { 0: found, index } of text.matchAll(pattern)) {
    for (; newline >= 0 && newline < index; newline = text.indexOf('\n', newline + 1)) line++;
    if (!/^(\/[/*]|\(\*)/.test(found)) tokens.push({ text: found, file, line, offset: index });
  }
  return tokens;
}

/** The index just after the bracket that closes the one at `start`. */
export function afterGroup(tokens: readonly Token[], start: number): number {
  let depth = 0;
  for (let i = start; i < tokens.length; i++) {
    const { text } = tokens[i];
    if (text === '(' || text === '[' || text === '{') depth++;
    if ((text === ')' || text === ']' || text === '}') && --depth === 0) return i + 1;
  }
  return tokens.length;
}

/** The index of the first of `stops` from `start` on that is in no bracket. */
export function nextOf(tokens: readonly Token[], start: number, stops: readonly string[]): number {
  let i = start;
  while (i < tokens.length && !stops.includes(tokens[i].text))
    i = /^[([{]$/.test(tokens[i].text) ? afterGroup(tokens, i) : i + 1;
  return i;
}

/** The tokens between the commas of the group that opens at `start`. */
export function itemsOf(tokens: readonly Token[], start: number): Token[][] {
  const inner = tokens.slice(start + 1, afterGroup(tokens, start) - 1);
  const items: Token[][] = [];
  for (let i = 0; i <= inner.length; i += items.at(-1)!.length + 1) items.push(inner.slice(i, nextOf(inner, i, [','])));
  return items;
}

/** The tokens that a tool with these macros of its own compiles. Those from a macro have the place of its use. */
export function preprocess(sources: Sources, toolMacros: readonly string[]): Token[] {
  const macros = new Map<string, { formals: string[]; body: Token[] }>();
  for (const [name, value] of [...toolMacros.map((name) => [name, '1']), ...Object.entries(sources.defines)])
    macros.set(name, { formals: [], body: tokenize(value, '') });
  const files = new Map(sources.files.map((file) => [file.path, file]));
  const result: Token[] = [];
  const conditions: { active: boolean; taken: boolean }[] = [];

  const expand = (tokens: readonly Token[], depth: number): void => {
    for (let i = 0; i < tokens.length && depth < MOST_DEPTH; i++) {
      const token = tokens[i];
      const { text, file, line } = token;
      const active = conditions.every((condition) => condition.active);
      const condition = conditions.at(-1);
      if (text === '`ifdef' || text === '`ifndef') {
        const taken = macros.has(tokens[++i]?.text) === (text === '`ifdef');
        conditions.push({ active: taken, taken });
      } else if ((text === '`else' || text === '`elsif') && condition) {
        const holds = text === '`else' || macros.has(tokens[++i]?.text);
        condition.active = holds && !condition.taken;
        condition.taken ||= holds;
      } else if (text === '`endif') {
        conditions.pop();
      } else if (text === '`define' && tokens[i + 1]) {
        const name = tokens[++i];
        const body: Token[] = [];
        for (let last = line; tokens[i + 1]?.line === last;) {
          if (tokens[++i].text === '\\\n') last++;
          else body.push(tokens[i]);
        }
        const takesArguments = body[0]?.text === '(' && body[0].offset === name.offset + name.text.length;
        const formals = takesArguments ? itemsOf(body, 0).map((item) => item[0]?.text) : [];
        if (active) macros.set(name.text, { formals, body: body.slice(takesArguments ? afterGroup(body, 0) : 0) });
      } else if (!active) {
        continue;
      } else if (text === '`undef') {
        macros.delete(tokens[++i]?.text);
      } else if (text === '`include') {
        const included = files.get(files.get(file)?.mentions[tokens[++i]?.text.slice(1, -1)] ?? '');
        if (included) expand(tokenize(included.text, included.path), depth + 1);
      } else if (text[0] === '`' && macros.has(text.slice(1))) {
        const { formals, body } = macros.get(text.slice(1))!;
        const actuals = formals.length > 0 ? itemsOf(tokens, i + 1) : [];
        if (formals.length > 0) i = afterGroup(tokens, i + 1) - 1;
        const replaced = body.flatMap((part) => actuals[formals.indexOf(part.text)] ?? part);
        expand(
          replaced.map((part) => ({ ...part, file, line })),
          depth + 1,
        );
      } else {
        result.push(token);
      }
    }
  };
  for (const root of sources.roots) expand(tokenize(files.get(root)!.text, root), 0);
  return result;
}
