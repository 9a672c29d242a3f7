/** CaDiCaL, compiled to WebAssembly. Literals are DIMACS: variable `v` is `v`, and its negation `-v`. */
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { Cadical, SolverOptions } from 'cadical-wasm';

export type Answer = 'satisfiable' | 'unsatisfiable' | 'unknown';

export interface Limits {
  readonly conflicts?: number;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  /** A limit on the search's work, which unlike time is the same in every run. Only with it are conflicts counted. */
  readonly work?: number;
}

/** The work of every few decisions, and of a conflict. */
export interface Prices {
  readonly tick: number;
  readonly conflict: number;
}

const BRIEF = { inprocessing: false, preprocesslight: false, walk: false, stabilize: false, rephase: 0, phase: false };

const LONGEST_CLAUSE = 1e6;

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
  private mostWork = Infinity;
  private ticks = 0;
  private countsConflicts = false;
  prices: Prices = { tick: 1, conflict: 1 };
  /** What the last call's search took. */
  work = 0;

  /** `brief` suits many easy calls, for which simplifying the formula costs more than it saves. */
  constructor(brief = false) {
    if (!create) throw new Error('internal error: a SAT solver was made before loadSat() resolved');
    // Variable addition would take indices that newVariable hands out later.
    this.cadical = create({ quiet: true, factor: false, lucky: false, ...(brief ? BRIEF : {}) });
    this.cadical.setTerminate(
      () =>
        (this.work += this.prices.tick) > this.mostWork ||
        (++this.ticks % 4 === 0 && performance.now() > this.deadline),
    );
  }

  newVariable(): number {
    return ++this.variables;
  }

  addClause(literals: readonly number[]): void {
    this.cadical.addClause(literals);
  }

  solve(assumptions: readonly number[], { conflicts, deadline = Infinity, work = Infinity }: Limits = {}): Answer {
    [this.deadline, this.mostWork, this.work] = [deadline, work, 0];
    if (work < Infinity && !this.countsConflicts) {
      this.cadical.setLearn(LONGEST_CLAUSE, () => (this.work += this.prices.conflict));
      this.countsConflicts = true;
    }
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

export interface Reply {
  readonly answer: Answer;
  /** After `satisfiable`, the value of each literal that was asked for; after `unsatisfiable`, whether each assumption was used. */
  readonly flags: readonly boolean[];
}

const THREAD = `
const { workerData: { url, port, signal } } = require('node:worker_threads');
const loaded = import(url).then(async ({ Cadical, loadCadical }) => [Cadical, await loadCadical()]);
const solvers = new Map();
port.on('message', async ({ id, clauses, variables, assumptions, conflicts, wanted }) => {
  if (!clauses) return solvers.get(id)?.dispose(), solvers.delete(id);
  try {
    const [Cadical, module] = await loaded;
    if (!solvers.has(id)) solvers.set(id, new Cadical(module, { quiet: true, factor: false, lucky: false }));
    const solver = solvers.get(id);
    solver.ensureVars(variables);
    solver.addClauses(clauses);
    const answer = solver.solve({ assumptions, conflicts });
    const flags = answer === 'satisfiable' ? wanted.map((literal) => solver.value(literal))
      : answer === 'unsatisfiable' ? assumptions.map((literal) => solver.failed(literal)) : [];
    port.postMessage({ answer, flags });
  } catch (error) {
    port.postMessage({ error: String(error) });
  }
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});`;

const LONGEST_WAIT_MS = 600_000;
let thread: { port: MessagePort; signal: Int32Array } | undefined;
let blockingSolvers = 0;
const abandoned = new FinalizationRegistry<number>((id) => thread?.port.postMessage({ id }));

function startThread(): NonNullable<typeof thread> {
  const wasm = pathToFileURL(createRequire(import.meta.url).resolve('cadical-wasm/cadical.wasm'));
  const { port1, port2 } = new MessageChannel();
  const signal = new Int32Array(new SharedArrayBuffer(4));
  const workerData = { url: new URL('index.js', wasm).href, port: port2, signal };
  new Worker(THREAD, { eval: true, execArgv: [], workerData, transferList: [port2] }).unref();
  return { port: port1, signal };
}

/** A solver for callers that cannot await `loadSat`. CaDiCaL loads on another thread, and each call blocks on that. */
export class BlockingSatSolver {
  private readonly id = blockingSolvers++;
  private variables = 0;
  private clauses: (readonly number[])[] = [];

  constructor() {
    abandoned.register(this, this.id);
  }

  newVariable(): number {
    return ++this.variables;
  }

  addClause(literals: readonly number[]): void {
    this.clauses.push(literals);
  }

  solve(assumptions: readonly number[], conflicts: number, wanted: readonly number[] = []): Reply {
    const { port, signal } = (thread ??= startThread());
    const { id, clauses, variables } = this;
    this.clauses = [];
    Atomics.store(signal, 0, 0);
    port.postMessage({ id, clauses, variables, assumptions, conflicts, wanted });
    // The previous reply's wake-up may come late, so a wake-up alone proves nothing.
    while (Atomics.load(signal, 0) === 0) {
      if (Atomics.wait(signal, 0, 0, LONGEST_WAIT_MS) !== 'timed-out') continue;
      thread = undefined;
      throw new Error('the SAT solver did not answer');
    }
    const reply = receiveMessageOnPort(port)!.message as Reply | { error: string };
    if ('error' in reply) throw new Error(`the SAT solver failed: ${reply.error}`);
    return reply;
  }
}
