/** The assignments in procedural code. */
import { afterGroup, isName, nextOf, type Token } from './tokens.ts';

export interface Assignment {
  /** The indices of the first token of its left side, and of its operator. */
  readonly from: number;
  readonly operator: number;
  readonly isBlocking: boolean;
  /** The variables that it assigns. */
  readonly names: readonly string[];
}

export function assignmentsIn(tokens: readonly Token[], start: number, end: number): Assignment[] {
  const found: Assignment[] = [];
  for (let i = start; i < end; i++) {
    const { text } = tokens[i];
    if (text === '=' || text === '<=') {
      const from = leftSideOf(tokens, i, start);
      found.push({ from, operator: i, isBlocking: text === '=', names: namesIn(tokens.slice(from, i)) });
      i = nextOf(tokens, i, [';']);
    } else if (/^[([{]$/.test(text)) {
      i = afterGroup(tokens, i) - 1;
    }
  }
  return found;
}

function leftSideOf(tokens: readonly Token[], operator: number, start: number): number {
  let from = operator - 1;
  for (let depth = 0; from > start; from--) {
    const { text } = tokens[from];
    depth += +/^[\]}]$/.test(text) - +/^[[{]$/.test(text);
    if (depth === 0 && (text === '{' || (isName(text) && tokens[from - 1].text !== '.'))) break;
  }
  return from;
}

function namesIn(left: readonly Token[]): string[] {
  const names = [];
  for (let i = 0; i < left.length; i++) {
    if (left[i].text === '[') i = afterGroup(left, i) - 1;
    else if (isName(left[i].text) && left[i - 1]?.text !== '.') names.push(left[i].text);
  }
  return names;
}
