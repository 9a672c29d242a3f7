/** The process in which `seamark run` runs testbenches. Its one argument is JSON: the files, and a pattern. */
import Mocha from 'mocha';
import '../testbench/design.ts';
import { setCurrentTest } from '../testbench/current-test.ts';

// The framework comes first, since each module takes three times as long to load through the loader.
await import(import.meta.resolve('tsx'));

const { files, grep } = JSON.parse(process.argv[2]) as { files: string[]; grep?: string };
const isBadInput = (error: unknown): boolean => (error as Error | undefined)?.name === 'SeamarkError';

function stop(message: string): never {
  process.stderr.write(`seamark: ${message}\n`);
  process.exit(2);
}

// With no timeout mocha still sets a timer, which would keep a test that can never wake from being noticed.
const { resetTimeout } = Mocha.Runnable.prototype;
Mocha.Runnable.prototype.resetTimeout = function () {
  if (this.timeout() > 0) resetTimeout.call(this);
  else this.clearTimeout();
};

// Builds and searches take as long as they take, and have limits of their own.
const mocha = new Mocha({ timeout: 0, slow: 60_000, grep: grep === undefined ? undefined : new RegExp(grep) });
try {
  for (const file of files) mocha.addFile(file);
  await mocha.loadFilesAsync();
} catch (error) {
  stop(
    isBadInput(error)
      ? (error as Error).message
      : `cannot load the testbenches: ${(error as Error).stack ?? String(error)}`,
  );
}

const errors: unknown[] = [];
let finished = false;
const runner = mocha.run(() => {
  finished = true;
  if (runner.total === 0) stop(grep === undefined ? 'the testbenches hold no test' : `no test matches ${grep}`);
  const status = errors.length === 0 ? 0 : errors.every(isBadInput) ? 2 : 1;
  process.stdout.write('', () => process.exit(status));
});
runner.on('test', (test) => setCurrentTest({ titles: test.titlePath(), file: test.file }));
runner.on('fail', (_, error) => errors.push(error));
// A run that is stuck fails by itself when the event loop is empty, so the loop gets one more turn.
let stuck = false;
runner.on('test end', () => (stuck = false));
process.on('beforeExit', () => {
  if (finished) return;
  if (!stuck) {
    stuck = true;
    return void setImmediate(() => undefined);
  }
  process.stderr.write('seamark: a test waits for a promise that nothing can settle\n');
  process.exit(1);
});
