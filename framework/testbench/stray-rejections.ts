/** Errors in async functions that nobody awaits. Nothing tells which run one belongs to, so each that is under way gets it. */
const watchers = new Set<Map<Promise<unknown>, unknown>>();

function onUnhandled(error: unknown, promise: Promise<unknown>): void {
  for (const strays of watchers) strays.set(promise, error);
}

function onHandled(promise: Promise<unknown>): void {
  for (const strays of watchers) strays.delete(promise);
}

/** The result ends the watch, and gives the errors that are still not handled. */
export function watchRejections(): () => unknown[] {
  const strays = new Map<Promise<unknown>, unknown>();
  if (watchers.size === 0) process.on('unhandledRejection', onUnhandled).on('rejectionHandled', onHandled);
  watchers.add(strays);
  return () => {
    watchers.delete(strays);
    if (watchers.size === 0) process.off('unhandledRejection', onUnhandled).off('rejectionHandled', onHandled);
    return [...strays.values()];
  };
}
