/** Yosys's flat module to a netlist of terms. Memories stay whole. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { declared, joinPath, type Declaration } from '../../bridges/simulation.ts';
import type { Elaborated } from '../../bridges/yosys/elaborate.ts';
import type { Bit, YosysCell } from '../../bridges/yosys/json.ts';
import * as t from '../logic/operators.ts';
import { parseInitial, type Memory } from '../logic/system.ts';
import type { Term } from '../logic/term.ts';
import type { ClockedWrite, Netlist, StorageCell } from './netlist.ts';
import { combinational, numberOf } from './yosys-cells.ts';
import { declarationsOf, segmentsOf, userWires } from './yosys-names.ts';
import { orderCells, portBits } from './yosys-order.ts';

const storageTypes = new Set(['$dff', '$adff', '$aldff', '$dffsr', '$dlatch']);
const effectTypes = new Map([
  ['$print', '$display and $write'],
  ['$check', 'an assertion'],
]);

export function fromYosys(design: Elaborated): Netlist {
  return new Importer(design).netlist();
}

class Importer {
  /** For each net, the term and the bit of it that drives the net. */
  private readonly drivers = new Map<Bit, [Term, number]>();
  private readonly netNames = new Map<Bit, string>();
  private readonly initial = new Map<Bit, string>();
  private readonly unknowns = new Set<Term>();

  constructor(private readonly design: Elaborated) {
    for (const { bits, attributes } of Object.values(design.module.netnames)) {
      for (const [i, bit] of bits.entries())
        if (attributes.init?.at(-1 - i)?.match(/[01]/)) this.initial.set(bit, attributes.init.at(-1 - i)!);
    }
    for (const [name, wire] of userWires(design.module)) {
      const path = joinPath(segmentsOf(name, wire));
      for (const bit of wire.bits) if (!this.netNames.has(bit)) this.netNames.set(bit, path);
    }
  }

  netlist(): Netlist {
    const { module, locate } = this.design;
    const cells = Object.values(module.cells);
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
    const declarations = new Map<string, Declaration>();
    const signals = new Map<string, Term>();
    for (const [name, wire] of userWires(module)) {
      const term = this.term(wire.bits);
      for (const declaration of declarationsOf(module, name, wire, storedSet.has(term))) {
        if (declaration.kind === 'signal') signals.set(declaration.path, term);
        if (declaration.kind === 'signal' || !declarations.has(declaration.path))
          declarations.set(declaration.path, declaration);
      }
    }
    for (const cell of memoryCells) {
      const place = declared(segmentsOf(memoryName(cell)));
      declarations.set(place.path, { kind: 'unsupported', ...place, what: 'an unpacked array' });
    }
    return {
      declarations: [...declarations.values()],
      signals,
      inputs,
      storage: storageCells.map((cell, i) => this.storage(cell, stored[i])),
      memories: memoryCells.map((cell) => this.memory(cell)),
      unknowns: this.unknowns,
      effects: cells
        .filter(({ type }) => effectTypes.has(type))
        .map((cell) => ({ what: effectTypes.get(cell.type)!, location: locate(cell.attributes.src) })),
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
      if (conflict && cell) throw this.refusal(cell, `${this.nameOf(cell)} has more than one driver`);
      this.drivers.set(bit, [term, i]);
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

  private refusal(cell: YosysCell, problem: string): Diagnostic {
    return new Diagnostic(
      `the design cannot be made into a netlist: ${problem}`,
      this.design.locate(cell.attributes.src),
    );
  }
}

function memoryName(cell: YosysCell): string {
  return cell.parameters.MEMID.replace(/^\\/, '');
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
