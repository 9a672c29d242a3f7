/**
 * And-inverter graphs with structural hashing. Node 0 is the constant; the literal of node `n` is
 * `2 * n`, plus 1 when negated. A node's operands always have lower numbers than it has.
 */
import type { Gates, Literal } from './blast.ts';

const LEAF = -1;

export class Aig implements Gates {
  /** The number of nodes, the constant included. */
  size = 1;
  private operands = new Int32Array(512).fill(LEAF, 0, 2);
  /** How many gates read each node, up to 2. */
  private readers = new Uint8Array(256);
  /** Open addressing; 0 marks an empty place. */
  private table = new Int32Array(512);

  /** A new input or register output. */
  leaf(): Literal {
    return 2 * this.append(LEAF, LEAF);
  }

  isGate(node: number): boolean {
    return this.operands[2 * node] !== LEAF;
  }

  left(node: number): Literal {
    return this.operands[2 * node];
  }

  right(node: number): Literal {
    return this.operands[2 * node + 1];
  }

  /** Whether more than one gate reads the node. */
  isShared(node: number): boolean {
    return this.readers[node] > 1;
  }

  /** If the node is a multiplexer or an XOR of three gates: its condition, and its value when that is 1 and 0. */
  choiceAt(node: number): [Literal, Literal, Literal] | undefined {
    const [p, q] = [this.left(node), this.right(node)];
    if (p === LEAF || !(p & q & 1) || !this.isGate(p >>> 1) || !this.isGate(q >>> 1)) return undefined;
    const [a, b, c, d] = [this.left(p >>> 1), this.right(p >>> 1), this.left(q >>> 1), this.right(q >>> 1)];
    if (a === (c ^ 1) || a === (d ^ 1)) return [a, b ^ 1, (a === (c ^ 1) ? d : c) ^ 1];
    if (b === (c ^ 1) || b === (d ^ 1)) return [b, a ^ 1, (b === (c ^ 1) ? d : c) ^ 1];
    return undefined;
  }

  and(a: Literal, b: Literal): Literal {
    if (a > b) return this.and(b, a);
    if (a === 0 || a === (b ^ 1)) return 0;
    if (a === 1 || a === b) return b;
    const found = this.table[this.place(a, b)];
    if (found) return 2 * found;
    const node = this.append(a, b);
    this.table[this.place(a, b)] = node;
    if (this.readers[a >>> 1] < 2) this.readers[a >>> 1]++;
    if (this.readers[b >>> 1] < 2) this.readers[b >>> 1]++;
    return 2 * node;
  }

  /** What `and` would give, if that needs no new gate. */
  find(a: Literal, b: Literal): Literal | undefined {
    if (a > b) return this.find(b, a);
    if (a < 2 || a >>> 1 === b >>> 1) return this.and(a, b);
    return 2 * this.table[this.place(a, b)] || undefined;
  }

  or(a: Literal, b: Literal): Literal {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Literal, b: Literal): Literal {
    const flip = (a ^ b) & 1;
    return this.or(this.and(a & ~1, b | 1), this.and(a | 1, b & ~1)) ^ flip;
  }

  ite(condition: Literal, then: Literal, otherwise: Literal): Literal {
    if (then === otherwise) return then;
    if (then === 1) return this.or(condition, otherwise);
    if (otherwise === 1) return this.or(condition ^ 1, then);
    return this.or(this.and(condition, then), this.and(condition ^ 1, otherwise));
  }

  /** The nodes under `roots`, operands first, without the constant. `through` continues the walk at a leaf. */
  cone(roots: Iterable<Literal>, through?: (leaf: number) => Literal | undefined): number[] {
    const seen = new Uint8Array(this.size).fill(1, 0, 1);
    const [found, stack]: number[][] = [[], [...roots]];
    while (stack.length > 0) {
      const node = stack.pop()! >>> 1;
      if (seen[node]) continue;
      seen[node] = 1;
      found.push(node);
      if (this.isGate(node)) stack.push(this.left(node), this.right(node));
      else stack.push(through?.(node) ?? 0);
    }
    return Array.from(Int32Array.from(found).sort());
  }

  private place(a: Literal, b: Literal): number {
    const { table, operands } = this;
    const mask = table.length - 1;
    const mixed = Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b);
    let place = (mixed ^ (mixed >>> 15)) & mask;
    while (table[place] && (operands[2 * table[place]] !== a || operands[2 * table[place] + 1] !== b)) {
      place = (place + 1) & mask;
    }
    return place;
  }

  private append(a: number, b: number): number {
    if (2 * this.size === this.operands.length) {
      const old = this.operands;
      this.operands = new Int32Array(2 * old.length);
      this.operands.set(old);
      const { readers } = this;
      this.readers = new Uint8Array(old.length);
      this.readers.set(readers);
      this.table = new Int32Array(2 * old.length);
      for (let node = 1; node < this.size; node++) {
        if (this.isGate(node)) this.table[this.place(this.left(node), this.right(node))] = node;
      }
    }
    this.operands[2 * this.size] = a;
    this.operands[2 * this.size + 1] = b;
    return this.size++;
  }
}
