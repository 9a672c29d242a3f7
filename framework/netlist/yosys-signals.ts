/** The signals and arrays of a flattened Yosys module, with the types that the text gives them. */
import { namedPartsOf, wordsIn } from '../../bridges/parts.ts';
import {
  declared,
  lengthOf,
  sizeOf,
  SMALL_ARRAY,
  vectorShape,
  type ArrayDeclaration,
  type Declaration,
  type Range,
  type SignalDeclaration,
} from '../../bridges/simulation.ts';
import { parametersAround, TypeReader, type Parameters } from '../../bridges/verilog/types.ts';
import type { Elaborated } from '../../bridges/yosys/elaborate.ts';
import type { Bit, YosysWire } from '../../bridges/yosys/json.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { ArrayWords, Netlist } from './netlist.ts';
import { numberOf } from './yosys-cells.ts';
import { declarationsOf, memoryName, segmentsOf, userWires } from './yosys-names.ts';

type Attributes = YosysWire['attributes'];

interface Wire {
  readonly signal: SignalDeclaration;
  readonly term: Term;
  readonly attributes: Attributes;
}

export function readSignals(
  { module, tokens, locate }: Elaborated,
  termOf: (bits: readonly Bit[]) => Term,
  isStored: (path: string, term: Term) => boolean,
): Pick<Netlist, 'declarations' | 'signals' | 'arrays'> {
  const reader = new TypeReader(tokens);
  const declarations = new Map<string, Declaration>();
  const signals = new Map<string, Term>();
  const arrays = new Map<string, ArrayWords>();
  const add = (declaration: Declaration): void => {
    if (declaration.kind !== 'constant' || !declarations.has(declaration.path))
      declarations.set(declaration.path, declaration);
  };
  const name = (signal: SignalDeclaration, term: Term): void => {
    signals.set(signal.path, term);
    for (const { path, part, width } of namedPartsOf(signal)) signals.set(path, t.extract(term, part!.low, width));
  };
  const contextOf = (
    segments: readonly string[],
    { src, hdlname = '' }: Attributes,
  ): [string | undefined, Parameters] => {
    const place = locate(src);
    const instance = segmentsOf(hdlname.split(' ').slice(0, -1).join(' '));
    const depth = hdlname.includes(' ') ? instance.length : 0;
    return [place && reader.moduleAt(place.file, place.line ?? 0), parametersAround(segments, declarations, depth)];
  };

  const wires: Wire[] = [];
  /** The arrays that Yosys has made into one wire for each word. */
  const split = new Map<string, Wire[]>();
  // The signal of an interface is a wire of the module around it. The instance keeps a dead one with the same path.
  const depthOf = ({ attributes }: YosysWire): number => attributes.hdlname?.split(' ').length ?? 1;
  const byPath = new Map<string, [string, YosysWire]>();
  for (const [wireName, wire] of userWires(module)) {
    const path = wireName in module.ports ? `port ${wireName}` : declared(segmentsOf(wireName, wire)).path;
    if (!byPath.has(path) || depthOf(wire) < depthOf(byPath.get(path)![1])) byPath.set(path, [wireName, wire]);
  }
  for (const [wireName, wire] of byPath.values()) {
    const term = termOf(wire.bits);
    const stored = isStored(declared(segmentsOf(wireName, wire)).path, term);
    for (const found of declarationsOf(module, wireName, wire, stored)) {
      const outer =
        found.segments.length > 1 && /^-?\d+$/.test(found.segments.at(-1)!) && declared(found.segments.slice(0, -1));
      const list = outer ? (split.get(outer.path) ?? split.set(outer.path, []).get(outer.path)!) : wires;
      if (found.kind === 'signal') list.push({ signal: found, term, attributes: wire.attributes });
      else add(found);
    }
  }

  for (const [parameter, bits] of Object.entries(module.parameter_default_values ?? {})) {
    if (/^[01]+$/.test(bits))
      add({
        kind: 'constant',
        ...declared([parameter]),
        ...vectorShape(bits.length, bits.length === 32),
        value: BigInt(`0b${bits}`),
      });
  }

  for (const words of split.values()) {
    const indexOf = ({ signal }: Wire): number => Number(signal.segments.at(-1));
    const [{ signal, attributes }] = words.sort((a, b) => indexOf(a) - indexOf(b));
    const place = declared(signal.segments.slice(0, -1));
    const dimensions = [{ left: indexOf(words[0]), right: indexOf(words.at(-1)!) }];
    const writable = words.every((word) => word.signal.writable);
    const { width, signed, left, right } = signal;
    const flat: ArrayDeclaration = {
      kind: 'array',
      ...place,
      dimensions,
      element: { width, signed, left, right },
      writable,
    };
    const array =
      sizeOf(dimensions) === words.length ? reader.array(flat, ...contextOf(place.segments, attributes)) : undefined;
    if (array) add(array);
    else wires.push(...words);
    if (array?.kind !== 'array') continue;
    const named = wordsIn(array);
    for (const [index, word] of named.entries()) name(word, words[addressOf(array.dimensions, index)].term);
    arrays.set(array.path, { paths: named.map(({ path }) => path) });
  }

  const paths = new Set(wires.map(({ signal }) => signal.path));
  for (const { signal, term, attributes } of wires) {
    // Yosys adds a wire for some members of a struct.
    if (signal.segments.some((_, i) => i > 0 && paths.has(declared(signal.segments.slice(0, i)).path))) continue;
    const [typed, ...members] = reader.signal(signal, ...contextOf(signal.segments, attributes));
    [typed, ...members].forEach(add);
    name(typed as SignalDeclaration, term);
  }

  for (const cell of Object.values(module.cells)) {
    const memory = cell.type === '$mem_v2' ? memoryName(cell) : '$';
    if (/(^|\.)\$/.test(memory)) continue;
    const place = declared(segmentsOf(memory, cell));
    const [width, size, offset] = ['WIDTH', 'SIZE', 'OFFSET'].map((parameter) => numberOf(cell, parameter) | 0);
    const dimensions = [{ left: offset, right: offset + size - 1 }];
    const flat: ArrayDeclaration = { kind: 'array', ...place, dimensions, element: vectorShape(width), writable: true };
    const array = reader.array(flat, ...contextOf(place.segments, cell.attributes)) ?? flat;
    add(array);
    if (array.kind !== 'array') continue;
    const address = (index: number): number => addressOf(array.dimensions, index);
    arrays.set(array.path, { memory, address });
    for (const [index, word] of size <= SMALL_ARRAY ? wordsIn(array).entries() : [])
      name(word, t.read(memory, width, t.constant(address(index), Math.max(1, Math.ceil(Math.log2(size))))));
  }
  return { declarations: [...declarations.values()], signals, arrays };
}

/** Yosys lays an array of several dimensions out from the left bound of each. */
function addressOf(dimensions: readonly Range[], index: number): number {
  if (dimensions.length === 1) return index;
  let address = 0;
  for (let i = dimensions.length - 1, stride = 1; i >= 0; stride *= lengthOf(dimensions[i--])) {
    const length = lengthOf(dimensions[i]);
    const position = Math.floor(index / stride) % length;
    address += stride * (dimensions[i].left > dimensions[i].right ? length - 1 - position : position);
  }
  return address;
}
