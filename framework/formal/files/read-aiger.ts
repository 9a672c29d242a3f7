/** AIGER 1.9, ASCII and binary (Biere, Heljanko and Wieringa, "AIGER 1.9 and Beyond", 2011). */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Latch } from '../model.ts';
import type { NetlistFile } from './netlist-file.ts';
import { Nets } from './nets.ts';

/** A binary file spends no bytes on its inputs, so its size does not bound them. */
const MOST_INPUTS = 5_000_000;
const MOST_ITEMS = 10_000_000;

export function readAiger(bytes: Buffer, file: string): NetlistFile {
  const nets = new Nets<number>(file, (variable) => `literal ${2 * variable}`);
  let [offset, line] = [0, 0];
  const nextLine = (): string => {
    const end = bytes.indexOf(10, offset) + 1 || bytes.length;
    const text = bytes.toString('utf8', offset, end).trim();
    [offset, line] = [end, line + 1];
    return text;
  };

  const header = /^(aag|aig)((?:[ \t]+\d+){5,9})$/.exec(nextLine());
  if (!header) throw nets.error(1, "this is no AIGER file: it must start with 'aag' or 'aig' and five to nine numbers");
  const binary = header[1] === 'aig';
  const [M, I, L, O, A, B = 0, C = 0, J = 0, F = 0] = header[2].trim().split(/\s+/).map(Number);
  if (J > 0) throw nets.error(1, 'justice properties are not supported, only outputs and bad states');
  if (binary ? M !== I + L + A : M < I + L + A)
    throw nets.error(1, `the header's largest variable is ${M}, but its inputs, latches and gates are ${I + L + A}`);
  const least = 2 * (L + O + B + C + F + A + (binary ? 0 : I + L + 2 * A)) - 1;
  if (least > bytes.length - offset)
    throw nets.error(
      1,
      `the header claims more than the file holds: at least ${least} bytes must follow it, and ${bytes.length - offset} do`,
    );
  if (I > MOST_INPUTS) throw nets.error(1, `the header claims ${I} inputs, and the limit is ${MOST_INPUTS}`);
  if (I + L + A + O + B + C + F > MOST_ITEMS)
    throw nets.error(1, `the header claims more than ${MOST_ITEMS} inputs, latches, gates and outputs`);

  const rows = (count: number, what: string, fewest: number, most = fewest): { line: number; literals: number[] }[] =>
    Array.from({ length: count }, () => {
      if (offset >= bytes.length) throw nets.error(line, `the file is cut off: ${what} is missing`);
      const text = nextLine();
      const literals = text.split(/\s+/).map(Number);
      if (!/^\d[\d\s]*$/.test(text) || literals.length < fewest || literals.length > most)
        throw nets.error(line, `expected ${what}, not '${text.slice(0, 40).replace(/[^ -~]/g, '?')}'`);
      if (offset === bytes.length && bytes.at(-1)! >= 48 && literals.at(-1)! > 0 && 10 * literals.at(-1)! <= 2 * M + 1)
        throw nets.error(line, 'the file may be cut off: this line has no line break, and its last number could go on');
      const beyond = literals.find((literal) => literal > 2 * M + 1);
      if (beyond !== undefined)
        throw nets.error(line, `literal ${beyond} is beyond the header's largest variable, ${M}`);
      return { line, literals };
    });
  const variableOf = (literal: number, at: number): number => {
    if (literal < 2 || literal % 2 === 1)
      throw nets.error(at, `only an even literal above 0 can be defined, not ${literal}`);
    return literal / 2;
  };

  const inputs = binary
    ? Array.from({ length: I }, () => nets.aig.leaf())
    : rows(I, 'an input', 1).map((row) => nets.leaf(variableOf(row.literals[0], row.line), row.line));
  const flops = rows(L, 'a latch', binary ? 1 : 2, binary ? 2 : 3).map((row, i) => {
    const [own, next, init = 0] = binary ? [2 * (I + i + 1), ...row.literals] : row.literals;
    if (init > 1 && init !== own) throw nets.error(row.line, `a latch starts at 0, 1 or its own literal, not ${init}`);
    return {
      leaf: binary ? nets.aig.leaf() : nets.leaf(variableOf(own, row.line), row.line),
      next,
      init,
      line: row.line,
    };
  });
  const [outputs, bad, constraints] = [rows(O, 'an output', 1), rows(B, 'a bad state', 1), rows(C, 'a constraint', 1)];
  // With no justice property, fairness changes nothing.
  rows(F, 'a fairness constraint', 1);

  let literalOf: (literal: number, at: number) => Literal;
  if (binary) {
    const copies = Int32Array.from({ length: M + 1 }, (_, variable) => 2 * variable);
    literalOf = (literal) => copies[literal >>> 1] ^ (literal & 1);
    for (let variable = I + L + 1; variable <= M; variable++) {
      const delta = (): number => {
        for (let [value, scale] = [0, 1]; offset < bytes.length; scale *= 128) {
          value += (bytes[offset] & 127) * scale;
          if (bytes[offset++] < 128) return value;
        }
        throw new Diagnostic(`the file is cut off in gate ${variable - I - L} of ${A}`, { file });
      };
      const left = 2 * variable - delta();
      const right = left - delta();
      if (!(right >= 0) || left === 2 * variable)
        throw new Diagnostic(`gate ${variable - I - L}, at byte ${offset}, reads itself or a literal below 0`, {
          file,
        });
      copies[variable] = nets.aig.and(literalOf(left, 0), literalOf(right, 0));
    }
  } else {
    nets.define(0, 1, [], () => 0);
    for (const {
      literals: [own, a, b],
      line: at,
    } of rows(A, 'a gate of three literals', 3))
      nets.define(variableOf(own, at), at, [Math.floor(a / 2), Math.floor(b / 2)], ([p, q]) =>
        nets.aig.and(p ^ (a % 2), q ^ (b % 2)),
      );
    literalOf = (literal, at) => nets.literal(Math.floor(literal / 2), at) ^ (literal % 2);
  }

  const symbols = new Map<string, string>();
  for (let text; offset < bytes.length && (text = nextLine()) !== 'c';) {
    const symbol = /^([ilobcjf]\d+) (.*)$/.exec(text);
    if (symbol) symbols.set(symbol[1], symbol[2]);
    // ABC starts its comment with binary data.
    else if (binary && text.startsWith('c')) break;
    else if (text !== '')
      throw new Diagnostic(
        "expected a symbol or 'c' after the gates; does the header count too few?",
        binary ? { file } : { file, line },
      );
  }
  const read = (some: typeof outputs): Literal[] => some.map((row) => literalOf(row.literals[0], row.line));
  const latches = flops.map(({ leaf, next, init, line: at }): Latch => ({
    leaf,
    next: literalOf(next, at),
    init: ([0, 1] as const)[init],
  }));
  const [targets, assumptions] = [read([...outputs, ...bad]), read(constraints)];
  nets.checkRest();
  const names = (kind: string, count: number): (string | undefined)[] =>
    Array.from({ length: count }, (_, i) => symbols.get(kind + i));
  return {
    model: { aig: nets.aig, inputs, latches, assumptions, targets },
    outputs: O,
    inputNames: names('i', I),
    targetNames: [...names('o', O), ...names('b', B)],
  };
}
