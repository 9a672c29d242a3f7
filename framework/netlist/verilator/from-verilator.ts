/** Verilator's elaborated design to a netlist of terms, for the SystemVerilog that Yosys cannot read. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import { namedPartsOf, wordsIn } from '../../../bridges/parts.ts';
import { sizeOf, SMALL_ARRAY, type Declaration, type SignalDeclaration } from '../../../bridges/simulation.ts';
import { readDeclarations, type Element } from '../../../bridges/verilator/declarations.ts';
import type { Syntax } from '../../../bridges/verilator/elaborate.ts';
import { finestPrecision, firstDelay } from '../../../bridges/verilog/timing.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import { quirksAmong } from '../fidelity.ts';
import type { ArrayWords, ClockedWrite, Effect, Netlist, StorageCell } from '../netlist.ts';
import { Memories } from './memories.ts';
import { Process } from './process.ts';
import { Hierarchy, type Net, type Scope, type Variable } from './scopes.ts';
import { edgesOf, flipFlops, given, piecesOf, timingOf, type Cell } from './storage.ts';
import { Wiring } from './wiring.ts';

export function fromVerilator(syntax: Syntax): Netlist {
  try {
    for (const unfit = new Set<string>(); ;) {
      const known = unfit.size;
      const importer = new Importer(syntax, unfit);
      if (unfit.size === known) return importer.netlist();
    }
  } catch (error) {
    // The XML has no specification, and changes with Verilator's version.
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    throw new Diagnostic(
      `Verilator describes ${syntax.sources.top} in a way that Seamark does not know (${error.message})`,
    );
  }
}

class Importer {
  readonly hierarchy: Hierarchy;
  readonly memories: Memories;
  private readonly wiring: Wiring;
  private readonly unknowns = new Set<Term>();
  private readonly cells: (Cell & { readonly current: Term; readonly element: Element })[] = [];
  private readonly writes: (ClockedWrite & { readonly variable: Variable })[] = [];
  private readonly effects: Effect[] = [];
  private readonly initial: Process;
  private readonly undriven = new Map<Net, Term>();

  readonly unknown = (width: number): Term => {
    const term = t.variable(`?${this.unknowns.size}`, width);
    this.unknowns.add(term);
    return term;
  };

  constructor(syntax: Syntax, unfit: Set<string>) {
    this.hierarchy = new Hierarchy(syntax);
    this.memories = new Memories(unfit, this.unknown);
    this.initial = new Process(this, 'initial');
    this.wiring = new Wiring(this.hierarchy, (net) => {
      const { init, initMask } = this.initialOf(net, 0, net.stand.width);
      const [value, mask] = [init, initMask].map((bits) => t.constant(bits, net.stand.width));
      if (!this.undriven.has(net))
        this.undriven.set(net, t.isOnes(mask) ? value : t.or(value, t.and(t.not(mask), this.unknown(mask.width))));
      return this.undriven.get(net)!;
    });
    const { items } = this.hierarchy;
    for (const { element, scope, inner } of items)
      if (!element.tag.startsWith('initial')) this.read(element, scope, inner);
    for (const tag of ['initialstatic', 'initialautomatic', 'initial'])
      for (const { element, scope } of items) if (element.tag === tag) this.initial.run(element.children, scope);
    this.effects.push(...this.initial.effects.map((effect): Effect => ({ ...effect, trigger: 'initial' })));
  }

  private read(element: Element, scope: Scope, inner: Scope | undefined): void {
    const { hierarchy, memories } = this;
    const { tag, attributes, children } = element;
    const edges = tag === 'always' ? edgesOf(hierarchy, element) : [];
    const process = new Process(this, edges.length > 0 ? 'clocked' : 'combinational');
    if (inner) {
      const formal = { ...inner.variables.get(attributes.name!)!.element, tag: 'varref' };
      if (attributes.direction === 'in')
        process.assign(formal, inner, process.wordsFor(formal, children[0], scope), false);
      else if (attributes.direction !== 'out')
        throw hierarchy.refusal(element, `the inout port ${attributes.name} is not supported`);
      else process.assign(children[0], scope, process.wordsFor(children[0], formal, inner), false);
    } else {
      process.run(tag === 'always' ? children : [element], scope);
    }

    const assigned = piecesOf(process);
    const pending = memories.pending.splice(0);
    const hold = (cell: Cell): void => {
      const current = t.variable(`%${this.cells.length} ${cell.net.name}`, cell.next.width);
      this.cells.push({ ...cell, current, element });
      this.wiring.drive(cell.net, cell.low, current, element);
    };
    if (edges.length === 0) {
      for (const [net, pieces] of assigned) {
        for (const { low, value, when } of pieces) {
          if (when === t.TRUE) this.wiring.drive(net, low, value, element);
          else
            hold({ net, low, next: t.extract(net.stand, low, value.width), clock: undefined, force: { when, value } });
        }
      }
      this.effects.push(...process.effects.map((effect): Effect => ({ ...effect, trigger: 'change' })));
      return;
    }
    const results = [
      ...assigned.flatMap(([, pieces]) => pieces.flatMap(({ value, when }) => [value, when])),
      ...[...pending, ...process.effects].map(({ when }) => when),
    ];
    const timing = timingOf(hierarchy, edges, process, scope, results);
    const { clock, resets } = timing;
    flipFlops(assigned, timing).forEach(hold);
    this.effects.push(...process.effects.map((effect) => ({ ...effect, trigger: [clock, ...resets] })));
    for (const { variable, index, data, mask, when } of pending) {
      if (resets.some((reset) => given([reset], t.TRUE)(when) !== t.FALSE)) memories.unfit.add(variable.path);
      this.writes.push({ variable, clock, index, data, mask: t.and(mask, t.resize(when, mask.width, true)) });
    }
  }

  /** A bit whose initial value is no constant has none, so that a proof leaves it free. */
  private initialOf(net: Net, low: number, width: number): Pick<StorageCell, 'init' | 'initMask'> {
    let [init, initMask] = [0n, 0n];
    for (const piece of this.initial.frame.now.get(net) ?? []) {
      if (piece.when !== t.TRUE || piece.value.op !== 'const') continue;
      init |= piece.value.value << BigInt(piece.low);
      initMask |= BigInt.asUintN(piece.value.width, -1n) << BigInt(piece.low);
    }
    return {
      init: BigInt.asUintN(width, init >> BigInt(low)),
      initMask: BigInt.asUintN(width, initMask >> BigInt(low)),
    };
  }

  netlist(): Netlist {
    const { hierarchy, wiring } = this;
    const { syntax } = hierarchy;
    const { resolve } = wiring;
    const inputs = [...hierarchy.top.variables.values()].flatMap((port) => {
      const { path, element, dimensions } = port;
      // No role can drive an unpacked array, so it stays undriven: 0 in a simulation, and free in a proof.
      if (element.attributes.dir !== 'input' || dimensions.length > 0) return [];
      const input = t.variable(path, port.net(0).stand.width);
      wiring.drive(port.net(0), 0, input, element);
      return [input];
    });
    const named = this.named();
    const memories = [...this.memories.used].map(([variable, { initial }]) => {
      const [{ path, width }, size] = [variable, sizeOf(variable.dimensions)];
      const writes = this.writes
        .filter((write) => write.variable === variable)
        .map(({ clock, index, data, mask }) => ({
          clock: resolve(clock),
          index: resolve(index),
          data: resolve(data),
          mask: resolve(mask),
        }));
      const init = Array.from({ length: size }, (_, i) => initial.get(size - 1 - i) ?? 'x'.repeat(width)).join('');
      return { name: path, width, size, init, writes };
    });
    return {
      ...named,
      inputs,
      memories,
      storage: this.cells.map(({ net, low, current, next, clock, force, element }) => ({
        current,
        next: resolve(next),
        ...this.initialOf(net, low, current.width),
        clock: clock && resolve(clock),
        force: force && { when: resolve(force.when), value: resolve(force.value) },
        name: net.name,
        location: syntax.locate(element),
      })),
      effects: this.effects.map(({ trigger, when, values, ...rest }) => ({
        ...rest,
        trigger: typeof trigger === 'string' ? trigger : trigger.map(resolve),
        when: resolve(when),
        values: resolve(values),
      })),
      unknowns: this.unknowns,
      forces: new Map(),
      precision: finestPrecision(syntax.tokens, syntax.sources.timescale),
      delay: firstDelay(syntax.tokens),
      quirks: quirksAmong(syntax.tokens, syntax.sources, named.declarations),
    };
  }

  private named(): Pick<Netlist, 'declarations' | 'signals' | 'arrays'> {
    const { hierarchy, memories } = this;
    const signals = new Map<string, Term>();
    const arrays = new Map<string, ArrayWords>();
    const stored = new Set(this.cells.map(({ current }) => current));
    const name = (signal: SignalDeclaration, term: Term): boolean => {
      signals.set(signal.path, term);
      for (const { path, part, width } of namedPartsOf(signal)) signals.set(path, t.extract(term, part!.low, width));
      return signal.direction ? signal.direction === 'input' : stored.has(term);
    };
    const declarations = readDeclarations(hierarchy.syntax.netlist).flatMap((found): Declaration | [] => {
      const variable = hierarchy.variables.get(found.path);
      const valueOf = (word: number): Term => this.wiring.resolve(variable!.net(word).stand);
      if (found.kind === 'constant' || found.kind === 'unsupported') return found;
      if (!variable || found.kind === 'real') return [];
      if (found.kind === 'signal') return { ...found, writable: name(found, valueOf(0)) };
      const size = sizeOf(found.dimensions);
      if (!memories.holds(variable)) {
        const words = wordsIn(found);
        arrays.set(found.path, { paths: words.map(({ path }) => path) });
        return { ...found, writable: words.map((word, i) => name(word, valueOf(i))).every(Boolean) };
      }
      arrays.set(found.path, { memory: found.path, address: (index) => index });
      for (const [i, word] of size <= SMALL_ARRAY ? wordsIn(found).entries() : [])
        name(word, t.read(found.path, variable.width, t.constant(i, (size - 1).toString(2).length)));
      return { ...found, writable: true };
    });
    return { declarations, signals, arrays };
  }
}
