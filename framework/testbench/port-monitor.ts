import { sameClock, type ClockEvent } from '../logic/property.ts';
import type { Binding } from './binding.ts';
import type { ContractCompiler } from './contract-compiler.ts';
import type { Port } from './contract.ts';
import { CoverSampler } from './cover-sampler.ts';
import { Monitor, type BoundRole } from './monitor.ts';
import type { Session } from './session.ts';

/** Checks a contract at one place, and counts its cover points. A clock that one of its rules names is that of all. */
export function monitorPort(session: Session, binding: Binding, { contract, location, protocol }: Port): Monitor {
  const driven = new Map(
    [...contract.roles].map(([role, { drives }]) => [
      role,
      new Map([...drives].map(([name, width]) => [name, binding.signal(name, width, location)])),
    ]),
  );
  let clock: ClockEvent | undefined;
  const newCompiler = (): ContractCompiler =>
    binding.contractCompiler(contract, (event) =>
      sameClock((clock ??= event), event) ? undefined : 'the rules of a contract must share one clock',
    );
  const compiler = newCompiler();
  const roles = [...compiler.roles()].map(([name, rules]): BoundRole => {
    const drives = driven.get(name) ?? new Map<string, never>();
    const paths = [...drives.values()].map(({ path }) => path).join(', ');
    return { name, drives, rules, culprit: paths && `the ${name} side, which drives ${paths}` };
  });
  const covers = [...contract.cover].map(([name, source]) => compiler.rule(name, source, 'cover'));
  // The director knows only the design's clock, so on any other the monitor does the counting.
  if (clock && !binding.isDesignClock(clock))
    return new Monitor(session, binding, [...roles, { name: 'cover', drives: new Map(), rules: covers }], clock);
  if (covers.length > 0) new CoverSampler(session, binding.label, newCompiler(), contract.cover).attach(protocol);
  return new Monitor(session, binding, roles);
}
