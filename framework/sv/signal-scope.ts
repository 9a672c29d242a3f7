/** Lets a constraint read the signals of a design as if they were fields. */
import * as t from '../logic/operators.ts';
import type { Names } from '../logic/property.ts';
import type { Bundle, Scope } from './data-type.ts';

export function signalsAsFields(names: Names, path: readonly string[] = []): Bundle {
  const scope: Scope = {
    value(name) {
      const operand = names.find([...path, name]);
      if (!operand) return names.isScope([...path, name]) ? signalsAsFields(names, [...path, name]) : undefined;
      const { term, unknown = t.constant(0, term.width), signed, left, right } = operand;
      return {
        kind: 'word',
        type: { kind: 'integer', width: term.width, signed, left, right },
        value: { bits: term, x: unknown },
      };
    },
    type: () => undefined,
    names: () => [],
    explain: (name) => names.explain([...path, name]),
  };
  const member = (): never => {
    throw new Error('internal error: signals are no fields');
  };
  return {
    kind: 'bundle',
    type: { kind: 'class', name: path.join('.'), fields: new Map(), rules: new Map(), scope },
    member,
  };
}
