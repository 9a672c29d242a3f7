/** Ends the runs that are under way when the process is about to end, so that their waves are whole. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { Stuck } from '../kernel/wait-book.ts';

const runs = new Set<{ hasWaves: boolean; stop: (reason: Failure) => void }>();
const signals = ['SIGINT', 'SIGTERM'] as const;

function stopAll(reason: Failure): void {
  for (const { stop } of runs) stop(reason);
  runs.clear();
  listen();
}

function onSignal(signal: string): void {
  stopAll(new Failure(`the run was interrupted by ${signal}`));
  // With no other listener, the signal must do what it would have done.
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

const onExit = (): void => stopAll(new Failure('the process ended during the run'));

function onNothingToDo(): void {
  stopAll(new Stuck('the test can never wake: it waits for a promise that nothing can settle'));
}

/** A listener keeps a signal from ending a busy process, so there is one only while waves need it. */
function listen(): void {
  for (const signal of signals) process.off(signal, onSignal);
  process.off('exit', onExit).off('beforeExit', onNothingToDo);
  if (runs.size > 0) process.on('exit', onExit).prependListener('beforeExit', onNothingToDo);
  if ([...runs].some(({ hasWaves }) => hasWaves))
    for (const signal of signals) process.prependListener(signal, onSignal);
}

/** `stop` must do its work at once. Call the result when the run has ended. */
export function onInterrupt(hasWaves: boolean, stop: (reason: Failure) => void): () => void {
  const run = { hasWaves, stop };
  runs.add(run);
  listen();
  return () => {
    if (runs.delete(run)) listen();
  };
}
