// The time that 20 bus rules take as a monitor, beside the same checks written by hand, on the same samples and with no simulator.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { contract, design, sv } from 'seamark';
import { variable } from '../../framework/logic/operators.ts';
import type { Names } from '../../framework/logic/property.ts';
import { parseText } from '../../framework/sv/rule.ts';
import { RuleCompiler } from '../../framework/testbench/rule-compiler.ts';
import { RuleRunner } from '../../framework/testbench/rule-runner.ts';
import { median, printTable } from '../measure.ts';
import { byHand, rules, widths } from './bus.ts';

const SAMPLES = 20_000;
const PASSES = 200;
const ROUNDS = 7;
const all: Record<string, number> = { ...widths, rst: 1 };
const order = Object.keys(all);

/** Legal traffic from the rules themselves, after one sample of reset. */
async function traffic(bias: Record<string, number>): Promise<Int32Array[]> {
  const folder = mkdtempSync(join(tmpdir(), 'seamark-bench-'));
  const ports = order.map((name) => `input [${all[name] - 1}:0] ${name}`);
  writeFileSync(join(folder, 'bus.sv'), `module bus (input clk, ${ports.join(', ')}); endmodule`);
  const texts = Object.fromEntries(Object.entries(rules).map(([name, text]) => [name, sv`${text}`]));
  const bus = contract({ roles: { all: { drives: widths, rules: texts } } });
  const samples = await design({ sources: [join(folder, 'bus.sv')], top: 'bus', clock: 'clk', reset: 'rst' }).run(
    async (tb) => {
      const rows = [Int32Array.from(order, (name) => +(name === 'rst'))];
      tb.play(bus.at(tb.dut), 'all', { bias });
      while (rows.length < SAMPLES) {
        await tb.clock.rise();
        rows.push(Int32Array.from(order, (name) => Number(tb.signal(name).value)));
      }
      return rows;
    },
    { simulator: 'embedded', seed: 1 },
  );
  rmSync(folder, { recursive: true });
  return samples;
}

function monitor(): (sample: Int32Array) => void {
  const names: Names = {
    find: ([name]) => ({ term: variable(name, all[name]), signed: false, left: all[name] - 1, right: 0 }),
    isScope: () => false,
    explain: () => '',
  };
  const compiler = new RuleCompiler('bus', names, { active: variable('rst', 1), is: () => false });
  const runner = new RuleRunner(
    { slotOf: ({ name, width }) => ({ word: order.indexOf(name), shift: 0, width }) },
    Object.entries(rules).map(([name, text]) => compiler.rule(name, parseText({ text, location: undefined }), 'check')),
    { heading: 'cycle', stamp: String, onBroken: ([{ rule }]) => assert.fail(`${rule.name} is broken`) },
  );
  return (sample) => runner.step(sample);
}

/** The sample at which a check first fails, or -1. */
function firstFailure(check: (sample: Int32Array) => void, samples: Int32Array[]): number {
  return samples.findIndex((sample) => {
    try {
      return void check(sample);
    } catch {
      return true;
    }
  });
}

function nanoseconds(check: (sample: Int32Array) => void, samples: Int32Array[]): number {
  const start = process.cpuUsage();
  for (let pass = 0; pass < PASSES; pass++) for (let i = 0; i < samples.length; i++) check(samples[i]);
  return (1000 * process.cpuUsage(start).user) / (PASSES * samples.length);
}

const [compiled, written] = [monitor(), byHand()];
const fetch = (sample: Int32Array) => assert(sample[0] + sample[order.length - 1] >= 0);
const rows = [['Traffic', 'Monitor, ns a cycle', 'By hand, ns a cycle', 'Ratio']];
const quiet = { awvalid: 0.05, wvalid: 0.05, bvalid: 0.05, psel: 0.05, penable: 0.05 };
for (const [title, bias] of [
  ['Busy', {}],
  ['Mostly idle', quiet],
] as const) {
  const samples = await traffic(bias);
  // The two must be the same checks: with one bit flipped, they fail at the same sample or not at all.
  let caught = 0;
  for (let flip = 0; flip < 2000; flip++) {
    const spoiled = samples.slice(0, 150).map((sample) => sample.slice());
    spoiled[1 + (flip % 97)][flip % (order.length - 1)] ^= 1;
    const failed = firstFailure(written, spoiled);
    assert.equal(firstFailure(compiled, spoiled), failed);
    caught += +(failed >= 0);
  }
  assert.ok(caught > 0);
  // What it costs to fetch a sample and make a call is taken off both.
  const times = Array.from({ length: ROUNDS }, () => {
    const fetching = nanoseconds(fetch, samples);
    return [compiled, written].map((check) => nanoseconds(check, samples) - fetching);
  });
  const [ours, theirs] = [0, 1].map((i) => median(times.map((pair) => pair[i])).toFixed(1));
  rows.push([title, ours, theirs, median(times.map(([a, b]) => a / b)).toFixed(2)]);
}
printTable(rows);
