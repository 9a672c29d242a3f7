/** Orders Yosys's cells so that each comes after those that drive it. */
import type { Bit, YosysCell } from '../../bridges/yosys/json.ts';
import { numberOf } from './yosys-cells.ts';

export function portBits(cell: YosysCell, direction: 'input' | 'output'): Bit[] {
  return Object.entries(cell.connections).flatMap(([port, bits]) =>
    cell.port_directions?.[port] === direction ? bits : [],
  );
}

/** `loop` holds the cells that could not be ordered: those on a combinational loop, and those behind one. */
export function orderCells(cells: readonly YosysCell[]): { ordered: YosysCell[]; loop: YosysCell[] } {
  const first = sort(cells);
  if (first.loop.length === 0) return first;
  // A vector that feeds its own other bits, as a carry chain does, is no loop once it is cut into bits.
  const rest = sort(cycles(first.loop).flatMap(splitIntoBits).concat(behind(first.loop)));
  return { ordered: [...first.ordered, ...rest.ordered], loop: cycles(rest.loop) };
}

function sort(
  cells: readonly YosysCell[],
  from: 'input' | 'output' = 'input',
): { ordered: YosysCell[]; loop: YosysCell[] } {
  const owners = new Map<Bit, number[]>();
  for (const [index, cell] of cells.entries()) {
    for (const bit of portBits(cell, from === 'input' ? 'output' : 'input')) {
      if (typeof bit === 'number') (owners.get(bit) ?? owners.set(bit, []).get(bit)!).push(index);
    }
  }
  const dependants = cells.map((): number[] => []);
  const waiting = cells.map((cell, index) => {
    const needed = new Set(portBits(cell, from).flatMap((bit) => owners.get(bit) ?? []));
    for (const other of needed) dependants[other].push(index);
    return needed.size;
  });
  const ready = [...cells.keys()].filter((index) => waiting[index] === 0);
  for (const index of ready) for (const next of dependants[index]) if (--waiting[next] === 0) ready.push(next);
  return { ordered: ready.map((index) => cells[index]), loop: cells.filter((_, index) => waiting[index] > 0) };
}

const cycles = (stuck: readonly YosysCell[]): YosysCell[] => sort(stuck, 'output').loop;
const behind = (stuck: readonly YosysCell[]): YosysCell[] => sort(stuck, 'output').ordered;

function splitIntoBits(cell: YosysCell): YosysCell[] {
  if (!['$and', '$or', '$xor', '$xnor', '$not', '$pos', '$mux'].includes(cell.type)) return [cell];
  const signed = numberOf(cell, 'A_SIGNED') === 1;
  return cell.connections.Y.map((_, i) => ({
    ...cell,
    connections: Object.fromEntries(
      Object.entries(cell.connections).map(([port, bits]) => [
        port,
        port === 'S' ? bits : [bits[i] ?? (signed ? bits.at(-1) : '0')],
      ]),
    ),
  }));
}
