/** The variables of one item: an input for each random word and size, and a state variable for each other word. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import * as x from '../../logic/tristate.ts';
import {
  UnknownCapacity,
  type ArrayType,
  type Bundle,
  type ClassType,
  type Data,
  type DataType,
  type IntegerType,
  type List,
  type Member,
  type Value,
  type Word,
} from '../../sv/data-type.ts';

/** The least and the most elements of the arrays that declare no bound, by `Place.pattern`. */
export type Capacities = ReadonlyMap<string, readonly [least: number, most: number]>;

export interface StateWord {
  readonly type: IntegerType;
  readonly value: bigint;
  /** The way to it in the state that the caller gave, if it is from there. */
  readonly keys: readonly (string | number)[] | undefined;
}

/** An array whose capacity is not known yet. */
export interface OpenArray {
  readonly pattern: string;
  readonly size: Term;
  readonly when: Term;
  readonly initial: Member['initial'];
  isSized: boolean;
}

interface Place {
  readonly path: string;
  /** The path with no indices, as in `items[].data`. */
  readonly pattern: string;
  readonly keys: readonly (string | number)[];
  readonly mode: Member['mode'];
  readonly initial: Member['initial'];
  readonly given: Data | undefined;
  /** That it exists, and the inputs that follow the size of the array that holds it. */
  readonly when: Term;
  readonly followers: Term[];
}

const MOST_WORDS = 300_000;

export class Instance {
  readonly root: Bundle;
  readonly inputs: Term[] = [];
  readonly cyclic: Term[] = [];
  readonly existence = new Map<Term, Term>();
  readonly states = new Map<Term, StateWord>();
  /** What the types alone demand. */
  readonly domain: Term[] = [];
  readonly sizes: { before: Term[]; after: Term[] }[] = [];
  /** The objects whose rules apply, the inner ones first. */
  readonly objects: { bundle: Bundle; path: string; when: Term }[] = [];
  readonly open: OpenArray[] = [];
  /** Arrays of plain integers that no rule has looked into. Their elements have no variables. */
  readonly untouched = new Set<List>();

  constructor(
    type: ClassType,
    given: Data,
    private readonly capacities: Capacities,
  ) {
    const place: Place = {
      path: '',
      pattern: '',
      keys: [],
      mode: 'rand',
      initial: undefined,
      given,
      when: t.TRUE,
      followers: [],
    };
    this.root = this.bundle(type, place);
  }

  private value(type: DataType, place: Place): Value {
    if (type.kind === 'class') return this.bundle(type, place);
    const fixed: Place = place.given === undefined ? place : { ...place, mode: 'state' };
    return type.kind === 'array' ? this.list(type, fixed) : this.word(type, fixed);
  }

  private bundle(type: ClassType, place: Place): Bundle {
    const members = new Map<string, Value>();
    for (const [name, field] of type.fields) {
      const [given, initial] = [place.given, place.initial].map((data) =>
        data && Object.hasOwn(data as object, name) ? (data as Record<string, Data>)[name] : undefined,
      );
      const [path, pattern] = [place.path, place.pattern].map((prefix) => (prefix ? `${prefix}.${name}` : name));
      const mode = place.mode === 'state' ? 'state' : field.mode;
      members.set(
        name,
        this.value(field.type, {
          ...place,
          path,
          pattern,
          keys: [...place.keys, name],
          mode,
          given,
          initial: initial ?? field.initial,
        }),
      );
    }
    const bundle: Bundle = { kind: 'bundle', type, member: (name) => members.get(name)! };
    if (place.mode !== 'state') this.objects.push({ bundle, path: place.path, when: place.when });
    return bundle;
  }

  private word(type: IntegerType, { path, mode, keys, initial, given, when, followers }: Place): Word {
    if (this.inputs.length + this.states.size > MOST_WORDS)
      throw new Diagnostic(`an item of more than ${MOST_WORDS} values is not supported; bound the sizes of its arrays`);
    const members =
      mode === 'state' ? [] : [...(type.members?.values() ?? [])].map((value) => BigInt.asUintN(type.width, value));
    const variable = t.variable(
      path,
      members.length > 0 ? members.reduce((a, b) => a | b).toString(2).length : type.width,
    );
    if (mode === 'state') {
      this.states.set(variable, {
        type,
        value: (given ?? initial ?? 0n) as bigint,
        keys: given === undefined ? undefined : keys,
      });
    } else {
      this.inputs.push(variable);
      this.existence.set(variable, when);
      followers.push(variable);
      if (mode === 'randc') this.cyclic.push(variable);
      if (members.length > 0 && new Set(members).size < 2 ** variable.width)
        this.domain.push(t.any(members.map((value) => t.eq(variable, t.constant(value, variable.width)))));
    }
    return { kind: 'word', type, value: x.known(t.resize(variable, type.width)) };
  }

  private list(type: ArrayType, place: Place): List {
    const [given, initial] = [place.given, place.initial].map((data) =>
      Array.isArray(data) ? (data as Data[]) : undefined,
    );
    const length = (given ?? initial)?.length ?? type.least;
    const bounds =
      place.mode === 'state'
        ? [length, length]
        : type.most === undefined
          ? this.capacities.get(place.pattern)
          : [type.least, type.most];
    if (!bounds) return this.openList(type, place);
    const [least, most] = bounds;
    let size = t.constant(most, most.toString(2).length);
    let { followers } = place;
    if (least < most) {
      const top = size;
      this.inputs.push((size = t.variable(`${place.path}.size()`, size.width)));
      followers.push(size);
      this.sizes.push({ before: [size], after: (followers = []) });
      this.domain.push(t.not(t.ult(top, size)), t.not(t.ult(size, t.constant(least, size.width))));
    }
    const has = (i: number): Term => (i < least ? t.TRUE : t.ult(t.constant(i, size.width), size));
    let elements: Value[] | undefined;
    const makeElements = (): Value[] => {
      this.untouched.delete(list);
      return Array.from({ length: most }, (_, i) =>
        this.value(type.element, {
          ...place,
          path: `${place.path}[${type.first + type.step * i}]`,
          pattern: `${place.pattern}[]`,
          keys: [...place.keys, i],
          given: given?.[i],
          initial: initial?.[i],
          when: t.and(place.when, has(i)),
          followers,
        }),
      );
    };
    const list: List = {
      kind: 'list',
      type,
      size: () => t.resize(size, 32),
      capacity: () => most,
      has,
      at: (i) => (elements ??= makeElements())[i],
    };
    if (place.mode === 'rand' && type.element.kind === 'integer' && !type.element.members) this.untouched.add(list);
    else elements = makeElements();
    return list;
  }

  private openList(type: ArrayType, { path, pattern, when, initial }: Place): List {
    const array: OpenArray = { pattern, when, initial, size: t.variable(`${path}.size()`, 31), isSized: false };
    const unknown = (): never => {
      throw new UnknownCapacity();
    };
    this.open.push(array);
    this.inputs.push(array.size);
    return {
      kind: 'list',
      type,
      size: () => ((array.isSized = true), t.resize(array.size, 32)),
      capacity: unknown,
      has: unknown,
      at: unknown,
    };
  }
}
