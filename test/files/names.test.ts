/** Names and values stay data. Each of these would make the file `marker` if a shell, make or Yosys ran it. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { design } from 'seamark';
import { readSources } from '../../bridges/sources.ts';
import { readWithVerilator } from '../../bridges/verilator/elaborate.ts';
import { replayCommand } from '../../framework/testbench/failure-report.ts';
import { seamark } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, onEachSimulator, simulatorTools, verilogSimulators } from '../support/tools.ts';

const marker = join(scratch(), 'marker');
// A file's name can hold no slash, so the marker's path is in the environment.
const touch = 'touch $SEAMARK_TEST_MARKER';
const odd = `-a'; ${touch}; '"; ${touch}; " $(${touch}) \`${touch}\` $(shell ${touch})\n!${touch} # é\\`;
const textOf = (bits) => Buffer.from(bits.toString(16), 'hex').toString();

describe('names and values with the marks of a shell', () => {
  before(() => (process.env.SEAMARK_TEST_MARKER = marker));
  afterEach(() => assert.equal(existsSync(marker), false));
  after(() => delete process.env.SEAMARK_TEST_MARKER);

  onEachSimulator(
    'in files, parameters and defines',
    (simulator) => {
      it('arrive as they were given', async () => {
        const value = simulator === 'verilator' ? odd.replace(/["\\\n]/g, '') : `${odd}\r\x01`;
        const folder = scratch({
          [`${odd}/${odd}.sv`]: `\`include "one.svh"
            module a$b #(parameter TEXT = "") (output [2047:0] text, said, output [7:0] word);
            reg [7:0] words [0:1]; initial $readmemh("rom.hex", words);
            assign text = TEXT; assign said = \`SAID; assign word = words[\`ONE]; endmodule`,
          [`${odd}/${odd}/one.svh`]: '`define ONE 1',
          [`${odd}/rom.hex`]: '11 22\n',
        });
        const said = `$(${touch}); ${touch}`;
        const dut = design({
          sources: [join(folder, odd, `${odd}.sv`)],
          includeDirs: [join(folder, odd, odd)],
          top: 'a$b',
          parameters: { TEXT: value },
          defines: { SAID: `"${said}"` },
        });
        const waves = join(folder, odd, `${odd}.vcd`);
        const plusargs = simulator === 'embedded' ? [] : [`+${odd}`];
        const read = ({ dut }) => [textOf(dut.text.value), textOf(dut.said.value), dut.word.value];
        assert.deepEqual(await dut.run(read, { simulator, waves, plusargs }), [value, said, 0x22]);
        assert.ok(existsSync(waves));
      });
    },
    verilogSimulators,
  );

  describeWith(simulatorTools.verilator, "in Verilator's strings", () => {
    const text = 'module m #(parameter string TEXT = "") (); endmodule';

    it('are refused where they would become C++', async () => {
      for (const TEXT of ['a"b', 'a\\', 'a\nb']) {
        const run = inline(text, { parameters: { TEXT } }).run(() => {}, { simulator: 'verilator' });
        await failure(run, /the parameter TEXT holds a double quote, a backslash/);
      }
    });

    it('arrive whole where it only reads the design', async () => {
      const sources = readSources(
        {
          sources: [join(scratch({ 'm.sv': text.replace('string', '') }), 'm.sv')],
          top: 'm',
          parameters: { TEXT: odd },
        },
        undefined,
      );
      const { netlist } = await readWithVerilator(sources, 'embedded', undefined);
      assert.ok(JSON.stringify(netlist).includes(Buffer.from(odd).toString('hex')));
    });
  });

  describeWith(simulatorTools.ghdl, 'in files and generics on ghdl', () => {
    it('arrive as they were given', async () => {
      const value = odd.replace(/[^ -~]/g, '');
      const folder = scratch({
        [`${odd}.vhd`]: `entity e is generic (word: string := ""); port (size: out integer); end;
          architecture a of e is begin size <= word'length; end;`,
      });
      const dut = design({ sources: [join(folder, `${odd}.vhd`)], top: 'e', parameters: { word: value } });
      assert.equal(await dut.run((tb) => tb.dut.size.value), value.length);
    });
  });

  it('are refused as the name of a top, a parameter or a define', async () => {
    const run = async (options) => inline('module m; endmodule', options).run(() => {}, { simulator: 'embedded' });
    for (const name of [odd, `m; write_json ${marker}`, '-o', 'm\n'])
      for (const options of [{ top: name }, { parameters: { [name]: 1 } }, { defines: { [name]: 1 } }])
        await failure(run(options), /is not an HDL name/);
  });

  it("add no command to Yosys's script as a forceable path", async () => {
    const dut = inline('module m (input a, output y); wire \\w;stat;# = a; assign y = \\w;stat;# ; endmodule', {
      forceable: ['\\w;stat;# '],
    });
    const body = async (tb) => {
      tb.dut.a.value = 1;
      await tb.wait('1ns');
      return tb.dut.y.value;
    };
    assert.equal(await dut.run(body, { simulator: 'embedded' }), 1);
  });

  it('are one word each in the line that replays a failure', () => {
    const line = replayCommand({ file: join(process.cwd(), odd), titles: [odd] }, undefined, 7);
    const words = execFileSync('sh', ['-c', `npx() { printf '%s\\0' "$@"; }; ${line}`], { encoding: 'utf8' });
    const [, , file, , seed, , pattern, ...rest] = words.split('\0');
    assert.deepEqual([file, seed, rest], [`./${odd}`, '7', ['']]);
    assert.equal(new RegExp(pattern).exec(odd)[0], odd);
  });

  it("stay out of Slurm's script, and out of the names of a regression's files", () => {
    // A cluster of one task, which runs as it is submitted.
    const cluster = {
      scontrol: '#!/bin/sh\necho MaxArraySize = 1',
      sbatch:
        '#!/bin/sh\nwhile [ "${1#--}" != "$1" ]; do shift; done\nSLURM_ARRAY_TASK_ID=0 sh "$@" >/dev/null\necho 1',
      squeue: '#!/bin/sh\necho 0 COMPLETED',
      scancel: '#!/bin/sh',
    };
    const programs = scratch(cluster);
    for (const name of Object.keys(cluster)) chmodSync(join(programs, name), 0o755);
    const file = `a'; ${touch}; ' $(${touch}).tb.mjs`;
    const cwd = scratch({ [file]: `it(${JSON.stringify(`../${odd}`)}, () => {});` });
    const { status, stdout, stderr } = seamark(['regress', '--seeds', '1', '--slurm', `--out=${odd}`], {
      cwd,
      env: { PATH: programs + delimiter + process.env.PATH },
    });
    assert.deepEqual([status, /1 passed/.test(stdout)], [0, true], stdout + stderr);
    const written = readdirSync(join(cwd, odd), { recursive: true });
    for (const name of written) assert.match(name, /^\w[\w./-]*$/);
    const script = written.find((name) => name.endsWith('slurm.sh'));
    assert.equal(readFileSync(join(cwd, odd, script), 'utf8'), '#!/bin/sh\nexec "$@"\n');
  });
});
