/** Runs tests on the seed in its environment, one at a time, as its parent asks. Its argument is a `Suite`, as JSON. */
import { Worker } from 'node:worker_threads';
import Mocha from 'mocha';
import { show } from '../../bridges/host/diagnostic.ts';
import { formatLocation, userLineOf } from '../../bridges/host/location.ts';
import type { RunRecord } from '../testbench/cover/run-record.ts';
import { setCurrentTest } from '../testbench/current-test.ts';
import { causeOf } from '../testbench/failure-report.ts';
import { writeResult, type Job, type TestId } from './job.ts';
import { loadTests, whenStuck } from './load-tests.ts';
import type { Reply, Suite } from './worker.ts';

// A test in an endless loop would outlive a parent that is killed, so a thread of its own looks out for that.
const watchdog = `setInterval(() => process.ppid === ${process.ppid} || process.kill(-process.pid, 'SIGKILL'), 500)`;
new Worker(watchdog, { eval: true, execArgv: [] }).unref();

const reply = (message: Reply): void => void process.stdout.write('', () => process.send!(message));
const { files, grep } = JSON.parse(process.argv[2]) as Suite;

function listTests({ suite }: Mocha): Map<string, Mocha.Test> {
  const focus = suite as unknown as { hasOnly(): boolean; filterOnly(): void };
  if (focus.hasOnly()) focus.filterOnly();
  focus.hasOnly = () => false;
  const tests = new Map<string, Mocha.Test>();
  suite.eachTest((test) => {
    if (grep !== undefined && !new RegExp(grep).test(test.fullTitle())) return;
    const keyOf = (twin: number): string =>
      JSON.stringify({ file: test.file!, titles: test.titlePath(), twin } satisfies TestId);
    let twin = 0;
    while (tests.has(keyOf(twin))) twin++;
    tests.set(keyOf(twin), test);
  });
  return tests;
}

function keepOnly(suite: Mocha.Suite, test: Mocha.Test): void {
  suite.tests = test.parent === suite ? [test] : [];
  for (const inner of suite.suites) keepOnly(inner, test);
}

/** Of a stack it keeps the user's own lines. */
function describe(error: unknown): { message: string; cause: string } {
  if (!(error instanceof Error)) return { message: show(error), cause: causeOf(error) };
  const frames = (error.stack ?? '').split('\n').flatMap((frame) => userLineOf(`\n${frame}`) ?? []);
  const message = /^Seamark/.test(error.name)
    ? error.message
    : [`${error.name}: ${error.message.trimEnd()}`, ...frames.map((at) => `  at      ${formatLocation(at)}`)].join(
        '\n',
      );
  return { message: message.trimEnd(), cause: causeOf(error) };
}

function run(mocha: Mocha, test: Mocha.Test | undefined, job: Job): void {
  const [start, records, errors] = [performance.now(), [] as RunRecord[], [] as unknown[]];
  const end = (passed: boolean): void => {
    const [seconds, failure] = [
      (performance.now() - start) / 1000,
      errors.length > 0 ? describe(errors[0]) : undefined,
    ];
    try {
      writeResult(job, { seconds, records, failure, skipped: !passed && !failure });
    } catch (error) {
      writeResult(job, { seconds, failure: failure ?? describe(error) });
    }
    process.channel!.ref();
    reply({ failed: failure !== undefined });
  };
  if (!test) {
    errors.push(new Error('the testbench has no such test on this seed'));
    return end(false);
  }
  // The channel must not hide that a test can never wake.
  process.channel!.unref();
  keepOnly(mocha.suite, test);
  const { titles, file } = job.test;
  setCurrentTest({
    titles,
    file,
    runs: { started: 0, open: 0 },
    ...job.errand,
    onRun: (record) => records.push(record),
  });
  const runner = new Mocha.Runner(mocha.suite, { cleanReferencesAfterRun: false });
  runner.on('fail', (_, error) => errors.push(error));
  whenStuck(runner, (message) => {
    errors.push(new Error(message));
    end(false);
  });
  runner.run(() => {
    runner.dispose();
    end(test.state === 'passed');
  });
}

try {
  const mocha = await loadTests(files, undefined);
  const tests = listTests(mocha);
  process.on('message', (job: Job) => run(mocha, tests.get(JSON.stringify(job.test)), job));
  reply({ tests: [...tests.keys()].map((key) => JSON.parse(key) as TestId) });
} catch (error) {
  reply({ problem: (error as Error).message });
}
