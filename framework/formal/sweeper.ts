import type { Aig } from '../logic/aig.ts';
import type { Literal } from '../logic/blast.ts';
import { streamOf } from '../random/stream.ts';
import { Cnf } from './cnf.ts';

const WORDS = 16;
const CONFLICTS = 100;
const MOST_RIVALS = 2;
/** A solver is renewed after this many calls, since each costs time for all that it has ever seen. */
const CALLS_PER_SOLVER = 300;

/** SAT sweeping in a graph that keeps growing: each gate is merged with the first one that was seen to have its function. */
export class Sweeper {
  private readonly stream = streamOf(0, 'sweeper');
  private readonly merged = new Map([[0, 0]]);
  private readonly signatures = new Map([[0, new Int32Array(WORDS)]]);
  private readonly alike = new Map<string, Literal[]>([[new Int32Array(WORDS).join(), [0]]]);

  constructor(private readonly aig: Aig) {}

  sweep(formula: Literal, deadline: number): Literal {
    const { aig, merged, signatures } = this;
    const read = (literal: Literal): Literal => merged.get(literal >>> 1)! ^ (literal & 1);
    const word = (literal: Literal, i: number): number => signatures.get(literal >>> 1)![i] ^ -(literal & 1);
    let [cnf, calls] = [undefined as Cnf | undefined, 0];
    const equal = (a: Literal, b: Literal): boolean => {
      if (calls++ % CALLS_PER_SOLVER === 0) cnf = (cnf?.dispose(), new Cnf(aig, true));
      return [0, 1].every(
        (sign) => cnf!.solve([a ^ sign, b ^ sign ^ 1], { conflicts: CONFLICTS, deadline }) === 'unsatisfiable',
      );
    };
    for (const node of aig.cone([formula]).filter((each) => !merged.has(each))) {
      const own = aig.isGate(node) ? aig.and(read(aig.left(node)), read(aig.right(node))) : 2 * node;
      const gate = own >>> 1;
      if (!merged.has(gate)) {
        const simulate = (i: number): number =>
          aig.isGate(gate) ? word(aig.left(gate), i) & word(aig.right(gate), i) : this.stream.int32();
        signatures.set(
          gate,
          Int32Array.from({ length: WORDS }, (_, i) => simulate(i)),
        );
        const plain = 2 * gate + (word(2 * gate, 0) & 1);
        const key = Array.from({ length: WORDS }, (_, i) => word(plain, i)).join();
        const rivals = this.alike.get(key) ?? [];
        const twin = rivals.find((rival) => equal(plain, rival));
        if (twin === undefined) this.alike.set(key, [...rivals.slice(0, MOST_RIVALS), plain]);
        merged.set(gate, (twin ?? plain) ^ (plain & 1));
      }
      merged.set(node, read(own));
    }
    cnf?.dispose();
    return read(formula);
  }
}
