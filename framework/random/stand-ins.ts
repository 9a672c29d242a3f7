import * as t from '../logic/operators.ts';
import { postorder, type Term } from '../logic/term.ts';

/** Puts a variable in place of each largest subterm that reads no input. JavaScript computes those, so they add no nodes. */
export class StandIns {
  /** The term that each variable stands for. */
  readonly meanings = new Map<Term, Term>();
  private readonly abstracted = new Map<Term, Term>();

  /** With `keepLogic`, the state's Boolean operators stay, and only their operands are replaced. */
  constructor(
    private readonly usesInput: (term: Term) => boolean,
    private readonly keepLogic = false,
  ) {}

  abstract(root: Term): Term {
    const { abstracted } = this;
    const standIn = (term: Term): Term => abstracted.get(term) ?? this.replace(term);
    postorder(
      [root],
      (term) => abstracted.has(term) || !this.isKept(term),
      (term) => abstracted.set(term, t.rebuild(term, term.args.map(standIn))),
    );
    return standIn(root);
  }

  /** Treats the term as one value, whatever its operator. */
  whole(term: Term): Term {
    return this.usesInput(term) || term.op === 'const'
      ? this.abstract(term)
      : (this.abstracted.get(term) ?? this.replace(term));
  }

  private isKept(term: Term): boolean {
    const { op } = term;
    // These keep what a BDD can use: that a term and its negation are one, and that padding is constant.
    if (this.usesInput(term) || op === 'const' || op === 'not' || op === 'concat' || op === 'sext') return true;
    return this.keepLogic && term.width === 1 && (op === 'and' || op === 'or' || op === 'xor' || op === 'ite');
  }

  private replace(term: Term): Term {
    const standIn = t.variable(`state ${this.meanings.size}`, term.width);
    this.meanings.set(standIn, term);
    this.abstracted.set(term, standIn);
    return standIn;
  }
}
