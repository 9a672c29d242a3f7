/**
 * Finds a better variable order by sifting: each variable in turn moves through every level, by
 * swaps with its neighbour, and stays where the diagram was smallest. It works on a copy with
 * reference counts and no complement edges, so `Bdd` needs neither.
 */
import { Bdd } from './bdd.ts';
import type { Literal } from './blast.ts';

/** A variable stops moving in one direction once the diagram is this much larger than its best. */
const MOST_GROWTH = 1.2;

/** The same function in a new manager, and the old level of each new one. `work` bounds the nodes visited. */
export function sift(
  source: Bdd,
  root: Literal,
  levels: number,
  work: number,
): { bdd: Bdd; root: Literal; order: number[] } {
  const diagram = new Diagram(levels);
  const copies = new Map([0, 1].map((constant) => [constant, constant]));
  for (const f of source.cone(root))
    copies.set(f, diagram.node(source.level(f), copies.get(source.low(f))!, copies.get(source.high(f))!));
  const top = copies.get(root)!;
  diagram.references[top]++;

  const { order, tables } = diagram;
  for (const variable of order.toSorted((a, b) => tables[b].size - tables[a].size)) {
    let at = order.indexOf(variable);
    let best = { at, size: diagram.size };
    const step = (by: number): void => diagram.swap(Math.min(at, (at += by)));
    for (const by of [1, -1]) {
      while (order[at + by] !== undefined && diagram.size <= MOST_GROWTH * best.size && diagram.work < work) {
        step(by);
        if (diagram.size < best.size) best = { at, size: diagram.size };
      }
      while (at !== best.at) step(Math.sign(best.at - at));
    }
  }

  const bdd = new Bdd(Infinity);
  const literals = new Map([0, 1].map((constant) => [constant, constant]));
  for (let level = levels - 1; level >= 0; level--) {
    for (const node of tables[order[level]].values()) {
      const [low, high] = [diagram.lows[node], diagram.highs[node]].map((child) => literals.get(child)!);
      literals.set(node, bdd.ite(bdd.variable(level), high, low));
    }
  }
  return { bdd, root: literals.get(top)!, order };
}

const keyOf = (low: number, high: number): number => low * 2 ** 24 + high;

class Diagram {
  size = 0;
  work = 0;
  /** The variable at each level. */
  readonly order: number[];
  /** For each variable, its nodes by their children. */
  readonly tables: Map<number, number>[];
  readonly lows = [0, 1];
  readonly highs = [0, 1];
  readonly references = [0, 0];
  private readonly variables = [-1, -1];
  private readonly spare: number[] = [];

  constructor(levels: number) {
    this.order = Array.from({ length: levels }, (_, level) => level);
    this.tables = this.order.map(() => new Map());
  }

  node(variable: number, low: number, high: number): number {
    let node = low === high ? low : this.tables[variable].get(keyOf(low, high));
    if (node !== undefined) return node;
    node = this.spare.pop() ?? this.lows.length;
    this.references[node] = 0;
    this.size++;
    this.fill(node, variable, low, high);
    return node;
  }

  /** Exchanges the variables at `level` and below it. Every node keeps its function. */
  swap(level: number): void {
    const { order, lows, highs, variables } = this;
    const [upper, lower] = [order[level], order[level + 1]];
    this.work += 1 + this.tables[upper].size;
    const crossing = [...this.tables[upper].values()].filter(
      (node) => variables[lows[node]] === lower || variables[highs[node]] === lower,
    );
    for (const node of crossing) this.tables[upper].delete(keyOf(lows[node], highs[node]));
    for (const node of crossing) {
      const [low, high] = [lows[node], highs[node]];
      const side = (children: number[]): number =>
        this.node(
          upper,
          variables[low] === lower ? children[low] : low,
          variables[high] === lower ? children[high] : high,
        );
      this.fill(node, lower, side(lows), side(highs));
      this.release(low);
      this.release(high);
    }
    [order[level], order[level + 1]] = [lower, upper];
  }

  private fill(node: number, variable: number, low: number, high: number): void {
    this.variables[node] = variable;
    this.references[(this.lows[node] = low)]++;
    this.references[(this.highs[node] = high)]++;
    this.tables[variable].set(keyOf(low, high), node);
  }

  private release(node: number): void {
    if (--this.references[node] > 0 || node < 2) return;
    this.tables[this.variables[node]].delete(keyOf(this.lows[node], this.highs[node]));
    this.size--;
    this.spare.push(node);
    this.release(this.lows[node]);
    this.release(this.highs[node]);
  }
}
