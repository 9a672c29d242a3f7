/**
 * The proof that a pipeline runs a table's instructions, cut up as in Vasudevan's dissertation (2007): one check for
 * each opcode, on the operands that the instruction was given, and lemmas for all that passes between instructions.
 */
import * as t from '../../logic/operators.ts';
import { subterms, type Term } from '../../logic/term.ts';
import type { SharedState } from '../../temporal/shared-state.ts';
import type { CoreTerms } from './core.ts';
import { termsOf, type Meaning, type Table } from './meaning.ts';

export const lemmas = {
  forwarding: 'an instruction gets the values that its source registers have when it retires',
  registers: 'the register file changes only as its write port says',
  pc: 'the first instruction is at the start, and each other follows on from the one before',
  flush: 'the first instruction after a jump is the one at its target',
  fetch: 'the word that retires was lately fetched from its address',
  stall: 'nothing is written or stored while no instruction retires',
  progress: 'an instruction retires within the depth, apart from waiting',
};

export type Lemma = keyof typeof lemmas;

export interface Checks {
  /** For each opcode: when it retires, and when it does so wrongly. */
  readonly opcodes: readonly { readonly name: string; readonly retires: Term; readonly fails: Term }[];
  readonly lemmas: Readonly<Record<Lemma, Term>>;
}

/** Nothing is checked while `isIdle`, and the checks' own state starts anew. */
export function checksOf(table: Table, core: CoreTerms, state: SharedState, isIdle: Term): Checks {
  const { inputs, numbers, meanings } = table;
  const { retire, write, fetch, load, store, registers, depth } = core;
  const wired = t.substitution(
    new Map([
      ...(['word', 'pc', 'a', 'b'] as const).map((key) => [inputs[key], retire[key]] as const),
      [inputs.loaded, load.data],
    ]),
  );
  const differ = (a: Term, b: Term): Term => t.not(t.eq(a, b));
  const isReal = (register: Term): Term => (table.zero ? t.nonzero(register) : t.TRUE);
  const [running, writes] = [t.not(isIdle), t.and(write.valid, isReal(write.register))];
  const retires = t.and(running, retire.valid);
  const held = (width: number, init: bigint, next: (current: Term) => Term): Term => {
    const current = state.variable(width);
    state.add({ current, next: next(current), init, initMask: -1n, history: false }, isIdle);
    return current;
  };
  /** The value when `when` last held. Reset leaves it, so a flag must say whether it counts. */
  const kept = (when: Term, value: Term): Term => {
    const current = state.variable(value.width);
    state.add({ current, next: t.ite(when, value, current), init: 0n, initMask: 0n, history: true }, t.FALSE);
    return current;
  };

  const isWrong = (meaning: Meaning): Term => {
    const destination = wired(numbers.result);
    const shouldWrite = meaning.result ? isReal(destination) : t.FALSE;
    const unlike = (signal: Term, term: Term | undefined): Term => (term ? differ(signal, wired(term)) : t.FALSE);
    return t.any([
      wired(meaning.isUnknown),
      differ(writes, shouldWrite),
      t.and(shouldWrite, t.or(differ(write.register, destination), unlike(write.value, meaning.result))),
      meaning.load ? t.or(t.not(load.valid), unlike(load.address, meaning.load)) : load.valid,
      meaning.store ? t.not(store.valid) : store.valid,
      unlike(store.address, meaning.store?.address),
      unlike(store.data, meaning.store?.data),
      unlike(retire.nextPc, meaning.nextPc),
    ]);
  };

  const isStale = (operand: 'a' | 'b'): Term => {
    const readers = meanings.filter((meaning) =>
      subterms([...termsOf(meaning), meaning.isUnknown]).has(inputs[operand]),
    );
    const isRead = wired(t.any(readers.map(({ matches }) => matches)));
    return t.and(isRead, differ(retire[operand], selected(registers, wired(numbers[operand]))));
  };
  const changed = registers.map((register, i) => {
    const isWritten = t.and(writes, t.eq(write.register, t.constant(i, write.register.width)));
    return register.op === 'const' ? t.FALSE : differ(register, kept(t.TRUE, t.ite(isWritten, write.value, register)));
  });

  const expected = held(retire.pc.width, core.start, (pc) => t.ite(retire.valid, retire.nextPc, pc));
  const hasJumped = held(1, 0n, (flag) => t.ite(retire.valid, differ(retire.nextPc, wired(table.following)), flag));
  const isAstray = t.and(retires, differ(retire.pc, expected));
  const isCorrupt = t.all([running, held(1, 0n, () => t.TRUE), t.any(changed)]);
  // One fault upsets all that follows it, so only the first is blamed.
  const [wasAstray, wasCorrupt] = [isAstray, isCorrupt].map((fault) => held(1, 0n, (flag) => t.or(flag, fault)));

  const own = t.concat([retire.word, retire.pc]);
  let [entry, isEntry] = [t.concat([fetch.data, fetch.address]), t.TRUE];
  let wasFetched = t.and(fetch.valid, t.eq(entry, own));
  for (let i = 0; i < depth; i++) {
    [entry, isEntry] = [kept(fetch.valid, entry), held(1, 0n, (flag) => t.ite(fetch.valid, isEntry, flag))];
    wasFetched = t.or(wasFetched, t.and(isEntry, t.eq(entry, own)));
  }

  const count = (value: number): Term => t.constant(value, depth.toString(2).length);
  const idleFor = held(count(0).width, 0n, (cycles) =>
    t.ite(retire.valid, count(0), t.ite(core.waits, cycles, t.add(cycles, count(1)))),
  );
  return {
    opcodes: meanings.map((meaning) => {
      const isThis = t.and(retires, wired(meaning.matches));
      return { name: meaning.name, retires: isThis, fails: t.and(isThis, isWrong(meaning)) };
    }),
    lemmas: {
      forwarding: t.all([retires, t.or(isStale('a'), isStale('b')), t.not(t.or(isCorrupt, wasCorrupt))]),
      registers: isCorrupt,
      pc: t.all([isAstray, t.not(wasAstray), t.not(hasJumped)]),
      flush: t.all([isAstray, t.not(wasAstray), hasJumped]),
      fetch: t.and(retires, t.not(wasFetched)),
      stall: t.all([running, t.not(retire.valid), t.or(writes, store.valid)]),
      progress: t.all([running, t.not(retire.valid), t.not(core.waits), t.eq(idleFor, count(depth - 1))]),
    },
  };
}

function selected(words: readonly Term[], index: Term): Term {
  if (words.length === 1) return words[0];
  const half = words.length / 2;
  const top = t.extract(index, Math.log2(half), 1);
  return t.ite(top, selected(words.slice(half), index), selected(words.slice(0, half), index));
}
