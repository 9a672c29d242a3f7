import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { readSources } from '../../bridges/sources.ts';
import { neededFiles } from '../../framework/cli/init/needed-files.ts';
import { command, frameworkFolder, indexFile, seamark } from '../support/command-line.ts';
import { scratch } from '../support/scratch.ts';
import { describeWith } from '../support/tools.ts';

const root = fileURLToPath(new URL('../..', import.meta.url));
const loader = createRequire(import.meta.url).resolve('tsx');
const env = { SEAMARK_SIM: 'embedded', SEAMARK_QUIET: '' };

/** A folder with a space and accents in its name, in which `seamark` is this checkout. */
function project(files, type = 'module') {
  const name = 'mon banc d’éssai';
  const cwd = join(
    scratch(Object.fromEntries(Object.entries(files).map(([file, text]) => [join(name, file), text]))),
    name,
  );
  const own = join(cwd, 'node_modules/seamark');
  mkdirSync(own, { recursive: true });
  symlinkSync(frameworkFolder, join(own, 'framework'));
  symlinkSync(join(root, 'types'), join(own, 'types'));
  const exports = { '.': `./framework/${indexFile}`, './globals': './types/globals.d.ts' };
  writeFileSync(join(own, 'package.json'), JSON.stringify({ name: 'seamark', type: 'module', exports }));
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ type }));
  const run = (args, status = 0, more = {}) => {
    const result = seamark(args, { cwd, env: { ...env, ...more } });
    assert.equal(result.status, status, result.stdout + result.stderr);
    return result.stdout + result.stderr;
  };
  return { cwd, run, read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

function typeErrors(cwd, ...files) {
  const { compilerOptions } = JSON.parse(readFileSync(join(cwd, 'tsconfig.json'), 'utf8'));
  const { options } = ts.convertCompilerOptionsFromJson({ ...compilerOptions, target: 'es2023' }, cwd);
  const program = ts.createProgram(
    files.map((file) => join(cwd, file)),
    options,
  );
  return files
    .flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(join(cwd, file))))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

describe('the tutorial', () => {
  it('prints what it says, and its code compiles', () => {
    const blocks = [...readFileSync(join(root, 'docs/tutorial.md'), 'utf8').matchAll(/^```(\w+)\n([^]*?)^```/gm)];
    const { cwd, run } = project({ 'gate.sv': blocks.find(([, kind]) => kind === 'systemverilog')[2] });
    let [output, bench, compared] = ['', '', 0];
    for (const [, kind, text] of blocks) {
      if (kind === 'sh') output = run(text.trim().split(' ').slice(2));
      if (kind === 'ts') writeFileSync(join(cwd, 'gate.tb.ts'), (bench += text));
      for (const line of kind === 'text' ? text.trim().split('\n') : [])
        assert.ok(++compared && output.includes(line), `${line}\n${output}`);
    }
    assert.ok(compared > 10);
    writeFileSync(
      join(cwd, 'wrong.ts'),
      `${bench}gate.run((tb) => { tb.dut.in_dta.value = 1; const wide: bigint = tb.dut.in_data.value; tb.dut.in_data[3].value = wide; });`,
    );
    const errors = typeErrors(cwd, 'gate.tb.ts', 'gate.ports.ts', 'wrong.ts');
    assert.equal(errors.length, 2, errors.join('\n'));
    assert.match(errors.join(), /'in_dta' does not exist.*'in_data'.*'number' is not assignable to type 'bigint'/);
  });
});

const soc = `module soc (
  input phi, input reset, input slow, input [3:0] mode, output [63:0] count,
  input PSEL, PENABLE, PWRITE, input [7:0] PADDR, input [31:0] PWDATA, output reg [31:0] PRDATA,
  input wb_cyc_i, wb_stb_i, input [7:0] wb_adr_i, output [7:0] wb_dat_o, output reg wb_ack_o,
  input valid_i, output ready_o, input [7:0] data_i, output valid_o, input ready_i, output [7:0] data_o,
  input [7:0] din, input din_vld, output din_rdy,
  output m_axis_tvalid, input m_axis_tready, output [7:0] m_axis_tdata);
  reg [63:0] n;
  always @(posedge slow) n <= n + 1;
  always @(posedge phi) if (!reset) PRDATA <= 0; else if (PSEL && PENABLE && PWRITE) PRDATA <= PWDATA;
  always @(posedge phi) wb_ack_o <= reset && wb_cyc_i && wb_stb_i && !wb_ack_o;
  assign {count, wb_dat_o, m_axis_tvalid, m_axis_tdata} = {n, wb_adr_i, 9'h100};
  assign {valid_o, data_o, ready_o, din_rdy} = {valid_i, data_i, ready_i, n[0]};
endmodule`;

describe('seamark init and seamark types, in a CommonJS project', () => {
  const { cwd, run, read } = project({ 'soc.v': soc, 'tsconfig.json': '{}' }, 'commonjs');

  it('find clocks and a reset whose names mislead, and each bus', () => {
    const output = run(['init', 'soc.v']);
    assert.match(output, /clock +phi .*\nclock +slow .*\nreset +!reset /);
    assert.deepEqual(
      [...output.matchAll(/^bus +(\w+) at (\w+) .* (\w+)\)/gm)].map((match) => match.slice(1).join(' ')),
      [
        'apb PSEL master',
        'wishbone wb_ master',
        'axiStream m_axis_ sink',
        'stream din_ source',
        'stream valid_i source',
        'stream valid_o sink',
      ],
    );
    assert.match(output, /held +mode\n/);
    assert.match(read('soc.ports.ts'), /readonly count: Vector<bigint>/);
    assert.equal(read('tsconfig.json'), '{}');
  });

  it('overwrite nothing', () => {
    appendFileSync(join(cwd, 'soc.tb.ts'), '// mine\n');
    assert.match(run(['init', 'soc.v'], 2), /soc\.tb\.ts exists/);
    assert.match(read('soc.tb.ts'), /\/\/ mine/);
  });

  it('notice stale types, and renew them', () => {
    writeFileSync(join(cwd, 'soc.v'), soc.replace('[3:0] mode', '[39:0] mode'));
    const output = run(['run'], 0, { NO_COLOR: '1', FORCE_COLOR: '1' });
    assert.match(output, /1 passing[^]*soc\.ports\.ts is stale: it lacks input mode, 40 bits/);
    assert.ok(!output.includes('\x1b['));
    assert.match(run(['types', '--check'], 1), /stale/);
    run(['types']);
    assert.match(read('soc.ports.ts'), /readonly mode: Vector<bigint>/);
  });
});

describeWith(['iverilog', 'g++'], 'seamark init on streams side by side', () => {
  it('keeps the offer of each lane, and holds other inputs where the design can work', () => {
    const text = `module mux (input clk, rst, enable, rxd, input [7:0] prescale,
        input [1:0] s_tvalid, input [15:0] s_tdata, output [1:0] s_tready,
        output m_tvalid, input m_tready, output [7:0] m_tdata);
      reg turn;
      always @(posedge clk) turn <= !rst && turn ^ (m_tvalid && m_tready);
      assign {m_tvalid, m_tdata} = {s_tvalid[turn] && enable && !rst, s_tdata[8 * turn +: 8]};
      assign s_tready = m_tready << turn;
    endmodule`;
    const { run } = project({ 'mux.v': text });
    const guesses = run(['init', 'mux.v', '--sim', 'icarus']);
    assert.match(
      guesses,
      /lanes +2 streams .*\nrandom +s_tvalid, s_tdata\nheld +enable at 1, prescale at 1, rxd at 1\nwrote/,
    );
    assert.doesNotMatch(run(['run', '--sim', 'icarus']), /vacuous/);
  });
});

describeWith(['ghdl', 'g++'], 'seamark init on VHDL', () => {
  it('reads the polarity from the text, and plays every input where there is no bus', () => {
    const text = `library ieee; use ieee.std_logic_1164.all;
      entity flop is port (CLK, RST, D: in std_logic; Q: out std_logic); end;
      architecture a of flop is begin
        process (CLK) begin if rising_edge(CLK) then if RST = '0' then Q <= '0'; else Q <= D; end if; end if; end process;
      end;`;
    const { run } = project({ 'flop.vhd': text });
    assert.match(
      run(['init', 'flop.vhd', '--top', 'flop', '--sim', 'ghdl']),
      /clock +clk .*\nreset +!rst .*\nrandom +d\n/,
    );
    assert.match(run(['run', '--sim', 'ghdl']), /1 passing/);
  });
});

describe('the files that seamark init lists', () => {
  it('are those that the top needs, with packages before their users', () => {
    const files = {
      'a.sv': 'module a; import y::*; b u (); endmodule',
      'b.sv': 'module b; initial $display("no module c here"); endmodule',
      'c.sv': 'module c; a u (); endmodule',
      'd.v': 'reg pasted; initial pasted = 0;',
      'y.sv': 'package y; localparam N = z::N; endpackage',
      'z.sv': 'package z; localparam N = 1; endpackage',
    };
    const folder = scratch(files);
    const sources = Object.keys(files).map((name) => join(folder, name));
    const needed = neededFiles(sources, readSources({ sources, top: 'a' }, undefined));
    assert.deepEqual(
      needed.map((path) => path.slice(-4)),
      ['z.sv', 'y.sv', 'a.sv', 'b.sv'],
    );
  });
});

const constant = (value) =>
  `module k (output [3:0] q); assign q = \`VALUE; endmodule`.replace(/^/, `\`include "${value}"\n`);
const show = (name) =>
  `import { design } from 'seamark';\nit('shows', () => design({ sources: ['k.sv'], top: 'k' }).run((tb) => console.log('${name}', tb.dut.q.value)));\n`;

describe('other ways to run', () => {
  it('seamark run --watch follows an included file and the testbench, until Ctrl-C', async () => {
    const { cwd } = project({ 'k.sv': constant('v.svh'), 'v.svh': '`define VALUE 1\n', 'k.tb.ts': show('first') });
    const child = spawn(process.execPath, [...command, 'run', '--watch'], {
      cwd,
      env: { ...process.env, ...env },
    });
    const ended = once(child, 'exit');
    let output = '';
    const sees = (pattern) =>
      new Promise((resolve, reject) => {
        const look = (data) => pattern.test((output += data)) && resolve();
        for (const stream of [child.stdout, child.stderr]) stream.removeAllListeners('data').on('data', look);
        void ended.then(() => reject(new Error(output)));
      });
    try {
      await sees(/first 1[^]*waiting/);
      writeFileSync(join(cwd, 'v.svh'), '`define VALUE 2\n');
      await sees(/v\.svh has changed[^]*first 2[^]*waiting/);
      writeFileSync(join(cwd, 'k.tb.ts'), show('second'));
      await sees(/second 2[^]*waiting/);
    } finally {
      child.kill('SIGINT');
    }
    assert.deepEqual(await ended, [0, null]);
  });

  it('node:test passes and fails with the checks', () => {
    const { cwd } = project({
      'k.sv': constant('v.svh'),
      'v.svh': '`define VALUE 1\n',
      'k.test.ts': `import { it } from 'node:test';\n${show('value')}
        it('fails', () => design({ sources: ['k.sv'], top: 'k' }).run((tb) => tb.dut.qq));`,
    });
    const { status, stdout } = spawnSync(
      process.execPath,
      ['--import', loader, '--test', '--test-reporter=tap', 'k.test.ts'],
      {
        cwd,
        env: { ...process.env, ...env },
        encoding: 'utf8',
      },
    );
    assert.equal(status, 1);
    assert.match(stdout, /value 1[^]*\bok 1 - shows[^]*not ok 2 - fails[^]*k\.test\.ts:5: k has no signal 'qq'/);
  });
});
