import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { scratch } from './support/scratch.ts';
import { describeWith, onEachSimulator } from './support/tools.ts';

const root = fileURLToPath(new URL('..', import.meta.url));

function run(cwd, program, ...args) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  assert.equal(status, 0, `${program} ${args.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

/** The working tree as it stands, without what git ignores. */
function copyOfCheckout() {
  const copy = scratch();
  const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
    encoding: 'utf8',
  });
  for (const file of files.split('\0'))
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(copy, file));
  return copy;
}

const origins = {
  'npm pack'(copy) {
    symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
    run(copy, 'npm', 'pack', '--silent');
    return join(
      copy,
      readdirSync(copy).find((name) => name.endsWith('.tgz')),
    );
  },
  'a git+file: URL'(copy) {
    run(copy, 'git', 'init', '--quiet');
    run(copy, 'git', 'add', '.');
    run(
      copy,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      'commit',
      '--quiet',
      '-m',
      'test',
    );
    return `git+${pathToFileURL(copy)}`;
  },
};

const testbench = (typed) => `import { contract, covergroup, design, sv } from 'seamark';
export const check = () => design({ sources: ['lock.sv'], top: 'lock', clock: 'clk', reset: 'rst' }).run(async (tb) => {
  tb.play(contract({ roles: { user: { drives: { key: 32 }, rules: { odd: (s) => s.key.bit(0) } } } }).at(tb.dut), 'user');
  tb.cover(covergroup({ points: { open: sv\`open\` } }));
  const width${typed ? ': number' : ''} = tb.dut.key.width;
  console.log(width, (await tb.closeCoverage()).targets[0].verdict, 'on', tb.simulator);
});\n`;

for (const [origin, prepare] of Object.entries(origins)) {
  describeWith(['git', 'npm'], `the package, installed from ${origin}`, () => {
    const isModule = origin === 'npm pack';
    let copy, project;

    before(() => {
      project = scratch({
        'package.json': JSON.stringify({ private: true, type: isModule ? 'module' : 'commonjs' }),
        'lock.sv':
          "module lock (input clk, rst, input [31:0] key, output logic open); always_ff @(posedge clk) open <= !rst && key == 32'hc0ffee01; endmodule",
        'lock.tb.ts': `${testbench(true)}declare const it: (title: string, body: () => unknown) => void;\nit('opens', check);\n`,
        'script.mjs': `${testbench(false)}await check();\n`,
        'items.ts': readFileSync(join(root, 'test/fixtures/item-types.ts'), 'utf8'),
        'odd.sv': 'rand bit [31:0] a, b; constraint c { a * b == 7; a[0] == 0; }',
        'wrong.ts':
          "import { design } from 'seamark';\n// @ts-expect-error a design needs a top\ndesign({ sources: [] });\n",
      });
      run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', prepare((copy = copyOfCheckout())));
    });

    if (isModule)
      it('has the exports and flags that api/ records; `npm run api` renews it', () => {
        run(copy, 'node_modules/.bin/api-extractor', 'run', '--config', 'api/api-extractor.json');
        assert.equal(
          run(copy, 'node_modules/.bin/tsx', 'api/command-line.ts'),
          readFileSync(join(root, 'api/command-line.txt'), 'utf8'),
        );
      });

    it('has types that resolve', () => {
      run(
        project,
        join(root, 'node_modules/.bin/tsc'),
        '--noEmit',
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2022',
        'lock.tb.ts',
        'wrong.ts',
        'items.ts',
      );
    });

    it('samples a class whose product takes the SAT solver', () => {
      const args = ['sample', 'odd.sv', '--seed', '1'];
      const { status, stderr } = spawnSync('node_modules/.bin/seamark', args, { cwd: project, encoding: 'utf8' });
      assert.equal(status, 1);
      assert.match(stderr, /odd has no legal value/);
    });

    onEachSimulator(
      'a testbench',
      (simulator) => {
        it('runs from TypeScript under seamark run', () => {
          assert.match(
            run(project, 'node_modules/.bin/seamark', 'run', '--sim', simulator),
            new RegExp(`32 reached on ${simulator}[^]*1 passing`),
          );
        });

        it('runs from a plain JavaScript script', () => {
          assert.equal(
            run(project, 'env', `SEAMARK_SIM=${simulator}`, process.execPath, 'script.mjs'),
            `32 reached on ${simulator}\n`,
          );
        });
      },
      ['verilator', 'icarus', 'embedded'],
    );
  });
}
