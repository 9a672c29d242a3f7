/** Just enough of a Verilog lexer and preprocessor to find what a simulator does not tell. */
import { Diagnostic } from '../host/diagnostic.ts';
import type { Sources } from '../sources.ts';

export interface Token {
  readonly text: string;
  readonly file: string;
  readonly line: number;
  readonly offset: number;
  /** Whether space or a comment comes before it. */
  readonly spaced: boolean;
  /** Of a token that a macro gave: the offsets in `file` between which the outermost macro is used. */
  readonly use?: readonly [number, number] | undefined;
}

const pattern =
  /\/\/.*?(?=\\?$)|\/\*[^]*?(?:\*\/|(?![^]))|\(\*(?!\s*\))(?:(?!\(\*)[^])*?\*\)|(?<!\\)"[^"\\\n]*(?:\\[^][^"\\\n]*){0,10000}"|``|\\\n|\\\S+|(?:\d[\d_]*\s*)?'s?[bodh]\s*[\da-fxz?_]+|[`$]?[\w$]+|::|<<<?|>>>?|[<>=!]=|&&|\|\||\*\*|\S/gim;
const MOST = { depth: 100, nesting: 1000, expanded: 5_000_000 };

/** Comments and attributes are left out. A `\` at the end of a line is a token. */
export function tokenize(text: string, file: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let end = -1;
  let newline = text.indexOf('\n');
  for (const { 0: found, index } of text.matchAll(pattern)) {
    for (; newline >= 0 && newline < index; newline = text.indexOf('\n', newline + 1)) line++;
    if (/^(\/[/*]|\(\*)/.test(found)) continue;
    tokens.push({ text: found, file, line, offset: index, spaced: index > end });
    end = index + found.length;
  }
  return tokens;
}

/** The tokens as text on one line. */
export function textOf(tokens: readonly Pick<Token, 'text' | 'spaced'>[]): string {
  return tokens
    .map(({ text, spaced }, i) => (spaced && i > 0 ? ' ' : '') + text + (text[0] === '\\' ? ' ' : ''))
    .join('');
}

export function isName(text = ''): boolean {
  return /^([A-Za-z_]|\\\S)/.test(text);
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

interface Macro {
  /** Each is a name, and then `=` and its default if it has one. */
  readonly formals: readonly Token[][] | undefined;
  readonly body: readonly Token[];
}

/** A macro's body with its arguments put in, its pieces pasted and its strings made. */
function substitute(
  { formals = [], body }: Macro,
  actuals: readonly Token[][],
  spend: (tokens: number) => void,
): Token[] {
  spend(0);
  const values = new Map(formals.map(([name, , ...usual], i) => [name?.text, actuals[i]?.length ? actuals[i] : usual]));
  const result: Token[] = [];
  for (const [i, part] of body.entries()) {
    const [before, last] = [body[i - 1]?.text, result.at(-1)];
    if (part.text === '``') continue;
    const value = values.get(part.text) ?? [part];
    spend(value.length - 1);
    if (before === '`' && part.text.endsWith('`"')) {
      const inner = part.text
        .slice(1, -2)
        .replace(/\w+/g, (word) => (values.has(word) ? textOf(values.get(word)!) : word));
      spend(inner.length);
      result.splice(-1, 1, { ...last!, text: JSON.stringify(inner.replaceAll('``', '')) });
    } else if (before === '``' && !part.spaced && /\w$/.test(last?.text ?? '') && /^\w/.test(value[0]?.text ?? '')) {
      result[result.length - 1] = { ...last!, text: last!.text + value[0].text };
      spend(result.at(-1)!.text.length);
      for (const each of value.slice(1)) result.push(each);
    } else {
      for (const [k, each] of value.entries()) result.push(k === 0 ? { ...each, spaced: part.spaced } : each);
    }
  }
  return result;
}

/** The tokens that a tool with these macros of its own compiles. Those from a macro have the place of its use. */
export function preprocess(sources: Sources, toolMacros: readonly string[]): Token[] {
  const macros = new Map<string, Macro>();
  for (const [name, value] of [...toolMacros.map((name) => [name, '1']), ...Object.entries(sources.defines)])
    macros.set(name, { formals: undefined, body: tokenize(value, '') });
  const files = new Map(sources.files.map((file) => [file.path, file]));
  const result: Token[] = [];
  const conditions: { active: boolean; taken: boolean }[] = [];
  let expanded = 0;
  const spend = ({ text, file, line }: Token, tokens: number, depth: number): void => {
    if (depth >= MOST.depth)
      throw new Diagnostic(
        `macros and includes are nested more than ${MOST.depth} deep; does this ${text} lead back to itself?`,
        { file, line },
      );
    if ((expanded += tokens + 1) > MOST.expanded)
      throw new Diagnostic(`macros and repeated includes expand to more than ${MOST.expanded} tokens`, { file, line });
  };
  const included = new Map<string, Token[]>();

  const expand = (tokens: readonly Token[], depth: number): void => {
    for (let i = 0; i < tokens.length; i++) {
      const token = tokens[i];
      const { text, file, line } = token;
      const active = conditions.every((condition) => condition.active);
      const condition = conditions.at(-1);
      if (text === '`ifdef' || text === '`ifndef') {
        const taken = macros.has(tokens[++i]?.text) === (text === '`ifdef');
        if (conditions.push({ active: taken, taken }) > MOST.nesting) throw tooDeep(token);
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
          else body.push(tokens[i - 1].text === '\\\n' ? { ...tokens[i], spaced: true } : tokens[i]);
        }
        const takesArguments = body[0]?.text === '(' && body[0].offset === name.offset + name.text.length;
        const formals = takesArguments ? itemsOf(body, 0) : undefined;
        if (active) macros.set(name.text, { formals, body: body.slice(takesArguments ? afterGroup(body, 0) : 0) });
      } else if (!active) {
        continue;
      } else if (text === '`undef') {
        macros.delete(tokens[++i]?.text);
      } else if (text === '`include') {
        const other = files.get(files.get(file)?.mentions[tokens[++i]?.text.slice(1, -1)] ?? '');
        if (!other) continue;
        const [before, known] = [result.length, included.has(other.path)];
        if (!known) included.set(other.path, tokenize(other.text, other.path));
        spend(token, 0, depth);
        expand(included.get(other.path)!, depth + 1);
        // A header with a guard adds nothing the second time.
        if (known) spend(token, result.length - before, depth);
      } else if (text[0] === '`' && macros.has(text.slice(1))) {
        const macro = macros.get(text.slice(1))!;
        const actuals = macro.formals ? itemsOf(tokens, i + 1) : [];
        if (macro.formals) i = afterGroup(tokens, i + 1) - 1;
        const use = token.use ?? [token.offset, tokens[i].offset + tokens[i].text.length];
        const parts = substitute(macro, actuals, (count) => spend(token, count, depth));
        expand(
          parts.map((part, k) => ({
            ...part,
            file,
            line,
            use,
            spaced: k ? part.spaced : token.spaced,
          })),
          depth + 1,
        );
      } else {
        result.push(token);
      }
    }
  };
  for (const root of sources.roots) expand(tokenize(files.get(root)!.text, root), 0);
  checkNesting(result);
  return result;
}

/** Every tool's parser recurses, and few of them say so when they run out of stack. */
function checkNesting(tokens: readonly Token[]): void {
  let depth = 0;
  for (const token of tokens) {
    const { text } = token;
    if (text === '(' || text === '[' || text === '{' || text === 'begin') depth++;
    else if (text === ')' || text === ']' || text === '}' || text === 'end') depth = Math.max(0, depth - 1);
    else if (text === 'endmodule') depth = 0;
    if (depth > MOST.nesting) throw tooDeep(token);
  }
}

function tooDeep({ file, line }: Token): Diagnostic {
  return new Diagnostic(`this is nested more than ${MOST.nesting} deep`, { file, line });
}
