/**
 * The conditions on the state from which an invariant of a memory is likely to be made. The design's own tests are
 * carried back along the data path to the slots, and the slots' addresses are set against the design's. They are only
 * a vocabulary: a poor one loses a proof, and cannot make a false one.
 */
import * as t from '../../logic/operators.ts';
import { fold, support, type Term } from '../../logic/term.ts';
import { dependence } from '../../random/partition.ts';
import type { Cone } from '../from-system.ts';
import { addressOf, lanesOf, portsOf } from './ports.ts';
import { downstream } from './provenance.ts';
import { ringPredicates } from './rings.ts';
import type { Abstraction } from './slots.ts';

const MOST = { choices: 12, carried: 120, addresses: 8, own: 200, bits: 300 };
const NARROW = 4;

/** Ever larger vocabularies, each with the words that are most to the point first. */
export function predicatesOf({ copies: all, reads }: Abstraction, cone: Cone): Term[][] {
  const nextOf = new Map(cone.registers.map(({ current, next }) => [current, next]));
  const copies = all.filter(({ register }) => nextOf.has(register.current));
  const terms = [...cone.terms.keys()];
  const memo = new Map<Term, boolean>();
  const isState = (root: Term): boolean =>
    fold(root, memo, (term, args) =>
      term.op === 'var' ? nextOf.has(term) : term.op !== 'read' && args.every(Boolean),
    );
  const choicesOf = chooser(isState, new Set(copies.map(({ word }) => word)));
  const words = new Set(copies.map(({ register }) => register.current));
  const data = [...words, ...downstream(cone.registers, (term) => words.has(term)).map(({ current }) => current)];
  const hasData = dependence(data.filter(({ width }) => width > 1).concat([...words]));

  // A test is a bit that is computed from words. The gates between tests are left to the prover.
  const isTest = ({ width, args }: Term): boolean => width === 1 && args.some((arg) => arg.width > 1);
  const tests = terms.filter((term) => isTest(term) && (term.op !== 'extract' || hasData(term)));

  const wordOf = t.substitution(new Map(copies.map(({ register, word }) => [register.current, word])));
  const places = [...new Set(copies.map(({ address }) => address))];
  const used = copies.flatMap(({ memory }) => [
    ...portsOf(memory).ports.map(({ address }) => address),
    ...[...reads].flatMap(([read, { index }]) => (read.name === memory.name ? addressOf(memory, index).address : [])),
  ]);
  const pointers = new Set([
    ...used.flatMap(choicesOf).filter(({ op }) => op !== 'const'),
    ...[...nextOf.keys()].filter((term) => !words.has(term) && places.some(({ width }) => width === term.width)),
  ]);
  const addresses = [...new Set([...places, ...pointers])].filter(isState).slice(0, MOST.addresses);
  /** The test, asked of a slot's address in place of one that the design uses. */
  const atSlots = (test: Term): Term[] =>
    [...new Set([...used, ...addresses])].flatMap((address) =>
      places
        .filter((place) => place.width === address.width && !places.includes(address))
        .map((place) => t.substitution(new Map([[address, place]]))(test))
        .filter((moved) => moved !== test),
    );

  const carried = new Set(tests.filter(hasData).flatMap(choicesOf).filter(hasData));
  for (const test of carried) {
    if (carried.size > MOST.carried) break;
    const earlier = support([test])
      .filter((register) => register.width > 1)
      .flatMap((register) =>
        choicesOf(nextOf.get(register) ?? register)
          .filter((source) => source.op !== 'const' && !support([source]).includes(register))
          .map((source) => t.substitution(new Map([[register, source]]))(test)),
      );
    for (const each of [...earlier, ...atSlots(test)]) if (each.op !== 'const' && isState(each)) carried.add(each);
  }
  // A slot whose first word comes from a table is read through that table.
  const ofData = [...carried].slice(0, MOST.carried).map((test) => {
    const isBare = copies.every(({ word, register }) => word === register.current || !dependence([word])(test));
    return isBare ? wordOf(test) : test;
  });

  const pairs = addresses.flatMap((a, i) =>
    addresses.slice(i + 1).flatMap((b) => (a.width === b.width ? [[a, b]] : [])),
  );
  const own = tests.filter((test) => !hasData(test));
  const bitsUpTo = (width: number): Term[] =>
    [...nextOf.keys()]
      .filter((register) => register.width <= width)
      .flatMap((register) => Array.from({ length: register.width }, (_, i) => t.extract(register, i, 1)))
      .slice(0, MOST.bits);
  const first = [
    ...ofData,
    ...pairs.map(([a, b]) => t.eq(a, b)),
    ...copies.flatMap(({ memory }) => addresses.map((address) => addressOf(memory, address).inside)),
    ...[...own, ...own.flatMap(atSlots)].filter(isState).slice(0, MOST.own),
  ];
  const byLane = ofData.flatMap((test) => {
    const { op, args } = test;
    const copy = op === 'eq' && copies.find(({ word }) => word.width === args[0].width);
    if (!copy) return [];
    const [a, b] = args.map((side) => lanesOf(side, portsOf(copy.memory).lanes));
    return a.map((lane, i) => t.eq(lane, b[i]));
  });
  const second = [...first, ...byLane.slice(0, MOST.carried), ...pairs.flatMap(([a, b]) => [t.ult(a, b), t.ult(b, a)])];
  const rings = copies.flatMap((copy) => {
    const [readers, writers] = [
      [...reads].flatMap(([read, { index }]) => (read.name === copy.memory.name ? [index] : [])),
      portsOf(copy.memory).ports.map(({ address }) => address),
    ].map((indices) => indices.flatMap((index) => choicesOf(addressOf(copy.memory, index).address)));
    return ringPredicates(copy, readers, writers, addresses, cone);
  });
  const tiers = [
    [...first, ...bitsUpTo(NARROW)],
    [...first, ...rings, ...bitsUpTo(NARROW)],
    [...second, ...bitsUpTo(2 * NARROW)],
  ].map((tier) => [...new Set(tier)].filter((term) => term.op !== 'const' && isState(term)));
  return tiers.filter((tier, i) => i === 0 || tier.some((term) => !tiers[0].includes(term)));
}

/** A function that gives the terms over the state that a term may come to, as its multiplexers choose. */
function chooser(isState: (term: Term) => boolean, whole: ReadonlySet<Term>): (root: Term) => Term[] {
  const memo = new Map([...whole].map((term) => [term, [term]]));
  return (root) =>
    fold(root, memo, (term, args) => {
      if (term.args.length === 0 || term.op === 'read') return isState(term) ? [term] : [];
      if (term.op === 'ite') return [...new Set([...args[1], ...args[2]])].slice(0, MOST.choices);
      const operands = args.reduce(
        (lists: Term[][], choices) =>
          lists.flatMap((list) => choices.map((choice) => [...list, choice])).slice(0, MOST.choices),
        [[]],
      );
      return [...new Set([...(isState(term) ? [term] : []), ...operands.map((list) => t.rebuild(term, list))])];
    });
}
