/** What `tb.assert` and `tb.assume` are given, as monitors. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import { joinPath, splitPath } from '../../bridges/simulation.ts';
import { findPlace, type Place } from '../kernel/hierarchy.ts';
import { parseRules, parseStatements, readStatements, type Rule, type Statement } from '../sv/rule.ts';
import { Sv } from '../sv/template.ts';
import { Binding } from './binding.ts';
import { CoverSampler } from './cover-sampler.ts';
import { instancesOf } from './instances.ts';
import { Monitor, type BoundRole } from './monitor.ts';
import { byClock } from './rule-compiler.ts';
import type { Session } from './session.ts';

/** One rule, rules by name, or the path of a SystemVerilog file of `assert`, `assume` and `cover` statements. */
export type Properties = Rule | Readonly<Record<string, Rule>> | string | URL;

/** @internal A property with no statement around it becomes one of this kind. */
export function statementsOf(given: Properties, kind: 'assert' | 'assume'): Statement[] {
  const { location } = new CallSite();
  let statements: Statement[];
  if (typeof given === 'string' || given instanceof URL) {
    if (typeof given === 'string' && /\|[-=]>|##|&&|[=!]=|^!/.test(given))
      throw new Diagnostic(`tb.${kind} takes a string as the path of a file; for a property, write sv\`${given}\``);
    statements = readStatements(given instanceof URL ? fileURLToPath(given) : resolve(given), location);
  } else if (given instanceof Sv) {
    statements = parseStatements({ text: given.text, location: given.location });
  } else if (typeof given === 'function' || (typeof given === 'object' && given !== null)) {
    const rules = parseRules(
      `tb.${kind}`,
      typeof given === 'function' ? { [`property@${location?.line ?? 1}`]: given } : given,
    );
    statements = [...rules].map(([name, rule]) => ({ kind, name, rule, target: undefined }));
  } else {
    throw new Diagnostic(`tb.${kind} takes sv\`...\` text, rules by name or the path of a file, not ${show(given)}`);
  }
  statements = statements.map((statement) => (statement.kind === 'bare' ? { ...statement, kind } : statement));
  if (statements.length === 0 || (kind === 'assume' && !statements.some((each) => each.kind === kind)))
    throw new Diagnostic(
      `tb.${kind} was given nothing to ${kind}${statements.length > 0 ? ': there is no assume statement' : ''}`,
    );
  return statements;
}

/** @internal One monitor for each clock at each place. A statement that is bound to a module goes to all its instances. */
export function monitorStatements(session: Session, scope: Place, statements: readonly Statement[]): Monitor[] {
  return [...new Set(statements.map(({ target }) => target))].flatMap((target) => {
    const group = statements.filter((statement) => statement.target === target);
    return placesOf(session, scope, target).flatMap((place) =>
      monitorsAt(session, new Binding(session, place, ''), group),
    );
  });
}

function placesOf({ handles, setup }: Session, scope: Place, target: string | undefined): Place[] {
  if (target === undefined) return [scope];
  const path = splitPath(target);
  const named =
    findPlace(scope, path) ?? (path[0] === handles.top ? findPlace(handles.root, path.slice(1)) : undefined);
  // A name alone may be a module's as well as an instance's, and then the module is meant.
  if (named && path.length > 1) return [named];
  try {
    const inside = instancesOf(target, setup.sources, handles.root).filter(({ segments }) =>
      scope.segments.every((name, i) => segments[i] === name),
    );
    if (inside.length === 0) throw new Diagnostic(`${joinPath(scope.segments)} has no instance of '${target}'`);
    return inside;
  } catch (error) {
    if (named) return [named];
    throw error;
  }
}

/** @internal */
export function monitorsAt(session: Session, binding: Binding, statements: readonly Statement[]): Monitor[] {
  const instance = joinPath(binding.scope.segments);
  const culprits = {
    assert: `${instance} itself`,
    assume: `the logic around ${instance}, which broke what it assumes`,
    cover: undefined,
  };
  return byClock(statements, binding.names).map(({ clock: named, members }) => {
    const clock = named && !binding.isDesignClock(named) ? named : undefined;
    if (!clock && !session.clock)
      throw members[0].rule.error(
        `${members[0].name} has no clock; start it with @(posedge clk), or name one, as in design({ clock: 'clk' })`,
      );
    const compiler = binding.compiler(clock);
    const roles = Object.entries(culprits).map(([kind, culprit]): BoundRole => {
      const own = members.filter((member) => member.kind === kind);
      const rules = own.map(({ name, rule }) => compiler.rule(name, rule, kind === 'cover' ? 'cover' : 'check'));
      return { name: kind, drives: new Map(), rules, culprit };
    });
    const covers = new Map(members.filter(({ kind }) => kind === 'cover').map(({ name, rule }) => [name, rule]));
    if (covers.size > 0 && !clock) new CoverSampler(session, binding.label, binding.compiler(), covers).attach();
    return new Monitor(session, binding, roles, clock);
  });
}
