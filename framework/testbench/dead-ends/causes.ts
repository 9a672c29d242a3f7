/** Follows a machine's present state back to the samples that brought it about. */
import { evaluate } from '../../logic/evaluate.ts';
import type { Operand } from '../../logic/property.ts';
import { support, type Term } from '../../logic/term.ts';
import { undisturbed } from '../../temporal/game.ts';
import type { Monitor } from '../monitor.ts';
import { formatOperand } from '../recent-samples.ts';
import type { BoundRule } from '../rule-compiler.ts';

const MOST_REPLAYED = 600;

export interface Cause {
  /** How many cycles before the present one. */
  readonly ago: number;
  /** Such as `p = 1`. */
  readonly fact: string;
}

/** Why these registers of the rule have their values. What lies further back than the monitor remembers is left out. */
export function causesOf({ runner, session }: Monitor, rule: BoundRule, registers: readonly Term[]): Cause[] {
  const { recent, samples } = runner;
  const plain = undisturbed(session.inReset);
  const named = new Map<Term, [string, Operand]>(
    [...rule.signals].flatMap((entry) => support([entry[1].term]).map((variable) => [variable, entry] as const)),
  );
  const own = rule.registers.filter(({ name }) => !name);
  const nextOf = new Map(own.map(({ current, next }) => [current, plain(next)]));

  // The registers are not recorded, so they are computed again from the samples.
  const first = Math.max(1, samples + 1 - Math.min(recent.capacity, MOST_REPLAYED));
  const states = new Map([[first, new Map(own.map(({ current, init }) => [current, init]))]]);
  const valueAt = (sample: number, term: Term): bigint =>
    evaluate(term, (variable) => states.get(sample)!.get(variable) ?? recent.read(variable, sample) ?? 0n);
  for (let sample = first; sample <= samples; sample++)
    states.set(sample + 1, new Map([...nextOf].map(([current, next]) => [current, valueAt(sample, next)])));

  const causes: Cause[] = [];
  const seen = new Set<string>();
  const pending = registers
    .filter((register) => nextOf.has(register))
    .map((register): [Term, number] => [register, samples + 1]);
  for (const [term, sample] of pending) {
    if (seen.has(`${term.id} ${sample}`)) continue;
    seen.add(`${term.id} ${sample}`);
    const visit = (parts: readonly Term[]): void =>
      void pending.push(...parts.map((part): [Term, number] => [part, sample]));
    if (named.has(term)) {
      const [name, operand] = named.get(term)!;
      causes.push({
        ago: samples + 1 - sample,
        fact: `${name} = ${formatOperand(operand, (part) => valueAt(sample, part))}`,
      });
    } else if (nextOf.has(term)) {
      const idle = own.some(({ current, attempt }) => attempt && current === term) && valueAt(sample, term) === 0n;
      if (sample > first && !idle) pending.push([nextOf.get(term)!, sample - 1]);
    } else if (term.width === 1 && (term.op === 'and' || term.op === 'or')) {
      const deciding = term.args.find((arg) => valueAt(sample, arg) === (term.op === 'or' ? 1n : 0n));
      visit(deciding ? [deciding] : term.args);
    } else {
      visit(term.args);
    }
  }
  return causes;
}
