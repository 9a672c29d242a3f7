import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { findTool } from '../../bridges/host/tools.ts';
import { simulatorTools } from '../support/tools.ts';
import { blocksOf, root, runBlock } from './blocks.ts';
import { componentPages } from './component-pages.ts';
import { formalPages } from './formal-pages.ts';
import { folder } from './lab.ts';
import { simulationPages } from './simulation-pages.ts';

const pages = globSync(['*.md', '{docs,testbenches,examples}/**/*.md'], { cwd: root }).sort();
const cases = { ...simulationPages, ...componentPages, ...formalPages };
const read = (page) => readFileSync(join(root, page), 'utf8');

describe('the code of the manual', () => {
  const [cwd, { SEAMARK_SIM }] = [process.cwd(), process.env];
  before(() => {
    process.chdir(folder);
    // Icarus builds fastest.
    process.env.SEAMARK_SIM = simulatorTools.icarus.every(findTool) ? 'icarus' : 'embedded';
  });
  after(() => {
    process.chdir(cwd);
    if (SEAMARK_SIM) process.env.SEAMARK_SIM = SEAMARK_SIM;
    else delete process.env.SEAMARK_SIM;
  });

  // The tests of `seamark init` follow the tutorial from end to end.
  for (const page of pages.filter((name) => name !== 'docs/tutorial.md')) {
    const blocks = blocksOf(page);
    for (const [i, block] of blocks.entries()) {
      it(`runs at ${page}:${block.line}`, function () {
        assert.equal(cases[page]?.length, blocks.length, `each block of ${page} needs one case`);
        const runAt = (index) => (given) => runBlock(blocks[index], given);
        return cases[page][i].call(this, runAt(i), runAt);
      });
    }
  }
});

describe('the manual', () => {
  it('links only to files and headings that exist', () => {
    const anchorsOf = (page) =>
      [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = pages.flatMap((page) =>
      [
        ...read(page)
          .replace(/```[^]*?```/g, '')
          .matchAll(/\]\(([^)#\s]*)(?:#([^)]*))?\)/g),
      ].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : page + link;
      }),
    );
    assert.deepEqual(broken, []);
  });

  it('has each export and each member of the testbench in its reference', () => {
    const report = read('api/seamark.api.md');
    const members = [...report.matchAll(/class \w+[bB]ench\b.*\{\n([^]*?)^\}/gm)].flatMap(([, body]) => [
      ...body.matchAll(/^ {4}(?:readonly |get )?(\w+)/gm),
    ]);
    const names = [...report.matchAll(/^export \w+ (\w+)/gm), ...members].map(([, name]) => name);
    assert.ok(members.length > 30);
    assert.deepEqual(
      names.filter((name) => !new RegExp(`\`${name}\\b`).test(read('docs/api.md'))),
      [],
    );
  });

  it('names each flag', () => {
    const text = pages.map(read).join();
    const options = read('api/command-line.txt').matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm);
    const isNamed = (flag) => flag && new RegExp(`[\` ]${flag}\\b`).test(text);
    assert.deepEqual(
      [...options].filter(([, short, long]) => !isNamed(short) && !isNamed(long)).map(([line]) => line),
      [],
    );
  });
});
