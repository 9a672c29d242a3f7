/** The ISCAS `.bench` format. Flip-flops start at 0. */
import { didYouMean } from '../../../bridges/host/diagnostic.ts';
import { Words, type Bits, type Literal } from '../../logic/blast.ts';
import type { NetlistFile } from './netlist-file.ts';
import { Nets } from './nets.ts';

export function readBench(text: string, file: string): NetlistFile {
  const nets = new Nets<string>(file);
  const words = new Words(nets.aig);
  const parity = (bits: Bits): Literal => bits.reduce((a, b) => nets.aig.xor(a, b));
  const gates: Record<string, [least: number, most: number, compute: (bits: Bits) => Literal]> = {
    AND: [1, Infinity, (bits) => words.every(bits)],
    NAND: [1, Infinity, (bits) => words.every(bits) ^ 1],
    OR: [1, Infinity, (bits) => words.some(bits)],
    NOR: [1, Infinity, (bits) => words.some(bits) ^ 1],
    XOR: [1, Infinity, parity],
    XNOR: [1, Infinity, (bits) => parity(bits) ^ 1],
    NOT: [1, 1, ([bit]) => bit ^ 1],
    BUF: [1, 1, ([bit]) => bit],
    BUFF: [1, 1, ([bit]) => bit],
    DFF: [1, 1, ([bit]) => bit],
    VDD: [0, 0, () => 1],
    GND: [0, 0, () => 0],
  };
  const inputs = new Map<string, Literal>();
  const outputs: [name: string, line: number][] = [];
  const flops: { leaf: Literal; next: string; line: number }[] = [];
  for (const [index, raw] of text.split('\n').entries()) {
    const [line, statement] = [index + 1, raw.replace(/#.*/, '').trim()];
    if (statement === '') continue;
    const port = /^(INPUT|OUTPUT)\s*\(\s*([^\s(),]+)\s*\)$/i.exec(statement);
    const gate = port ? undefined : /^([^\s=]+)\s*=\s*(\w+)\s*(?:\(([^()]*)\))?$/.exec(statement);
    if (port?.[1].toUpperCase() === 'INPUT') inputs.set(port[2], nets.leaf(port[2], line));
    else if (port) outputs.push([port[2], line]);
    else if (!gate)
      throw nets.error(line, `expected INPUT(a), OUTPUT(a) or a = GATE(b, c), not '${statement.slice(0, 60)}'`);
    if (!gate) continue;
    const [type, operands] = [
      gate[2].toUpperCase(),
      (gate[3] ?? '')
        .split(',')
        .map((name) => name.trim())
        .filter(Boolean),
    ];
    if (!Object.hasOwn(gates, type))
      throw nets.error(line, `the gate ${gate[2]} is not supported${didYouMean(type, Object.keys(gates))}`);
    const [least, most, compute] = gates[type];
    if (operands.length < least || operands.length > most)
      throw nets.error(line, `${type} cannot have ${operands.length} inputs`);
    if (type === 'DFF') flops.push({ leaf: nets.leaf(gate[1], line), next: operands[0], line });
    else nets.define(gate[1], line, operands, compute);
  }
  if (inputs.size + outputs.length === 0) throw nets.error(1, 'the file has no INPUT and no OUTPUT; is it empty?');
  const targets = outputs.map(([name, line]) => nets.literal(name, line));
  const latches = flops.map(({ leaf, next, line }) => ({ leaf, next: nets.literal(next, line), init: 0 as const }));
  nets.checkRest();
  return {
    model: { aig: nets.aig, inputs: [...inputs.values()], latches, assumptions: [], targets },
    outputs: targets.length,
    inputNames: [...inputs.keys()],
    targetNames: outputs.map(([name]) => name),
  };
}
