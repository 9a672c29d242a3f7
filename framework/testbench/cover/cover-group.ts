/** What `tb.cover` does: it starts one instance of a covergroup, on signals or on transactions. */
import { Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { Coverage, Covergroup, ItemPoint } from '../../coverage/covergroup.ts';
import { boundsOf } from '../../coverage/value-set.ts';
import type { Binding } from '../binding.ts';
import { CoverSampler } from '../cover-sampler.ts';
import type { Session } from '../session.ts';
import { countersOf, type Source } from './bin-counters.ts';
import { SignalBins } from './signal-bins.ts';
import { Tally, type Counted } from './tally.ts';

type Test = (item: unknown) => boolean;

export function coverSignals(session: Session, binding: Binding, group: Covergroup<string, never>): Coverage {
  const conditions = new CoverSampler(session, binding.label, binding.compiler(), group.conditions);
  const bins = group.valued.size > 0 ? new SignalBins(session, binding, group) : undefined;
  const tally = enrol(session, binding.label, [...conditions.counted, ...(bins?.counted ?? [])], group);
  if (group.conditions.size > 0) conditions.start();
  if (bins) session.kernel.samplers.push(bins);
  if (bins) session.covers.push(bins);
  return tally.view(() => {
    throw new Diagnostic('this covergroup is on signals, so the clock samples it');
  });
}

export function coverItems(session: Session, group: Covergroup<string, never>): Coverage<string, unknown> {
  const { crosses: given = {}, when: shared } = group.options as {
    when?: Test;
    crosses?: Record<string, { of: string[]; when?: Test }>;
  };
  const points = group.valued as ReadonlyMap<string, ItemPoint<unknown>>;
  const tests = [shared, ...[...points.values(), ...Object.values(given)].map(({ when }) => when)];
  if (tests.some((test) => test !== undefined && typeof test !== 'function'))
    throw new Diagnostic("in a covergroup on transactions, 'when' is a function of one", group.location);
  const sources = new Map<string, Source>([
    ...[...points].map(
      ([name, { width = 32, signed = false }]) => [name, { text: name, domain: { width, signed } }] as const,
    ),
    ...Object.entries(given).map(([name, { of }]) => [name, { text: of.join(', ') }] as const),
  ]);
  const fail = (error: Error): never => {
    session.kernel.fail(error);
    throw error;
  };
  const counters = countersOf(group, { name: '', sources, registers: [], constant: () => undefined, fail });
  return enrol(session, '', counters.counted, group).view((item) => {
    if (shared && !shared(item)) return;
    const { cycle } = session.kernel;
    const sampled = new Set([...points].filter(([, { when }]) => when?.(item) ?? true).map(([name]) => name));
    for (const name of sampled) {
      const [counter, raw] = [counters.points.get(name)!, points.get(name)!.value(item)];
      const [low, high] = boundsOf(counter.domain);
      const value =
        typeof raw === 'bigint' || typeof raw === 'boolean' || Number.isSafeInteger(raw) ? BigInt(raw) : undefined;
      if (value === undefined || value < low || value > high)
        fail(
          new Diagnostic(
            `${name} must be a whole number from ${low} to ${high}, not ${show(raw)}; see width and signed`,
            group.location,
          ),
        );
      counter.sample(value, cycle);
    }
    for (const [name, { of, when }] of Object.entries(given))
      if (of.every((point) => sampled.has(point)) && (when?.(item) ?? true)) counters.crosses.get(name)!.sample(cycle);
  });
}

function enrol(
  session: Session,
  instance: string,
  counted: readonly Counted[],
  group: Covergroup<string, never>,
): Tally {
  const order = [...Object.keys(group.options.points), ...Object.keys(group.options.crosses ?? {})];
  const sorted = counted.toSorted((a, b) => order.indexOf(a.model.name) - order.indexOf(b.model.name));
  const tally = new Tally(session, instance, sorted, group.options, group.location);
  session.tallies.push(tally);
  return tally;
}
