/** The record of how a generator has drawn. */
import { Failure } from '../../bridges/host/diagnostic.ts';

/** How values have been drawn so far. Where parts of the rules differ, `method` is the last in its list that any used. */
export interface Sampling {
  /**
   * - `direct`: the rules only fix values or leave them free.
   * - `bdd`: a weighted walk of a BDD.
   * - `rejection`: some rules are checked after the draw, which is repeated until they hold.
   * - `synthesis`: random bits go through a circuit that makes them legal.
   * - `sat`: a SAT solver finds a legal value near a random one.
   */
  readonly method: 'direct' | 'bdd' | 'rejection' | 'synthesis' | 'sat';
  /** Whether every draw had exactly the documented distribution. Draws are legal either way. */
  readonly exact: boolean;
  /** The BDD nodes that draws read. */
  readonly nodes: number;
}

const methods: readonly Sampling['method'][] = ['direct', 'bdd', 'rejection', 'synthesis', 'sat'];

/** @internal */
export class Tally {
  nodes = 0;
  /** Whether to fail instead of drawing inexactly. */
  demandExact = false;
  /** Nodes made in BDDs that were then given up. */
  wasted = 0;
  private worst = 0;

  constructor(readonly subject: string) {}

  use(method: Sampling['method']): void {
    if (method === 'sat' && this.demandExact) {
      throw new Failure(
        `${this.subject} cannot be drawn exactly: its rules are too large for a BDD, and too few values keep them for rejection\n` +
          '  narrow the operands of products and quotients, or do not ask for exactness',
      );
    }
    this.worst = Math.max(this.worst, methods.indexOf(method));
  }

  get sampling(): Sampling {
    return { method: methods[this.worst], exact: this.worst <= methods.indexOf('rejection'), nodes: this.nodes };
  }
}
