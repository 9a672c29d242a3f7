/** Reads the designs of a comparison, and chooses how to compare them. */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { loadSat } from '../../bridges/sat/solver.ts';
import { premisesOf, whyUnfaithful } from '../netlist/fidelity.ts';
import type { Reference, Schedule } from './options.ts';
import { comparePorts, type Settings } from './port-by-port.ts';
import { fromBuilder, fromVerilog } from './reference.ts';
import { unknown, type Equivalence } from './result.ts';
import { checkCycle, MOST_CYCLES, namesakes } from './schedule.ts';
import { probeOf, readSubject, type Subject, type Party } from './subject.ts';
import { compareTransaction } from './transaction.ts';

export async function compare(
  first: Party | { readonly reference: Reference },
  second: Party,
  schedule: Schedule,
  given: Omit<Settings, 'methods'>,
): Promise<Equivalence> {
  const settings = { ...given, methods: new Set<string>() };
  if (schedule.cycles !== undefined) checkCycle('cycles', schedule.cycles, MOST_CYCLES, second.at);
  const reference =
    'reference' in first ? fromBuilder(first.reference, second.at) : await readSubject(first, given.simulator);
  const subject = await readSubject(second, given.simulator);
  await loadSat();
  const result = await compareRead(reference, subject, schedule, settings);
  if (result.verdict !== 'equivalent') return result;
  const netlists = [reference, subject].flatMap((each) => ('netlist' in each ? each.netlist : []));
  const doubt = netlists.map((netlist) => whyUnfaithful(netlist)).find(Boolean);
  return doubt ? unknown(doubt) : { ...result, assumptions: [...result.assumptions, ...netlists.flatMap(premisesOf)] };
}

async function compareRead(
  reference: Subject | ReturnType<typeof fromBuilder>,
  subject: Subject,
  schedule: Schedule,
  settings: Settings,
): Promise<Equivalence> {
  const { cycles, points, drive, done } = schedule;
  const isScheduled = !('netlist' in reference) || [cycles, points, drive, done].some((each) => each !== undefined);
  if (!isScheduled) return comparePorts([reference, subject], settings);
  if (cycles === undefined && subject.netlist.storage.some(({ clock }) => clock))
    throw new Diagnostic(`${subject.top} has registers, so give the number of cycles that it takes`, subject.at);
  if (!('netlist' in reference)) return compareTransaction(reference, subject, schedule, [], settings);

  const optional = namesakes(reference, subject);
  const named = Object.keys(points ?? {}).map(
    (name) => probeOf(name, reference.signals, `a signal of ${reference.top}`, subject.at).path,
  );
  const untimed = fromVerilog(reference, [...named, ...optional]);
  return typeof untimed === 'string'
    ? unknown(untimed)
    : compareTransaction(untimed, subject, schedule, optional, settings);
}
