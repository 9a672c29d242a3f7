import type { Literal } from '../../logic/blast.ts';
import type { Model, Trace } from '../model.ts';
import { plainForm } from '../passes/plain-form.ts';
import type { NetlistFile } from './netlist-file.ts';

export function writeAiger({ model, outputs, inputNames, targetNames }: NetlistFile, form: 'aig' | 'aag'): Buffer {
  const { aig, inputs, latches, targets, assumptions } = model;
  const gates = aig
    .cone([...targets, ...assumptions, ...latches.map(({ next }) => next)])
    .filter((node) => aig.isGate(node));
  const order = [...inputs.map((leaf) => leaf >>> 1), ...latches.map(({ leaf }) => leaf >>> 1), ...gates];
  const numbers = new Int32Array(aig.size);
  for (const [i, node] of order.entries()) numbers[node] = 2 * (i + 1);
  const number = (literal: Literal): number => numbers[literal >>> 1] ^ (literal & 1);
  const operands = (node: number): number[] => [number(aig.left(node)), number(aig.right(node))].sort((a, b) => b - a);

  const ascii = form === 'aag';
  const extra =
    targets.length > outputs || assumptions.length > 0 ? [targets.length - outputs, assumptions.length] : [];
  const lines = [
    [form, order.length, inputs.length, latches.length, outputs, gates.length, ...extra].join(' '),
    ...(ascii ? inputs.map(number) : []),
    ...latches.map(({ leaf, next, init }) =>
      [...(ascii ? [number(leaf)] : []), number(next), ...(init === 0 ? [] : [init ?? number(leaf)])].join(' '),
    ),
    ...[...targets, ...assumptions].map(number),
    ...(ascii ? gates.map((node) => `${numbers[node]} ${operands(node).join(' ')}`) : []),
  ];
  const bytes: number[] = [];
  for (const node of ascii ? [] : gates) {
    const [high, low] = operands(node);
    for (let delta of [numbers[node] - high, high - low]) {
      for (; delta >= 0x80; delta >>>= 7) bytes.push((delta & 0x7f) | 0x80);
      bytes.push(delta);
    }
  }
  // ABC refuses a file in which two outputs have one name.
  const taken = new Set<string>();
  const distinct = targetNames.map((name, i) => (name && taken.size === taken.add(name).size ? `${name}#${i}` : name));
  const symbols = (kind: string, names: NetlistFile['inputNames']): string =>
    names.map((name, i) => (name ? `${kind}${i} ${name}\n` : '')).join('');
  const table =
    symbols('i', inputNames) + symbols('o', distinct.slice(0, outputs)) + symbols('b', distinct.slice(outputs));
  return Buffer.concat([Buffer.from(`${lines.join('\n')}\n`), Buffer.from(bytes), Buffer.from(table)]);
}

/** The first target as the one output of a binary file, in `plainForm`. */
export function plainAiger(model: Model): Buffer {
  return writeAiger({ model: plainForm(model).model, outputs: 1, inputNames: [], targetNames: [] }, 'aig');
}

/** The standard witness for the property of this index. */
export function aigerWitness(property: number, { initial, inputs }: Trace): string {
  return ['1', `b${property}`, ...[initial, ...inputs].map((row) => row.join('')), '.', ''].join('\n');
}
