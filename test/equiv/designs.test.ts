import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { equivalence } from 'seamark';
import { boothByCases, fromHalves, gateLevel, operator, shiftAndAdd } from '../../bench/equiv/multipliers.ts';
import { seamark } from '../support/command-line.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

const out = scratch();
const compare = (a, b, options = {}) =>
  equivalence(typeof a === 'string' ? inline(a, { reset: [] }) : a, inline(b, { reset: [] }), {
    out,
    time: 30,
    ...options,
  });
const verdictOf = async (...args) => (await compare(...args)).verdict;

describe('equivalence of multipliers', () => {
  const width = 16;
  const booth = (shape) => gateLevel({ ...shape, products: 'booth', tree: 'dadda', adder: 'sklansky' });
  const cases = {
    'signed Booth with compressors and a carry-select adder': [
      shiftAndAdd({ width, signed: true }),
      gateLevel({ width, signed: true, products: 'booth', tree: 'compressors', adder: 'select' }),
    ],
    'Booth by cases against Wallace with a Kogge-Stone adder': [
      boothByCases({ width }),
      gateLevel({ width, products: 'plain', tree: 'wallace', adder: 'kogge-stone' }),
    ],
    'four Booth multipliers of half the width': [operator({ width }), fromHalves({ width }, booth)],
  };
  for (const [name, [a, b]] of Object.entries(cases))
    it(`proves ${name}`, async () =>
      assert.deepEqual(await compare(a, b), { verdict: 'equivalent', methods: ['algebra'], assumptions: [] }));

  it('proves Karatsuba, whose low product shares gates with the reference', async () => {
    const karatsuba = `module k(input [15:0] a, b, output [31:0] p);
      wire [15:0] low = a[7:0] * b[7:0], high = a[15:8] * b[15:8];
      wire [8:0] x = a[7:0] + a[15:8], y = b[7:0] + b[15:8];
      wire [17:0] middle = x * y - low - high;
      assign p = {high, low} + {middle, 8'b0}; endmodule`;
    assert.equal(await verdictOf(operator({ width }), karatsuba), 'equivalent');
  });

  const unit = (product) =>
    `module unit(input [1:0] op, input [15:0] a, b, output [15:0] y); wire [31:0] p; ${product}
       assign y = op == 0 ? p[31:16] : op == 1 ? a / b : a ^ b; endmodule`;

  it('finds a product inside other logic, of which only the high half is used', async () => {
    const result = await compare(
      unit('wire [15:0] c = b - a; assign p = c * a;'),
      booth({ width }) + unit("mul m(a, b + ~a + 1'b1, p);"),
    );
    assert.equal(result.verdict, 'equivalent');
    assert.match(result.assumptions.join(), /an X in one design/);
  });

  it('finds a fault that one operand in 2^32 wakes', async () => {
    const trap = `module trap(input [15:0] a, b, output [31:0] p); wire [31:0] q; mul m(a, b, q);
      assign p = q ^ {a == 16'hbeef && b == 16'h51d3, 20'b0}; endmodule`;
    assert.deepEqual((await compare(operator({ width }), booth({ width }) + trap)).inputs, { a: '48879', b: '20947' });
  });

  it('says unknown, in time, where no method succeeds', async () => {
    const divider = (body) => `module d(input [31:0] a, b, c, output [31:0] r); assign r = ${body}; endmodule`;
    const result = await compare(divider('a / (b | 1) / (c | 1)'), divider('a / (c | 1) / (b | 1)'), { time: 1.5 });
    assert.deepEqual(result, { verdict: 'unknown', reason: 'the time ran out with no proof of r, and no difference' });
  });

  describeWith(simulatorTools.icarus, 'on Icarus', () => {
    for (const fault of [{ carry: 20 }, { product: 41 }]) {
      it(`shows a wrong ${Object.keys(fault)}`, async () => {
        const faulty = gateLevel({ width: 8, products: 'plain', tree: 'dadda', adder: 'ripple', fault });
        const { verdict, inputs, values, simulator } = await compare(operator({ width: 8 }), faulty, {
          simulator: 'icarus',
        });
        assert.deepEqual([verdict, simulator, Number(values[0])], ['different', 'icarus', inputs.a * inputs.b]);
        assert.notEqual(values[1], values[0]);
      });
    }
  });
});

describe('equivalence port by port', () => {
  const clocked = (body, ports = '') => `module m(input clk, rst_n, go${ports}, output y); ${body} endmodule`;
  const binary = (last) =>
    clocked(
      `reg [2:0] n; always @(posedge clk) n <= !rst_n ? 0 : !go ? n : n == ${last} ? 0 : n + 1; assign y = n == 2;`,
    );
  const oneHot = clocked('reg [4:0] s; always @(posedge clk) s <= !rst_n ? 1 : go ? {s, s[4]} : s; assign y = s[2];');

  it('finds the reset, and proves two encodings equal', async () => {
    const { verdict, assumptions } = await compare(binary(4), oneHot);
    assert.deepEqual(
      [verdict, assumptions],
      ['equivalent', ['rst_n is 0 for the first 4 cycles, since it acts as a reset']],
    );
    assert.equal(await verdictOf(binary(4), oneHot, { findReset: false }), 'different');
  });

  it('gives a witness from power-up', async () => {
    const { verdict, point, witness } = await compare(binary(5), oneHot);
    assert.equal(verdict, 'different');
    const { cycles } = JSON.parse(readFileSync(witness, 'utf8'));
    const steps = cycles.slice(0, -1).reduce((count, { rst_n, go }) => (count + Number(go)) * Number(rst_n), 0);
    assert.equal(cycles.length, point.cycle + 1);
    assert.notEqual(steps % 5 === 2, steps % 6 === 2);
  });

  it('applies no reset of its own that would hide an initial value', async () => {
    const flag = (start) =>
      clocked(`reg f = ${start}, q; always @(posedge clk) {f, q} <= {1'b0, go & rst_n}; assign y = f | q;`);
    assert.equal((await compare(flag(0), flag(1))).point.cycle, 0);
  });

  it('proves nothing from a register or an X that a simulator takes as 0', async () => {
    const held = (start) => clocked(`reg q ${start}; always @(posedge clk) q <= q | go; assign y = q;`);
    assert.match((await compare(held('= 0'), held(''), { findReset: false })).reason, /no initial value/);
    assert.match((await compare(clocked("assign y = go ? 1'bx : 0;"), clocked('assign y = 0;'))).reason, /an X/);
    assert.match(
      (
        await compare(
          clocked('reg q; always @* if (go) q = rst_n; assign y = q;'),
          clocked('reg q; always @* if (go) q = rst_n; assign y = q;'),
        )
      ).reason,
      /q is a latch/,
    );
  });

  it('proves a pipeline that is cut in another place, and stalls', async () => {
    const pipeline = (body) => `module m(input clk, rst, en, input [15:0] a, b, output reg [31:0] total);
      reg [31:0] x, y; wire [31:0] z; ${body}
      always @(posedge clk) total <= rst ? 0 : en ? total + z : total; endmodule`;
    const plain = pipeline('assign z = x; always @(posedge clk) x <= rst ? 0 : en ? a * b : x;');
    const split = pipeline(`assign z = x + y;
      always @(posedge clk) if (rst || en) begin x <= rst ? 0 : a[7:0] * b; y <= rst ? 0 : a[15:8] * b << 8; end`);
    const { verdict, methods } = await compare(plain, split);
    assert.equal(verdict, 'equivalent');
    assert(methods.includes('induction') && methods.includes('algebra'));
  });

  it('compares pipelines with no reset once they have filled', async () => {
    const piped = (body) => clocked(`reg p, q, r; always @(posedge clk) ${body}; assign y = r;`);
    const early = piped('{p, q, r} <= {go ^ rst_n, p, q}');
    const { assumptions } = await compare(early, piped('{p, q, r} <= {go ^ rst_n, ~p, ~q}'));
    assert.deepEqual(assumptions, ['outputs count from cycle 3 on, when the inputs have filled every register']);
    assert.equal(await verdictOf(early, piped('{p, r} <= {go ^ rst_n, p}')), 'different');
  });

  it('lists the ports that do not match', () =>
    failure(
      compare(clocked('', ', input [3:0] d, input e'), clocked('', ', input [4:0] d, output f')),
      /d is an input of 4 bits in the first m, and an input of 5 bits in the second m/,
      /e is an input of 1 bit in the first m, and no port of the second m/,
      /f is an output of 1 bit in the second m/,
    ));
});

describe('sequential compare points', () => {
  const untimed = `module sum(input [7:0] b0, b1, b2, b3, output [7:0] s4);
    wire [7:0] s1 = 0 + b0, s2 = s1 + b1, s3 = s2 + b2; assign s4 = s3 + b3; endmodule`;
  const serial = (third) => `module serial(input clk, rst, input [7:0] data, output reg [7:0] s4);
    reg [7:0] s1, s2, s3; reg [2:0] step;
    always @(posedge clk) begin
      step <= rst ? 0 : step + (step < 4);
      case (step) 0: s1 <= data; 1: s2 <= data + s1; 2: s3 <= data ${third} s2; 3: s4 <= data + s3; endcase
    end endmodule`;
  const schedule = { cycles: 4, drive: { data: ['b0', 'b1', 'b2', 'b3', null] } };

  it('finds the four partial sums of the dissertation', async () => {
    const { points } = await compare(untimed, serial('+'), schedule);
    assert.deepEqual(
      points,
      [1, 2, 3, 4].map((cycle) => ({ name: `s${cycle}`, signal: `s${cycle}`, cycle })),
    );
  });

  it('fails at the third when that is an XOR', async () => {
    const { point, inputs, values } = await compare(untimed, serial('^'), schedule);
    const [b0, b1, b2] = [inputs.b0, inputs.b1, inputs.b2].map(Number);
    assert.deepEqual(point, { name: 's3', signal: 's3', cycle: 3 });
    assert.deepEqual(values.map(Number), [(b0 + b1 + b2) % 256, ((b0 + b1) % 256) ^ b2]);
  });

  const inputs = { b0: 8, b1: 8, b2: 8, b3: 8 };
  const total = (wrap) => ({ inputs, outputs: ({ b0, b1, b2, b3 }) => ({ s4: wrap(b0.add(b1).add(b2).add(b3)) }) });

  it('compares the builder as exact integers, and sees a result that is read too early', async () => {
    assert.equal(
      await verdictOf(
        total((sum) => sum.wrap(8)),
        serial('+'),
        schedule,
      ),
      'equivalent',
    );
    assert.equal(
      await verdictOf(
        total((sum) => sum),
        serial('+'),
        schedule,
      ),
      'different',
    );
    assert.equal(
      await verdictOf(
        total((sum) => sum.wrap(8, { signed: true })),
        serial('+'),
        schedule,
      ),
      'different',
    );
    assert.equal(
      await verdictOf(
        total((sum) => sum.wrap(8)),
        serial('+'),
        { ...schedule, points: { s4: { cycle: 3 } } },
      ),
      'different',
    );
  });

  it('reads the result when done comes, and fails if it may not', async () => {
    const counter = `module count(input clk, rst, start, input [2:0] n, output reg [3:0] twice, output done);
      reg [2:0] left; assign done = left == 0;
      always @(posedge clk) {left, twice} <= rst ? 0 : start ? {n, 4'd0} : {left - 3'd1, twice + 4'd2}; endmodule`;
    const doubled = { inputs: { n: 3 }, outputs: ({ n }) => ({ twice: n.mul(2) }) };
    const within = (cycles) => compare(doubled, counter, { cycles, done: 'done', drive: { start: [1, 0] } });
    assert.equal((await within(8)).verdict, 'equivalent');
    const { point, inputs } = await within(7);
    assert.deepEqual([point.name, inputs], ['done', { n: '7' }]);
  });

  it('refuses a schedule that does not fit', async () => {
    const refused = (more, pattern) =>
      failure(
        compare(
          total((sum) => sum),
          serial('+'),
          { ...schedule, ...more },
        ),
        pattern,
        /designs.test.ts:\d+/,
      );
    await refused({ cycles: undefined }, /give the number of cycles/);
    await refused({ drive: { date: 0 } }, /did you mean 'data'/);
    await refused({ drive: { data: 'b0' } }, /no input of serial is given b1, b2, b3/);
    await refused({ drive: { data: 256 } }, /256 does not fit the 8-bit input data/);
    await refused({ drive: { data: 'b0[3:0]' } }, /has 4 bits in the reference/);
    await refused({ points: { s4: 's3[8:1]' } }, /does not lie within s3\[7:0\]/);
    await refused({ points: { s4: { cycle: 5 } } }, /from 0 to 4, not 5/);
    await refused({ done: 'step' }, /single bit/);
  });

  it('works from the command line', () => {
    const cwd = scratch({ 'sum.v': untimed, 'good.v': serial('+'), 'bad.v': serial('^') });
    const flags = ['--cycles', '4', '--drive', 'data=b0,b1,b2,b3,?'];
    const good = seamark(['equiv', 'sum.v', 'good.v', ...flags, '--point', 's2@2', '--json'], { cwd });
    assert.deepEqual([good.status, JSON.parse(good.stdout).verdict], [0, 'equivalent']);
    const bad = seamark(['equiv', 'sum.v', 'bad.v', ...flags], { cwd });
    assert.equal(bad.status, 1);
    assert.match(bad.stdout, /^different\n {2}s3 is \d+ in sum.v\n {2}s3 is \d+ in bad.v, in cycle 3/);
    assert.equal(JSON.parse(readFileSync(join(cwd, /; (.*)/.exec(bad.stdout)[1]), 'utf8')).cycles.length, 9);
  });
});
