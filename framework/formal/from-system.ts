/** The AIG back end: registers and memories over terms become a model, cut to what the roots depend on. */
import { Aig } from '../logic/aig.ts';
import { blaster, constantBits, Words, type Bits, type Literal } from '../logic/blast.ts';
import { initialWord, type Memory, type Register } from '../logic/system.ts';
import { postorder, type Term } from '../logic/term.ts';
import type { Latch, Model } from './model.ts';

export interface System {
  readonly registers: readonly Register[];
  readonly memories: readonly Memory[];
}

export interface Circuit {
  readonly model: Model;
  /** The variables that are no register, in the order in which their bits make `model.inputs`. */
  readonly inputs: readonly Term[];
  readonly targets: readonly Term[];
  /** The bits of the registers, and then of each word of the memories, make `model.latches`. */
  readonly cone: Cone;
  /** The bits of a term over the cone. It adds gates, so call it before the model is unrolled or simulated. */
  bitsOf(term: Term): Bits;
}

export interface Cone extends System {
  /** Every term in the cone, with the number of clock edges between it and the roots. */
  readonly terms: ReadonlyMap<Term, number>;
}

/** The most bits of memory that are turned into gates. */
const MOST_MEMORY_BITS = 1 << 18;

/** What the roots depend on over any number of cycles, the nearest first. */
export function coneOf(system: System, roots: readonly Term[]): Cone {
  const registerOf = new Map(system.registers.map((register) => [register.current, register]));
  const memoryOf = new Map(system.memories.map((memory) => [memory.name, memory]));
  const cone = { registers: [] as Register[], memories: [] as Memory[], terms: new Map<Term, number>() };
  for (let [layer, distance] = [roots, 0]; layer.length > 0; distance++) {
    const next: Term[] = [];
    postorder(
      layer,
      (term) => cone.terms.has(term),
      (term) => {
        cone.terms.set(term, distance);
        const register = registerOf.get(term);
        const memory = term.op === 'read' ? memoryOf.get(term.name) : undefined;
        if (register) {
          cone.registers.push(register);
          next.push(register.next);
        } else if (memory && memoryOf.delete(term.name)) {
          cone.memories.push(memory);
          next.push(...memory.writes.flatMap(({ index, data, mask }) => [index, data, mask]));
        }
      },
    );
    layer = next;
  }
  return cone;
}

/** Why the memories are too large to turn into gates, if they are. */
export function oversized(memories: readonly Memory[]): string | undefined {
  const bits = memories.reduce((sum, { size, width }) => sum + size * width, 0);
  if (bits <= MOST_MEMORY_BITS) return undefined;
  return `it depends on ${bits} bits of memory (${memories.map(({ name }) => name).join(', ')}), and the limit is ${MOST_MEMORY_BITS}`;
}

/** The same system with `rewrite` applied to each of its terms. */
export function mapSystem({ registers, memories }: System, rewrite: (term: Term) => Term): System {
  return {
    registers: registers.map((register) => ({ ...register, next: rewrite(register.next) })),
    memories: memories.map((memory) => ({
      ...memory,
      writes: memory.writes.map(({ index, data, mask }) => ({
        index: rewrite(index),
        data: rewrite(data),
        mask: rewrite(mask),
      })),
    })),
  };
}

export function toCircuit(system: System, assumptions: readonly Term[], targets: readonly Term[]): Circuit {
  const cone = coneOf(system, [...targets, ...assumptions]);
  const aig = new Aig();
  const words = new Words(aig);
  const leaves = (width: number): Literal[] => Array.from({ length: width }, () => aig.leaf());
  const variables = new Map(
    [...cone.terms.keys()].filter(({ op }) => op === 'var').map((term) => [term, leaves(term.width)]),
  );
  const contents = new Map(
    cone.memories.map(({ name, size, width }) => [name, Array.from({ length: size }, () => leaves(width))]),
  );
  const bitsOf = blaster(aig, { variable: (term) => variables.get(term)!, memory: (name) => contents.get(name)! });

  const latches: Latch[] = [];
  const addLatches = (now: Bits, next: Bits, { init, initMask }: Pick<Register, 'init' | 'initMask'>): void => {
    const [value, known] = [constantBits(init, now.length), constantBits(initMask, now.length)];
    for (const [i, leaf] of now.entries())
      latches.push({ leaf, next: next[i], init: known[i] ? (value[i] as 0 | 1) : undefined });
  };
  for (const register of cone.registers) addLatches(bitsOf(register.current), bitsOf(register.next), register);
  for (const memory of cone.memories) {
    for (const [address, now] of contents.get(memory.name)!.entries()) {
      const next = memory.writes.reduce((word: Bits, { index, data, mask }) => {
        const here =
          address < 2 ** index.width ? words.equal(bitsOf(index), constantBits(BigInt(address), index.width)) : 0;
        const [dataBits, maskBits] = [bitsOf(data), bitsOf(mask)];
        return word.map((bit, i) => aig.ite(aig.and(here, maskBits[i]), dataBits[i], bit));
      }, now);
      addLatches(now, next, initialWord(memory, address));
    }
  }
  const stored = new Set(cone.registers.map(({ current }) => current));
  const inputs = [...variables.keys()].filter((term) => !stored.has(term));
  const literals = (terms: readonly Term[]): Literal[] => terms.flatMap(bitsOf);
  return {
    model: { aig, inputs: literals(inputs), latches, assumptions: literals(assumptions), targets: literals(targets) },
    inputs,
    targets,
    cone,
    bitsOf,
  };
}
