import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { sourceUrl } from '../support/command-line.ts';
import { scratch } from '../support/scratch.ts';
import { onEachSimulator } from '../support/tools.ts';

onEachSimulator(
  'the build cache',
  (simulator) => {
    it('is whole after two processes have built into it at once, and serves a third', async () => {
      const cwd = scratch({
        'seven.sv': 'module seven (output [7:0] y); assign y = 7; endmodule',
        'main.mts': `import { design } from '${sourceUrl}';
        console.log(await design({ sources: ['seven.sv'], top: 'seven' }).run((tb) => tb.dut.y.value));`,
      });
      const env = { ...process.env, SEAMARK_CACHE: join(cwd, 'cache'), SEAMARK_SIM: simulator, SEAMARK_QUIET: '' };
      const args = ['--import', createRequire(import.meta.url).resolve('tsx'), 'main.mts'];
      const run = () => promisify(execFile)(process.execPath, args, { cwd, env });
      assert.deepEqual(
        (await Promise.all([run(), run()])).map(({ stdout }) => stdout),
        ['7\n', '7\n'],
      );
      assert.deepEqual(
        readdirSync(env.SEAMARK_CACHE).filter((name) => name.includes('draft')),
        [],
      );
      assert.deepEqual({ ...(await run()) }, { stdout: '7\n', stderr: '' });
    });
  },
  ['verilator', 'icarus'],
);
