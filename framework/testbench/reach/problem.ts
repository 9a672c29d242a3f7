/** What `seamark reach` is asked of a Verilog design, as the director's rules and targets. */
import { Diagnostic, didYouMean } from '../../../bridges/host/diagnostic.ts';
import type { Assumption, Rules } from '../../director/problem.ts';
import { explainMissing, findPlace, hierarchyOf } from '../../kernel/hierarchy.ts';
import * as t from '../../logic/operators.ts';
import type { Names } from '../../logic/property.ts';
import { variableOf } from '../../logic/signal-variables.ts';
import type { Term } from '../../logic/term.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { parseText } from '../../sv/rule.ts';
import { checkMachine, coverMachine, type Machine, type MachineRegister } from '../../temporal/machine.ts';
import { refusing } from '../../temporal/refusal.ts';

export interface Request {
  readonly top: string;
  readonly clock: string | undefined;
  /** With `!` in front if it is active low. */
  readonly reset: string | undefined;
  readonly covers: readonly string[];
  readonly assumptions: readonly string[];
  readonly lighthouses: readonly string[];
}

export interface ReachProblem {
  /** None for a design with no state. */
  readonly clock: string | undefined;
  /** The reset input, and the value that it has in a search: applied at power-up, and then released for good. */
  readonly reset: { readonly input: Term; readonly schedule: Term } | undefined;
  readonly rules: Rules;
  readonly targets: readonly { readonly name: string; readonly hit: Term }[];
  readonly waypoints: readonly Term[];
}

const RESET_CYCLES = 4;

export function poseProblem(netlist: Netlist, request: Request): ReachProblem {
  const input = (what: string, name: string): Term => {
    const found = netlist.inputs.find((each) => each.name === name);
    if (found?.width === 1) return found;
    const hint = didYouMean(
      name,
      netlist.inputs.filter((each) => each !== found).map((each) => each.name),
    );
    throw new Diagnostic(`the ${what} '${name}' is not a 1-bit input of ${request.top}${hint}`, { file: `--${what}` });
  };
  const clock = request.clock === undefined ? onlyClock(netlist) : input('clock', request.clock).name;
  const resetInput = request.reset === undefined ? undefined : input('reset', request.reset.replace(/^[!~]/, ''));
  const activeLow = /^[!~]/.test(request.reset ?? '') ? t.TRUE : t.FALSE;
  const inReset = resetInput ? t.xor(resetInput, activeLow) : t.FALSE;

  const resetCycles = resetInput ? RESET_CYCLES : 0;
  const age = t.variable('#cycles since power-up', 3);
  const booting = t.ult(age, t.constant(resetCycles, 3));
  const registers: MachineRegister[] = [
    { current: age, next: t.ite(booting, t.add(age, t.constant(1, 3)), age), init: 0n, initMask: -1n, history: true },
  ];

  const compile = (option: string, text: string, make: typeof coverMachine): Machine & { disabled: Term } => {
    const source = { text, location: { file: `--${option}` } };
    const used = new Set<Term>();
    const rule = parseText(source);
    const property = rule.lower({
      ...namesOf(netlist, request.top, used),
      clock: ({ edge, signal, gate }) =>
        edge === 'posedge' && signal.name === clock && gate === t.TRUE
          ? undefined
          : "only the rising edge of the design's clock can be named",
    });
    const disabled = resetInput && used.has(resetInput) ? t.FALSE : inReset;
    const machine = refusing('it', rule, () => make(property, `${option} ${registers.length}`, disabled));
    registers.push(...machine.registers);
    return { ...machine, disabled };
  };
  const cover = (option: string, text: string): Term => {
    const { fires, disabled } = compile(option, text, coverMachine);
    return t.all([fires, t.not(disabled), t.not(booting)]);
  };
  const targets = [...new Set(request.covers)].map((text) => ({ name: text, hit: cover('cover', text) }));
  const assumptions: Assumption[] = request.assumptions.map((text) => ({
    name: text,
    holds: t.not(compile('assume', text, checkMachine).fires),
  }));
  return {
    clock,
    reset: resetInput && { input: resetInput, schedule: t.xor(booting, activeLow) },
    waypoints: request.lighthouses.map((text) => cover('lighthouse', text)),
    targets,
    rules: { registers, assumptions, inReset, resetCycles },
  };
}

/** The one input that clocks the design's state. */
function onlyClock({ storage, memories, inputs }: Netlist): string | undefined {
  const clocks = new Set([...storage, ...memories.flatMap(({ writes }) => writes)].map(({ clock }) => clock));
  const candidates = inputs.filter((input) => clocks.has(input) || clocks.has(t.not(input))).map(({ name }) => name);
  if (candidates.length <= 1) return candidates.at(0);
  throw new Diagnostic(`the design has several clocks (${candidates.join(', ')}); name one`, { file: '--clock' });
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
