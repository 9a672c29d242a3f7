import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { design, randomizable } from 'seamark';
import { readDatabase } from '../../framework/coverage/database.ts';
import { readAs, readers } from '../fuzz/readers.ts';
import * as samples from '../fuzz/samples.ts';
import { failure, scratch } from '../support/scratch.ts';
import { onEachSimulator } from '../support/tools.ts';

const windows = (text) => text.replaceAll('\n', '\r\n');
const savings = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: windows,
  CR: (text) => text.replaceAll('\n', '\r'),
  'UTF-16': (text) => Buffer.from(`\ufeff${windows(text)}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  'no final newline': (text) => text.trimEnd(),
};

const remark = 'Größe in µm';
// Latin-1 has no mark for what joins the titles of a test.
const coverage = Buffer.from(samples.coverage, 'latin1').toString().replaceAll('›', '\\u203a');
const texts = {
  classes: `// ${remark}\n${samples.classes[0]}`,
  properties: `// ${remark}\n${samples.properties[0]}`,
  waves: `$comment ${remark} $end\n${samples.waves}`,
  designs: `// ${remark}\n${samples.designs[0]}`,
  lists: `// ${remark}\n${samples.fileList}`,
  images: `// ${remark}\n${samples.image}`,
  aiger: `${samples.aiger[0]}${remark}\n`,
  blif: `# ${remark}\n${samples.blif}`,
  bench: `# ${remark}\n${samples.bench}`,
  coverage: coverage.replace('{', `{"notes": "${remark}",`),
  recordings: samples.recording.replace(/"titles": ?\["/, `$&${remark}`),
};

/** Blank lines at the end of a staged source mean nothing. */
const resultOf = async (name, input) => {
  if (name === 'coverage') return readDatabase(join(scratch({ 'input.json': input }), 'input.json'));
  const result = await readAs(name, input);
  return name === 'designs'
    ? result.with(
        0,
        result[0].map((text) => text.trimEnd()),
      )
    : result;
};

describe('files as people save them', () => {
  for (const name of Object.keys(readers)) {
    it(`${name} give the result of a clean file`, async () => {
      assert.ok(texts[name].includes(remark));
      const clean = await resultOf(name, texts[name]);
      for (const [saving, save] of Object.entries(savings))
        assert.deepEqual([saving, await resultOf(name, save(texts[name]))], [saving, clean]);
    });

    it(`${name} in a form that is not read are refused with its name`, async () => {
      const wide = Buffer.from(Uint32Array.from(`\ufeff${texts[name]}`, (letter) => letter.charCodeAt(0)).buffer);
      await failure(readAs(name, wide), /input\.\w+.*saved as UTF-32; save it as UTF-8/);
      if (name !== 'waves') await failure(readAs(name, gzipSync(texts[name])), /input\.\w+.*it is compressed/);
    });
  }

  it('classes draw the same values', () => {
    const draws = (content) => {
      const file = join(scratch({ 'item.sv': content }), 'item.sv');
      const generator = randomizable({ file }).generator({ seed: 1 });
      return Array.from({ length: 5 }, () => generator.next());
    };
    const text = `// ${remark}\n\`define SMALL(x) \\\n  x < 9\nrand bit [7:0] a;\nconstraint c { \`SMALL(a); }\n`;
    for (const save of Object.values(savings)) assert.deepEqual(draws(save(text)), draws(text));
  });

  it('a slip of an editor or a script is named', async () => {
    await failure(readAs('bench', ''), /input\.bench:1: .*is it empty/);
    await failure(readAs('classes', 'rand bit a; 😀'), /input\.sv:1:13: .*U\+1F600; only comments and strings/);
    const parsed = JSON.parse(coverage);
    const runs = parsed.runs.map((run) => Object.fromEntries(Object.entries(run).reverse()));
    await failure(resultOf('coverage', JSON.stringify({ ...parsed, runs })), /keys were put in another order/);
  });

  it('a fault is reported on the same line', async () => {
    const faulty = {
      classes: `// ${remark}\nrand bit a;\nconstraint c { a + ; }\n`,
      properties: `// ${remark}\n\nassert property (@(posedge clk) |->);\n`,
      waves: `$comment ${remark} $end\n$timescale 1 ns $end\n$upscope $end\n`,
      lists: `// ${remark}\n\n-f absent.f\n`,
      images: `// ${remark}\n00\nzebra\n`,
      blif: `# ${remark}\n.model m\n.gate x\n.end\n`,
    };
    for (const [name, text] of Object.entries(faulty))
      for (const save of Object.values(savings)) await failure(readAs(name, save(text)), /input\.\w+:3\b/);
  });
});

onEachSimulator(
  'files as people save them',
  (simulator) => {
    it('give the same design from a list, a source, an include and an image', async () => {
      const files = {
        'all.f': `// ${remark}\n+define+GAIN=2\nrom.sv\n`,
        'sum.svh': `// ${remark}\n\`define SUM(a, b) \\\n  (a + b)\n`,
        'rom.sv': `\`include "sum.svh" // ${remark}
          module rom (output [7:0] y); reg [7:0] words [0:1]; initial $readmemh("rom.hex", words);
          assign y = \`SUM(words[0], words[1]) * \`GAIN; endmodule\n`,
        'rom.hex': `10 // ${remark}\n03\n`,
      };
      const folder = scratch();
      for (const [saving, save] of Object.entries(savings)) {
        for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), save(text));
        const rom = design({ sources: [join(folder, 'all.f')], top: 'rom' });
        assert.equal(await rom.run((tb) => tb.dut.y.value, { simulator }), 0x26, saving);
      }
    });
  },
  ['icarus', 'embedded'],
);
