import { SatSolver, type Answer, type Limits } from '../../bridges/sat/solver.ts';
import type { Aig } from '../logic/aig.ts';
import type { Bits, Literal } from '../logic/blast.ts';

const WORK = { call: 5000, perVariable: 40, gate: 1000, conflict: 15_000 };

/** An incremental SAT solver over the literals of an AIG. A gate becomes clauses when it is first needed. */
export class Cnf {
  private readonly solver = new SatSolver();
  private readonly variables: number[] = [];

  /** A count of the work so far, which unlike time is the same in every run. One unit is about one simulated gate. */
  work = 0;
  private encoded = 0;

  constructor(readonly aig: Aig) {
    this.variables[0] = this.solver.newVariable();
    this.solver.addClause([-this.variables[0]]);
  }

  /** Adds for good that one of the literals is 1. */
  require(...literals: Literal[]): void {
    this.solver.addClause(literals.map((literal) => this.encode(literal)));
  }

  solve(assumptions: Bits, limits: Limits): Answer {
    const literals = assumptions.map((literal) => this.encode(literal));
    const answer = this.solver.solve(literals, limits);
    const conflicts = answer === 'unknown' ? (limits.conflicts ?? 0) : 0;
    this.work += WORK.call + WORK.perVariable * (this.encoded + literals.length) + WORK.conflict * conflicts;
    return answer;
  }

  /** After `unsatisfiable`: whether the refutation used this assumption. */
  used(assumption: Literal): boolean {
    return this.solver.used(this.encode(assumption));
  }

  /**
   * After `satisfiable`: a function that gives the value of any literal, until the next solve.
   * `free` decides the leaves that the solver has not seen.
   */
  solution(free: () => number = () => 0): (literal: Literal) => number {
    const { aig, variables } = this;
    const values = new Map<number, number>();
    const valueOf = (literal: Literal): number => values.get(literal >>> 1)! ^ (literal & 1);
    return (literal) => {
      this.bottomUp(
        literal >>> 1,
        (node) => values.has(node),
        (node) => variables[node] === undefined,
        (node) => {
          if (variables[node] !== undefined) values.set(node, +this.solver.value(variables[node]));
          else values.set(node, aig.isGate(node) ? valueOf(aig.left(node)) & valueOf(aig.right(node)) : free());
        },
      );
      return valueOf(literal);
    };
  }

  dispose(): void {
    this.solver.dispose();
  }

  private encode(literal: Literal): number {
    const { aig, solver, variables } = this;
    const dimacs = (known: Literal): number => (known & 1 ? -variables[known >>> 1] : variables[known >>> 1]);
    if (variables[literal >>> 1] !== undefined) return dimacs(literal);
    // Filling the gap keeps the array dense, and so fast.
    while (variables.length < aig.size) variables.push(undefined as never);
    this.bottomUp(
      literal >>> 1,
      (node) => variables[node] !== undefined,
      () => true,
      (node) => {
        const output = (variables[node] = solver.newVariable());
        this.encoded++;
        this.work += WORK.gate;
        if (!aig.isGate(node)) return;
        const [a, b] = [dimacs(aig.left(node)), dimacs(aig.right(node))];
        solver.addClause([-output, a]);
        solver.addClause([-output, b]);
        solver.addClause([output, -a, -b]);
      },
    );
    return dimacs(literal);
  }

  private bottomUp(
    root: number,
    done: (node: number) => boolean,
    descend: (node: number) => boolean,
    visit: (node: number) => void,
  ): void {
    const { aig } = this;
    const stack = [root];
    while (stack.length > 0) {
      const node = stack[stack.length - 1];
      const hasOperands = aig.isGate(node) && descend(node);
      if (done(node)) stack.pop();
      else if (hasOperands && !done(aig.left(node) >>> 1)) stack.push(aig.left(node) >>> 1);
      else if (hasOperands && !done(aig.right(node) >>> 1)) stack.push(aig.right(node) >>> 1);
      else visit(stack.pop()!);
    }
  }
}
