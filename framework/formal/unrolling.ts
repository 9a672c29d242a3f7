import { Aig } from '../logic/aig.ts';
import type { Literal } from '../logic/blast.ts';
import { Cnf } from './cnf.ts';
import type { Model, Trace } from './model.ts';

const UNSET = -1;
const WORK_PER_COPY = 15;
const latchIndices = new WeakMap<Model, Map<number, number>>();

function latchesByNode(model: Model): Map<number, number> {
  if (!latchIndices.has(model)) latchIndices.set(model, new Map(model.latches.map(({ leaf }, i) => [leaf >>> 1, i])));
  return latchIndices.get(model)!;
}

/**
 * A model's cycles side by side in one AIG, under an incremental solver. A literal is copied into a
 * cycle only when someone asks, and constants fold on the way, so a known state leaves little to solve.
 */
export class Unrolling {
  readonly aig = new Aig();
  readonly cnf: Cnf;
  private readonly cycles: Int32Array[] = [];
  private readonly latches: ReadonlyMap<number, number>;
  private readonly legal: Literal[] = [];

  /** `start` gives a latch's value in cycle 0, or `undefined` to leave it free. `brief` is for the solver. */
  constructor(
    readonly model: Model,
    private readonly start: (latch: number) => number | undefined,
    brief = false,
  ) {
    this.cnf = new Cnf(this.aig, brief);
    this.latches = latchesByNode(model);
  }

  /** The model's literal in a cycle, as a literal of `aig`. */
  at(cycle: number, literal: Literal): Literal {
    const {
      cycles,
      model: { aig: source, latches },
    } = this;
    while (cycles.length <= cycle) cycles.push(new Int32Array(source.size).fill(UNSET, 1));
    const stack = [cycle, literal >>> 1];
    const need = (when: number, wanted: Literal): Literal => {
      const copy = cycles[when][wanted >>> 1];
      if (copy === UNSET) stack.push(when, wanted >>> 1);
      return copy === UNSET ? UNSET : copy ^ (wanted & 1);
    };
    while (stack.length > 0) {
      const node = stack[stack.length - 1];
      const when = stack[stack.length - 2];
      let copy = cycles[when][node];
      if (copy === UNSET && source.isGate(node)) {
        const left = need(when, source.left(node));
        const right = left === UNSET || left === 0 ? left : need(when, source.right(node));
        if (right !== UNSET) copy = this.aig.and(left, right);
      } else if (copy === UNSET) {
        const latch = this.latches.get(node);
        if (latch === undefined) copy = this.aig.leaf();
        else copy = when === 0 ? (this.start(latch) ?? this.aig.leaf()) : need(when - 1, latches[latch].next);
      }
      if (copy === UNSET) continue;
      cycles[when][node] = copy;
      this.cnf.work += WORK_PER_COPY;
      stack.length -= 2;
    }
    return cycles[cycle][literal >>> 1] ^ (literal & 1);
  }

  /** Whether every assumption holds from cycle 0 up to and including this one. */
  legalThrough(cycle: number): Literal {
    for (let next = this.legal.length; next <= cycle; next++) {
      this.legal.push(
        this.model.assumptions.reduce((so, each) => this.aig.and(so, this.at(next, each)), this.legal[next - 1] ?? 1),
      );
    }
    return cycle < 0 ? 1 : this.legal[cycle];
  }

  /** The first `length` cycles of a solution. */
  trace(length: number, valueOf: (literal: Literal) => number): Trace {
    const { inputs, latches } = this.model;
    return {
      initial: Uint8Array.from(latches, ({ leaf }, i) => this.start(i) ?? valueOf(this.at(0, leaf))),
      inputs: Array.from({ length }, (_, cycle) => Uint8Array.from(inputs, (leaf) => valueOf(this.at(cycle, leaf)))),
    };
  }
}
