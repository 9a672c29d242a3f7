import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readNetlistFile } from '../../framework/formal/files/netlist-file.ts';
import { writeAiger } from '../../framework/formal/files/write-aiger.ts';
import { passes } from '../../framework/formal/passes/index.ts';
import { ModelSimulator } from '../../framework/formal/simulate.ts';
import { seamark } from '../support/command-line.ts';
import { dice } from '../support/dice.ts';
import { scratch } from '../support/scratch.ts';
import { randomModel, shortestHit } from '../support/small-models.ts';
import { describeWith } from '../support/tools.ts';

const read = (name, content) => readNetlistFile(join(scratch({ [name]: content }), name));

/** The outputs in each cycle of a fixed run. */
function behaviour({ model }) {
  const [simulator, d] = [new ModelSimulator(model), dice(1)];
  simulator.load(Uint8Array.from(model.latches, ({ init }) => init));
  return Array.from({ length: 60 }, () => {
    simulator.apply(Uint8Array.from(model.inputs, () => d.below(2)));
    const outputs = model.targets.map((target) => simulator.get(target) & 1).join('');
    simulator.clock();
    return outputs;
  });
}

const bench =
  '# a serial adder\nINPUT(a)\nINPUT(b)\nOUTPUT(sum)\nsum = XOR(a, b, c)\nc = DFF(carry)\ncarry = NAND(x, y)\nx = NAND(a, b)\ny = nand(c, z)\nz = OR(a, b)\nspare = NOT(nowhere)\n';
const blif = `.model adder
.inputs a \\
  b
.outputs sum
.subckt half x=a y=b s=p c=g
.subckt half x=p y=c s=sum c=h
.names g h carry
00 0
.latch carry c 0
.end
.model half
.inputs x y
.outputs s c
.names x y s
01 1
10 1
.names x y c # both
11 1
.end
`;

describe('netlist files', () => {
  it('reads one circuit alike from .bench, BLIF and both forms of AIGER, however the text is saved', () => {
    const first = read('a.bench', bench);
    const ascii = writeAiger(first, 'aag').toString();
    const files = [
      read('a.aig', writeAiger(first, 'aig')),
      ...Object.entries({ 'a.aag': ascii, 'a.blif': blif, 'a.bench': bench }).flatMap(([name, text]) =>
        [text, text.trimEnd(), `\ufeff${text.replaceAll('\n', '\r\n')}`, Buffer.from(`\ufeff${text}`, 'utf16le')].map(
          (each) => read(name, each),
        ),
      ),
    ];
    assert.equal(new Set(behaviour(first)).size, 2);
    for (const file of files)
      assert.deepEqual([behaviour(file), file.inputNames, file.targetNames], [behaviour(first), ['a', 'b'], ['sum']]);
  });

  it('keeps constraints, bad states and free latches through AIGER', () => {
    for (let seed = 0; seed < 60; seed++) {
      const [model, form] = [randomModel(seed), seed % 2 ? 'aig' : 'aag'];
      const copy = read(`a.${form}`, writeAiger({ model, outputs: 0, inputNames: [], targetNames: [] }, form));
      assert.equal(shortestHit(copy.model), shortestHit(model), `seed ${seed}`);
    }
  });

  it('names the cause and the line of each fault', () => {
    for (const [name, text, message] of [
      ['a.aag', 'module m;', /a\.aag:1: this is no AIGER file/],
      ['a.aig', 'aig 4000000000 0 0 0 4000000000\n', /:1: the header claims more than the file holds/],
      ['a.aig', 'aig 4000000000 4000000000 0 0 0\n', /:1: .* the limit is/],
      ['a.aig', 'aig 3 2 0 1 1\n6\n\x82', /cut off/],
      ['a.aag', 'aag 12 2 0 1 1\n2\n24\n22\n22 3 2', /:5: the file may be cut off/],
      ['a.aig', 'aig 3 2 0 1 1\n6\n\x00\x00', /reads itself/],
      ['a.aag', 'aag 3 1 0 1 2\n2\n4\n4 6 2\n6 4 2\n', /:5: a combinational loop runs through literal 4/],
      ['a.aag', 'aag 3 1 0 1 1\n2\n4\n4 6 2\n', /:4: nothing drives literal 6/],
      ['a.aag', 'aag 1 1 0 1 0\n2\n8\n', /:3: literal 8 is beyond/],
      ['a.aag', 'aag 1 0 1 0 0 0 0 1\n2 2\n1\n2\n', /justice properties are not supported/],
      ['a.bench', 'OUTPUT(a)\na = NOT(b)\nb = NOT(a)\n', /:3: a combinational loop runs through the net 'a'/],
      ['a.bench', 'INPUT(a)\nOUTPUT(b)\nb = ANF(a, a)\n', /:3: the gate ANF is not supported; did you mean 'AND'/],
      ['a.bench', 'INPUT(a)\na = NOT(a)\n', /:2: the net 'a' has two drivers; the other is on line 1/],
      ['a.bench', bench.slice(0, 95), /:7: expected INPUT/],
      ['a.blif', blif.slice(0, -6), /ends with no \.end/],
      ['a.blif', blif.replace('01 1', '011 1'), /:15: expected 2 of 0, 1 and -/],
      ['a.blif', blif.replace('.names x y s', '.subckt half\n.names x y s'), /:14: models nest more than/],
      ['a.blif', blif.replace('c 0', 'c ah a 0'), /:9: a latch of type 'ah' is not supported/],
    ])
      assert.throws(() => read(name, Buffer.from(text, 'latin1')), message);
  });

  it('gives a model or a diagnostic for any damage', () => {
    const first = read('a.bench', bench);
    const samples = {
      'a.bench': bench,
      'a.blif': blif,
      'a.aag': writeAiger(first, 'aag'),
      'a.aig': writeAiger(first, 'aig'),
    };
    let refused = 0;
    for (let seed = 0; seed < 600; seed++) {
      const d = dice(seed);
      const [name, content] = d.pick(Object.entries(samples));
      const bytes = Buffer.from(content);
      for (let i = d.below(3); i >= 0; i--) bytes[d.below(bytes.length)] = d.below(2) ? d.pick(bytes) : d.below(256);
      try {
        behaviour(read(name, bytes.subarray(0, d.below(4) ? bytes.length : d.below(bytes.length))));
      } catch (error) {
        assert.equal(error.name, 'SeamarkError', `seed ${seed}: ${error.stack}`);
        refused++;
      }
    }
    assert.ok(refused > 100 && refused < 600);
  });

  it('reads and reduces a chain of 200,000 gates, listed from its end', () => {
    const length = 200_000;
    const gates = Array.from({ length }, (_, i) => `g${i} = NAND(g${i + 1}, ${'ab'[i % 2]})`);
    const { model } = read('a.bench', `INPUT(a)\nINPUT(b)\nINPUT(g${length})\nOUTPUT(g0)\n${gates.join('\n')}`);
    assert.equal(passes.constants(model).model.aig.size, length + 4);
  });
});

describeWith(['berkeley-abc'], 'seamark reduce', () => {
  it("keeps every port, and leaves no more registers than ABC's scorr in a circuit that its dsec finds equivalent", () => {
    const d = dice(7);
    const logic = Array.from({ length: 60 }, (_, i) => [
      d.pick(['AND', 'OR', 'XOR', 'NAND']),
      d.below(14 + i),
      d.below(14 + i),
    ]);
    const copy = (side) => {
      const net = (n) => (n < 4 ? `i${n}` : `${side}${n}`);
      return [
        ...Array.from({ length: 10 }, (_, i) => `${net(4 + i)} = DFF(${net(73 - 3 * i)})`),
        ...logic.map(([gate, a, b], i) => `${net(14 + i)} = ${gate}(${net(a)}, ${net(b)})`),
        ...[70, 71, 72, 73].map((n) => `OUTPUT(${net(n)})`),
      ];
    };
    const cwd = scratch({
      'twins.bench': [...[0, 1, 2, 3, 'spare'].map((n) => `INPUT(i${n})`), ...copy('l'), ...copy('r')].join('\n'),
    });
    const { stderr, status } = seamark(['reduce', 'twins.bench', '-o', 'small.aig'], { cwd });
    assert.equal(status, 0, stderr);
    const abc = (script) =>
      spawnSync('berkeley-abc', ['-c', `read twins.bench; strash; zero; ${script}`], { cwd, encoding: 'utf8' }).stdout;
    const { model, inputNames } = readNetlistFile(join(cwd, 'small.aig'));
    assert.deepEqual([inputNames.length, model.targets.length], [5, 8]);
    assert.ok(model.latches.length <= Number(/lat = +(\d+)/.exec(abc('scleanup; scorr; print_stats'))[1]));
    assert.match(abc('dsec small.aig'), /Networks are equivalent/);
  });
});
