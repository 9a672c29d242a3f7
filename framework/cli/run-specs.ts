import { isBadInput, loadTests, whenStuck } from '../regress/load-tests.ts';
import { setCurrentTest, type Errand } from '../testbench/current-test.ts';

export interface Request extends Pick<Errand, 'shrink' | 'replay'> {
  readonly files: readonly string[];
  readonly grep: string | undefined;
}

function stop(message: string, status = 2): never {
  process.stderr.write(`seamark: ${message}\n`);
  process.exit(status);
}

/** Starts the testbenches under mocha. The process ends with them. */
export async function runSpecs({ files, grep, ...errand }: Request): Promise<void> {
  const mocha = await loadTests(files, grep).catch((error: Error) => stop(error.message));
  const errors: unknown[] = [];
  const runner = mocha.run(() => {
    if (runner.total === 0) stop(grep === undefined ? 'the testbenches hold no test' : `no test matches ${grep}`);
    const status = errors.length === 0 ? 0 : errors.every(isBadInput) ? 2 : 1;
    process.stdout.write('', () => process.exit(status));
  });
  runner.on('test', (test) =>
    setCurrentTest({ titles: test.titlePath(), file: test.file, runs: { started: 0, open: 0 }, ...errand }),
  );
  runner.on('fail', (_, error) => errors.push(error));
  whenStuck(runner, (message) => stop(message, 1));
}
