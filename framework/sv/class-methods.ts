/**
 * What the methods of a class do to a draw. None is run. A constructor's plain assignments of
 * constants count as initial values, and anything else that could change a result is refused.
 */
import type { Declaration, Deferred } from './class-syntax.ts';
import type { Token } from './lexer.ts';
import { errorAt, type Source } from './source.ts';

export type Method = Extract<Declaration, { kind: 'method' }>;

/** A field that the constructor sets. It has no `value` where that is not plain to see. */
export interface Assignment {
  readonly target: Token;
  readonly value: Deferred | undefined;
  /** Whether it sets the field itself, one of its elements, or something after a dot. */
  readonly reach: 'whole' | 'element' | 'member';
}

const printing = /^\$(display|write|info|warning|strobe)[bho]?$/;
const control = ['if', 'for', 'foreach', 'while', 'repeat', 'case', 'do', 'forever', 'begin', 'fork', 'return'];
const operators = ['=', '+', '-', '*', '/', '%', '&', '|', '^', '<<', '>>', '[', '.'];

function statementsOf(body: Deferred): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of body.slice(0, -1)) {
    if (token.text === ';') statements.push([]);
    else statements.at(-1)!.push(token);
  }
  return statements.filter(({ length }) => length > 0);
}

/** Refuses a `pre_randomize` or `post_randomize` that does more than print. */
export function checkHook(source: Source, method: Method): void {
  if (method.name !== 'pre_randomize' && method.name !== 'post_randomize') return;
  const isHarmless = ([first, , third]: Token[]): boolean =>
    printing.test(first.text) || (first.text === 'super' && third?.text === method.name);
  if (!method.body || !statementsOf(method.body).every(isHarmless))
    throw errorAt(
      source,
      method,
      `${method.name} is not supported, since no method is run; write what it does as a constraint`,
    );
}

/** `methods` names those of the class, a call of which could set any field. */
export function assignmentsOf(
  source: Source,
  { header, body = [] }: Method,
  methods: readonly string[],
  fields: readonly string[],
): Assignment[] {
  const switched = body.find(({ text }) => text === 'constraint_mode' || text === 'rand_mode');
  if (switched)
    throw errorAt(
      source,
      switched,
      `${switched.text} is not supported in a class file; switch the rule off for the draw`,
    );
  const isArgument = ({ kind, text }: Token): boolean => kind === 'name' && header.some((token) => token.text === text);
  let isStraight = true;
  return statementsOf(body).flatMap((statement): Assignment[] => {
    isStraight &&= !statement.some(({ text }) => control.includes(text));
    const tokens = statement[0].text === 'this' ? statement.slice(2) : statement;
    const call = tokens.find(
      ({ text }, i) =>
        text !== 'new' && methods.includes(text) && (tokens[i - 1]?.text !== '.' || tokens[i - 2]?.text === 'this'),
    );
    if (call) return fields.map((text) => ({ target: { ...call, text }, value: undefined, reach: 'whole' }));
    const value = tokens.slice(2);
    if (
      isStraight &&
      tokens[1]?.text === '=' &&
      !value.some((token) => isArgument(token) || fields.includes(token.text))
    )
      return [{ target: tokens[0], value: [...value, { ...tokens.at(-1)!, kind: 'end', text: '' }], reach: 'whole' }];
    if (tokens.length === 0 || printing.test(tokens[0].text)) return [];
    return tokens.flatMap((target, i): Assignment[] => {
      if (!operators.includes(tokens[i + 1]?.text) && !['+', '-'].includes(tokens[i - 1]?.text)) return [];
      const after = tokens
        .slice(i + 1)
        .map(({ text }) => text)
        .join('');
      const reach = /^(\[[^\]]*\])*\.(?!size)/.test(after) ? 'member' : /^[[.]/.test(after) ? 'element' : 'whole';
      return [{ target, value: undefined, reach }];
    });
  });
}
