import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { contract, design, sv } from 'seamark';
import { seamark, sourceUrl } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith } from '../support/tools.ts';

const mix = design({
  sources: [new URL('../fixtures/systemverilog.sv', import.meta.url)],
  top: 'mix',
  clock: 'clk',
  reset: '!rst_n',
});
const inputs = contract({ roles: { user: { drives: { a: 8, b: 8 } } } });
const outputs = 'word table_out linked turned counted stored sliced carry held signs parts found math'.split(' ');
const typed = (body, ports = '') =>
  `module m #(parameter type item_t = logic [3:0]) (input clk, rst, input item_t d, output item_t q ${ports});\n${body}\nendmodule`;

describeWith(['verilator', 'g++'], 'SystemVerilog that Yosys cannot read', () => {
  it('gives a netlist that agrees with Verilator in every cycle', async () => {
    const trace = (simulator) =>
      mix.run(
        async (tb) => {
          tb.play(inputs.at(tb.dut), 'user');
          const cycles = [];
          for (let i = 0; i < 2000; i++) {
            await (i === 900 ? tb.reset() : tb.clock.rise());
            cycles.push(Object.fromEntries(['a', 'b', ...outputs].map((name) => [name, tb.dut[name].value])));
          }
          return cycles;
        },
        { simulator, seed: 5 },
      );
    const [expected, actual] = [await trace('verilator'), await trace('embedded')];
    for (const [i, cycle] of expected.entries()) assert.deepEqual(actual[i], cycle);
    for (const name of outputs) assert.ok(new Set(expected.map((cycle) => cycle[name])).size > 8, name);
  });

  it('lets the director reach one target and prove another', () =>
    mix.run(
      async (tb) => {
        tb.play(inputs.at(tb.dut), 'user');
        assert.equal((await tb.reach(sv`word.tag == 7 && stored == 8'hc3`)).verdict, 'reached');
        assert.equal((await tb.reach(sv`word.tag == 9`)).verdict, 'unreachable');
      },
      { simulator: 'verilator' },
    ));

  it('keeps immediate assertions, assumptions and covers for seamark reach', () => {
    const text = typed(`always_ff @(posedge clk) if (rst) q <= 0; else begin
      q <= d;
      assume (d != 3);
      never: assert (q != 3);
      seldom: assert (q != 5) else $error("five");
      nine: cover (q == 9);
    end`);
    const { stdout, stderr } = seamark(['reach', 'm.sv', '--reset', 'rst', '--json'], {
      cwd: scratch({ 'm.sv': text }),
    });
    assert.ok(stdout, stderr);
    assert.deepEqual(
      JSON.parse(stdout).targets.map(({ name, verdict }) => `${name} ${verdict}`),
      ['never unreachable', 'seldom reached', 'nine reached'],
    );
  });

  for (const [body, message] of [
    ['always_comb begin q = 0; while (q != d) q += 3; end', /m\.sv:2: .*this loop has no constant bound/],
    ['assign q = q + d;', /m\.sv:2: .*a combinational loop runs through q/],
    ['always_ff @(posedge clk) q <= $urandom;', /m\.sv:2: .*the operation 'rand' is not supported/],
    [
      'always_ff @(posedge clk) if (d == 0) $error("d is %0d", d);',
      /the design stopped the simulation: d is 0 .*m\.sv:2/,
    ],
  ])
    it(`stops at ${body}`, () =>
      failure(
        inline(typed(body)).run((tb) => tb.cycles(2), { simulator: 'embedded' }),
        message,
      ));
});

describe('SystemVerilog that Yosys cannot read, with no Verilator', () => {
  it('reads a plain interface port', () => {
    const text = `interface bus #(parameter W = 8); logic [W-1:0] d, q; modport side(input d, output q); endinterface
      module m (input clk, bus.side b); always_ff @(posedge clk) b.q <= b.d | 1; endmodule`;
    const args = ['reach', 'm.sv', '-P', 'b.W=12', '--cover', 'b.q == 4095', '--json'];
    const { stdout, stderr } = seamark(args, { cwd: scratch({ 'm.sv': text }), env: { PATH: '' } });
    assert.match(stdout, /"verdict":"reached","(engine":"\w+",")?cycle":1/, stderr);
  });

  it('refuses a name inside an instance, which Yosys would take for a new wire', () => {
    const text =
      'module s (input [3:0] a); endmodule\nmodule m (input [3:0] d, output [3:0] q); s u (d); assign q = u.a; endmodule';
    const { stderr } = seamark(['reach', 'm.sv', '--cover', 'q == 9'], {
      cwd: scratch({ 'm.sv': text }),
      env: { PATH: '' },
    });
    assert.match(stderr, /m\.sv:2: Yosys cannot follow the name u\.a; .*install verilator/);
  });

  it('reads return, inside and a pattern of zeros', () => {
    const text = `package p;
      typedef struct packed { logic [3:0] at; logic hit; } found_t;
      function automatic logic [3:0] lowest(input logic [7:0] bits);
        logic [7:0] rest;
        rest = bits;
        for (int i = 0; i < 8; i++) if (rest[i]) return i;
        return 15;
      endfunction
    endpackage
    module m (input logic [7:0] d, output p::found_t q);
      always_comb begin q = '{default: '0}; if (d inside {3, [16:40]} || d[7:6] inside {2}) q = {p::lowest(d), 1'b1}; end
    endmodule`;
    const script = `import { design } from '${sourceUrl}';
      await design({ sources: ['m.sv'], top: 'm' }).run(async (tb) => {
        for (let d = 0; d < 256; d++) { tb.dut.d.value = d; await tb.settled(); console.log(String(tb.dut.q.value)); }
      });`;
    const { stdout, stderr } = spawnSync(
      process.execPath,
      ['--import', createRequire(import.meta.url).resolve('tsx'), 'run.mjs'],
      {
        cwd: scratch({ 'm.sv': text, 'run.mjs': script }),
        env: { ...process.env, PATH: '', SEAMARK_SIM: 'embedded' },
        encoding: 'utf8',
      },
    );
    const expected = (d) => (d === 3 || (d >= 16 && d <= 40) || d >> 6 === 2 ? 2 * Math.log2(d & -d) + 1 : 0);
    assert.deepEqual(
      stdout.trim().split('\n').map(Number),
      Array.from({ length: 256 }, (_, d) => expected(d)),
      stderr,
    );
  });

  it('says what the director needs', () => {
    const cwd = scratch({ 'm.sv': typed('assign q = d;') });
    const { status, stderr } = seamark(['reach', 'm.sv', '--cover', 'q == 1'], { cwd, env: { PATH: '' } });
    assert.equal(status, 2);
    assert.match(stderr, /m\.sv:1: Yosys cannot read this: .*install verilator/);
  });
});
