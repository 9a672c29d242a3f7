/** A regression's holes, handed to the director at the end of one test. */
import { decidePoints } from '../close-coverage.ts';
import type { Closing } from '../current-test.ts';
import type { Session } from '../session.ts';

/** Gives the cycle of the last hit that the director made, or 0. */
export async function closeHoles(session: Session, { holes, seconds }: Closing): Promise<number> {
  const targets = session.tallies.flatMap((tally) =>
    (holes[tally.model.key] ?? []).flatMap((bins, point) => bins.map((bin) => tally.target(point, bin))),
  );
  const open = targets.filter(({ reached }) => !reached);
  if (open.length === 0 || !session.clock) return 0;
  await decidePoints(session, open, [], { time: seconds });
  return open.some(({ reached }) => reached) ? session.kernel.cycle : 0;
}
