/** Ties the names in rules to the signals of a running design. */
import { Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { joinPath, splitPath } from '../../bridges/simulation.ts';
import { explainMissing, findPlace, type Place } from '../kernel/hierarchy.ts';
import { LiveSignal } from '../kernel/signal.ts';
import * as t from '../logic/operators.ts';
import type { ClockEvent, Names, Operand } from '../logic/property.ts';
import { signalOf, unknownOf, variableOf } from '../logic/signal-variables.ts';
import { ContractCompiler } from './contract-compiler.ts';
import type { Contract, Port } from './contract.ts';
import { PortNames } from './port-names.ts';
import { RuleCompiler, type Reset } from './rule-compiler.ts';
import type { Session } from './session.ts';

/** A name is looked for with the prefix first, then as it is, so a rule can also read the state of its scope. */
export class Binding {
  /** The signals that the roles of a port drive. */
  private readonly driven = new Map<string, Place>();

  constructor(
    private readonly session: Session,
    readonly scope: Place,
    readonly prefix: string,
  ) {}

  static ofPort(session: Session, { contract, scope, prefix, map, location }: Port): Binding {
    const { handles } = session;
    const binding = new Binding(session, handles.placeOf(scope), prefix);
    const { children, segments } = binding.scope;
    const names = new PortNames(joinPath([handles.top, ...segments]), [...children.keys()], prefix, location);
    const all = [...contract.roles].flatMap(([role, { drives }]) => [...drives.keys()].map((name) => ({ name, role })));
    for (const wanted of all.sort((a, b) => +(b.name in map) - +(a.name in map))) {
      const given = wanted.name in map ? map[wanted.name] : names.find(wanted);
      if (!(wanted.name in map) && given === undefined) throw names.missing(wanted);
      if (typeof given !== 'string' && !(given instanceof LiveSignal))
        throw new Diagnostic(`the map must give ${wanted.name} a name or a signal, not ${show(given)}`, location);
      const [from, path] =
        typeof given === 'string'
          ? [binding.scope, children.has(given) ? [given] : splitPath(given)]
          : [handles.root, given.declaration.segments];
      const place = findPlace(from, path);
      if (place?.declaration?.kind !== 'signal')
        throw new Diagnostic(explainMissing(handles.top, from, path), location);
      if (wanted.name in map) names.note(wanted, path.at(-1)!);
      binding.driven.set(wanted.name, place);
    }
    return binding;
  }

  /** Whether both give a contract's names to the same signals. */
  isSame({ scope, prefix, driven }: Binding): boolean {
    const same = ([name, place]: [string, Place]): boolean =>
      this.driven.get(name)?.declaration!.path === place.declaration!.path;
    return scope === this.scope && prefix === this.prefix && [...driven].every(same);
  }

  /** Such as `u_fifo.in_`. */
  get label(): string {
    return [joinPath(this.scope.segments), this.prefix].filter(Boolean).join('.');
  }

  /** Its rules may name only `clock`, which by default is the design's. */
  compiler(clock?: ClockEvent): RuleCompiler {
    const refusal = "a cover point is sampled on the rising edge of the design's clock; leave the clock out";
    return new RuleCompiler(...this.context((event) => (clock || this.isDesignClock(event) ? undefined : refusal)));
  }

  /** By default a rule may name any clock. */
  contractCompiler(contract: Contract, clock: Names['clock'] = () => undefined): ContractCompiler {
    return new ContractCompiler(contract, ...this.context(clock));
  }

  isDesignClock({ edge, signal, gate }: ClockEvent): boolean {
    return edge === 'posedge' && gate === t.TRUE && signalOf(signal).path === this.session.clock?.path;
  }

  /** A signal that a role drives. */
  signal(name: string, width: number | undefined, at: Location | undefined): LiveSignal {
    const { handles } = this.session;
    const { scope, prefix } = this;
    const declaration = (this.driven.get(name) ?? scope.children.get(prefix + name))?.declaration;
    if (declaration?.kind !== 'signal') throw new Diagnostic(explainMissing(handles.top, scope, [prefix + name]), at);
    if (declaration.width === (width ?? declaration.width)) return handles.signal(declaration);
    throw new Diagnostic(
      `the contract gives ${name} a width of ${width}, but ${declaration.path} has a width of ${declaration.width}`,
      at,
    );
  }

  private context(clock: Names['clock']): [name: string, names: Names, reset: Reset] {
    return [this.session.uniqueName(`${this.label}/rules`), { ...this.names, clock }, this.reset];
  }

  /** Inside an instance, a signal with the reset's name is taken to be the reset. */
  protected get reset(): Reset {
    const { reset, inReset } = this.session;
    return {
      active: inReset,
      is: (term) => term.op === 'var' && splitPath(signalOf(term).path).at(-1) === reset?.signal.path,
    };
  }

  private place([first, ...rest]: readonly string[]): Place | undefined {
    const { scope } = this;
    if (first === '$root') return findPlace(this.session.handles.root, rest);
    const start = this.driven.get(first) ?? scope.children.get(this.prefix + first) ?? scope.children.get(first);
    return start && findPlace(start, rest);
  }

  get names(): Names {
    const { handles } = this.session;
    return {
      find: (segments): Operand | undefined => {
        const declaration = this.place(segments)?.declaration;
        if (declaration?.kind === 'constant')
          return { ...declaration, term: t.constant(declaration.value, declaration.width) };
        if (declaration?.kind !== 'signal') return undefined;
        return {
          ...declaration,
          term: variableOf(declaration),
          unknown: handles.signal(declaration).unknown && unknownOf(declaration),
        };
      },
      isScope: (segments) => (this.place(segments)?.children.size ?? 0) > 0,
      explain: ([first, ...rest]) => {
        const start = this.place([first]);
        if (start) return explainMissing(handles.top, start, rest);
        const names = [...this.scope.children.keys()].map((name) =>
          name.startsWith(this.prefix) ? name.slice(this.prefix.length) : name,
        );
        const tried = this.prefix ? `'${this.prefix}${first}' or '${first}'` : `'${first}'`;
        return `${joinPath([handles.top, ...this.scope.segments])} has no signal ${tried}${didYouMean(first, names)}`;
      },
    };
  }
}
