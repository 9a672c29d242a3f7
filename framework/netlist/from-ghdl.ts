/** GHDL's cells as a netlist, with the names and widths that its simulator shows. It serves searches, and no proof. */
import type { GhdlCell, GhdlModules, GhdlNet } from '../../bridges/ghdl/synthesize.ts';
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { joinPath, type Declaration, type SignalDeclaration } from '../../bridges/simulation.ts';
import * as t from '../logic/operators.ts';
import type { Memory } from '../logic/system.ts';
import type { Term } from '../logic/term.ts';
import { gateValue } from './ghdl-gates.ts';
import type { ClockedWrite, Netlist, StorageCell } from './netlist.ts';

interface Instance {
  readonly path: readonly string[];
  readonly self: GhdlCell;
  readonly drivers: ReadonlyMap<string, GhdlCell>;
  readonly children: Map<GhdlCell, Instance>;
  readonly outer: { readonly instance: Instance; readonly cell: GhdlCell } | undefined;
  /** `undefined` marks a value that is being worked out. */
  readonly values: Map<string, Term | undefined>;
  readonly memories: Map<GhdlCell, Memory<ClockedWrite>>;
}

const wires = /^\$(i?output|i?signal|port|nop|enable|extract)$/;

export function fromGhdl(modules: GhdlModules, declarations: readonly Declaration[]): Netlist {
  return new Importer(modules, declarations).netlist();
}

/** That of the signal or the output that a register drives. */
function nameOf({ self, drivers }: Instance, { id }: GhdlNet): readonly string[] {
  const takes = (cell: GhdlCell | undefined): boolean => cell?.inputs[0]?.id === id && wires.test(cell.type);
  const port = self.ports.find((_, i) => self.inputs[i]?.id === id || takes(drivers.get(self.inputs[i]?.id ?? '')));
  return [...drivers.values()].find((cell) => cell.path.length > 0 && takes(cell))?.path ?? [port ?? 'register'];
}

class Importer {
  private readonly shown = new Map<string, SignalDeclaration>();
  private readonly instances: Instance[] = [];
  private readonly storage: StorageCell[] = [];
  /** The inputs of registers and memories wait here, since they may depend on the outputs. */
  private readonly pending: (() => void)[] = [];
  private readonly uses = new Map<string, number>();

  constructor(
    private readonly modules: GhdlModules,
    private readonly declarations: readonly Declaration[],
  ) {
    for (const each of declarations) if (each.kind === 'signal') this.shown.set(each.path, each);
    const [top] = modules.keys();
    if (top === undefined) throw new Diagnostic('this version of GHDL writes its netlist in a form that is not known');
    this.instantiate(top, [], undefined);
  }

  netlist(): Netlist {
    const signals = new Map<string, Term>();
    for (const instance of this.instances) {
      const name = (path: readonly string[], net: GhdlNet | undefined): void => {
        const signal = this.shown.get(joinPath([...instance.path, ...path]));
        if (!signal || !net?.width || signals.has(signal.path)) return;
        // The simulator gives an integer 32 bits, and synthesis those that its range needs.
        signals.set(signal.path, t.resize(this.value(instance, net), signal.width, (signal.bounds?.[0] ?? 0) < 0));
      };
      if (!instance.outer) for (const { path, width } of this.inputs()) signals.set(path, t.variable(path, width));
      for (const net of instance.self.outputs) name([net.name], net);
      for (const [i, port] of instance.self.ports.entries()) name([port], instance.self.inputs[i]);
      for (const cell of instance.drivers.values()) if (/signal$/.test(cell.type)) name(cell.path, cell.outputs[0]);
    }
    for (const job of this.pending) job();
    return {
      declarations: this.declarations,
      signals,
      inputs: this.inputs().map(({ path, width }) => t.variable(path, width)),
      storage: this.storage,
      memories: this.instances.flatMap(({ memories }) => [...memories.values()]),
      ...{ unknowns: new Set(), effects: [], arrays: new Map(), forces: new Map(), precision: -12, delay: undefined },
      quirks: { first: undefined, lag: undefined },
    };
  }

  private inputs(): SignalDeclaration[] {
    return [...this.shown.values()].filter(({ direction }) => direction === 'input');
  }

  private unique(name: string): string {
    const count = (this.uses.get(name) ?? 0) + 1;
    this.uses.set(name, count);
    return count > 1 ? `${name} ${count}` : name;
  }

  private instantiate(type: string, path: readonly string[], outer: Instance['outer']): Instance {
    const cells = this.modules.get(type)!;
    const drivers = new Map(cells.flatMap((cell) => cell.outputs.map(({ id }): [string, GhdlCell] => [id, cell])));
    const [children, values, memories] = [new Map(), new Map(), new Map()];
    const instance: Instance = { path, self: cells[0], drivers, children, outer, values, memories };
    this.instances.push(instance);
    for (const cell of cells.slice(1).filter((each) => this.modules.has(each.type)))
      instance.children.set(cell, this.instantiate(cell.type, [...path, ...cell.path], { instance, cell }));
    return instance;
  }

  /** Wiring is followed a part at a time, since one bit of a vector may feed another. */
  private value(instance: Instance, net: GhdlNet, low = 0, width = net.width): Term {
    const cell = instance.drivers.get(net.id);
    if (!cell) return t.constant(0, width);
    const from = (place: Instance, source: GhdlNet | undefined, offset = 0): Term =>
      source ? this.value(place, source, low + offset, width) : t.constant(0, width);
    const [port, child] = [cell.outputs.findIndex(({ id }) => id === net.id), instance.children.get(cell)];
    return this.once(instance, `${net.id} ${low} ${width}`, cell, () => {
      const { outer } = instance;
      if (cell === instance.self && outer) return from(outer.instance, outer.cell.inputs[port]);
      if (child) return from(child, child.self.inputs[port]);
      if (wires.test(cell.type))
        return from(instance, cell.inputs[0] ?? cell.inputs[1], Number(cell.parameters[0] ?? 0));
      if (!cell.type.startsWith('$concat')) {
        const whole = this.once(instance, net.id, cell, () => this.compute(instance, cell, net));
        return t.extract(whole, low, width);
      }
      let start = 0;
      const parts = cell.inputs.toReversed().flatMap((part) => {
        const [first, end] = [Math.max(0, low - start), Math.min(part!.width, low + width - start)];
        start += part!.width;
        return first < end ? this.value(instance, part!, first, end - first) : [];
      });
      return t.concat(parts);
    });
  }

  private once({ values }: Instance, key: string, cell: GhdlCell, compute: () => Term): Term {
    if (values.has(key) && !values.get(key))
      throw new Diagnostic("GHDL's netlist has a latch or a combinational loop here", cell.location);
    return values.get(key) ?? values.set(key, undefined).set(key, compute()).get(key)!;
  }

  private compute(instance: Instance, cell: GhdlCell, net: GhdlNet): Term {
    const { type, inputs } = cell;
    const input = (i: number): Term => (inputs[i] ? this.value(instance, inputs[i]) : t.constant(0, net.width));
    const register = (
      init: Term | undefined,
      rest: (q: Term) => Pick<StorageCell, 'next' | 'clock' | 'force'>,
    ): Term => {
      const name = this.unique(joinPath([...instance.path, ...nameOf(instance, net)]));
      const current = t.variable(`@${name}`, net.width);
      const start = { init: init?.value ?? 0n, initMask: init ? (1n << BigInt(net.width)) - 1n : 0n };
      this.pending.push(() =>
        this.storage.push({ current, ...start, ...rest(current), name, location: cell.location }),
      );
      return current;
    };
    const clock = (i: number): Term => this.edgeIn(instance, inputs[i])?.().clock ?? input(i);

    if (cell === instance.self) {
      const port = this.shown.get(net.name);
      if (port) return t.resize(t.variable(port.path, port.width), net.width);
      throw new Diagnostic(`the simulator does not show the input ${net.name} as a vector`, cell.location);
    }
    if (/^\$i?a?dff$/.test(type))
      return register(type[1] === 'i' ? input(inputs.length - 1) : undefined, () => ({
        next: input(1),
        clock: clock(0),
        force: type.includes('a') ? { when: input(2), value: input(3) } : undefined,
      }));
    // For `v(i) <= d`, GHDL 2.0 may leave the edge in the select of a multiplexer, and make no flip-flop.
    const edge = type === '$mux2' ? this.edgeIn(instance, inputs[0]) : undefined;
    if (edge)
      return register(undefined, () => ({
        next: t.ite(edge().enable, input(2), input(1)),
        clock: edge().clock,
        force: undefined,
      }));
    if (type === '$mem_rd' || type === '$mem_rd_sync') {
      const word = (): Term => t.read(this.memoryOf(instance, cell, net.width).name, net.width, input(1));
      if (type === '$mem_rd') return word();
      return register(undefined, (q) => ({ next: t.ite(input(3), word(), q), clock: clock(2), force: undefined }));
    }
    const value = gateValue(
      cell,
      inputs.map((_, i) => input(i)),
    );
    if (value) return value;
    throw new Diagnostic(`GHDL's netlist has ${type.slice(1)} here, which Seamark cannot model`, cell.location);
  }

  /** If the net is an edge, or an `and` with one. */
  private edgeIn(instance: Instance, net: GhdlNet | undefined): (() => { clock: Term; enable: Term }) | undefined {
    const cell = net && instance.drivers.get(net.id);
    const input = (i: number): Term => this.value(instance, cell!.inputs[i]!);
    if (cell?.type === '$posedge') return () => ({ clock: input(0), enable: t.TRUE });
    if (cell?.type === '$negedge') return () => ({ clock: t.not(input(0)), enable: t.TRUE });
    for (const i of cell?.type === '$and' ? [1, 0] : []) {
      const key = `edge ${cell!.inputs[i]?.id}`;
      const edge = instance.values.has(key) ? undefined : this.edgeIn(instance, cell!.inputs[i]);
      if (edge) return () => ({ ...edge(), enable: t.and(edge().enable, input(1 - i)) });
      instance.values.set(key, t.FALSE);
    }
    return undefined;
  }

  /** The ports of a memory form a ring with it, through the first input and output of each. */
  private memoryOf(instance: Instance, port: GhdlCell, width: number): Memory<ClockedWrite> {
    const rootOf = (cell: GhdlCell): GhdlCell =>
      cell.type.startsWith('$memory') ? cell : rootOf(instance.drivers.get(cell.inputs[0]!.id)!);
    const root = rootOf(port);
    const known = instance.memories.get(root);
    if (known?.width === width) return known;
    const ports = [...new Set(instance.drivers.values())].filter(
      (cell) => cell.type === '$mem_wr_sync' && rootOf(cell) === root,
    );
    if (known || ports.some(({ inputs }) => inputs[4]!.width !== width))
      throw new Diagnostic('a memory has ports of different widths, which Seamark cannot model', root.location);
    const bits = root.outputs[0].width;
    const init = root.inputs[1] ? this.value(instance, root.inputs[1]).value.toString(2) : 'x'.repeat(bits);
    const writes: ClockedWrite[] = [];
    const name = this.unique(joinPath([...instance.path, root.path.at(-1) ?? 'memory']));
    this.pending.push(() => {
      for (const { inputs } of ports) {
        const [index, enable, data] = [1, 3, 4].map((i) => this.value(instance, inputs[i]!));
        const { clock } = this.edgeIn(instance, inputs[2])!();
        writes.push({ index, data, mask: t.resize(enable, width, true), clock });
      }
    });
    return instance.memories
      .set(root, { name, width, size: bits / width, init: init.padStart(bits, '0'), writes })
      .get(root)!;
  }
}
