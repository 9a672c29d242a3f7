/** Compiles a contract's rules over the state and the checker modules that it declares. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import type { Names } from '../logic/property.ts';
import type { ParsedRule } from '../sv/rule.ts';
import { declareState, withDeclared, type Declared } from './contract-state.ts';
import type { Contract } from './contract.ts';
import { RuleCompiler, type BoundRule, type Reset, type Use } from './rule-compiler.ts';

export class ContractCompiler extends RuleCompiler {
  private readonly declared: Declared;

  constructor(
    private readonly contract: Contract,
    name: string,
    names: Names,
    reset: Reset,
  ) {
    super(name, names, reset);
    const declare = (withX: boolean): Declared | undefined => {
      const declared: Declared = { operands: new Map(), registers: [], queues: [] };
      const connect = declareState(contract.state, name, withX, declared);
      this.names = withDeclared(names, declared.operands);
      for (const checker of contract.checkers) checker.declare(this.names, reset, name, declared);
      return !connect(this.names) || withX ? declared : undefined;
    };
    this.declared = declare(false) ?? declare(true)!;
    this.alsoShown = (read) =>
      contract.checkers
        .filter((checker) => read.some((path) => path.startsWith(`${checker.name}.`)))
        .flatMap((checker) => checker.inputs.map((input) => [checker.name, input]));
    for (const register of this.declared.registers) this.shared.add(register, reset.active);
  }

  /** Once a queue has overflowed the test has failed. A proof goes on, and must not rely on what the queue holds. */
  override rule(name: string, source: ParsedRule, use: Use): BoundRule {
    const rule = super.rule(name, source, use);
    const reads = ({ name: queue }: { name: string }): boolean =>
      rule.registers.some(({ current }) => current.name.endsWith(` ${queue}.size`));
    const lost = t.any(this.declared.queues.filter(reads).map((queue) => queue.lost));
    if (use === 'cover' || lost === t.FALSE) return rule;
    return {
      ...rule,
      fires: t.and(rule.fires, t.not(lost)),
      registers: [...new Set([...rule.registers, ...this.shared.cone([lost])])],
    };
  }

  /** The rules of each role. A role whose name starts with `#` holds the checks that the queues themselves need. */
  roles(): Map<string, BoundRule[]> {
    const roles = new Map<string, BoundRule[]>();
    for (const [role, { rules, limits }] of this.contract.roles) {
      const compile = ([rule, source]: [string, ParsedRule]): BoundRule =>
        this.rule(`${role.replace(/^#/, '')}.${rule}`, source, 'check');
      // A player keeps a rule whether or not it is disabled, and a monitor passes over one that is.
      const unchecked = [...limits].map((limit) => ({ ...compile(limit), disabled: t.TRUE }));
      roles.set(role, [...[...rules].map(compile), ...unchecked]);
    }
    const read = [...roles.values()].flat().flatMap(({ signals }) => [...signals.keys()]);
    for (const { name, location, verdicts } of this.contract.checkers) {
      const unread = read.some((path) => path.startsWith(`${name}.`)) ? undefined : name;
      const missed = verdicts.map((part) => `${name}.${part}`).find((path) => !read.includes(path));
      if (!missed && !unread) continue;
      throw new Diagnostic(`no rule reads ${missed ?? `the checker ${name}`}, so it would check nothing`, location, [
        `give a role a rule such as sv\`${missed ?? `!${name}.fail`}\``,
      ]);
    }
    const fits = this.declared.queues.map(({ name, source, fault }) => {
      const lower: ParsedRule['lower'] = (names) => {
        source.value(names, undefined);
        names.find([name, 'size']);
        return { kind: 'boolean', conjuncts: [{ holds: t.not(fault) }] };
      };
      const text = `the queue ${name} overflowed, or its push or pop is X; raise its depth, or add a rule on ${name}.full`;
      return super.rule(`${name}.fits`, { ...source, text, lower }, 'check');
    });
    return roles.set('#queues', fits);
  }
}
