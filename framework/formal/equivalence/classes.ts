import type { Literal } from '../../logic/blast.ts';
import type { Model } from '../model.ts';
import type { ModelSimulator } from '../simulate.ts';

/** Whether a node may be equal to any other, only to a constant, or is left out. */
export type Role = 'any' | 'constant' | 'none';

/** Nodes that have not yet been seen to differ, up to negation. The lowest of each class leads it, and node 0 leads the constants. */
export class Classes {
  /** The nodes that follow a leader, lowest first. */
  members: number[] = [];
  private readonly leaders: Int32Array;
  /** Each node's value in the first pattern, as a word of 32 equal bits. */
  private phases: Int32Array | undefined;

  constructor(
    model: Model,
    private readonly roleOf: (node: number) => Role = () => 'any',
  ) {
    this.leaders = Int32Array.from({ length: model.aig.size }, (_, node) => (roleOf(node) === 'none' ? node : 0));
    this.members = [...this.leaders.keys()].filter((node) => this.leaders[node] !== node);
  }

  /** What the node is thought to equal, which may be itself. */
  guess(node: number): Literal {
    const leader = this.leaders[node];
    return 2 * leader + (this.phases ? (this.phases[node] ^ this.phases[leader]) & 1 : 0);
  }

  /** Splits the classes by the simulator's values in these runs. Returns whether any was split. */
  refine(simulator: ModelSimulator, runs: number): boolean {
    if (runs === 0) return false;
    const isFirst = !this.phases;
    const run = 31 - Math.clz32(runs & -runs);
    const phases = (this.phases ??= this.leaders.map((_, node) => -((simulator.get(2 * node) >>> run) & 1)));
    const { leaders } = this;
    const parts = new Map<number, number>();
    for (const node of this.members) {
      const leader = leaders[node];
      const difference = (simulator.get(2 * node) ^ phases[node] ^ simulator.get(2 * leader) ^ phases[leader]) & runs;
      if (difference === 0) continue;
      const key = this.roleOf(node) === 'constant' ? -node : leader * 2 ** 32 + (difference >>> 0);
      if (!parts.has(key)) parts.set(key, node);
      leaders[node] = parts.get(key)!;
    }
    if (parts.size > 0) this.members = this.members.filter((node) => leaders[node] !== node);
    return isFirst || parts.size > 0;
  }

  /** The runs in which every guess is right. */
  holding(simulator: ModelSimulator): number {
    let wrong = 0;
    for (const node of this.members) wrong |= simulator.get(2 * node) ^ simulator.get(this.guess(node));
    return ~wrong;
  }

  /** Gives up the guesses for these members. */
  release(nodes: readonly number[]): void {
    for (const node of nodes) this.leaders[node] = node;
    this.members = this.members.filter((node) => this.leaders[node] !== node);
  }
}
