import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { gzipSync } from 'node:zlib';
import { contract } from 'seamark';
import { readSlot, wordsOf } from '../../bridges/simulation.ts';
import { readVcd } from '../../bridges/vcd/read.ts';
import { dice } from '../support/dice.ts';
import { failure, inline, scratch } from '../support/scratch.ts';

const HEADER = `$comment a $var in a comment $end $timescale 10 ps $end $scope module top $end
$var wire 1 ! clk $end $var wire 70 $a other $end
$var wire 70 $ wide [69:0] $end
$upscope $end $enddefinitions $end
`;

/** For each identifier code, its changes as `[time, value, mask of X]`. */
async function changesIn(file) {
  const changes = {};
  const end = await readVcd(file, ({ variables }) => {
    let words = 0;
    const slots = new Map(
      variables.map(({ code, width }) => [
        code,
        { width, shift: 0, word: (words += 2 * wordsOf(width)) - 2 * wordsOf(width) },
      ]),
    );
    const memory = new Int32Array(words);
    const step = (time) => {
      for (const [code, slot] of slots)
        note(
          (changes[code] ??= []),
          time,
          readSlot(memory, slot),
          readSlot(memory, { ...slot, word: slot.word + wordsOf(slot.width) }),
        );
    };
    return { memory, watched: new Map([...slots].map(([code, { word }]) => [code, word])), step, pause() {} };
  });
  return { ...end, changes };
}

function note(list, time, value, mask) {
  if (list.at(-1)?.[0] === BigInt(time)) list.pop();
  if (list.at(-1)?.[1] !== value || list.at(-1)?.[2] !== mask) list.push([BigInt(time), value, mask]);
}

const read = (content) => changesIn(join(scratch({ 'w.vcd': content }), 'w.vcd'));

describe('the VCD reader', () => {
  it('agrees with vcd-stream on the waves that we write', async () => {
    const waves = join(scratch(), 'run.vcd');
    const dut = inline(
      'module adder (input clk, input [69:0] a, input b, output logic [69:0] sum = 0); always_ff @(posedge clk) if (b) sum <= sum + a; endmodule',
    );
    const free = contract({ roles: { me: { drives: { a: 70, b: 1 } } } });
    await dut.run((tb) => (tb.play(free.at(tb.dut), 'me'), tb.cycles(200)), { simulator: 'embedded', waves });
    const require = createRequire(import.meta.url);
    const parser = await require('vcd-stream/lib/web-vcd-parser.js')(await require('vcd-stream/out/vcd.js')());
    const expected = {};
    // A scalar comes as a command: 14 for 0, and 15 for 1.
    parser.change.any((code, time, command, value = BigInt(command - 14), mask = 0n) =>
      note((expected[code] ??= []), time, value, mask),
    );
    await pipeline(createReadStream(waves, { highWaterMark: 1 << 14 }), parser);
    assert.ok(Object.values(expected).flat().length > 700);
    assert.deepEqual((await changesIn(waves)).changes, expected);
  });

  it('fills short values, and keeps large times exact', async () => {
    const { changes, time } = await read(`${HEADER}#0 b1 $ #4294967297 bx1 $ #18446744073709551617 b0z $\n`);
    assert.deepEqual(changes.$, [
      [0n, 1n, 0n],
      [2n ** 32n + 1n, 1n, 2n ** 70n - 2n],
      [2n ** 64n + 1n, 0n, 1n],
    ]);
    assert.equal(time, 2n ** 64n + 1n);
  });

  it('reads the same across chunks, line endings, encodings and gzip, and counts their lines', async () => {
    const d = dice(1);
    const values = Array.from({ length: 25_000 }, (_, i) => [BigInt(10 * i), (d.value(50) << 20n) + BigInt(i), 0n]);
    const text =
      HEADER + values.map(([time, value]) => `#${time}\nb${value.toString(2).padStart(70, '0')} $\n`).join('');
    const forms = [
      (s) => s,
      (s) => gzipSync(s),
      (s) => s.replaceAll('\n', '\r\n'),
      (s) => Buffer.from(`\ufeff${s}`, 'utf16le'),
    ];
    for (const form of forms) {
      const { changes, cutAt } = await read(form(text));
      assert.deepEqual([changes.$.join(), cutAt], [values.join(), undefined]);
      await failure(read(form(`${text}1?\n#999999\n`)), /w.vcd:50005: no \$var declares the identifier code '\?'/);
    }
    const { changes, cutAt } = await read(gzipSync(text).subarray(0, 100_000));
    assert.ok(cutAt > 5000 && changes.$.length >= Math.floor((cutAt - 5) / 2));
    assert.equal(changes.$.join(), values.slice(0, changes.$.length).join());
  });

  it('reads a file that is cut at any byte as far as it goes', async () => {
    const body = '#100\n$dumpvars\n0!\nb101 $\n$end\n#110\n1!\n$comment a #5 $end\nb11 $\n#120\nb1 $a\n';
    const whole = (await read(HEADER + body)).changes.$;
    for (let length = 1; length < body.length; length++) {
      const { changes, cutAt } = await read(HEADER + body.slice(0, length));
      const given = (changes.$ ?? []).filter(([, value]) => value > 0n);
      assert.deepEqual(given, whole.slice(0, given.length));
      if (!/(\n|\$end)$/.test(body.slice(0, length))) assert.notEqual(cutAt, undefined, body.slice(0, length));
    }
  });

  for (const [content, message] of [
    [`${HEADER}#5\n#4\n`, /w.vcd:6: time goes back from 5 to 4/],
    [`${HEADER}#5\nb102 $\n`, /w.vcd:6: 'b102' is not a value change/],
    [`${HEADER}#5\nb10 !\n`, /w.vcd:6: a value of 2 bits is given to a variable of 1/],
    [`${HEADER}b10\n#5\n`, /w.vcd:5: the value 'b10' has no identifier code/],
    [`${HEADER}$var wire 1 % late $end\n`, /w.vcd:5: '\$var' cannot come after/],
    [HEADER.replace('clk $end', 'clk'), /w.vcd:2: \$var has no \$end/],
    [HEADER.replace('70', 'wide'), /w.vcd:2: 'wide' is not a width/],
    [HEADER.slice(0, 120), /w.vcd:2: the file ends before \$enddefinitions/],
    ['module top;\n', /w.vcd:1: .*this is not a VCD file/],
    ['', /the file is empty/],
    [Buffer.from([0x1f, 0x8b, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]), /the gzip data is damaged/],
  ])
    it(`refuses a file: ${message.source.replaceAll('\\', '')}`, () => failure(read(content), message));
});
