import assert from 'node:assert/strict';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { readAs, readers } from '../fuzz/readers.ts';
import { failure, inline, scratch } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');
const nested = (depth, inner) => '('.repeat(depth) + inner + ')'.repeat(depth);
const constraint = (text) => `rand bit [7:0] a;\nconstraint c { ${text}; }`;
const property = (text) => `assert property (@(posedge clk) ${text});`;
const mix = (body) => `module mix (output y);\n${body}\nendmodule`;
const models = (depth, uses) =>
  `${lines(depth, (i) => `.model m${i}\n${`.subckt m${i + 1}\n`.repeat(uses)}.end`)}\n.model m${depth}\n.end`;

describe('the limits of readers', () => {
  it('refuse a large file by its size', async () => {
    const megabytes = { classes: 4, properties: 4, lists: 4, designs: 64, images: 64, aiger: 64, blif: 64, bench: 64 };
    for (const [name, most] of Object.entries(megabytes)) {
      const { extension, read } = readers[name];
      const file = join(scratch({ [`large.${extension}`]: '' }), `large.${extension}`);
      // A file of one hole takes no room.
      truncateSync(file, most * 2 ** 20 + 1);
      await assert.rejects(async () => read(file), new RegExp(`large\\.${extension}: .* may have ${most} MB at most`));
    }
  });

  it('refuse a folder and a device', async () => {
    for (const name of ['classes', 'properties', 'waves', 'designs', 'lists', 'images', 'blif', 'recordings']) {
      await assert.rejects(async () => readers[name].read(scratch()), /it is a folder/);
      await assert.rejects(async () => readers[name].read('/dev/null'), /it is a device/);
    }
  });

  const beyond = [
    ['classes', constraint(nested(401, 'a')), /:2.*nested more than 400 deep/],
    ['classes', constraint(`a${' + a'.repeat(2001)}`), /:2.*more than 2000 operators/],
    ['classes', constraint("a < 65537'd1"), /:2.*65536 bits/],
    ['classes', '`define A `A\n`A', /:2.*`A expands without end/],
    ['classes', '`include "input.sv"', /:1.*includes are nested more than 20 deep/],
    ['classes', 'rand bit a[65536][65536];', /more than 16777216 values/],
    [
      'classes',
      `class c0; rand bit a; endclass\n${lines(101, (i) => `class c${i + 1}; rand c${i} a; endclass`)}`,
      /more than 100 deep/,
    ],
    ['properties', property(nested(401, 'valid')), /:1.*nested more than 400 deep/],
    ['properties', property(`valid${' ##1 valid'.repeat(2001)}`), /:1.*more than 2000 operators/],
    ['properties', lines(10_001, () => property('valid')), /:10001.*10000 statements at most/],
    ['designs', mix(`assign y = ${nested(1001, '1')};`), /:2: .*nested more than 1000 deep/],
    ['designs', mix('`define A `A\n`A'), /:3: macros and includes are nested more than 100 deep/],
    ['lists', '-f input.f', /:1: .*includes itself/],
    ['lists', '+a\n'.repeat(100_001), /:100001: .*more than 100000 entries/],
    ['waves', '$scope module a $end\n'.repeat(257), /:257: scopes are nested more than 256 deep/],
    ['waves', `$var wire 1 ! ${'a'.repeat(4097)} $end\n`, /:1: .*longer than 4096 characters/],
    ['aiger', 'aig 5000001 5000001 0 0 0\n', /:1: .*the limit is 5000000/],
    ['blif', models(201, 1), /:\d+: models nest more than 200 deep/],
    ['blif', models(40, 2), /:\d+: the flat design has more than 5000000 pins/],
    ['recordings', `{"format": 1, "run": ${'['.repeat(64)}${']'.repeat(64)}}`, /nested more than 64 deep/],
  ];
  for (const [name, text, message] of beyond)
    it(`refuse ${name} with ${message}`, () => failure(readAs(name, text), /input\.\w+/, message));

  it('take deep and long files within them', async () => {
    await readAs('classes', constraint(nested(100, 'a')));
    await readAs('classes', constraint(`a${' + a'.repeat(500)}`));
    await readAs('properties', property(nested(100, 'valid')));
    await readAs('designs', mix(`always @* ${'if (y) $error("no"); else '.repeat(3000)};`));
    await readAs('blif', models(199, 1));
  });
});

describeWith(simulatorTools.icarus, 'the limits of Icarus', () => {
  it('refuse a parameter that it would cut', () => {
    const dut = inline('module m #(parameter NAME = "") (); endmodule', { parameters: { NAME: 'x'.repeat(9000) } });
    return failure(
      dut.run(() => {}, { simulator: 'icarus' }),
      /the parameter NAME is too long for Icarus/,
    );
  });
});
