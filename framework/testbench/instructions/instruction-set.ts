/** A table of instructions at work in simulation: as a source of random instructions, and as a reference model. */
import { checkKeys, Diagnostic, Failure, show } from '../../../bridges/host/diagnostic.ts';
import type { Expr } from '../../logic/builder.ts';
import { evaluate } from '../../logic/evaluate.ts';
import type { Term } from '../../logic/term.ts';
import { uint } from '../../random/items/fields.ts';
import { randomizable, type Randomizable } from '../../random/items/randomizable.ts';
import { tableOf, type InstructionSetOptions, type Table } from './meaning.ts';

type Whole = number | bigint;

/** What one instruction did in the reference model. */
export interface Executed<Name extends string = string> {
  readonly name: Name;
  readonly pc: bigint;
  readonly nextPc: bigint;
  /** There is none for register 0, if that always reads 0. */
  readonly write?: { readonly register: number; readonly value: bigint };
  readonly load?: { readonly address: bigint };
  readonly store?: { readonly address: bigint; readonly data: bigint };
}

/** The registers and the program counter of the reference model. Memory is the testbench's own. */
export interface ReferenceMachine<Name extends string = string> {
  readonly pc: bigint;
  readonly registers: readonly bigint[];
  /** Runs one instruction. `read` gives the word at an address, and is called only for a load. */
  step(word: Whole, read?: (address: bigint) => Whole): Executed<Name>;
}

export class InstructionSet<Field extends string = string, Name extends string = string> {
  /** @internal */
  readonly table: Table;
  /**
   * A random instruction of the table: its fields, and the whole as `word`. Each legal word is equally likely.
   * @example const { word } = tb.random(isa.instruction, { with: sv`rd < 4` });
   */
  readonly instruction: Randomizable<Record<Field | 'word', Whole>, Readonly<Record<Field | 'word', Expr>>>;

  /** @internal */
  constructor(options: InstructionSetOptions<Field, Name>) {
    const { fields, inputs } = (this.table = tableOf(options as InstructionSetOptions<string, string>));
    const matches = Object.values<{ match: object }>(options.instructions).map(({ match }) => Object.entries(match));
    const both = (a: Expr, b: Expr): Expr => a.and(b);
    this.instruction = randomizable({
      fields: Object.fromEntries(
        [['word', { term: inputs.word }] as const, ...fields].map(([name, { term }]) => [name, uint(term.width)]),
      ),
      rules: {
        encoding: (item) =>
          [...fields].map(([name, { low, term }]) => item[name].eq(item.word.bits(low + term.width - 1, low))),
        legal: (item) =>
          matches
            .map((match) => match.map(([name, value]) => item[name].eq(value as number)).reduce(both))
            .reduce((a, b) => a.or(b)),
      },
    }) as this['instruction'];
  }

  /**
   * A reference model, which starts with these values or with 0.
   * @example const { write, nextPc } = isa.machine({ pc: 0 }).step(word, (address) => memory.get(address) ?? 0);
   */
  machine(start: { readonly pc?: Whole; readonly registers?: readonly Whole[] } = {}): ReferenceMachine<Name> {
    checkKeys('machine', start, ['pc', 'registers']);
    const { inputs, numbers, zero, meanings } = this.table;
    const count = 2 ** numbers.a.width;
    const { registers: given = Array<Whole>(count).fill(0) } = start;
    if (!Array.isArray(given) || given.length !== count)
      throw new Diagnostic(`registers takes a list of ${count} values, not ${show(given)}`);
    const registers = given.map((value: Whole, i) => (zero && i === 0 ? 0n : fitted('a register', value, inputs.a)));
    let pc = fitted('pc', start.pc ?? 0, inputs.pc);
    return {
      registers,
      get pc() {
        return pc;
      },
      step(word, read) {
        const values = new Map([[inputs.word, fitted('an instruction', word, inputs.word)]]).set(inputs.pc, pc);
        const valueOf = (term: Term): bigint => evaluate(term, (input) => values.get(input) ?? 0n);
        const place = `0x${values.get(inputs.word)!.toString(16)} at 0x${pc.toString(16)}`;
        const meaning = meanings.find(({ matches }) => valueOf(matches));
        if (!meaning) throw new Failure(`no instruction of the table matches ${place}`);
        for (const operand of ['a', 'b'] as const)
          values.set(inputs[operand], registers[Number(valueOf(numbers[operand]))]);
        const load = meaning.load && { address: valueOf(meaning.load) };
        if (load && !read) throw new Diagnostic(`${meaning.name} loads, so step needs a function that reads memory`);
        if (load) values.set(inputs.loaded, fitted('a loaded word', read!(load.address), inputs.loaded));
        if (valueOf(meaning.isUnknown)) throw new Failure(`the table gives X for ${meaning.name}, ${place}`);

        const register = Number(valueOf(numbers.result));
        const write = meaning.result && !(zero && register === 0) && { register, value: valueOf(meaning.result) };
        const store = meaning.store && { address: valueOf(meaning.store.address), data: valueOf(meaning.store.data) };
        const executed = { name: meaning.name as Name, pc, nextPc: valueOf(meaning.nextPc) };
        if (write) registers[register] = write.value;
        pc = executed.nextPc;
        return { ...executed, ...(write && { write }), ...(load && { load }), ...(store && { store }) };
      },
    };
  }
}

/**
 * Declares what each instruction of a processor does. The one table draws random instructions, is the reference model in
 * simulation, and is the specification for `design(...).proveInstructions`.
 * @example
 * const isa = instructionSet({
 *   width: 16,
 *   fields: { op: [15, 12], rd: [11, 8], rs1: [7, 4], rs2: [3, 0] },
 *   registers: { a: 'rs1', b: 'rs2', result: 'rd' },
 *   instructions: { ADD: { match: { op: 0 }, does: ({ a, b }) => ({ result: a.add(b) }) } },
 * });
 */
export function instructionSet<const Field extends string, const Name extends string>(
  options: InstructionSetOptions<Field, Name>,
): InstructionSet<Field, Name> {
  return new InstructionSet(options);
}

/** A negative value stands for its two's complement. */
function fitted(what: string, value: Whole, { width }: Term): bigint {
  const whole = typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value) : undefined;
  if (whole !== undefined && [BigInt.asUintN(width, whole), BigInt.asIntN(width, whole)].includes(whole))
    return BigInt.asUintN(width, whole);
  throw new Diagnostic(`${what} must be a whole number of ${width} bits, not ${show(value)}`);
}
