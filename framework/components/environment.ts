import { checkKeys, Diagnostic, didYouMean, Failure, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import type { Scope } from '../kernel/scope.ts';
import { refuseGenerator } from '../kernel/work.ts';
import type { Testbench } from '../testbench/testbench.ts';
import { isActive, pathIn, Runtime, type Host } from './runtime.ts';

const phases = ['configure', 'main', 'drain', 'check', 'report'] as const;

export type Phase = (typeof phases)[number];

/** What every environment takes. */
export interface EnvironmentOptions {
  readonly name?: string;
  /** The instance that it verifies; by default that of its parent, or the top. */
  readonly scope?: Scope;
  /** A passive environment's agents drive nothing. By default it is as its parent, and active at the top. */
  readonly active?: boolean;
}

type Hook = () => unknown;

/** What all the environments of one tree share. */
interface Tree {
  readonly hooks: Map<Phase, Hook[]>;
  readonly objections: Set<{ readonly reason: string; readonly site: CallSite }>;
  readonly drains: (() => Promise<void>)[];
  /** How many phases have begun, and one more once all have ended. */
  begun: number;
  onDrop?: () => void;
}

/** A group of components with a name, a scope and phases. It may be part of a larger one. */
export class Environment {
  readonly tb: Testbench;
  /** Such as `system.fifo`. */
  readonly path: string;
  readonly scope: Scope;
  readonly active: boolean;
  /** Prints after the simulated time and the path. */
  readonly log: (...values: unknown[]) => void;
  readonly #runtime: Runtime;
  readonly #tree: Tree;
  readonly #isRoot: boolean;

  /** @internal */
  constructor(host: Host, name: string, { scope, active }: EnvironmentOptions) {
    const runtime = (this.#runtime = Runtime.of(name, host));
    const parent = host instanceof Environment ? host : undefined;
    if (active !== undefined && typeof active !== 'boolean')
      throw new Diagnostic(`active takes true or false, not ${show(active)}`);
    this.tb = runtime.tb;
    this.path = pathIn(host, name);
    this.scope = scope ?? parent?.scope ?? this.tb.dut;
    runtime.session.handles.placeOf(this.scope);
    this.active = active ?? isActive(host);
    this.log = this.tb.logger(this.path);
    this.#isRoot = !parent;
    this.#tree = parent ? parent.#tree : { hooks: new Map(), objections: new Set(), drains: [], begun: 0 };
    const site = new CallSite();
    if (!parent) runtime.session.finishers.push(() => this.#finish(site));
  }

  /**
   * Adds work to a phase. All the work of a phase, in the whole tree, starts together.
   * @example env.phase('main', () => source.run(packets));
   */
  phase(phase: Phase, work: () => unknown): void {
    const { hooks, begun } = this.#tree;
    if (!phases.includes(phase))
      throw new Diagnostic(`there is no phase ${show(phase)}${didYouMean(String(phase), phases)}`, undefined, [
        `the phases are ${phases.join(', ')}`,
      ]);
    if (typeof work !== 'function') throw new Diagnostic(`a phase takes a function, not ${show(work)}`);
    refuseGenerator('a phase', work);
    if (phases.indexOf(phase) < begun) throw new Diagnostic(`the ${phase} phase has already begun`);
    hooks.set(phase, [...(hooks.get(phase) ?? []), work]);
  }

  /**
   * Holds the present phase open until the result is called. One that is raised before `run` holds the main phase.
   * @example const drop = env.objection('waiting for the interrupt');
   */
  objection(reason: string): () => void {
    const tree = this.#tree;
    const objection = { reason: `${this.path}: ${reason}`, site: new CallSite() };
    tree.objections.add(objection);
    return () => {
      if (!tree.objections.delete(objection)) throw new Diagnostic(`the objection '${reason}' was already dropped`);
      tree.onDrop?.();
    };
  }

  /** Runs the phases of the whole tree in order. `main` is more work for the main phase. */
  run(main?: () => unknown): Promise<void> {
    const tree = this.#tree;
    if (!this.#isRoot) throw new Diagnostic(`${this.path} is part of a larger environment; run that one`);
    if (tree.begun > 0) throw new Diagnostic(`${this.path} has already been run`);
    if (main !== undefined) this.phase('main', main);
    return this.#runPhases();
  }

  /** @internal Waits for a scoreboard, once the drain phase's own work has ended. */
  afterDrain(wait: () => Promise<void>): void {
    this.#tree.drains.push(wait);
  }

  async #runPhases(): Promise<void> {
    const tree = this.#tree;
    const early = new Set(tree.objections);
    for (const phase of phases) {
      tree.begun++;
      await Promise.all((tree.hooks.get(phase) ?? []).map(async (work) => work()));
      if (phase === 'drain') for (const drained of tree.drains) await drained();
      for (;;) {
        // A component may hand over to another, which raises its objection a moment after the drop.
        await this.#runtime.turn();
        const open = [...tree.objections].filter((each) => phase !== 'configure' || !early.has(each));
        if (open.length === 0) break;
        const pending = this.#runtime.pending<void>(`the objections of ${open.map(({ reason }) => reason).join('; ')}`);
        tree.onDrop = pending.resolve;
        await pending.promise;
      }
    }
    tree.begun++;
  }

  #finish(site: CallSite): void {
    const { begun, hooks, objections } = this.#tree;
    if (begun <= phases.length && (begun > 0 || hooks.size > 0))
      throw new Failure(
        `the test ended before the phases of ${this.path} had; await its run()    ${formatLocation(site.location)}`,
      );
    const lines = [...objections].map((each) => `${each.reason}    ${formatLocation(each.site.location)}`);
    if (lines.length > 0) throw new Failure(['the test ended while objections were raised', ...lines].join('\n  '));
  }
}

/** Builds an environment in a test or in a larger environment. */
export interface EnvironmentType<Options, Parts> {
  (host: Host, options?: Partial<Options> & EnvironmentOptions): Environment & Parts;
  /** No overrides, typed as this environment's. A larger one gives it as a default, to pass a test's overrides down. */
  readonly overrides: Partial<Options> & EnvironmentOptions;
}

/**
 * Declares an environment. A test may override any of `defaults`, so put there the items and the makers of
 * components that it may replace. What `build` returns becomes properties of the environment.
 * @example
 * const fifoEnv = environment('fifo', { stall: 0.3 }, (env, { stall }) => {
 *   const source = stream.source(env, stream.at(env.scope, 'in_'));
 *   const sink = stream.sink(env, stream.at(env.scope, 'out_'), { stall });
 *   return { source, board: scoreboard(env, { expected: source.transactions, actual: sink.transactions }) };
 * });
 */
export function environment<Options extends object, Parts extends object | void>(
  name: string,
  defaults: Options,
  build: (env: Environment, options: Options) => Parts,
): EnvironmentType<Options, Parts extends object ? Parts : unknown> {
  if (typeof name !== 'string' || typeof defaults !== 'object' || defaults === null || typeof build !== 'function')
    throw new Diagnostic(
      "environment takes a name, defaults and a function, as in environment('fifo', {}, (env) => ...)",
    );
  const make = (host: Host, overrides: Partial<Options> & EnvironmentOptions = {}): Environment => {
    checkKeys(`the environment ${name}`, overrides, [
      ...new Set([...Object.keys(defaults), 'name', 'scope', 'active']),
    ]);
    const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
    const options = { ...defaults, ...Object.fromEntries(given) } as Options & EnvironmentOptions;
    const env = new Environment(host, options.name ?? name, options);
    const parts = build(env, options) ?? {};
    if (parts instanceof Promise) throw new Diagnostic(`${name} must be built with no await; wait in a phase`);
    const taken = Object.keys(parts).find((key) => key in env);
    if (taken) throw new Diagnostic(`${name} cannot have a part called '${taken}', which every environment has`);
    return Object.defineProperties(env, Object.getOwnPropertyDescriptors(parts));
  };
  return Object.assign(make, { overrides: Object.freeze({}) }) as never;
}
