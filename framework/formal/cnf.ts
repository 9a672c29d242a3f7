import { SatSolver, type Answer, type Limits } from '../../bridges/sat/solver.ts';
import type { Aig } from '../logic/aig.ts';
import type { Bits, Literal } from '../logic/blast.ts';

const WORK = { call: 5000, perVariable: 40, gate: 1000, tick: 200, conflict: 60 };
const WIDEST_AND = 8;

/**
 * An incremental SAT solver over the literals of an AIG. A gate becomes clauses when it is first needed.
 * A multiplexer, an XOR or a tree of ANDs takes one variable, since each call costs time for every variable.
 */
export class Cnf {
  private readonly solver: SatSolver;
  private readonly variables: number[] = [];

  /** A count of the work so far, which unlike time is the same in every run. One unit is about four simulated gates. */
  work = 0;
  private encoded = 0;

  /** `brief` says that the calls will be many and easy. */
  constructor(
    readonly aig: Aig,
    brief = false,
  ) {
    this.solver = new SatSolver(brief);
    this.variables[0] = this.solver.newVariable();
    this.solver.addClause([-this.variables[0]]);
  }

  /** Adds for good that one of the literals is 1. */
  require(...literals: Literal[]): void {
    this.solver.addClause(literals.map((literal) => this.encode(literal)));
  }

  solve(assumptions: Bits, limits: Limits): Answer {
    const literals = assumptions.map((literal) => this.encode(literal));
    const root = Math.floor(Math.sqrt(this.encoded));
    this.solver.prices = { tick: WORK.tick + 2 * root, conflict: WORK.conflict * root };
    const answer = this.solver.solve(literals, limits);
    this.work += WORK.call + WORK.perVariable * (this.encoded + literals.length) + this.solver.work;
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
      for (const stack = [literal >>> 1]; stack.length > 0;) {
        const node = stack[stack.length - 1];
        if (values.has(node)) stack.pop();
        else if (variables[node]) values.set(node, +this.solver.value(variables[node]));
        else if (!aig.isGate(node)) values.set(node, free());
        else if (!values.has(aig.left(node) >>> 1)) stack.push(aig.left(node) >>> 1);
        else if (!values.has(aig.right(node) >>> 1)) stack.push(aig.right(node) >>> 1);
        else values.set(node, valueOf(aig.left(node)) & valueOf(aig.right(node)));
      }
      return valueOf(literal);
    };
  }

  dispose(): void {
    this.solver.dispose();
  }

  private encode(literal: Literal): number {
    const { aig, solver, variables } = this;
    const dimacs = (known: Literal): number => (known & 1 ? -variables[known >>> 1] : variables[known >>> 1]);
    // Filling the gap keeps the array dense, and so fast.
    while (variables.length < aig.size) variables.push(0);
    const stack: { node: number; choice?: Bits; operands?: Bits }[] = [{ node: literal >>> 1 }];
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      if (variables[top.node]) {
        stack.pop();
      } else if (!top.operands) {
        top.choice = aig.choiceAt(top.node);
        top.operands = top.choice ?? this.conjunctsOf(top.node);
        for (const operand of top.operands) if (!variables[operand >>> 1]) stack.push({ node: operand >>> 1 });
      } else {
        const output = (variables[top.node] = solver.newVariable());
        const operands = top.operands.map(dimacs);
        this.encoded++;
        this.work += WORK.gate;
        if (top.choice) {
          const [condition, then, otherwise] = operands;
          solver.addClause([-condition, -then, output]);
          solver.addClause([-condition, then, -output]);
          solver.addClause([condition, -otherwise, output]);
          solver.addClause([condition, otherwise, -output]);
          if (then === -otherwise) continue;
          solver.addClause([-then, -otherwise, output]);
          solver.addClause([then, otherwise, -output]);
        } else if (operands.length > 0) {
          for (const operand of operands) solver.addClause([-output, operand]);
          solver.addClause([output, ...operands.map((operand) => -operand)]);
        }
      }
    }
    return dimacs(literal);
  }

  private conjunctsOf(node: number): Bits {
    const { aig, variables } = this;
    const conjuncts = aig.isGate(node) ? [aig.left(node), aig.right(node)] : [];
    for (let i = 0; i < conjuncts.length && conjuncts.length < WIDEST_AND; i++) {
      const inner = conjuncts[i] >>> 1;
      if (conjuncts[i] & 1 || variables[inner] || !aig.isGate(inner) || aig.isShared(inner) || aig.choiceAt(inner))
        continue;
      conjuncts.push(aig.right(inner));
      conjuncts[i--] = aig.left(inner);
    }
    return conjuncts;
  }
}
