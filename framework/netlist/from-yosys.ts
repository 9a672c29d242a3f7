/** Yosys's flat module to a netlist of terms. Memories stay whole. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { joinPath } from '../../bridges/simulation.ts';
import { finestPrecision, firstDelay } from '../../bridges/verilog/timing.ts';
import type { Elaborated } from '../../bridges/yosys/elaborate.ts';
import type { Bit, YosysCell } from '../../bridges/yosys/json.ts';
import * as t from '../logic/operators.ts';
import { parseInitial, type Memory } from '../logic/system.ts';
import type { Term } from '../logic/term.ts';
import { quirksAmong } from './fidelity.ts';
import type { ClockedWrite, Effect, Netlist, StorageCell } from './netlist.ts';
import { combinational, numberOf } from './yosys-cells.ts';
import { memoryName, segmentsOf, userWires } from './yosys-names.ts';
import { readSignals } from './yosys-signals.ts';
import { withoutSharedLoopVariables } from './yosys-loops.ts';
import { orderCells, portBits } from './yosys-order.ts';

const storageTypes = new Set(['$dff', '$adff', '$aldff', '$dffsr', '$dlatch']);
const effectTypes = new Set(['$print', '$check']);

/** `forceable` are the paths of the signals that a test may force. */
export function fromYosys(design: Elaborated, forceable: readonly string[] = []): Netlist {
  return new Importer(design, forceable).netlist();
}

class Importer {
  /** For each net, the term and the bit of it that drives the net. */
  private readonly drivers = new Map<Bit, [Term, number]>();
  private readonly netNames = new Map<Bit, string>();
  private readonly initial = new Map<Bit, string>();
  private readonly unknowns = new Set<Term>();

  /** For each net that may be forced, the bits that do so, and then what drives it. */
  private readonly forcing = new Map<Bit, { value: Term; enable: Term; beneath?: Term }>();
  private readonly forces = new Map<string, { value: Term; enable: Term; bits: readonly Bit[] }>();

  constructor(
    private readonly design: Elaborated,
    forceable: readonly string[],
  ) {
    for (const { bits, attributes } of Object.values(design.module.netnames)) {
      for (const [i, bit] of bits.entries())
        if (attributes.init?.at(-1 - i)?.match(/[01]/)) this.initial.set(bit, attributes.init.at(-1 - i)!);
    }
    for (const [name, wire] of userWires(design.module)) {
      const path = joinPath(segmentsOf(name, wire));
      for (const bit of wire.bits) if (!this.netNames.has(bit)) this.netNames.set(bit, path);
      if (!forceable.includes(path)) continue;
      // Two names for one net share what forces it.
      const twin = [...this.forces.values()].find(({ bits }) => String(bits) === String(wire.bits));
      if (!twin && wire.bits.some((bit) => typeof bit !== 'number' || this.forcing.has(bit))) continue;
      const [value, enable] = ['value', 'enable'].map((role) => t.variable(`!${role} ${path}`, wire.bits.length));
      this.forces.set(path, twin ?? { value, enable, bits: wire.bits });
      for (const [i, bit] of twin ? [] : wire.bits.entries())
        this.forcing.set(bit, { value: t.extract(value, i, 1), enable: t.extract(enable, i, 1) });
    }
  }

  netlist(): Netlist {
    const { module, tokens, timescale } = this.design;
    const cells = withoutSharedLoopVariables(this.design);
    const inputs = Object.entries(module.ports)
      .filter(([, port]) => port.direction === 'input')
      .map(([name, { bits }]) => this.drive(bits, t.variable(joinPath([name]), bits.length)));
    const storageCells = cells.filter(({ type }) => storageTypes.has(type));
    const stored = storageCells.map((cell, i) =>
      this.drive(cell.connections.Q, t.variable(`%${i} ${this.nameOf(cell)}`, cell.connections.Q.length), cell),
    );
    const memoryCells = cells.filter(({ type }) => type === '$mem_v2');
    const logic = cells.filter(({ type }) => !storageTypes.has(type) && !effectTypes.has(type) && type !== '$mem_v2');
    this.connect([...logic, ...memoryCells.flatMap(readPorts)]);

    const storedSet = new Set(stored);
    const forces = new Map(
      [...this.forces].flatMap(([path, { bits, ...force }]) => {
        const beneath = bits.flatMap((bit) => this.forcing.get(bit)!.beneath ?? []);
        return beneath.length < bits.length ? [] : [[path, { ...force, beneath: t.concat(beneath) }] as const];
      }),
    );
    const isStored = (path: string, term: Term): boolean => storedSet.has(forces.get(path)?.beneath ?? term);
    const priority = (cell: YosysCell): number => numberOf(cell, 'PRIORITY') | 0;
    const named = readSignals(this.design, (bits) => this.term(bits), isStored);
    return {
      ...named,
      forces,
      precision: finestPrecision(tokens, timescale),
      delay: firstDelay(tokens),
      quirks: quirksAmong(tokens, this.design, named.declarations),
      inputs,
      storage: storageCells.map((cell, i) => this.storage(cell, stored[i])),
      memories: memoryCells.map((cell) => this.memory(cell)),
      unknowns: this.unknowns,
      effects: Object.entries(module.cells)
        .filter(([, { type }]) => effectTypes.has(type))
        .sort(([, a], [, b]) => priority(b) - priority(a))
        .map(([label, cell]) => this.effect(cell, label)),
    };
  }

  private effect({ type, parameters, attributes, connections }: YosysCell, label: string): Effect {
    const clocks = connections.TRG.map((bit, i) =>
      parameters.TRG_POLARITY.at(-1 - i) === '1' ? this.term([bit]) : t.not(this.term([bit])),
    );
    return {
      kind: type === '$print' ? 'print' : (parameters.FLAVOR as Effect['kind']),
      name: /(^|\.)\$/.test(label) ? undefined : label,
      trigger: !parameters.TRG_ENABLE.includes('1') ? 'change' : clocks.length > 0 ? clocks : 'initial',
      when: this.term(connections.EN),
      holds: type === '$print' ? t.TRUE : this.term(connections.A),
      // Yosys adds a space to a string that could be taken for bits.
      format: parameters.FORMAT.replace(/^([01xz]* *) $/, '$1'),
      values: this.term(connections.ARGS),
      location: this.design.locate(attributes.src),
    };
  }

  private connect(cells: readonly YosysCell[]): void {
    const { ordered, loop } = orderCells(cells);
    if (loop.length > 0) {
      const named = loop.find((cell) => this.netNames.has(portBits(cell, 'output')[0])) ?? loop[0];
      throw this.refusal(named, `a combinational loop runs through ${this.nameOf(named)}`);
    }
    for (const cell of ordered) {
      const outputs = portBits(cell, 'output');
      if (outputs.length === 0 && cell.type.startsWith('$')) continue;
      const value = cell.type === '$mem_v2' ? this.readMemory(cell) : this.compute(cell);
      if (!value) throw this.refusal(cell, `the cell ${cell.type} is not supported`);
      this.drive(outputs, value, cell);
    }
  }

  private compute(cell: YosysCell): Term | undefined {
    // Simulators with two states never hold an X, so a test for one is false there.
    const testsForX =
      /^\$(eq|ne)x$/.test(cell.type) && portBits(cell, 'input').some((bit) => bit === 'x' || bit === 'z');
    if (testsForX) return t.constant(Number(cell.type === '$nex'), cell.connections.Y.length);
    return combinational(
      cell,
      (port) => this.term(cell.connections[port]),
      (width) => this.unknown(width),
    );
  }

  private storage(cell: YosysCell, current: Term): StorageCell {
    const port = (name: string): Term => this.term(cell.connections[name]);
    const active = (name: string): Term => (numberOf(cell, `${name}_POLARITY`) ? port(name) : t.not(port(name)));
    const forces: Record<string, () => StorageCell['force']> = {
      $dff: () => undefined,
      $adff: () => ({ when: active('ARST'), value: this.term([...cell.parameters.ARST_VALUE].reverse() as Bit[]) }),
      $aldff: () => ({ when: active('ALOAD'), value: port('AD') }),
      $dffsr: () => ({
        when: t.nonzero(t.or(active('SET'), active('CLR'))),
        value: t.and(t.or(current, active('SET')), t.not(active('CLR'))),
      }),
      $dlatch: () => ({ when: active('EN'), value: port('D') }),
    };
    const isLatch = cell.type === '$dlatch';
    return {
      current,
      next: isLatch ? current : port('D'),
      ...parseInitial(
        cell.connections.Q.map((bit) => this.initial.get(bit) ?? 'x')
          .reverse()
          .join(''),
      ),
      clock: isLatch ? undefined : active('CLK'),
      force: forces[cell.type](),
      name: this.nameOf(cell),
      location: this.design.locate(cell.attributes.src),
    };
  }

  private index(cell: YosysCell, address: readonly Bit[]): Term {
    const offset = numberOf(cell, 'OFFSET') | 0;
    const term = this.term(address);
    return offset === 0 ? term : t.sub(term, t.constant(offset, term.width));
  }

  private readMemory(cell: YosysCell): Term {
    const [width, size] = [numberOf(cell, 'WIDTH'), numberOf(cell, 'SIZE')];
    const index = this.index(cell, cell.connections.RD_ADDR);
    const word = t.read(memoryName(cell), width, index);
    return 2 ** index.width <= size
      ? word
      : t.ite(t.ult(index, t.constant(size, index.width)), word, this.unknown(width));
  }

  private memory(cell: YosysCell): Memory<ClockedWrite> {
    const [width, size, ports] = ['WIDTH', 'SIZE', 'WR_PORTS'].map((name) => numberOf(cell, name));
    const name = memoryName(cell);
    const writes = Array.from({ length: ports }, (_, i): ClockedWrite => {
      const part = (port: string): readonly Bit[] => share(cell.connections[port], i, ports);
      if (cell.parameters.WR_CLK_ENABLE.at(-1 - i) !== '1')
        throw this.refusal(cell, `the memory ${name} is written with no clock`);
      const clock = this.term(part('WR_CLK'));
      return {
        clock: cell.parameters.WR_CLK_POLARITY.at(-1 - i) === '1' ? clock : t.not(clock),
        index: this.index(cell, part('WR_ADDR')),
        data: this.term(part('WR_DATA')),
        mask: this.term(part('WR_EN')),
      };
    });
    return { name, width, size, init: cell.parameters.INIT.padStart(width * size, 'x'), writes };
  }

  private drive(bits: readonly Bit[], term: Term, cell?: YosysCell): Term {
    for (const [i, bit] of bits.entries()) {
      const conflict = typeof bit !== 'number' || this.drivers.has(bit);
      if (conflict) throw this.refusal(cell, `${cell ? this.nameOf(cell) : term.name} has more than one driver`);
      const force = this.forcing.get(bit);
      if (force) force.beneath = t.extract(term, i, 1);
      this.drivers.set(bit, force ? [t.ite(force.enable, force.value, force.beneath!), 0] : [term, i]);
    }
    return term;
  }

  private term(bits: readonly Bit[]): Term {
    const parts: Term[] = [];
    const isUnknown = (bit: Bit): boolean => bit !== '0' && bit !== '1' && !this.drivers.has(bit);
    for (let start = 0, end = 1; start < bits.length; start = end++) {
      const driver = this.drivers.get(bits[start]);
      if (driver) {
        const continues = (next?: [Term, number]): boolean =>
          next?.[0] === driver[0] && next[1] === driver[1] + end - start;
        while (continues(this.drivers.get(bits[end]))) end++;
        parts.push(t.extract(driver[0], driver[1], end - start));
      } else if (isUnknown(bits[start])) {
        while (end < bits.length && isUnknown(bits[end])) end++;
        parts.push(this.unknown(end - start));
      } else {
        parts.push(t.constant(Number(bits[start]), 1));
      }
    }
    return parts.length > 0 ? t.concat(parts) : t.FALSE;
  }

  private unknown(width: number): Term {
    const term = t.variable(`?${this.unknowns.size}`, width);
    this.unknowns.add(term);
    return term;
  }

  private nameOf(cell: YosysCell): string {
    return this.netNames.get(portBits(cell, 'output')[0]) ?? 'an unnamed net';
  }

  private refusal(cell: YosysCell | undefined, problem: string): Diagnostic {
    return new Diagnostic(
      `the design cannot be made into a netlist: ${problem}`,
      this.design.locate((cell ?? this.design.module).attributes.src),
    );
  }
}

function share(bits: readonly Bit[], port: number, ports: number): readonly Bit[] {
  return bits.slice((port * bits.length) / ports, ((port + 1) * bits.length) / ports);
}

/** Each read port as a combinational cell of its own. The script never merges a flip-flop into one. */
function readPorts(cell: YosysCell): YosysCell[] {
  const ports = numberOf(cell, 'RD_PORTS');
  return Array.from({ length: ports }, (_, i) => ({
    ...cell,
    connections: {
      RD_ADDR: share(cell.connections.RD_ADDR, i, ports),
      RD_DATA: share(cell.connections.RD_DATA, i, ports),
    },
  }));
}
