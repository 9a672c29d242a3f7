import { inspect } from 'node:util';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { elementOf } from '../../bridges/parts.ts';
import { joinPath, splitPath, type ArrayDeclaration, type SignalDeclaration } from '../../bridges/simulation.ts';
import { explainMissing, findPlace, hierarchyOf, type Place } from './hierarchy.ts';
import type { Kernel } from './kernel.ts';
import { constantSignal, realSignal } from './other-signals.ts';
import { LiveSignal, type Signal } from './signal.ts';
import { lateUse } from './values.ts';

/**
 * A module instance, a generate block or an unpacked array. Its only properties are the names in the HDL, and
 * `Object.keys` lists them.
 * @example tb.dut.gen[3].u.q.value
 */
export interface Scope {
  readonly [name: string]: Signal & Scope;
}

const owners = new WeakMap<object, { handles: Handles; place: Place }>();

const publicNames = new Set('path width signed value bits enumName slice force release rise fall change'.split(' '));
const signalOwners = new WeakMap<object, Handles>();

/** @internal Such as `top.u_fifo`. */
export function nameOfScope(scope: Scope): string {
  const owner = owners.get(scope);
  if (!owner) throw new Diagnostic(`expected a scope such as tb.dut or tb.dut.u_fifo, not ${show(scope)}`);
  return joinPath([owner.handles.top, ...owner.place.segments]);
}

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
    const known = this.signals.get(declaration.path);
    if (known) return known;
    if (this.kernel.ended) lateUse(this.kernel, declaration.path);
    const whole = declaration.part && this.signal(declaration.part.whole);
    const signal = new LiveSignal(this.kernel, declaration, whole, (range) =>
      this.at([...declaration.segments, range]),
    );
    this.signals.set(declaration.path, signal);
    signalOwners.set(signal, this);
    return signal;
  }

  /** The signal, array or parameter at a path such as `gen[3].u.q`. */
  named(path: string): Signal {
    if (typeof path !== 'string') throw new Diagnostic(`expected the path of a signal, not ${show(path)}`);
    return this.at(splitPath(path));
  }

  at(segments: readonly string[]): Signal {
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

  arrayOf(caller: string, memory: unknown): ArrayDeclaration {
    const declaration = owners.has(memory as object) ? this.placeOf(memory).declaration : undefined;
    if (declaration?.kind === 'array') return declaration;
    throw new Diagnostic(`${caller} takes an unpacked array, such as tb.dut.ram, not ${show(memory)}`);
  }

  /** Marks the first word as written, on behalf of all. */
  noteWritten(array: ArrayDeclaration): void {
    const first = elementOf(array, array.dimensions[0].left)!;
    if (first.kind === 'array') this.noteWritten(first);
    else this.signal(first).written = true;
  }

  private objectAt(place: Place): object {
    if (place.declaration?.kind === 'signal' && !place.declaration.members) return this.signal(place.declaration);
    if (!this.objects.has(place)) this.objects.set(place, this.make(place));
    return this.objects.get(place)!;
  }

  private make(place: Place): object {
    const { declaration } = place;
    if (declaration?.kind === 'signal') return this.makeStruct(declaration, place);
    if (declaration?.kind === 'real') return realSignal(this.kernel, declaration);
    if (declaration?.kind === 'constant') return constantSignal(declaration);
    if (declaration?.kind === 'unsupported') throw new Diagnostic(explainMissing(this.top, place, []));
    const scope = declaration ? this.makeArray(place) : this.makeScope(place);
    owners.set(scope, { handles: this, place });
    return scope;
  }

  /** A member may be called `word` or `mask`, so a struct shows only the public side of its signal. */
  private makeStruct(declaration: SignalDeclaration, { children }: Place): object {
    return new Proxy(this.signal(declaration), {
      get: (signal, name) => {
        const member = typeof name === 'string' && !publicNames.has(name) && children.get(name);
        if (member) return this.objectAt(member);
        const found = Reflect.get(signal, name) as unknown;
        return typeof found === 'function' ? (found.bind(signal) as unknown) : found;
      },
      set: (signal, name, value) => {
        if (typeof name === 'string' && !publicNames.has(name) && children.has(name))
          throw new Diagnostic(`a signal cannot be replaced; write ${signal.path}.${name}.value = ...`);
        return Reflect.set(signal, name, value);
      },
    });
  }

  private makeArray(place: Place): object {
    const { children } = place;
    return new Proxy(
      {},
      {
        get: (_, name) => {
          if (typeof name === 'symbol' || name === 'then') return undefined;
          if (!children.has(name)) throw new Diagnostic(explainMissing(this.top, place, [name]));
          return this.objectAt(children.get(name)!);
        },
        set: (_, name) => {
          throw new Diagnostic(
            `a signal cannot be replaced; write ${place.declaration!.path}[${String(name)}].value = ...`,
          );
        },
        has: (_, name) => children.has(String(name)),
        ownKeys: () => [...children.keys()],
        getOwnPropertyDescriptor: (_, name) =>
          children.has(String(name)) ? { enumerable: true, configurable: true } : undefined,
      },
    );
  }

  private makeScope(place: Place): object {
    const missing = (name: string): Diagnostic => new Diagnostic(explainMissing(this.top, place, [name]));
    // Only a miss reaches the proxy, so a name that exists costs no more than on a plain object.
    const scope = Object.create(
      new Proxy(
        {},
        {
          get: (_, name) => {
            if (name === inspect.custom) return () => `Scope ${joinPath([this.top, ...place.segments])}`;
            if (typeof name === 'symbol' || name === 'then') return undefined;
            if (place.children.has(name)) return this.objectAt(place.children.get(name)!);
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
    return scope;
  }
}

// What a signal lacks is one of its members or indices. Only a miss reaches the proxy.
Object.setPrototypeOf(
  LiveSignal.prototype,
  new Proxy(
    {},
    {
      get(base, name, signal: LiveSignal): unknown {
        const handles = signalOwners.get(signal);
        if (!handles || typeof name === 'symbol' || !namesPart(name)) return Reflect.get(base, name, signal);
        return handles.at([...signal.declaration.segments, name]);
      },
      set(base, name, value, signal: LiveSignal): boolean {
        if (!signalOwners.has(signal)) return Reflect.set(base, name, value, signal);
        throw new Diagnostic(`${signal.path} has no property '${String(name)}' to set; write to .value or .bits`);
      },
    },
  ),
);

/** Runners and `await` look for properties that no signal has. Any other miss is a part, or a slip of the pen. */
function namesPart(name: string): boolean {
  return (
    !(name in Object.prototype) && !/^(then|toJSON|inspect|asymmetricMatch|nodeType|tagName|length|[$@_].*)$/.test(name)
  );
}
