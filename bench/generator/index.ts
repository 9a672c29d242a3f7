// BDD nodes, and the CPU time of a build and of a draw, of the per-cycle generator with each technique added in turn.
import { sv } from 'seamark';
import { all, variable } from '../../framework/logic/operators.ts';
import { Frame } from '../../framework/random/frame.ts';
import { compileDraw, contextOf } from '../../framework/random/generator.ts';
import { defaultTechniques, type Techniques } from '../../framework/random/problem.ts';
import { Tally } from '../../framework/random/sampling.ts';
import { streamOf } from '../../framework/random/stream.ts';
import { parseRules } from '../../framework/sv/rule.ts';
import { median, printTable } from '../measure.ts';
import { ruleSets, type RuleSet } from './rule-sets.ts';

const DRAW_MS = 300;
const settings: Record<string, Partial<Techniques>> = {
  'One BDD': { partition: false, holds: 'none' },
  Partitioned: { holds: 'none' },
  '+ syntactic holds': { holds: 'syntactic' },
  '+ functional holds': { holds: 'functional' },
  '+ recursive holds (default)': {},
  'Default + tree': { tree: true },
  'Default + synthesis': { synthesis: true },
};

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Every draw is in a new random state, so no weight can be reused, and every draw is checked. */
function measure({ inputs, state, rules }: RuleSet, techniques: Partial<Techniques>): string[] {
  const widths = { ...inputs, ...state };
  const names = {
    find: ([name]: readonly string[]) => ({
      term: variable(name, widths[name]),
      signed: false,
      left: widths[name] - 1,
      right: 0,
    }),
    isScope: () => false,
    explain: () => '',
  };
  const parsed = parseRules('rules', Object.fromEntries(rules.map((text, i) => [i, sv`${text}`])));
  const constraint = all([...parsed.values()].map((rule) => rule.value(names, undefined).bits));
  const [drawn, given] = [inputs, state].map((record) =>
    Object.entries(record).map(([name, width]) => variable(name, width)),
  );
  const frame = new Frame([...given, ...drawn]);
  const stream = streamOf(1, 'bench');
  const build = () => {
    const [tally, start] = [new Tally('the block'), cpuMs()];
    // The limit is high enough that each part is one BDD.
    const context = contextOf(stream, {
      tally,
      techniques: { ...defaultTechniques, nodes: [8e6, 8e6], ...techniques },
    });
    return {
      sampler: compileDraw({ inputs: drawn, constraint }, frame, context),
      tally,
      ms: cpuMs() - start,
    };
  };
  const builds = [build()];
  while (builds.length < (builds[0].ms < 2000 ? 5 : 1)) builds.push(build());
  const [{ sampler, tally }] = builds;
  const isLegal = frame.test(constraint);
  const masks = Int32Array.from(given, ({ width }) => 2 ** width - 1);
  const timePerDraw = () => {
    let count = 0;
    const start = cpuMs();
    while (cpuMs() - start < DRAW_MS) {
      for (let i = 0; i < 100; i++, count++) {
        for (let word = 0; word < masks.length; word++) frame.words[word] = stream.int32() & masks[word];
        if (sampler.draw() && !isLegal()) throw new Error('an illegal draw');
      }
    }
    return (1000 * (cpuMs() - start)) / count;
  };
  const draw = median([0, 1, 2].map(timePerDraw));
  return [
    tally.sampling.method,
    tally.nodes.toLocaleString('en-US'),
    median(builds.map(({ ms }) => ms)).toFixed(0),
    draw.toFixed(1),
  ];
}

for (const [name, set] of Object.entries(ruleSets)) {
  if (process.argv[2] && process.argv[2] !== name) continue;
  const bits = Object.values(set.inputs).reduce((a, b) => a + b);
  printTable([
    [`${name}: ${set.rules.length} rules, ${bits} input bits`, 'Method', 'Nodes', 'Build, ms', 'Draw, µs'],
    ...Object.entries(settings).map(([title, techniques]) => [title, ...measure(set, techniques)]),
  ]);
}
