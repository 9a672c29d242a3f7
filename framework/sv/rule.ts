/** A rule as the user wrote it, in either front end, and its one meaning. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, type Location } from '../../bridges/host/location.ts';
import { Expr } from '../logic/builder.ts';
import { Prop } from '../logic/property-builder.ts';
import type { Names, Property } from '../logic/property.ts';
import { lowerProperty } from './lower-property.ts';
import { parseProperty } from './parse-property.ts';
import type { Source } from './source.ts';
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
}

/** Parses a record of named rules for the user's present line. */
export function parseRules(what: string, rules: Readonly<Record<string, Rule>>): Map<string, ParsedRule> {
  if (typeof rules !== 'object' || rules === null || rules instanceof Sv || Array.isArray(rules)) {
    throw new Diagnostic(`${what} takes an object that names each one, as in { name: sv\`...\` }, not ${show(rules)}`);
  }
  const { location } = new CallSite();
  return new Map(Object.entries(rules).map(([name, rule]) => [name, parseRule(name, rule, location)]));
}

/** Syntax errors show now. `at` stands for the line of a builder function, which has none of its own. */
function parseRule(name: string, rule: Rule, at: Location | undefined): ParsedRule {
  if (rule instanceof Sv) {
    const source = { text: rule.text, location: rule.location };
    const syntax = parseProperty(source);
    return { ...source, lower: (names) => lowerProperty(syntax, source, names) };
  }
  if (typeof rule !== 'function')
    throw new Diagnostic(`'${name}' must be sv\`...\` text or a builder function, not ${show(rule)}`, at);
  return {
    text: rule.toString(),
    location: at,
    lower(names) {
      const built: unknown = rule(signalsAt([], names));
      if (built instanceof Prop) return built.property;
      throw new Diagnostic(`'${name}' must return an expression made from its signals, not ${show(built)}`, at, [
        "JavaScript's ===, !, && and || cannot see signals; use eq, not, and, or",
      ]);
    },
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
