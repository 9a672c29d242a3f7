/** Compiler directives in assertion text. A token that comes from a macro or an include takes the span of that use. */
import { dirname, resolve } from 'node:path';
import { readText } from '../../bridges/host/text-file.ts';
import { tokenize, type Token } from './lexer.ts';
import { errorAt, locate, type Source } from './source.ts';

interface Macro {
  readonly formals: readonly Token[][] | undefined;
  readonly body: readonly Token[];
}

const DEEPEST = 64;
const MOST_TOKENS = 1_000_000;
const withoutEffect = ['`timescale', '`default_nettype', '`resetall', '`celldefine', '`endcelldefine'];

export function expandedTokens(source: Source, macros = new Map<string, Macro>(), depth = 0): Token[] {
  // A continued line keeps its length, so that offsets stay true.
  const text = source.text.replace(/\\\n/g, ' \r');
  const all = tokenize({ ...source, text });
  const out: Token[] = [];
  const expand = (tokens: readonly Token[], level: number): void => {
    const open: { token: Token; taking: boolean; taken: boolean }[] = [];
    for (let i = 0; i < tokens.length;) {
      const token = tokens[i++];
      const fail = (problem: string): Error => errorAt(source, token, problem);
      const taking = open.every((branch) => branch.taking);
      const name = (): string => {
        if (tokens[i]?.kind !== 'name') throw fail(`${token.text} needs a name`);
        return `\`${tokens[i++].text}`;
      };
      const lineEnd = (): number => {
        const newline = `${text}\n`.indexOf('\n', token.end);
        let end = i;
        while (end < tokens.length && tokens[end].start < newline) end++;
        return end;
      };
      const parenthesized = (): Token[][] => {
        if (tokens[i++]?.text !== '(') throw fail(`${token.text} needs arguments`);
        const lists: Token[][] = [[]];
        for (let nesting = 0; i < tokens.length;) {
          const inner = tokens[i++];
          if (nesting === 0 && inner.text === ')') return lists;
          if (inner.kind === 'symbol') nesting += +/^[([{]/.test(inner.text) - +/[)\]}]$/.test(inner.text);
          if (nesting === 0 && inner.text === ',') lists.push([]);
          else lists.at(-1)!.push(inner);
        }
        throw fail(`the arguments of ${token.text} never end`);
      };
      const here = (inner: Token): Token => ({ ...inner, start: token.start, end: tokens[i - 1].end });
      if (level > DEEPEST || out.length > MOST_TOKENS) throw fail('macros or includes expand without end');

      if (token.kind !== 'directive') {
        if (taking) out.push(token);
      } else if (token.text === '`ifdef' || token.text === '`ifndef') {
        const holds = macros.has(name()) === (token.text === '`ifdef');
        open.push({ token, taking: holds, taken: holds });
      } else if (['`elsif', '`else', '`endif'].includes(token.text)) {
        const branch = open.at(-1);
        if (!branch) throw fail(`${token.text} has no \`ifdef`);
        branch.taking = (token.text !== '`elsif' || macros.has(name())) && !branch.taken;
        branch.taken ||= branch.taking;
        if (token.text === '`endif') open.pop();
      } else if (token.text === '`define') {
        const [end, defined] = [lineEnd(), name()];
        const formals = tokens[i]?.text === '(' && tokens[i].start === tokens[i - 1].end ? parenthesized() : undefined;
        if (taking) macros.set(defined, { formals, body: tokens.slice(i, end) });
        i = Math.max(i, end);
      } else if (!taking) {
        continue;
      } else if (token.text === '`undef') {
        macros.delete(name());
      } else if (withoutEffect.includes(token.text)) {
        i = lineEnd();
      } else if (token.text === '`include') {
        if (tokens[i]?.kind !== 'string') throw fail('`include needs a file name in quotes');
        const file = resolve(dirname(source.location?.file ?? '.'), tokens[i++].text.slice(1, -1));
        const included = { text: readText(file, locate(source, token)), location: { file, line: 1 } };
        for (const inner of expandedTokens(included, macros, level + 1).slice(0, -1)) out.push(here(inner));
      } else {
        const macro = macros.get(token.text);
        if (!macro) throw fail(`the macro ${token.text} is not defined`);
        const { formals = [], body } = macro;
        const actuals = macro.formals ? parenthesized() : [];
        if (actuals.length > formals.length) throw fail(`${token.text} takes ${formals.length} arguments`);
        const values = new Map(
          formals.map(([formal, ...fallback], n) => [
            formal?.text,
            actuals[n]?.length ? actuals[n] : fallback.slice(1),
          ]),
        );
        expand(body.flatMap((inner) => values.get(inner.text) ?? [inner]).map(here), level + 1);
      }
    }
    if (open.length > 0) throw errorAt(source, open[0].token, `${open[0].token.text} has no \`endif`);
  };
  expand(all.slice(0, -1), depth);
  return [...out, all.at(-1)!];
}
