/** `$display`, `$error` and immediate assertions on the embedded simulator. */
import { stoppedBy } from '../../bridges/simulation.ts';
import { STOP_MARK } from '../../bridges/yosys/system-tasks.ts';
import * as t from '../logic/operators.ts';
import type { Program } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import type { Effect } from './netlist.ts';

/** For a program that knows an `EffectLog` as `log`. `runs` says when it is an effect's turn, if ever. */
export function emitEffects(
  program: Program,
  effects: readonly Effect[],
  defined: (term: Term) => Term,
  runs: (trigger: Effect['trigger']) => Term | undefined,
): void {
  // An assertion's own message comes before the bare fact that it failed.
  for (const kinds of [['print'], ['assert', 'assume']]) {
    for (const [index, { kind, trigger, when, holds, values }] of effects.entries()) {
      const turn = runs(trigger);
      if (!turn || !kinds.includes(kind)) continue;
      const [acts] = program.value(defined(t.all([turn, when, kind === 'print' ? t.TRUE : t.not(holds)])));
      const act = `log.act(${index}, [${program.value(defined(values)).join(', ')}]);`;
      program.statement(
        typeof trigger === 'string' ? `if (!${acts}) log.rest(${index}); else ${act}` : `if (${acts}) ${act}`,
      );
    }
  }
}

export class EffectLog {
  /** In ticks. */
  time = 0;
  /** What each effect with no clock last acted on. */
  private readonly last: (string | undefined)[] = [];

  constructor(private readonly effects: readonly Effect[]) {}

  rest(index: number): void {
    this.last[index] = this.effects[index].trigger === 'initial' ? '' : undefined;
  }

  act(index: number, limbs: number[]): void {
    const { kind, trigger, format, location } = this.effects[index];
    if (typeof trigger === 'string') {
      const last = this.last[index];
      this.last[index] = String(limbs);
      if (trigger === 'initial' ? last !== undefined : last === this.last[index]) return;
    }
    if (kind !== 'print') throw stoppedBy(`'${kind}' failed.`, location);
    const values = limbs.reduceRight((high, limb) => (high << 32n) | BigInt(limb >>> 0), 0n);
    const text = render(format, values, this.time);
    if (text.startsWith(STOP_MARK)) throw stoppedBy(text.slice(STOP_MARK.length).trim() || '$error', location);
    process.stdout.write(text);
  }
}

const radices: Readonly<Record<string, number>> = { b: 2, o: 8, d: 10, h: 16, H: 16 };

/** A field is `{bits:`, then the side to pad on, the padding, the least width, the base, flags, and `}`. */
function render(format: string, values: bigint, time: number): string {
  let rest = values;
  return format.replace(
    /\{\{|\}\}|\{(\d+):([<>=])(.)(\d*)([a-zA-Z])([^}]*)\}/g,
    (whole, bits: string | undefined, side: string, padding: string, least: string, base: string, flags: string) => {
      if (bits === undefined) return whole[0];
      const value = (flags.includes('s') ? BigInt.asIntN : BigInt.asUintN)(Number(bits), rest);
      rest >>= BigInt(bits);
      let text = String(time);
      if (base in radices) text = value.toString(radices[base]);
      else if (base !== 't' && base !== 'r') text = characters(value);
      return side === '<' ? text.padEnd(Number(least), padding) : text.padStart(Number(least), padding);
    },
  );
}

function characters(value: bigint): string {
  return value > 0n ? characters(value >> 8n) + String.fromCharCode(Number(value & 255n)) : '';
}
