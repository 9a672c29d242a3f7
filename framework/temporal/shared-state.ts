import * as t from '../logic/operators.ts';
import type { RuleRegister } from '../logic/property.ts';
import { postorder, type Term } from '../logic/term.ts';

/** Registers that several rules may read: past values, and the state that a contract or a checker declares. */
export class SharedState {
  private readonly registers = new Map<Term, RuleRegister>();
  private readonly pasts = new Map<Term, Term>();
  private count = 0;

  /** `name` keeps its variables apart from all others. */
  constructor(private readonly name: string) {}

  /** The same term with a register in place of each `past`. */
  readonly withoutPast = t.rewriter((term) => {
    if (term.op !== 'past') return undefined;
    const [next] = term.args;
    if (!this.pasts.has(next)) {
      const current = this.variable(term.width);
      this.pasts.set(next, current);
      this.registers.set(current, { current, next, init: 0n, initMask: 0n, history: true });
    }
    return this.pasts.get(next);
  });

  variable(width: number): Term {
    return t.variable(`#${this.name} ${this.count++}`, width);
  }

  /** While `clear` is 1, a register that is no history goes back to its first value. */
  add(register: RuleRegister, clear: Term): void {
    const { current, init, history } = register;
    const next = this.withoutPast(register.next);
    this.registers.set(current, {
      ...register,
      next: history ? next : t.ite(clear, t.constant(init, current.width), next),
    });
  }

  /** The registers that the terms read, over any number of cycles. A past value comes after its operands. */
  cone(roots: readonly Term[]): RuleRegister[] {
    const seen = new Set<Term>();
    for (const pending = [...roots]; pending.length > 0;) {
      postorder(
        pending.splice(0),
        (term) => seen.has(term),
        (term) => {
          seen.add(term);
          if (this.registers.has(term)) pending.push(this.registers.get(term)!.next);
        },
      );
    }
    return [...this.registers.values()].filter(({ current }) => seen.has(current));
  }
}
