/** Verilog often shares one `integer i` among several processes. Yosys has each of them drive it, though nothing reads what they leave there. */
import type { Elaborated } from '../../bridges/yosys/elaborate.ts';
import type { Bit, YosysCell } from '../../bridges/yosys/json.ts';
import { segmentsOf, userWires } from './yosys-names.ts';
import { portBits } from './yosys-order.ts';

/** The design's cells, less the flip-flops and latches that would be a second driver of a loop's variable. */
export function withoutSharedLoopVariables({ module, tokens }: Elaborated): YosysCell[] {
  const cells = Object.values(module.cells);
  const names = new Set(
    tokens.flatMap(({ text }, i) => (text === 'for' && tokens[i + 3]?.text === '=' ? tokens[i + 2].text : [])),
  );
  const variables = new Set(
    [...userWires(module)].flatMap(([name, wire]) =>
      names.has(segmentsOf(name, wire).at(-1)!) ? String(wire.bits) : [],
    ),
  );
  if (variables.size === 0) return cells;
  const drivers = new Map<Bit, number>();
  for (const cell of cells) for (const bit of portBits(cell, 'output')) drivers.set(bit, (drivers.get(bit) ?? 0) + 1);
  const shared = new Set(
    cells.filter(
      ({ connections: { Q } }) =>
        Q && variables.has(String(Q)) && Q.some((bit) => typeof bit !== 'number' || drivers.get(bit)! > 1),
    ),
  );
  // A process under a condition keeps the old value through a multiplexer, which matters only if something reads that.
  const sources = new Map(cells.flatMap((cell) => portBits(cell, 'output').map((bit) => [bit, cell] as const)));
  const read = new Set([
    ...Object.values(module.ports).flatMap(({ bits }) => bits),
    ...cells
      .filter((cell) => !shared.has(cell) && (cell.connections.Q || !cell.connections.Y))
      .flatMap((cell) => portBits(cell, 'input')),
  ]);
  const met = new Set<YosysCell>();
  for (const bit of read) {
    const cell = typeof bit === 'number' ? sources.get(bit) : undefined;
    if (!cell || met.has(cell)) continue;
    met.add(cell);
    for (const input of portBits(cell, 'input')) read.add(input);
  }
  return cells.filter(
    (cell) => !shared.has(cell) || cell.connections.Q.some((bit) => typeof bit === 'number' && read.has(bit)),
  );
}
