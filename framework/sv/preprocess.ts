/** Compiler directives in a file of classes or assertions. The tokens of a macro or an include take the place of its use. */
import { dirname, resolve } from 'node:path';
import { readText } from '../../bridges/host/text-file.ts';
import { DEEPEST_NESTING } from './cursor.ts';
import { tokenize, type Token } from './lexer.ts';
import { errorAt, locate, type Source } from './source.ts';

interface Macro {
  readonly parameters: readonly string[] | undefined;
  readonly body: readonly Token[];
}

const MOST_EXPANSIONS = 100_000;
const MOST_TOKENS = 2_000_000;
const DEEPEST_INCLUDE = 20;
const withoutEffect = ['`timescale', '`default_nettype', '`resetall'];

export function preprocess(source: Source): Token[] {
  return expand(source, new Map(), { expansions: 0, tokens: 0 }, 0);
}

/** `spent` counts what macros and includes have added, in all files together. */
function expand(
  source: Source,
  macros: Map<string, Macro>,
  spent: { expansions: number; tokens: number },
  depth: number,
): Token[] {
  const pending = tokenize(source).reverse();
  const output: Token[] = [];
  const conditions: { opened: Token; isActive: boolean; wasTaken: boolean }[] = [];
  const spend = (use: Token, tokens: number): void => {
    if (++spent.expansions > MOST_EXPANSIONS || (spent.tokens += tokens) > MOST_TOKENS)
      throw errorAt(source, use, `${use.text} expands without end, or to more than ${MOST_TOKENS} tokens`);
  };
  const peek = (): Token => pending.at(-1)!;
  const take = (): Token => (peek().kind === 'end' ? peek() : pending.pop()!);
  const restOfLine = ({ end }: Token): Token[] => {
    const lineEnd = /(?<!\\)\n|$/g;
    lineEnd.lastIndex = end;
    const { index } = lineEnd.exec(source.text)!;
    const tokens: Token[] = [];
    while (peek().kind !== 'end' && peek().start < index) tokens.push(take());
    return tokens;
  };
  const takeArguments = (use: Token): Token[][] => {
    if (take().text !== '(') throw errorAt(source, use, `syntax error: ${use.text} needs arguments`);
    const list: Token[][] = [[]];
    for (let depth = 0, token; (token = take()).text !== ')' || depth > 0;) {
      if (token.kind === 'end') throw errorAt(source, use, `syntax error: the arguments of ${use.text} do not end`);
      depth += +['(', '{', '['].includes(token.text) - +[')', '}', ']'].includes(token.text);
      if (token.text === ',' && depth === 0) list.push([]);
      else list.at(-1)!.push(token);
    }
    return list;
  };

  for (let token; (token = take()).kind !== 'end';) {
    const { text } = token;
    const isActive = conditions.every((condition) => condition.isActive);
    if (text === '`ifdef' || text === '`ifndef') {
      const holds = macros.has(`\`${take().text}`) === (text === '`ifdef');
      if (conditions.push({ opened: token, isActive: holds, wasTaken: holds }) > DEEPEST_NESTING)
        throw errorAt(source, token, `nested more than ${DEEPEST_NESTING} deep`);
    } else if (text === '`else' || text === '`elsif' || text === '`endif') {
      const open = conditions.pop();
      if (!open) throw errorAt(source, token, `syntax error: ${text} has no \`ifdef`);
      const holds = text !== '`elsif' || macros.has(`\`${take().text}`);
      if (text !== '`endif')
        conditions.push({ ...open, isActive: holds && !open.wasTaken, wasTaken: holds || open.wasTaken });
    } else if (!isActive) {
      continue;
    } else if (token.kind !== 'directive') {
      const size = output.at(-1);
      // As in `WIDTH'd5.
      if (token.kind === 'number' && /^'s?[bodh]/i.test(text) && size?.kind === 'number' && /^\d+$/.test(size.text))
        output[output.length - 1] = { ...size, text: size.text + text, end: token.end };
      else output.push(token);
    } else if (text === '`define') {
      const [name, ...rest] = restOfLine(token);
      if (!name) throw errorAt(source, token, 'syntax error: `define needs a name');
      const close =
        rest[0]?.text === '(' && rest[0].start === name.end ? rest.findIndex((each) => each.text === ')') : -1;
      const header = rest.slice(1, Math.max(close, 0));
      const preset = header.find((each) => each.text === '=');
      if (preset) throw errorAt(source, preset, 'a default for the argument of a macro is not supported');
      const parameters = close < 0 ? undefined : header.filter((each) => each.text !== ',').map((each) => each.text);
      macros.set(`\`${name.text}`, { parameters, body: rest.slice(close + 1) });
    } else if (text === '`undef') {
      macros.delete(`\`${take().text}`);
    } else if (withoutEffect.includes(text)) {
      restOfLine(token);
    } else if (text === '`include') {
      const name = take();
      if (name.kind !== 'string') throw errorAt(source, token, 'syntax error: `include needs a file name in quotes');
      if (/^"uvm_\w+\.svh?"$/.test(name.text)) continue;
      if (depth >= DEEPEST_INCLUDE)
        throw errorAt(
          source,
          token,
          `includes are nested more than ${DEEPEST_INCLUDE} deep; a file includes itself without end`,
        );
      const file = resolve(dirname(source.location?.file ?? '.'), name.text.slice(1, -1));
      const included = {
        text: readText(file, 'a file of classes or assertions', locate(source, token)),
        location: { file, line: 1 },
      };
      spend(token, included.text.length >> 2);
      for (const each of expand(included, macros, spent, depth + 1).slice(0, -1))
        output.push({ ...each, start: token.start, end: name.end });
    } else if (macros.has(text)) {
      const { parameters, body } = macros.get(text)!;
      const values = parameters && takeArguments(token);
      if (parameters && values!.length !== Math.max(parameters.length, 1))
        throw errorAt(source, token, `${text} takes ${parameters.length} arguments, not ${values!.length}`);
      const given = new Map(parameters?.map((name, i) => [name, values![i]]));
      const parts = body.map((each) => given.get(each.text) ?? [each]);
      spend(
        token,
        parts.reduce((sum, { length }) => sum + length, 0),
      );
      for (const each of parts.flat().reverse()) pending.push({ ...each, start: token.start, end: token.end });
    } else if (text.startsWith('`uvm_')) {
      // These register, print and report. None changes what is drawn.
      if (peek().text === '(') takeArguments(token);
    } else {
      throw errorAt(source, token, `${text} is not defined, or is not supported`);
    }
  }
  if (conditions.length > 0) throw errorAt(source, conditions[0].opened, 'syntax error: this has no `endif');
  return [...output, peek()];
}
