/** A rule as the user wrote it, in either front end, and its one meaning. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, type Location } from '../../bridges/host/location.ts';
import { withinStack } from '../../bridges/host/stack.ts';
import { readText } from '../../bridges/host/text-file.ts';
import { Expr } from '../logic/builder.ts';
import { Prop } from '../logic/property-builder.ts';
import type { Names, Property, Span } from '../logic/property.ts';
import type { Tristate } from '../logic/tristate.ts';
import { checkOperators, OPERATOR_HINT } from './builder-check.ts';
import { lowerOperand, lowerProperty, lowerValue } from './lower-property.ts';
import { parseAssertions, type StatementSyntax } from './parse-assertions.ts';
import { errorAt, excerpt, locate, type Source } from './source.ts';
import { Sv } from './template.ts';

/** What a builder function gets: each name is an expression, or a scope that holds more. */
export interface Signals {
  readonly [name: string]: Expr & Signals;
}

/**
 * A rule or a cover point: `sv` text, or a function that builds it.
 * @example sv`valid |-> len < 64`
 * @example (s) => s.valid.implies(s.len.lt(64))
 */
export type Rule = Sv | ((signals: Signals) => Prop);

export interface ParsedRule extends Source {
  lower(names: Names): Property;
  /** The rule as an expression that is assigned to `width` bits, or with no width as a condition. */
  value(names: Names, width: number | undefined): Tristate;
  /** The rule as an expression of its own width and sign. */
  operand(names: Names): { value: Tristate; signed: boolean };
  /** An error that points at a part of the rule, or at all of it. */
  error(problem: string, span?: Span): Diagnostic;
}

/** An `assert`, `assume` or `cover` statement, or a bare property. */
export interface Statement extends Pick<StatementSyntax, 'kind' | 'target'> {
  readonly name: string;
  readonly rule: ParsedRule;
}

/** Parses a record of named rules for the user's present line. */
export function parseRules(what: string, rules: Readonly<Record<string, Rule>>): Map<string, ParsedRule> {
  if (typeof rules !== 'object' || rules === null || rules instanceof Sv || Array.isArray(rules)) {
    throw new Diagnostic(`${what} takes an object that names each one, as in { name: sv\`...\` }, not ${show(rules)}`);
  }
  const { location } = new CallSite();
  return new Map(Object.entries(rules).map(([name, rule]) => [name, parseRule(name, rule, location)]));
}

export function readStatements(file: string, namedAt?: Location): Statement[] {
  return parseStatements({
    text: readText(file, 'a file of classes or assertions', namedAt),
    location: { file, line: 1 },
  });
}

/** One statement or more, each with a name of its own. */
export function parseStatements(source: Source): Statement[] {
  const all = parseAssertions(source);
  if (all.length === 0) throw new Diagnostic('there is no assert, assume or cover statement here', source.location);
  const taken = new Map<string, number>();
  const owners = new Map<string | undefined, Set<string | undefined>>();
  for (const { name, owner } of all) owners.set(name, (owners.get(name) ?? new Set()).add(owner));
  return all.map((syntax) => {
    const { kind, target, owner } = syntax;
    const rule = ofSyntax(syntax, source);
    const shared = owners.get(syntax.name)!.size > 1;
    const base = syntax.name
      ? `${shared && owner ? `${owner}.` : ''}${syntax.name}`
      : `${kind === 'bare' ? 'property' : kind}@${rule.location?.line ?? 1}`;
    let name = base;
    while (taken.has(name)) name = `${base}#${taken.set(base, taken.get(base)! + 1).get(base)}`;
    taken.set(name, 1);
    return { kind, target, name, rule };
  });
}

/** One property, after any declarations that it needs. */
export function parseText(source: Source): ParsedRule {
  const [only, second] = parseAssertions(source);
  if (!only) throw new Diagnostic('syntax error: expected an expression, but the text ends', source.location);
  if (second) throw errorAt(source, second, 'syntax error: a rule is one property, and this starts another');
  if (only.target) throw errorAt(source, only, "'bind' is not supported in a rule");
  return ofSyntax(only, source);
}

function ofSyntax(syntax: StatementSyntax, source: Source): ParsedRule {
  const { property } = syntax;
  const location = locate(source, syntax);
  return {
    get text() {
      return excerpt(source.text, [syntax, ...syntax.uses]);
    },
    location,
    lower: (names) => withinStack(location, () => lowerProperty(property, source, names)),
    value: (names, width) => withinStack(location, () => lowerValue(property, source, names, width)),
    operand: (names) => withinStack(location, () => lowerOperand(property, source, names)),
    error: (problem, span = syntax) => errorAt(source, span, problem),
  };
}

/** Syntax errors show now. `at` stands for the line of a builder function, which has none of its own. */
function parseRule(name: string, rule: Rule, at: Location | undefined): ParsedRule {
  if (rule instanceof Sv) return parseText({ text: rule.text, location: rule.location });
  if (typeof rule !== 'function')
    throw new Diagnostic(`'${name}' must be sv\`...\` text or a builder function, not ${show(rule)}`, at);
  const build = (names: Names): Prop => {
    const built: unknown = rule(signalsAt([], names));
    if (built instanceof Prop) checkOperators(`'${name}'`, rule, at);
    if (built instanceof Prop) return built;
    throw new Diagnostic(`'${name}' must return an expression made from its signals, not ${show(built)}`, at, [
      OPERATOR_HINT,
    ]);
  };
  const expression = (names: Names): Expr => {
    const built = build(names);
    if (built instanceof Expr) return built;
    throw new Diagnostic(`'${name}' must be an expression, not a sequence or a property`, at);
  };
  return {
    text: rule.toString(),
    location: at,
    lower: (names) => build(names).property,
    value: (names, width) => (width ? expression(names).at(width) : expression(names).ne(0).at(1)),
    operand: (names) => ({ value: expression(names).parts.word, signed: expression(names).parts.signed }),
    error: (problem) => new Diagnostic(problem, at),
  };
}

function signalsAt(scope: readonly string[], names: Names): Signals {
  return new Proxy(
    {},
    {
      get(_, name) {
        if (typeof name === 'symbol') return undefined;
        const path = [...scope, name];
        const operand = names.find(path);
        if (operand) return Expr.ofOperand(operand);
        if (names.isScope(path)) return signalsAt(path, names);
        throw new Diagnostic(names.explain(path));
      },
    },
  );
}
