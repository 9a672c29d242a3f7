/** A role's rules as a game: in each cycle the rest of the world shows its signals, and then the role picks its inputs. */
import * as t from '../logic/operators.ts';
import { signalOf } from '../logic/signal-variables.ts';
import { support, type Term } from '../logic/term.ts';
import type { Machine, MachineRegister } from './machine.ts';

export interface Game {
  readonly inputs: readonly Term[];
  /** Every other signal that the rules read. */
  readonly others: readonly Term[];
  readonly registers: readonly MachineRegister[];
  /** The role keeps its rules in this cycle. */
  readonly legal: Term;
  /** The other roles keep theirs. */
  readonly promised: Term;
}

/** The same term where no signal is X, and the reset, which would end any dead end, is not applied. */
export function undisturbed(inReset: Term): (term: Term) => Term {
  const [reset] = support([inReset]);
  return t.rewriter((term) => {
    if (term === reset) return reset === inReset ? t.FALSE : t.TRUE;
    return term.op === 'var' && signalOf(term).unknown ? t.constant(0, term.width) : undefined;
  });
}

export function gameOf(
  inputs: readonly Term[],
  own: readonly Machine[],
  others: readonly Machine[],
  inReset: Term,
): Game {
  const plain = undisturbed(inReset);
  const [legal, promised] = [own, others].map((machines) => plain(t.all(machines.map(({ fires }) => t.not(fires)))));
  const known = new Map(
    [...own, ...others].flatMap(({ registers }) => registers).map((register) => [register.current, register]),
  );
  const read = new Set(support([legal, promised]));
  for (const variable of read)
    if (known.has(variable)) for (const source of support([plain(known.get(variable)!.next)])) read.add(source);
  return {
    inputs,
    others: [...read].filter((variable) => !known.has(variable) && !inputs.includes(variable)),
    registers: [...known.values()]
      .filter(({ current }) => read.has(current))
      .map((each) => ({ ...each, next: plain(each.next) })),
    legal,
    promised,
  };
}
