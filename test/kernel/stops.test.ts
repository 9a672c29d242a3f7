import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { sourceUrl } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { everySimulator, onEachSimulator } from '../support/tools.ts';

const verilog = `module stops (input clk, input [2:0] how);
  always @(posedge clk) if (how == 1) $error("bad value %0d", how);
  always @(posedge clk) if (how == 2) $fatal(1, "giving up");
  always @(posedge clk) if (how == 3) $finish;
  always @(posedge clk) assert (how != 4) else $error("how is %h", how);
  always @(posedge clk) assert (how != 5);
  always @(posedge clk) if (how == 6) $display("ERROR: only.sv:1: a note on %0d", how);
endmodule`;
const vhdl = `entity stops is port (clk: in bit; how: in natural); end; architecture a of stops is begin process begin
  wait until clk = '1'; if how = 1 then report "bad value " & to_string(how) severity error; end if;
  if how = 2 then report "giving up" severity failure; end if;
  if how = 3 then std.env.finish; end if;
  assert how /= 4 report "how is 4";
  assert how /= 5;
  if how = 6 then report "a note on 6"; end if;
end process; end;`;

/** The children of this process that are simulators. */
function children(pid = process.pid) {
  const all = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return all.filter((child) => /^(vvp|ghdl)/.test(readFileSync(`/proc/${child}/comm`, 'utf8'))).map(Number);
}

function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

onEachSimulator(
  'a design that stops itself',
  (simulator) => {
    const isVhdl = simulator === 'ghdl';
    const isChild = isVhdl || simulator === 'icarus';
    const text = isVhdl ? vhdl : verilog;
    const stops = inline(text);
    const run = (how, cycles = 3) =>
      stops.run(
        async (tb) => {
          tb.dut.how.value = how;
          await tb.cycles(cycles);
        },
        { simulator },
      );

    for (const [how, pattern] of [
      [1, /bad value 1 .*stops\.\w+:2/],
      [2, /giving up .*stops\.\w+:3/],
      [3, isVhdl ? /finished/ : /\$finish .*stops\.sv:4/],
      [4, /how is 4 .*stops\.\w+:5/],
      [5, /assert.*stops\.\w+:6/i],
    ]) {
      it(`fails that test alone, with ${pattern.source}`, async () => {
        await failure(run(how), /failed at cycle 1 /, pattern);
        await run(0);
        assert.deepEqual(children(), []);
      });
    }

    it('fails at the very edge at which the test ends', () => failure(run(1, 1), /bad value 1/));

    /** Starts a script that runs `body` on the design, and waits for its first output. */
    async function script(body, options = {}) {
      const cwd = scratch({
        [`stops.${isVhdl ? 'vhd' : 'sv'}`]: text,
        'main.mts': `import { design } from '${sourceUrl}';
        await design({ sources: ['stops.${isVhdl ? 'vhd' : 'sv'}'], top: 'stops', clock: 'clk' })
          .run(${body}, ${JSON.stringify({ simulator, ...options })});`,
      });
      const child = spawn(process.execPath, ['--import', createRequire(import.meta.url).resolve('tsx'), 'main.mts'], {
        cwd,
      });
      const output = { text: '' };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output.text += chunk));
      const ended = once(child, 'close');
      await Promise.race([once(child.stdout, 'data'), ended]);
      return { cwd, child, output, ended };
    }

    it('passes on what the design prints', async () => {
      const { output, ended } = await script('async (tb) => { tb.dut.how.value = 6; await tb.cycles(2); }');
      assert.deepEqual(await ended, [0, null]);
      assert.equal(output.text.match(/a note on 6\n/g).length, 2);
    });

    const endless = 'async (tb) => { await tb.cycles(50); console.log(); await tb.cycles(1e12); }';

    it('finishes its waves on Ctrl-C, and ends by that signal', async () => {
      const { cwd, child, ended } = await script(endless, { waves: 'w.vcd' });
      child.kill('SIGINT');
      assert.deepEqual(await ended, [null, 'SIGINT']);
      const waves = readFileSync(join(cwd, 'w.vcd'), 'utf8');
      assert.ok(waves.endsWith('\n') && Number(/#(\d+)\n[^#]*$/.exec(waves)[1]) >= 500_000);
    });

    it('writes FST up to a failure, or says that it cannot', async () => {
      const waves = join(scratch(), 'w.fst');
      const result = stops.run((tb) => tb.cycles(7).then(() => assert.fail('stop')), { simulator, waves });
      if (simulator === 'embedded') return failure(result, /does not write FST/);
      await failure(result, /waves .*w\.fst/);
      // The header, which is filled in last, holds the end time and the unit. GHDL compresses the whole file.
      const file = readFileSync(waves);
      const header = file[0] === 254 ? gunzipSync(file.subarray(17)) : file;
      assert.equal(Math.round(Number(header.readBigUInt64BE(17)) * 10 ** (header.readInt8(73) + 9)), 70);
    });

    if (!isChild) return;

    it('fails the test when the simulator dies', async () => {
      const killed = stops.run(
        async (tb) => {
          process.kill(children()[0], 'SIGKILL');
          await tb.cycles(1000);
        },
        { simulator },
      );
      await failure(killed, /the simulator died of SIGKILL/);
      await run(0);
    });

    it('leaves no simulator behind when it is killed itself', async () => {
      const { child, ended } = await script(endless);
      const [simulatorPid] = children(child.pid);
      assert.ok(isRunning(simulatorPid));
      child.kill('SIGKILL');
      await ended;
      while (isRunning(simulatorPid)) await new Promise((resolve) => setTimeout(resolve, 10));
    });
  },
  everySimulator,
);
