/** Checks the statements of a property file on a recorded wave. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { joinPath } from '../../../bridges/simulation.ts';
import type { ChangeSink, Time } from '../../../bridges/vcd/changes.ts';
import { readVcd, type VcdEnd } from '../../../bridges/vcd/read.ts';
import type { Statement } from '../../sv/rule.ts';
import { underline } from '../../sv/source.ts';
import { byClock, NO_RESET, RuleCompiler, type BoundRule } from '../rule-compiler.ts';
import { endingIn, fittingScope, namedScope } from './choose-scope.ts';
import { ClockDomain, type Findings } from './clock-domain.ts';
import { WaveTree, type WavePlace } from './wave-names.ts';

export interface Checked extends Findings, Pick<Statement, 'name' | 'kind'> {
  readonly location: Location | undefined;
  /** Of its clock. */
  readonly edges: number;
  /** Whether an attempt got past its antecedents. */
  readonly exercised: boolean;
  /** A strong obligation was open at the end, which is then among its failures. */
  readonly open: boolean;
  /** Of a cover. */
  readonly hits: number;
}

export interface WaveCheck extends VcdEnd {
  readonly timescale: string | undefined;
  readonly scopes: readonly string[];
  /** The times at which dumping was switched off. Attempts that were open then are dropped. */
  readonly pauses: readonly Time[];
  readonly results: readonly Checked[];
}

export async function checkWaves(
  file: string,
  statements: readonly Statement[],
  scope: string | undefined,
): Promise<WaveCheck> {
  const pauses: Time[] = [];
  const domains: ClockDomain[] = [];
  const scopes = new Set<string>();
  let timescale: string | undefined;
  const end = await readVcd(file, (header) => {
    const tree = new WaveTree(header.variables);
    timescale = header.timescale;
    const targets = new Set(statements.map(({ target }) => target));
    for (const target of targets) {
      const group = statements.filter((statement) => statement.target === target);
      const place =
        scope === undefined ? fittingScope(tree, group, file) : within(tree, namedScope(tree, scope, file), target);
      scopes.add(joinPath(place.segments));
      for (const { clock, members } of byClock(group, tree.names(place))) {
        if (!clock) throw unclocked(members[0]);
        const compiler = new RuleCompiler(`clock ${domains.length}`, tree.names(place), NO_RESET);
        const rules = members.map(({ name, rule, kind }) =>
          compiler.rule(name, rule, kind === 'cover' ? 'cover' : 'record'),
        );
        domains.push(new ClockDomain(tree, clock, rules));
      }
    }
    return sinkOf(tree, domains, pauses);
  });
  const results = statements.map(({ name, kind, rule: { location } }): Checked => {
    const named = (rule: BoundRule): boolean => rule.name === name;
    const { runner, findings } = domains.find((domain) => domain.runner.rules.some(named))!;
    const rule = runner.rules.find(named)!;
    const [found, open] = [findings.get(rule)!, runner.isOpen(rule)];
    if (open && found.failures.length === 0)
      found.report = [...underline(rule.source.text, []), ...runner.table([rule])];
    if (open) found.failures.add(end.time);
    return {
      ...found,
      name,
      kind,
      location,
      open,
      edges: runner.samples,
      exercised: runner.exercised(rule),
      hits: runner.hitsOf(rule),
    };
  });
  return { ...end, timescale, scopes: [...scopes], pauses, results };
}

/** A `bind` to the one instance of that name under the scope goes there. */
function within({ scopes }: WaveTree, scope: WavePlace, target: string | undefined): WavePlace {
  const below = ({ segments }: WavePlace): boolean => scope.segments.every((name, i) => segments[i] === name);
  const found = target === undefined ? [] : endingIn(scopes.filter(below), target);
  return found.length === 1 ? found[0] : scope;
}

function unclocked({ name, rule }: Statement): Diagnostic {
  return rule.error(`${name} has no clock; start it with @(posedge clk), or declare a default clocking`);
}

function sinkOf({ words, watched }: WaveTree, domains: readonly ClockDomain[], pauses: Time[]): ChangeSink {
  // What has had no value yet is X.
  const [memory, before] = [new Int32Array(words).fill(-1), new Int32Array(words)];
  let started = false;
  return {
    memory,
    watched,
    step(time) {
      if (started) for (let i = 0; i < domains.length; i++) domains[i].step(time, before, memory);
      else for (const domain of domains) domain.start(memory);
      started = true;
      for (let i = 0; i < words; i++) before[i] = memory[i];
    },
    pause(time) {
      pauses.push(time);
      started = false;
    },
  };
}
