/** CaDiCaL, compiled to WebAssembly. Literals are DIMACS: variable `v` is `v`, and its negation `-v`. */
import type { Cadical, SolverOptions } from 'cadical-wasm';

export type Answer = 'satisfiable' | 'unsatisfiable' | 'unknown';

export interface Limits {
  readonly conflicts?: number;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
}

let create: ((options: SolverOptions) => Cadical) | undefined;

/** Must have resolved before the first solver is made. */
export async function loadSat(): Promise<void> {
  // The package has no `require` entry, so a static import would fail in a CommonJS project.
  const { Cadical: Solver, loadCadical } = await import('cadical-wasm');
  const module = await loadCadical();
  create = (options) => new Solver(module, options);
}

export class SatSolver {
  private readonly cadical: Cadical;
  private variables = 0;
  private deadline = Infinity;

  constructor() {
    if (!create) throw new Error('internal error: a SAT solver was made before loadSat() resolved');
    // Variable addition would take indices that newVariable hands out later.
    this.cadical = create({ quiet: true, factor: false, lucky: false });
    this.cadical.setTerminate(() => performance.now() > this.deadline);
  }

  newVariable(): number {
    return ++this.variables;
  }

  addClause(literals: readonly number[]): void {
    this.cadical.addClause(literals);
  }

  solve(assumptions: readonly number[], { conflicts, deadline = Infinity }: Limits = {}): Answer {
    this.deadline = deadline;
    this.cadical.ensureVars(this.variables);
    return this.cadical.solve({ assumptions, conflicts });
  }

  /** After `satisfiable`, and before the next clause. */
  value(literal: number): boolean {
    return this.cadical.value(literal);
  }

  /** After `unsatisfiable`: whether the refutation used this assumption. */
  used(assumption: number): boolean {
    return this.cadical.failed(assumption);
  }

  dispose(): void {
    this.cadical.dispose();
  }
}
