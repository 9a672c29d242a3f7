import { variable } from '../../framework/logic/operators.ts';
import { parseRules } from '../../framework/sv/rule.ts';

/** Names for rules with no design. Each signal is a width, or `{ width, signed, left, right }`. */
export function namesOf(signals) {
  return {
    find([name, ...rest]) {
      if (!(name in signals) || rest.length > 0) return undefined;
      const {
        width,
        signed = false,
        left = width - 1,
        right = 0,
      } = typeof signals[name] === 'number' ? { width: signals[name] } : signals[name];
      return { term: variable(name, width), signed, left, right };
    },
    isScope: () => false,
    explain: ([name]) => `no signal '${name}'`,
  };
}

export function lower(rule, signals) {
  return parseRules('rules', { rule }).get('rule').lower(namesOf(signals));
}
