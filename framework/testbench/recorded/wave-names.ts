/** The variables of a VCD file as a tree of names for rules, and the memory in which those that rules read are kept. */
import { didYouMean } from '../../../bridges/host/diagnostic.ts';
import { joinPath, wordsOf, type Slot } from '../../../bridges/simulation.ts';
import { hasBits, type VcdVariable } from '../../../bridges/vcd/header.ts';
import * as t from '../../logic/operators.ts';
import type { Names, Operand } from '../../logic/property.ts';
import { signalOf, unknownOf, variableOf } from '../../logic/signal-variables.ts';
import type { Term } from '../../logic/term.ts';
import { WIDEST } from '../../sv/number.ts';
import type { Host } from '../machine-bank.ts';

export interface WavePlace {
  readonly segments: readonly string[];
  readonly parent: WavePlace | undefined;
  readonly children: Map<string, WavePlace>;
  /** Several when a vector was dumped in parts, or a name twice. */
  readonly variables: VcdVariable[];
}

const signedTypes = ['integer', 'int', 'shortint', 'longint', 'byte'];

/** `gen[3]`, `gen(3)` and `a.b` are two segments each. An escaped name is one, up to its space. */
function segmentsOf(name: string): string[] {
  const [, escaped = '', rest] = /^(?:\\(\S+))?(.*)$/s.exec(name)!;
  const parts = [...rest.matchAll(/[[(](-?\d+)[\])]|[^.[(\s]+|[[(]/g)].map(([text, index]) => index ?? text);
  return escaped ? [escaped, ...parts] : parts;
}

export class WaveTree implements Host {
  readonly root: WavePlace = { segments: [], parent: undefined, children: new Map(), variables: [] };
  /** The scopes that hold variables, the outermost first. */
  readonly scopes: readonly WavePlace[];
  /** By identifier code, the first word of each value that a rule reads. */
  readonly watched = new Map<string, number>();
  words = 0;
  private readonly widths = new Map<string, number>();

  constructor(variables: readonly VcdVariable[]) {
    const descend = (from: WavePlace, name: string): WavePlace =>
      segmentsOf(name).reduce((parent, segment) => {
        if (!parent.children.has(segment))
          parent.children.set(segment, {
            segments: [...parent.segments, segment],
            parent,
            children: new Map(),
            variables: [],
          });
        return parent.children.get(segment)!;
      }, from);
    const scopes = new Set([this.root]);
    for (const variable of variables) {
      let scope = this.root;
      for (const name of variable.scopes) scopes.add((scope = descend(scope, name)));
      descend(scope, variable.name).variables.push(variable);
      if (hasBits(variable))
        this.widths.set(variable.code, Math.max(variable.width, this.widths.get(variable.code) ?? 0));
    }
    this.scopes = [...scopes].sort((a, b) => a.segments.length - b.segments.length);
  }

  slotOf(variable: Term): Slot {
    const { path: code, unknown } = signalOf(variable);
    const words = wordsOf(variable.width);
    if (!this.watched.has(code.slice(1))) {
      this.watched.set(code.slice(1), this.words);
      this.words += 2 * words;
    }
    return { word: this.watched.get(code.slice(1))! + (unknown ? words : 0), shift: 0, width: variable.width };
  }

  /** A path starts in the scope. One of several segments may also start in a scope around it. */
  names(scope: WavePlace): Names {
    const start = ([first, second]: readonly string[]): WavePlace => {
      if (first === '$root') return this.root;
      let around: WavePlace | undefined = scope;
      while (around && !around.children.has(first) && second !== undefined) around = around.parent;
      return around?.children.has(first) ? around : scope;
    };
    const walk = (path: readonly string[]): [WavePlace, string | undefined] => {
      let place = start(path);
      for (const name of path[0] === '$root' ? path.slice(1) : path) {
        if (!place.children.has(name)) return [place, name];
        place = place.children.get(name)!;
      }
      return [place, undefined];
    };
    const lookUp = (path: readonly string[]): Operand | string => {
      const [place, missing] = walk(path);
      if (missing === undefined) return this.operand(place);
      return `${joinPath(place.segments) || 'the file'} has no signal '${missing}'${didYouMean(missing, place.children.keys())}`;
    };
    return {
      find: (path) => [lookUp(path)].find((found) => typeof found !== 'string'),
      isScope: (path) =>
        walk(path)[1] === undefined && walk(path)[0].children.size > 0 && typeof lookUp(path) === 'string',
      explain: (path) => String(lookUp(path)),
      clock: () => undefined,
    };
  }

  /** The value at a place, or why it has none. */
  private operand(place: WavePlace): Operand | string {
    const path = joinPath(place.segments);
    const distinct = (list: readonly VcdVariable[]): VcdVariable[] => [
      ...new Map(list.map((each) => [each.code, each])).values(),
    ];
    let parts = distinct(place.variables).map((variable) => {
      const { range, width } = variable;
      return {
        variable,
        range: range && Math.abs(range[0] - range[1]) + 1 === width ? range : ([width - 1, 0] as const),
      };
    });
    if (parts.length === 0) {
      const bits = [...place.children].map(([index, { variables }]) => ({ index, own: distinct(variables) }));
      if (
        bits.length === 0 ||
        bits.some(({ index, own }) => !/^-?\d+$/.test(index) || own.length !== 1 || own[0].width !== 1)
      )
        return `${path} is a scope or an array, not a signal`;
      parts = bits.map(({ index, own }) => ({ variable: own[0], range: [Number(index), Number(index)] }));
    }
    const other = parts.find(({ variable }) => !hasBits(variable) || variable.type === 'event');
    if (other) return `${path} is of the type ${other.variable.type}, which a rule cannot read`;
    // Bits that were dumped one by one come leftmost first, except from writers that always count upwards.
    const ascending = parts.some(({ range }) => range[0] < range[1]);
    parts.sort((a, b) => (ascending ? b.range[1] - a.range[1] : a.range[1] - b.range[1]));
    if (parts.some(({ range }, i) => i > 0 && range[1] !== parts[i - 1].range[0] + (ascending ? -1 : 1)))
      return `the file has several variables for ${path}, and they do not make one vector`;
    const joined = (termOf: typeof variableOf): Term =>
      t.concat(
        parts.map(({ variable: { code, width } }) =>
          t.extract(termOf({ path: `=${code}`, width: this.widths.get(code)! }), 0, width),
        ),
      );
    const widest = parts.reduce((sum, { variable }) => sum + this.widths.get(variable.code)!, 0);
    if (widest > WIDEST) return `${path} is ${widest} bits wide, and a rule can read ${WIDEST} at most`;
    const signed = signedTypes.includes(parts[0].variable.type);
    return {
      term: joined(variableOf),
      unknown: joined(unknownOf),
      signed,
      left: parts.at(-1)!.range[0],
      right: parts[0].range[1],
    };
  }
}
