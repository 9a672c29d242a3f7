/** Finds the concurrent assertions in RTL, and the declarations that they can use (IEEE 1800-2023, 16.14). */
import { Diagnostic } from '../host/diagnostic.ts';
import { afterProcess, afterStatement } from './statements.ts';
import { afterGroup, isName, nextOf, textOf, type Token } from './tokens.ts';

/** The tokens from `from` up to `to`. `blocks` are the indices at which the scopes around it begin, the outermost first. */
export interface Item {
  readonly from: number;
  readonly to: number;
  readonly blocks: readonly number[];
}

export interface Helper extends Item {
  /** Of a property, a sequence, a `let` or a clocking block. */
  readonly name: string | undefined;
  readonly isDefault: 'clocking' | 'disable' | undefined;
}

export interface Concurrent extends Item {
  readonly label: string | undefined;
  /** The indices of `assert` or its like, and of the parenthesis around the property. */
  readonly keyword: number;
  readonly open: number;
  /** Of one inside a process: where that begins, its clock, and the conditions of the `if` statements on the way. */
  readonly process?: {
    readonly from: number;
    readonly clock: string | undefined;
    readonly conditions: readonly string[];
  };
  /** Why its place keeps it from being taken out. */
  readonly problem?: string | undefined;
}

export interface Found {
  readonly statements: Concurrent[];
  readonly helpers: Helper[];
  readonly binds: Item[];
}

export function findConcurrent(tokens: readonly Token[]): Found {
  const found: Found = { statements: [], helpers: [], binds: [] };
  const word = (i: number): string => tokens[i]?.text ?? '';
  const isStatement = (i: number): boolean =>
    /^(assert|assume|cover|restrict)$/.test(word(i)) &&
    /^(property|sequence)$/.test(word(i + 1)) &&
    word(i + 2) === '(';
  const blocks: number[] = [];
  const add = (keyword: number, more: Pick<Concurrent, 'process' | 'problem'>): number => {
    const labelled =
      word(keyword - 1) === ':' && !/^(begin|end|default)$/.test(word(keyword - 2)) && isName(word(keyword - 2));
    const to = afterStatement(tokens, keyword);
    const [from, label] = labelled ? [keyword - 2, word(keyword - 2)] : [keyword, undefined];
    found.statements.push({ from, to, blocks: [...blocks], label, keyword, open: keyword + 2, ...more });
    return to;
  };

  const process = (from: number, end: number): void => {
    const timed = word(from + 1) === '@' && word(from + 2) === '(';
    const body = timed ? afterGroup(tokens, from + 2) : from + 1;
    const edges = tokens.slice(from, body).flatMap(({ text }, i) => (/^(pos|neg)edge$/.test(text) ? from + i : []));
    const isRead = (name: string): boolean => tokens.slice(body, end).some(({ text }) => text === name);
    const clocks = edges.length > 1 ? edges.filter((edge) => !isRead(word(edge + 1))) : edges;
    const clock =
      clocks.length === 1 ? textOf(tokens.slice(clocks[0], nextOf(tokens, clocks[0], ['or', ',', ')']))) : undefined;
    const assigned = new Set<string>();
    for (let i = body; i < end; i++) {
      const after = word(i + 1) === '[' ? afterGroup(tokens, i + 1) : i + 1;
      if (word(after) === '=') assigned.add(word(i));
    }
    const walk = (at: number, conditions: readonly string[], problem: string | undefined): number => {
      const start = word(at + 1) === ':' && isName(word(at)) && word(at) !== 'begin' ? at + 2 : at;
      if (isStatement(start)) return add(start, { process: { from, clock, conditions }, problem });
      if (word(start) === 'begin') {
        let i = word(start + 1) === ':' ? start + 3 : start + 1;
        while (i < end && word(i) !== 'end') i = walk(i, conditions, problem);
        return word(i + 1) === ':' ? i + 3 : i + 1;
      }
      if (word(start) === 'if') {
        const then = afterGroup(tokens, start + 1);
        const test = tokens.slice(start + 1, then);
        const stale = test.some(({ text }) => isName(text) && assigned.has(text));
        const why = problem ?? (stale ? 'it depends on a variable that its process has just assigned' : undefined);
        const next = walk(then, [...conditions, textOf(test)], why);
        return word(next) === 'else' ? walk(next + 1, [...conditions, `!${textOf(test)}`], why) : next;
      }
      const after = afterStatement(tokens, start);
      for (let i = start; i < after; i++)
        if (isStatement(i)) add(i, { process: { from, clock, conditions }, problem: 'it is inside a loop or a case' });
      return after;
    };
    walk(body, [], clock === undefined ? 'its process has no single clock' : undefined);
  };

  for (let i = 0; i < tokens.length;) {
    const first = word(i);
    const helper = (closer: string, name: string | undefined, isDefault?: Helper['isDefault']): number => {
      const last = nextOf(tokens, i, [closer]);
      const to = closer !== ';' && word(last + 1) === ':' ? last + 3 : last + 1;
      found.helpers.push({ from: i, to, blocks: [...blocks], name, isDefault });
      return to;
    };
    const end = /^(task|function)$/.test(first) ? i : afterProcess(tokens, i);
    if (end > i) {
      if (tokens.slice(i, end).some((_, k) => isStatement(i + k))) process(i, end);
      i = end;
    } else if (isStatement(i)) {
      i = add(i, {});
    } else if (first === 'property' || first === 'sequence' || first === 'let') {
      i = helper(first === 'let' ? ';' : `end${first}`, word(i + 1));
    } else if (first === 'default' && word(i + 1) === 'disable') {
      i = helper(';', undefined, 'disable');
    } else if (first === 'default' && word(i + 1) === 'clocking') {
      i = helper(word(i + 3) === ';' ? ';' : 'endclocking', word(i + 3) === '@' ? word(i + 2) : undefined, 'clocking');
    } else if (first === 'clocking' && word(i + 2) === '@') {
      i = helper('endclocking', word(i + 1));
    } else if (first === 'bind') {
      found.binds.push({ from: i, to: (i = nextOf(tokens, i, [';']) + 1), blocks: [...blocks] });
    } else {
      if (/^(begin|module|interface|package)$/.test(first) && !/^([(,]|virtual)$/.test(word(i - 1))) blocks.push(i);
      else if (/^end(module|interface|package)?$/.test(first)) blocks.pop();
      i++;
    }
  }
  const unended = [...found.statements, ...found.helpers, ...found.binds].find(({ to }) => to > tokens.length);
  if (unended) {
    const { text, file, line } = tokens[(unended as Partial<Concurrent>).keyword ?? unended.from];
    throw new Diagnostic(`syntax error: this '${text}' has no end`, { file, line });
  }
  return found;
}
