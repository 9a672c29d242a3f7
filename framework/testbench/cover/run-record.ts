/** What a simulation leaves for a regression. */
import { digest } from '../../../bridges/host/cache.ts';
import { readSlot } from '../../../bridges/simulation.ts';
import { codeGroups } from '../../coverage/code.ts';
import { hitsText, type GroupModel, type RunFailure, type RunModel } from '../../coverage/model.ts';
import { keptRules } from '../helm.ts';
import type { Session } from '../session.ts';
import { topName } from './tally.ts';

export interface RunRecord extends Pick<
  RunModel,
  'part' | 'simulator' | 'design' | 'rules' | 'hits' | 'proofs' | 'unknown'
> {
  readonly groups: readonly GroupModel[];
  /** The design's sources. */
  readonly files: readonly string[];
  /** The command that replays it, where its seed is not enough. */
  readonly replay: string | undefined;
  /** If the simulation failed. */
  readonly wave: RunFailure['wave'];
}

const MOST = { cycles: 16, signals: 24 };

/** Call it before the session is torn down. */
export function recordOf(session: Session, part: number, hasFailed: boolean, replay: string | undefined): RunRecord {
  const { tallies, simulator, setup, kernel } = session;
  const { top, files, parameters, defines } = setup.sources;
  const timing = [session.clocks, setup.resets.map(({ name, activeLow, cycles }) => [name, activeLow, cycles])];
  const counted = [
    ...tallies.map(({ model, grade }) => ({ model, hits: grade.points.map(({ hits }) => hitsText(hits)) })),
    ...codeGroups(topName(setup.sources), kernel.simulation.codeCoverage?.() ?? []),
  ];
  return {
    part,
    simulator,
    replay,
    files: files.map(({ path }) => path),
    design: digest([top, files.map(({ text }) => text), parameters, defines, timing]),
    rules: Object.fromEntries(keptRules(session).map(({ name, rule }) => [name, digest(rule.source.text)])),
    groups: counted.map(({ model }) => model),
    hits: Object.fromEntries(counted.map(({ model, hits }) => [model.key, hits])),
    proofs: tallies.flatMap(({ proofs }) => proofs),
    unknown: tallies.flatMap(({ unknown }) => [...unknown.values()]),
    wave: hasFailed ? lastCycles(session) : undefined,
  };
}

function lastCycles({ history, clocks }: Session): RunFailure['wave'] {
  if (!history || history.lost || history.length === 0) return undefined;
  const slots = [...history.slots].filter(([path]) => clocks.every(({ name }) => name !== path)).slice(0, MOST.signals);
  const signals = Object.fromEntries(slots.map(([path]): [string, string[]] => [path, []]));
  history.replay(Math.max(1, history.length - MOST.cycles + 1), history.length, (sample) => {
    for (const [path, slot] of slots) {
      const unknown = history.unknowns.get(path);
      signals[path].push(unknown && readSlot(sample, unknown) !== 0n ? 'x' : readSlot(sample, slot).toString(16));
    }
  });
  return { cycle: history.length, signals };
}
