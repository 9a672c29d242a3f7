import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { findTool } from '../../bridges/host/tools.ts';
import { mergeDatabases, readDatabase, withId } from '../../framework/coverage/database.ts';
import { gradeAll } from '../../framework/coverage/grade.ts';
import { reportHtml } from '../../framework/report/html.ts';
import { casesOf, rankCases } from '../../framework/report/triage.ts';
import { seamark } from '../support/command-line.ts';
import { scratch } from '../support/scratch.ts';
import { describeWith } from '../support/tools.ts';
import { elements } from '../support/xml.ts';

const fixture = fileURLToPath(new URL('../fixtures/coverage-1.json', import.meta.url));

describe('a coverage file in format 1', () => {
  const withRun = (change) => {
    const { groups, runs } = readDatabase(fixture);
    const prover = runs.find(({ proofs }) => proofs.length > 0);
    const { instances, percent } = gradeAll({ groups, runs: [...runs, withId({ ...prover, proofs: [], ...change })] });
    return [percent === 100, ...new Set(instances[0].points.flatMap(({ remarks }) => [...remarks.values()]))];
  };

  it('opens, with its proofs, which a changed design or rule makes stale', () => {
    assert.deepEqual(withRun({}), [true]);
    assert.deepEqual(withRun({ design: 'other' }), [false, 'its proof is stale: the design has changed']);
    assert.deepEqual(withRun({ rules: { 'count me.rests': 'other' } }), [
      false,
      'its proof is stale: the rule count me.rests has changed',
    ]);
    assert.deepEqual(withRun({ rules: {} }), [false, 'its proof is stale: the rule count me.rests is no longer kept']);
  });

  it('merges a passing and a failing run in either order, and the failure still shows', () => {
    const { groups, runs } = readDatabase(fixture);
    const parts = [true, false].map((failed) => [
      'a.json',
      { groups, runs: [runs.find(({ failure }) => !!failure === failed)] },
    ]);
    assert.deepEqual(mergeDatabases(parts), mergeDatabases(parts.toReversed()));
    assert.equal(mergeDatabases(parts).runs.filter(({ failure }) => failure).length, 1);
  });

  it('does not merge with another model, and names the difference', () => {
    const { groups, runs } = readDatabase(fixture);
    const other = JSON.parse(JSON.stringify(groups).replace('at[5]', 'at[6]'));
    const parts = Object.entries({ 'a.json': { groups, runs }, 'b.json': { groups: other, runs: [] } });
    assert.throws(
      () => mergeDatabases(parts),
      /b\.json: .* not the same as in a\.json: only this one has the bin n\.at\[6\]/,
    );
  });

  it('ranks runs to a set with the same coverage, where a bin needs several hits', () => {
    const {
      groups: [group],
      runs: [run],
    } = readDatabase(fixture);
    const groups = [{ ...group, points: [{ ...group.points[0], atLeast: 3 }] }];
    const runs = ['0:1', '0:2 1:3', '1:5', '2:1', '0:1 3:3'].map((hits, seed) => ({
      ...run,
      seed,
      proofs: [],
      hits: { [group.key]: [hits] },
    }));
    const kept = rankCases(casesOf(runs), gradeAll({ groups, runs })).flatMap((each) => each.runs);
    assert.deepEqual(
      kept.map(({ seed }) => seed),
      [1, 4],
    );
    assert.equal(gradeAll({ groups, runs: kept }).percent, gradeAll({ groups, runs }).percent);
  });

  it('is exported as LCOV, UCIS and JUnit, and gates on a minimum', () => {
    const cwd = scratch({
      'empty.json': JSON.stringify({ format: 1, groups: readDatabase(fixture).groups, runs: [] }),
    });
    const read = (name) => readFileSync(join(cwd, name), 'utf8');
    const exports = ['--lcov', 'a.info', '--ucis', 'a.xml', '--junit', 'b.xml'];
    assert.equal(seamark(['report', fixture, ...exports, '--min-coverage', '100'], { cwd }).status, 0);
    assert.match(read('a.info'), /SF:count.tb.mjs\n(BRDA:5,0,\d,[1-9]\d*\n){5}BRF:5\nBRH:5\nDA:5,\d+\nLF:1\nLH:1\n/);
    const bins = elements(read('a.xml'), 'coverpointBin');
    assert.deepEqual(
      [bins.length, bins.filter(({ type }) => type === 'ignore').map(({ name }) => name)],
      [7, ['at[5]', 'twice']],
    );
    assert.equal(elements(read('a.xml'), 'historyNodes')[0].logicalName, 'counts <script>"&');
    assert.equal(elements(read('b.xml'), 'failure').length, 3);
    assert.equal(seamark(['report', 'empty.json', '--min-coverage', '1'], { cwd }).status, 1);
  });
});

describeWith(['chromium'], 'report.html in Chromium', () => {
  it("needs no network, shows users' text as text, and searches and filters", async () => {
    const database = readDatabase(fixture);
    const file = join(scratch(), 'report.html');
    writeFileSync(file, reportHtml(database, gradeAll(database)));
    const browser = await chromium.launch({ executablePath: findTool('chromium') });
    try {
      const page = await browser.newPage({ offline: true });
      const noise = [];
      page.on('request', (request) => noise.push(request.url()));
      page.on('console', (message) => noise.push(message.text())).on('pageerror', (error) => noise.push(error));
      await page.goto(pathToFileURL(file).href);
      const shown = (selector) => page.locator(selector).filter({ visible: true }).allInnerTexts();
      assert.match((await shown('pre'))[0], /bad <b>value<\/b> \d/);
      assert.equal(await page.locator('svg.wave').filter({ visible: true }).count(), 1);
      assert.equal(await page.locator('script').count(), 1);

      await page.getByLabel('Search').fill('sigkill');
      assert.deepEqual(await shown('h2'), ['Failures']);
      assert.match((await shown('summary')).join(), /^1 failed\sits process was killed by SIGKILL,dies\sseed 2$/);
      await page.getByLabel('Search').fill('twice');
      await page.getByLabel('Filter').selectOption('unreachable');
      assert.deepEqual(await shown('.list td'), [
        'twice',
        'count',
        'unreachable, assuming count me.rests',
        'count.tb.mjs:5',
      ]);
      await page.getByLabel('Filter').selectOption('waived');
      assert.deepEqual(await shown('#nothing'), ['Nothing matches.']);
      assert.deepEqual(noise, [pathToFileURL(file).href]);
    } finally {
      await browser.close();
    }
  });
});
