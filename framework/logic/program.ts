/**
 * The JavaScript back end: terms become straight-line code on 32-bit integers.
 *
 * A value is a list of limbs, lowest first. Each limb is a variable or a literal holding an int32,
 * and the unused bits of the top limb are 0. Only wide products, quotients and variable shifts go
 * through bigints.
 */
import { wordsOf, type Slot } from '../../bridges/simulation.ts';
import { applyOperator } from './evaluate.ts';
import { fold, type Term } from './term.ts';

export type Limbs = readonly string[];

export interface Leaves {
  /** Expressions for a variable's limbs. */
  load(variable: Term): Limbs;
  /** Expressions for the limbs of a memory's word. `index` is an int32 to be taken as unsigned. */
  read?(memory: string, index: string): Limbs;
}

/** V8 optimises no function above 60 KB of bytecode, so long programs are cut into several. */
const STATEMENTS_PER_FUNCTION = 700;

export function loadSlot(array: string, { word, shift, width }: Slot): string[] {
  const words = Array.from({ length: wordsOf(shift + width) }, (_, i) => `${array}[${word + i}]`);
  return perLimb(width, (i, bits) => masked(window(words, shift + 32 * i), bits));
}

/** Hands out whole words of an array. */
export class Layout {
  words = 0;

  allocate(width: number, count = 1): Slot {
    const word = this.words;
    this.words += wordsOf(width) * count;
    return { word, shift: 0, width };
  }
}

export function lowMask(bits: number): number {
  return bits >= 32 ? -1 : ((1 << bits) - 1) | 0;
}

function masked(code: string, bits: number): string {
  return bits >= 32 ? `(${code}) | 0` : `(${code}) & ${lowMask(bits)}`;
}

function perLimb(width: number, limb: (index: number, bits: number) => string): string[] {
  return Array.from({ length: wordsOf(width) }, (_, i) => limb(i, Math.min(32, width - 32 * i)));
}

export class Program {
  private readonly statements: { defines?: string; code: string }[] = [];
  private readonly computed = new Map<Term, Limbs>();
  private readonly captured = new Map<string, unknown>();

  constructor(private readonly leaves: Leaves) {}

  /** Emits what computes the term, unless that is done, and names the result. */
  value(root: Term): Limbs {
    return fold(root, this.computed, (term, args) => this.translate(term, args).map((code) => this.define(code)));
  }

  /** Gives a variable limbs that are already named, in place of those that the leaves would load. */
  bind(variable: Term, limbs: Limbs): void {
    this.computed.set(variable, limbs);
  }

  /** Emits `code` now, and names its int32 result. */
  define(code: string): string {
    if (/^(t\d+|\d+|\(-\d+\))$/.test(code)) return code;
    const defines = `t${this.statements.length}`;
    this.statements.push({ defines, code });
    return defines;
  }

  /** Emits a statement. It may end the program early with `return` and a number other than 0. */
  statement(code: string): void {
    this.statements.push({ code });
  }

  /** Stores each value in a slot of whole words. All are computed first, so none sees another's store. */
  store(array: string, assignments: readonly (readonly [Slot, Term])[]): void {
    const values = assignments.map(([, term]) => this.value(term));
    for (const [index, [slot]] of assignments.entries()) {
      for (const [i, limb] of values[index].entries()) this.statement(`${array}[${slot.word + i}] = ${limb};`);
    }
  }

  /** A name by which the code can refer to an object. */
  capture(value: unknown, name = `c${this.captured.size}`): string {
    this.captured.set(name, value);
    return name;
  }

  /** The program as a function, which returns 0 unless a statement returns. */
  compile<Arguments extends unknown[] = []>(...parameters: string[]): (...args: Arguments) => number {
    const chunkOf = (index: number): number => Math.floor(index / STATEMENTS_PER_FUNCTION);
    const spilled = new Map<string, number>();
    const lines = this.statements.map(({ code }, index) =>
      code.replace(/\bt(\d+)\b/g, (name, definedAt: string) => {
        if (chunkOf(Number(definedAt)) === chunkOf(index)) return name;
        if (!spilled.has(name)) spilled.set(name, spilled.size);
        return `spill[${spilled.get(name)}]`;
      }),
    );
    const chunks: string[][] = [[]];
    for (const [index, { defines }] of this.statements.entries()) {
      const keep = defines && spilled.has(defines) ? ` spill[${spilled.get(defines)}] = ${defines};` : '';
      (chunks[chunkOf(index)] ??= []).push(defines ? `const ${defines} = ${lines[index]};${keep}` : lines[index]);
    }
    const list = parameters.join(', ');
    const functions = chunks.map((body, i) => `function f${i}(${list}) {\n${body.join('\n')}\nreturn 0;\n}`);
    const entry = chunks.length === 1 ? 'f0' : `(${list}) => ${chunks.map((_, i) => `f${i}(${list})`).join(' || ')}`;
    const factory = new Function(
      'spill',
      ...this.captured.keys(),
      `'use strict';\n${functions.join('\n')}\nreturn ${entry};`,
    );
    return factory(new Int32Array(spilled.size), ...this.captured.values()) as (...args: Arguments) => number;
  }

  private translate(term: Term, args: Limbs[]): Limbs {
    const { width } = term;
    const [a, b, c] = args;
    switch (term.op) {
      case 'const':
        return perLimb(width, (i) => `${BigInt.asIntN(32, term.value >> BigInt(32 * i))}`.replace(/^-.*/, '($&)'));
      case 'var':
        return this.leaves.load(term);
      case 'read':
        return this.leaves.read!(term.name, this.saturated(a));
      case 'not':
        return perLimb(width, (i, bits) => `${a[i]} ^ ${lowMask(bits)}`);
      case 'and':
        return perLimb(width, (i) => `${a[i]} & ${b[i]}`);
      case 'or':
        return perLimb(width, (i) => `${a[i]} | ${b[i]}`);
      case 'xor':
        return perLimb(width, (i) => `${a[i]} ^ ${b[i]}`);
      case 'parity': {
        const folded = [16, 8, 4].reduce((v, by) => this.define(`${v} ^ (${v} >>> ${by})`), this.define(a.join(' ^ ')));
        return [`(0x6996 >>> (${folded} & 15)) & 1`];
      }
      case 'add':
      case 'sub':
        return this.sum(width, a, b, term.op === 'add' ? '+' : '-');
      case 'eq':
        return [`+((${a.map((limb, i) => `(${limb} ^ ${b[i]})`).join(' | ')}) === 0)`];
      case 'ult':
        return [
          a.reduce((lower, limb, i) => {
            const less = `+((${limb} >>> 0) < (${b[i]} >>> 0))`;
            return i === 0 ? less : `${limb} === ${b[i]} ? ${this.define(lower)} : ${less}`;
          }, ''),
        ];
      // Random stimulus makes conditions unpredictable, so a mask beats a branch.
      case 'ite':
        return perLimb(width, (i) => `${c[i]} ^ ((${b[i]} ^ ${c[i]}) & (0 - ${a[0]}))`);
      case 'concat':
        return this.joined(term, args);
      case 'extract':
        return perLimb(width, (i, bits) => masked(window(a, term.low + 32 * i), bits));
      case 'sext': {
        const top = a.length - 1;
        const spare = 32 * a.length - term.args[0].width;
        const signed = this.define(`(${a[top]} << ${spare}) >> ${spare}`);
        return perLimb(width, (i, bits) => (i < top ? a[i] : masked(i === top ? signed : `${signed} >> 31`, bits)));
      }
      default:
        return width <= 32 ? [this.narrow(term, a[0], b)] : this.throughBigints(term, args);
    }
  }

  private narrow(term: Term, a: string, second: Limbs): string {
    const { op, width } = term;
    const b = this.saturated(second);
    switch (op) {
      case 'mul':
        return masked(`Math.imul(${a}, ${b})`, width);
      case 'udiv':
        return `${b} === 0 ? 0 : ((${a} >>> 0) / (${b} >>> 0)) | 0`;
      case 'urem':
        return `${b} === 0 ? 0 : ((${a} >>> 0) % (${b} >>> 0)) | 0`;
      case 'shl':
        return `(${b} >>> 0) > 31 ? 0 : ${masked(`${a} << ${b}`, width)}`;
      case 'lshr':
        return `(${b} >>> 0) > 31 ? 0 : (${a} >>> ${b}) | 0`;
      case 'ashr':
        return masked(`(${a} << ${32 - width}) >> ${32 - width} >> Math.min(${b} >>> 0, 31)`, width);
      default:
        throw new Error(`internal error: '${op}' cannot be compiled`);
    }
  }

  /** An amount or an index as one limb, all ones when it needs more. */
  saturated(limbs: Limbs): string {
    return limbs.length === 1 ? limbs[0] : this.define(`(${limbs.slice(1).join(' | ')}) !== 0 ? -1 : ${limbs[0]}`);
  }

  private sum(width: number, a: Limbs, b: Limbs, sign: '+' | '-'): Limbs {
    let carry = '0';
    return perLimb(width, (i, bits) => {
      const limb = this.define(masked(`${a[i]} ${sign} ${b[i]}${i > 0 ? ` ${sign} ${carry}` : ''}`, bits));
      // The top bit is the majority of a full adder's inputs, recovered from its sum.
      const [p, s] = sign === '+' ? [a[i], `~${limb}`] : [`~${a[i]}`, limb];
      if (i < a.length - 1) carry = this.define(`((${p} & ${b[i]}) | ((${p} | ${b[i]}) & ${s})) >>> 31`);
      return limb;
    });
  }

  private joined(term: Term, parts: Limbs[]): Limbs {
    const pieces = Array.from({ length: wordsOf(term.width) }, (): string[] => []);
    let start = 0;
    for (const [index, { width }] of term.args.entries()) {
      for (const [i, limb] of parts[index].entries()) {
        if (limb === '0') continue;
        const [word, shift] = [(start >>> 5) + i, start & 31];
        pieces[word].push(shift ? `(${limb} << ${shift})` : limb);
        if (shift + Math.min(32, width - 32 * i) > 32) pieces[word + 1].push(`(${limb} >>> ${32 - shift})`);
      }
      start += width;
    }
    return pieces.map((piece) => piece.join(' | ') || '0');
  }

  private throughBigints(term: Term, args: Limbs[]): Limbs {
    const result = new Int32Array(wordsOf(term.width));
    const compute = (...operands: number[][]): void => {
      const values = operands.map((limbs) => limbs.reduceRight((high, limb) => (high << 32n) | BigInt(limb >>> 0), 0n));
      let value = applyOperator(term.op, term.width, 0, term.args, values);
      for (let i = 0; i < result.length; i++, value >>= 32n) result[i] = Number(value & 0xffffffffn);
    };
    this.statement(`${this.capture(compute)}(${args.map((limbs) => `[${limbs.join(', ')}]`).join(', ')});`);
    const name = this.capture(result);
    return perLimb(term.width, (i) => `${name}[${i}]`);
  }
}

/** The 32 bits from bit `low` up. */
function window(limbs: Limbs, low: number): string {
  const [word, shift] = [low >>> 5, low & 31];
  if (shift === 0) return limbs[word];
  return `(${limbs[word]} >>> ${shift})${word + 1 < limbs.length ? ` | (${limbs[word + 1]} << ${32 - shift})` : ''}`;
}
