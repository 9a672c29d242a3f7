/** JavaScript's logical operators take any object as true, and nothing can intercept them. So the function's text is read. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';

type Builder = (...args: never[]) => unknown;

export const OPERATOR_HINT =
  "JavaScript's ===, !, &&, || and ?: cannot see signals or fields; use eq, not, and, or, choose";

export function checkOperators(what: string, builder: Builder, at: Location | undefined): void {
  const operator = misusedOperator(builder);
  if (operator) throw new Diagnostic(`${what} applies JavaScript's ${operator} to an expression`, at, [OPERATOR_HINT]);
}

/** The first such operator that a builder function applies to something made from its parameter. */
function misusedOperator(builder: Builder): string | undefined {
  const text = String(builder).replace(/\/\/.*|\/\*[^]*?\*\/|(["'`])(?:\\.|(?!\1)[^\\])*\1/g, ' ');
  const head = /^(?:[\w$\s]*\(([^)]*)\)|([\w$]+)\s*=>)/.exec(text);
  if (!head) return undefined;
  const roots = new Set((head[1] ?? head[2]).match(/[\w$]+(?![\w$]*\s*:)/g));
  for (const { 0: name, index } of text.matchAll(/(?<![\w$.])[\w$]+/g)) {
    if (index < head[0].length || !roots.has(name)) continue;
    const end = endOfChain(text, index + name.length);
    if (text.slice(index, end).endsWith('.length')) continue;
    const operator =
      /^\s*(&&|\|\||[=!]==?|\?(?![.?]))/.exec(text.slice(end)) ?? /(!|\bif)\s*\(?\s*$/.exec(text.slice(0, index));
    if (operator) return operator[1];
  }
  return undefined;
}

/** Where the members, calls and indices that follow a name end. */
function endOfChain(text: string, start: number): number {
  let end = start;
  for (let step; (step = /^\s*(?:\.\s*[\w$]+|[([])/.exec(text.slice(end))?.[0]);) {
    end += step.length;
    for (let depth = Number(/[([]$/.test(step)); depth > 0 && end < text.length; end++)
      depth += Number('(['.includes(text[end])) - Number(')]'.includes(text[end]));
  }
  return end;
}
