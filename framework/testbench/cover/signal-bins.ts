/** Samples a covergroup's points and crosses just before each rising edge, in one piece of generated code. */
import { splitPath } from '../../../bridges/simulation.ts';
import type { Covergroup, SignalPoint } from '../../coverage/covergroup.ts';
import type { Sampler } from '../../kernel/kernel.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import { parseRules, type Rule } from '../../sv/rule.ts';
import type { MachineRegister } from '../../temporal/machine.ts';
import type { Binding } from '../binding.ts';
import { MachineBank } from '../machine-bank.ts';
import type { Session } from '../session.ts';
import { countersOf, type Source } from './bin-counters.ts';
import type { Counted } from './tally.ts';

export class SignalBins implements Sampler {
  readonly counted: readonly Counted[];
  readonly bank: MachineBank;
  private readonly count: (memory: Int32Array, cycle: number) => number;

  constructor(
    private readonly session: Session,
    binding: Binding,
    group: Covergroup<string, never>,
  ) {
    const compiler = binding.compiler();
    const registers = new Set<MachineRegister>();
    const lower = (
      name: string,
      rule: Rule,
    ): ReturnType<typeof compiler.sampled> & Pick<Source, 'text' | 'location'> => {
      const source = parseRules(name, { [name]: rule }).get(name)!;
      const sampled = compiler.sampled(source);
      for (const register of sampled.registers) registers.add(register);
      return { ...sampled, text: source.text.trim(), location: source.location };
    };
    const guard = (name: string, rule: unknown, outer: { text: string; when: Term }): typeof outer => {
      if (rule === undefined) return outer;
      const { bits, x, text } = lower(name, rule as Rule);
      return { text: `${outer.text} iff (${text})`, when: t.and(outer.when, t.nonzero(t.and(bits, t.not(x)))) };
    };
    const shared = guard('when', group.options.when, { text: '', when: t.not(session.inReset) });
    const sources = new Map<string, Source & { when: Term; x?: Term }>();
    for (const [name, { of, when }] of group.valued as ReadonlyMap<string, SignalPoint>) {
      const [{ bits, x, signed, text, location }, own] = [lower(name, of), guard(name, when, shared)];
      sources.set(name, {
        text: text + own.text,
        location,
        when: own.when,
        value: bits,
        x: t.nonzero(x),
        domain: { width: bits.width, signed },
      });
    }
    for (const [name, { of, when }] of Object.entries(group.options.crosses ?? {})) {
      const own = guard(name, when, { text: '', when: t.all(of.map((point) => sources.get(point)!.when)) });
      sources.set(name, { text: of.join(', ') + own.text, when: own.when });
    }

    const { points, crosses, counted } = countersOf(group, {
      name: session.uniqueName('bins'),
      sources,
      registers: [...registers],
      constant(name) {
        const operand = /^[\w.:$]+$/.test(name) ? binding.names.find(splitPath(name.replace(/^.*::/, ''))) : undefined;
        if (operand?.term.op !== 'const') return undefined;
        return operand.signed ? BigInt.asIntN(operand.term.width, operand.term.value) : operand.term.value;
      },
      fail(failure) {
        throw failure;
      },
    });
    this.counted = counted;
    this.bank = new MachineBank(session, [...registers]);
    this.bank.start(session.kernel.view);
    const program = this.bank.program();
    for (const [name, counter] of points) {
      const { when, value, x, domain } = sources.get(name)!;
      const [own, limbs] = [program.capture(counter), program.value(value!)];
      const whole = `BigInt.as${domain!.signed ? 'Int' : 'Uint'}N(${domain!.width}, ${limbs.map((limb, i) => `BigInt(${limb} >>> 0) << ${32 * i}n`).join(' | ')})`;
      const sample = limbs.length === 1 ? `${own}.sampleBits(${limbs[0]}, cycle)` : `${own}.sample(${whole}, cycle)`;
      program.statement(
        `if (${program.value(when)[0]}) ${program.value(x!)[0]} ? ${own}.sample(undefined, cycle) : ${sample};`,
      );
    }
    for (const [name, counter] of crosses)
      program.statement(`if (${program.value(sources.get(name)!.when)[0]}) ${program.capture(counter)}.sample(cycle);`);
    this.bank.emitStep(program);
    this.count = program.compile('m', 'cycle');
  }

  sample(memory: Int32Array): void {
    this.count(memory, this.session.kernel.cycle);
  }
}
