/** What `seamark reach` is asked of a Verilog design, as the director's rules and targets. */
import { basename } from 'node:path';
import { Diagnostic, didYouMean } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { joinPath } from '../../../bridges/simulation.ts';
import type { Plan } from '../../director/navigator.ts';
import type { Assumption, Rules } from '../../director/problem.ts';
import { explainMissing, findPlace, hierarchyOf } from '../../kernel/hierarchy.ts';
import { toTicks } from '../../kernel/time.ts';
import { evaluate } from '../../logic/evaluate.ts';
import * as t from '../../logic/operators.ts';
import type { Names } from '../../logic/property.ts';
import { variableOf } from '../../logic/signal-variables.ts';
import type { Term } from '../../logic/term.ts';
import { premisesOf } from '../../netlist/fidelity.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { effectSignal } from '../../netlist/synchronous.ts';
import { resetLength, type ClockTiming } from '../../netlist/timetable.ts';
import { parseText } from '../../sv/rule.ts';
import { checkMachine, coverMachine, type Machine, type MachineRegister } from '../../temporal/machine.ts';
import { refusing } from '../../temporal/refusal.ts';
import type { Site } from '../rtl/sites.ts';
import { clocksAndResets, type Setup } from '../setup.ts';
import type { Cycle } from '../witness.ts';

export interface Request extends Pick<Setup, 'clocks' | 'resets'> {
  readonly top: string;
  readonly covers: readonly string[];
  readonly assumptions: readonly string[];
  readonly lighthouses: readonly string[];
  /** Properties whose failures are targets. */
  readonly assertions?: readonly string[];
  /** Makes targets that stand in place of the design's own. `isIdle` is 1 in reset. */
  readonly targets?: (names: Names, isIdle: Term) => { named: NamedTerm[]; registers: readonly MachineRegister[] };
  /** Where a text was given. By default it is named after its option. */
  readonly at?: Location | undefined;
}

export interface ReachProblem {
  /** None for a design with no state. */
  readonly clocks: readonly ClockTiming[];
  /** Counts the cycles of reset. */
  readonly age: Term;
  /** Each reset input, and its value by `age`: applied at power-up, and then released for good. */
  readonly resets: ReadonlyMap<Term, Term>;
  readonly rules: Rules;
  readonly covers: readonly NamedTerm[];
  /** The design's own `cover` statements, and the failures of its `assert` statements. */
  readonly statements: readonly NamedTerm[];
  readonly waypoints: readonly Term[];
}

interface NamedTerm {
  readonly name: string;
  readonly hit: Term;
  /** Why it is not settled by showing that `hit` is never 1. */
  readonly open?: string | undefined;
  readonly isAssertion?: boolean;
}

/** `sites` have the design's concurrent assertions. */
export function poseProblem(netlist: Netlist, request: Request, sites: readonly Site[] = []): ReachProblem {
  const where = (option: string): Location => request.at ?? { file: `--${option}` };
  const input = (what: string, name: string): Term => {
    const found = netlist.inputs.find((each) => each.name === name);
    if (found?.width === 1) return found;
    const hint = didYouMean(
      name,
      netlist.inputs.filter((each) => each !== found).map((each) => each.name),
    );
    throw new Diagnostic(`the ${what} '${name}' is not a 1-bit input of ${request.top}${hint}`, where(what));
  };
  const ticks = (duration: string): number => 2 * toTicks(duration, netlist.precision, where('clock'));
  const clocks = (request.clocks.length > 0 ? request.clocks : onlyClock(netlist, where('clock'))).map(
    ({ name, period, phase }) => {
      if (ticks(period) === 0) throw new Diagnostic(`the period of ${name} must be above 0`, where('clock'));
      return { name: input('clock', name).name, period: ticks(period), phase: ticks(phase) };
    },
  );
  const applied = new Map(
    request.resets.map(({ name, activeLow }) => [input('reset', name), activeLow ? t.FALSE : t.TRUE]),
  );
  const levels = [...applied].map(([reset, level]) => t.eq(reset, level));
  const inReset = t.any(levels);

  const lengths = request.resets.map(({ cycles }) => (clocks.length > 0 ? resetLength(cycles, clocks) : 1));
  const resetCycles = applied.size > 0 ? Math.min(...lengths) : 0;
  const age = t.variable('#cycles since power-up', resetCycles.toString(2).length);
  const booting = t.ult(age, t.constant(resetCycles, age.width));
  const started = t.variable('#started', 1);
  const registers: MachineRegister[] = [
    {
      current: age,
      next: t.ite(booting, t.add(age, t.constant(1, age.width)), age),
      init: 0n,
      initMask: -1n,
      history: true,
    },
    { current: started, next: t.TRUE, init: 0n, initMask: -1n, history: true },
  ];

  const clock: Names['clock'] = ({ edge, signal, gate }) =>
    edge === 'posedge' && gate === t.TRUE && (netlist.signals.get(signal.name) ?? signal).name === clocks[0]?.name
      ? undefined
      : `only the rising edge of the design's clock can be named${clocks.length > 0 ? '' : ', and none was given or found'}`;
  const compile = (option: string, text: string, make: typeof coverMachine): Machine & { disabled: Term } => {
    const source = { text, location: where(option) };
    const used = new Set<Term>();
    const rule = parseText(source);
    const property = rule.lower({ ...namesOf(netlist, request.top, used), clock });
    const disabled = [...applied.keys()].some((reset) => used.has(reset)) ? t.FALSE : inReset;
    const machine = refusing('it', rule, () => make(property, `${option} ${registers.length}`, disabled));
    registers.push(...machine.registers);
    return { ...machine, disabled };
  };
  const cover = (option: string, text: string): Term => {
    const { fires, disabled } = compile(option, text, coverMachine);
    return t.all([fires, t.not(disabled), t.not(booting)]);
  };
  const covers = [...new Set(request.covers)].map((text): NamedTerm => ({ name: text, hit: cover('cover', text) }));
  for (const text of new Set(request.assertions)) {
    const { fires, open } = compile('assert', text, checkMachine);
    covers.push({ name: `assert ${text}`, hit: t.and(fires, t.not(booting)), open: whyLive(open) });
  }
  const made = request.targets?.(namesOf(netlist, request.top, new Set()), inReset);
  covers.push(...(made?.named ?? []));
  registers.push(...(made?.registers ?? []));
  const assumptions: Assumption[] = request.assumptions.map((text) => ({
    name: text,
    holds: t.not(compile('assume', text, checkMachine).fires),
  }));
  const statements: NamedTerm[] = [];
  for (const { scope, statements: own, names } of sites) {
    for (const { kind, name: label, rule } of own) {
      const name = [joinPath(scope.segments), label].filter(Boolean).join('.');
      try {
        const property = rule.lower({ ...names(namesOf(netlist, request.top, new Set())), clock });
        const make = kind === 'cover' ? coverMachine : checkMachine;
        const { fires, open, ...machine } = refusing(name, rule, () =>
          make(property, `${name} ${registers.length}`, t.FALSE),
        );
        registers.push(...machine.registers);
        if (kind === 'assume') assumptions.push({ name, holds: t.not(fires) });
        else if (kind === 'cover') statements.push({ name, hit: t.and(fires, t.not(booting)) });
        else
          statements.push({
            name,
            hit: fires,
            isAssertion: true,
            open: whyLive(open),
          });
      } catch (error) {
        if (kind === 'assume' || !(error instanceof Diagnostic)) throw error;
        statements.push({ name, hit: t.FALSE, open: error.message.split('\n')[0] });
      }
    }
  }
  const taken = new Map<string, number>();
  for (const [index, { kind, name: label, trigger, location }] of netlist.effects.entries()) {
    if (kind === 'print') continue;
    if (typeof trigger !== 'string' && !trigger.includes(t.variable(clocks[0]?.name ?? '', 1)))
      throw new Diagnostic(
        `this ${kind} statement is not on the rising edge of the first clock, which is not supported`,
        location,
      );
    const base = label ?? `${kind}@${basename(location?.file ?? request.top)}:${location?.line ?? 0}`;
    const count = taken.set(base, (taken.get(base) ?? 0) + 1).get(base)!;
    const name = count === 1 ? base : `${base}#${count}`;
    const happens = t.and(
      t.variable(effectSignal(index, kind === 'cover'), 1),
      trigger === 'initial' ? t.not(started) : t.TRUE,
    );
    if (kind === 'assume') assumptions.push({ name, holds: t.not(happens) });
    else
      statements.push({
        name,
        hit: kind === 'cover' ? t.and(happens, t.not(booting)) : happens,
        isAssertion: kind !== 'cover',
      });
  }
  return {
    clocks,
    age,
    resets: new Map([...applied].map(([reset, level]) => [reset, t.eq(booting, level)])),
    waypoints: request.lighthouses.map((text) => cover('lighthouse', text)),
    covers,
    statements: made ? [] : statements,
    rules: { registers, assumptions, inReset, resetCycles, atPowerUp: t.all(levels), premises: premisesOf(netlist) },
  };
}

/** `open` is 1 while a strong obligation is. */
function whyLive(open: Term): string | undefined {
  return open === t.FALSE
    ? undefined
    : 'it says that something must happen in the end, which no search of finite runs can prove';
}

/** The one input that clocks the design's state, if it has any. */
function onlyClock({ storage, memories, inputs, effects }: Netlist, at: Location): Request['clocks'] {
  const triggers = effects.flatMap(({ trigger }) => (trigger.length === 1 ? (trigger as Term[]) : []));
  const clocks = new Set([
    ...triggers,
    ...[...storage, ...memories.flatMap(({ writes }) => writes)].map(({ clock }) => clock),
  ]);
  const candidates = inputs.filter((input) => clocks.has(input) || clocks.has(t.not(input))).map(({ name }) => name);
  if (candidates.length <= 1) return clocksAndResets(candidates, []).clocks;
  throw new Diagnostic(
    `the design has several clocks (${candidates.join(', ')}); name each, as in --clock ${candidates[0]}=10ns`,
    at,
  );
}

function namesOf({ declarations }: Netlist, top: string, used: Set<Term>): Names {
  const root = hierarchyOf(declarations);
  return {
    find(segments) {
      const declaration = findPlace(root, segments)?.declaration;
      if (declaration?.kind === 'constant')
        return { ...declaration, term: t.constant(declaration.value, declaration.width) };
      if (declaration?.kind !== 'signal') return undefined;
      used.add(variableOf(declaration));
      return { ...declaration, term: variableOf(declaration) };
    },
    isScope: (segments) => {
      const place = findPlace(root, segments);
      return place !== undefined && place.children.size > 0 && place.declaration?.kind !== 'signal';
    },
    explain: (segments) => explainMissing(top, root, segments),
  };
}

/** A design with no clock takes its steps by one that it does not have. */
export function timingOf({ clocks }: ReachProblem): string | readonly ClockTiming[] {
  return clocks.length > 0 ? clocks : 'no clock';
}

/** A plan from power-up as a witness. An input that it leaves open is 0, and a reset that it leaves open keeps its schedule. */
export function cyclesOf(plan: Plan, inputs: readonly Term[], { resets, rules }: ReachProblem): Cycle[] {
  return plan.map((values, index) => {
    const scheduled = (input: Term): bigint =>
      evaluate(resets.get(input) ?? t.FALSE, () => BigInt(Math.min(index, rules.resetCycles)));
    return new Map(inputs.map((input) => [input.name, values.get(input) ?? scheduled(input)]));
  });
}
