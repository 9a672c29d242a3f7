import { inspect } from 'node:util';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { joinPath, splitPath, type ConstantDeclaration, type SignalDeclaration } from '../../bridges/simulation.ts';
import { explainMissing, findPlace, hierarchyOf, type Place } from './hierarchy.ts';
import type { Kernel } from './kernel.ts';
import { LiveSignal, type Signal } from './signal.ts';

/**
 * A module instance or a generate block. Its only properties are the names in the HDL.
 * @example tb.dut.gen[3].u.q.value
 */
export interface Scope {
  readonly [name: string]: Signal & Scope;
}

const owners = new WeakMap<object, { handles: Handles; place: Place }>();

/** @internal The signals and scopes of one simulation, each made once. */
export class Handles {
  readonly root: Place;
  readonly signals = new Map<string, LiveSignal>();
  private readonly objects = new Map<Place, object>();

  constructor(
    readonly top: string,
    private readonly kernel: Kernel,
  ) {
    this.root = hierarchyOf(kernel.simulation.declarations);
  }

  signal(declaration: SignalDeclaration): LiveSignal {
    if (!this.signals.has(declaration.path))
      this.signals.set(declaration.path, new LiveSignal(this.kernel, declaration));
    return this.signals.get(declaration.path)!;
  }

  /** The signal or parameter at a path such as `gen[3].u.q`. */
  named(path: string): Signal {
    if (typeof path !== 'string') throw new Diagnostic(`expected the path of a signal, not ${show(path)}`);
    const segments = splitPath(path);
    const place = findPlace(this.root, segments);
    if (!place?.declaration) throw new Diagnostic(explainMissing(this.top, this.root, segments));
    return this.objectAt(place) as Signal;
  }

  scope(place: Place): Scope {
    return this.objectAt(place) as Scope;
  }

  /** The place of a scope that the user passed in. */
  placeOf(scope: unknown): Place {
    const owner = owners.get(scope as object);
    if (!owner) throw new Diagnostic(`expected a scope such as tb.dut or tb.dut.u_fifo, not ${show(scope)}`);
    if (owner.handles !== this)
      throw new Diagnostic('this scope belongs to another simulation; take it from this tb.dut');
    return owner.place;
  }

  private objectAt(place: Place): object {
    if (!this.objects.has(place)) this.objects.set(place, this.make(place));
    return this.objects.get(place)!;
  }

  private make(place: Place): object {
    const { declaration } = place;
    if (declaration?.kind === 'signal') return this.signal(declaration);
    if (declaration?.kind === 'constant') return constantSignal(declaration);
    if (declaration) throw new Diagnostic(explainMissing(this.top, place, []));

    const missing = (name: string): Diagnostic => new Diagnostic(explainMissing(this.top, place, [name]));
    // Only a miss reaches the proxy, so a name that exists costs no more than on a plain object.
    const scope = Object.create(
      new Proxy(
        {},
        {
          get: (_, name) => {
            if (name === inspect.custom) return () => `Scope ${joinPath([this.top, ...place.segments])}`;
            if (typeof name === 'symbol' || name === 'then') return undefined;
            throw missing(name);
          },
          set: (_, name) => {
            throw missing(String(name));
          },
        },
      ),
    ) as object;
    for (const [name, child] of place.children) {
      let object: object | undefined;
      Object.defineProperty(scope, name, {
        enumerable: child.declaration?.kind !== 'unsupported',
        get: () => (object ??= this.objectAt(child)),
        set: () => {
          throw new Diagnostic(`a signal cannot be replaced; write ${name}.value = ...`);
        },
      });
    }
    owners.set(scope, { handles: this, place });
    return scope;
  }
}

function constantSignal({ path, width, signed, value }: ConstantDeclaration): Signal {
  const exact = signed ? BigInt.asIntN(width, value) : value;
  const refuse = (): never => {
    throw new Diagnostic(`${path} is a constant, and never changes`);
  };
  return Object.defineProperties(
    { path, width, signed, rise: refuse, fall: refuse, change: refuse },
    {
      value: { get: () => (width <= 32 ? Number(exact) : exact), set: refuse },
      bits: { get: () => value.toString(2).padStart(width, '0'), set: refuse },
    },
  ) as unknown as Signal;
}
