/** Loads testbenches into mocha, for `seamark run` and for a regression's workers. */
import { createRequire, Module } from 'node:module';
import { extname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import Mocha from 'mocha';
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { currentTest } from '../testbench/current-test.ts';

export const isBadInput = (error: unknown): boolean => (error as Error | undefined)?.name === 'SeamarkError';

export async function loadTests(files: readonly string[], grep: string | undefined): Promise<Mocha> {
  await preloadPackage();
  await import(import.meta.resolve('tsx'));

  // With no timeout mocha still sets a timer, which would keep a test that can never wake from being noticed.
  const { resetTimeout } = Mocha.Runnable.prototype;
  Mocha.Runnable.prototype.resetTimeout = function () {
    if (this.timeout() > 0) resetTimeout.call(this);
    else this.clearTimeout();
  };

  // Builds and searches take as long as they take, and have limits of their own.
  const mocha = new Mocha({ timeout: 0, slow: 60_000, grep: grep === undefined ? undefined : new RegExp(grep) });
  if (process.env.NO_COLOR) mocha.options.color = false;
  try {
    for (const file of files) mocha.addFile(file);
    await mocha.loadFilesAsync();
  } catch (error) {
    if (isBadInput(error)) throw error;
    throw new Diagnostic(`cannot load the testbenches: ${(error as Error).stack ?? String(error)}`);
  }
  mocha.suite.eachTest(guard);
  return mocha;
}

/**
 * The package comes before the loader, through which each module takes three times as long. For a CommonJS testbench
 * the loader would also translate all of it, and load a second copy.
 */
async function preloadPackage(): Promise<void> {
  const entry = new URL(`../index${extname(import.meta.url)}`, import.meta.url);
  const [path, exports] = [fileURLToPath(entry), (await import(entry.href)) as unknown];
  createRequire(entry).cache[path] ??= Object.assign(new Module(path), { filename: path, loaded: true, exports });
}

/** Mocha would pass a test that leaves a simulation running, or an error that nothing awaits. */
function guard(test: Mocha.Test): void {
  const body = test.fn as Mocha.AsyncFunc | undefined;
  if (!body || test.async) return;
  test.fn = async function (this: Mocha.Context) {
    const strays = new Map<unknown, unknown>();
    const onUnhandled = (error: unknown, promise: unknown): void => void strays.set(promise, error);
    const onHandled = (promise: unknown): void => void strays.delete(promise);
    // One that comes during a simulation fails that, and the test may expect it to.
    const outsideRuns = (error: unknown, promise: unknown): unknown =>
      currentTest()?.runs.open || onUnhandled(error, promise);
    process.on('unhandledRejection', outsideRuns).on('rejectionHandled', onHandled);
    try {
      await body.call(this);
      await setImmediate();
    } finally {
      process.off('unhandledRejection', outsideRuns).off('rejectionHandled', onHandled);
    }
    if (currentTest()?.runs.open)
      throw new Failure('the test ended while a simulation was running: return or await what run gives');
    for (const error of strays.values()) throw error;
  };
}

/** A run that is stuck fails by itself when the event loop is empty, so `onStuck` is called only the second time. */
export function whenStuck(runner: Mocha.Runner, onStuck: (message: string) => void): void {
  let stuck = false;
  const look = (): void => {
    if (stuck) return onStuck('a test waits for a promise that nothing can settle');
    stuck = true;
    void setImmediate();
  };
  process.on('beforeExit', look);
  runner.on('test end', () => (stuck = false)).on('end', () => process.off('beforeExit', look));
}
