import type { ParsedRule } from '../sv/rule.ts';
import { MOST_STATES, TooManyStates } from './automaton.ts';
import { NoMachine } from './machine.ts';

/** Runs a compiler. If the rule has no machine, or too large a one, the error points at the user's text. */
export function refusing<T>(name: string, rule: ParsedRule, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    if (error instanceof NoMachine) throw rule.error(`${name} cannot be used here: ${error.message}`);
    if (!(error instanceof TooManyStates)) throw error;
    const { operator } = error;
    throw rule.error(
      `${name} needs more than the limit of ${MOST_STATES} states${operator ? ` at '${operator.text}'` : ''}; shorten its delays and repetitions, or split it`,
      operator?.span,
    );
  }
}
