/** Draws one item again and again. Each combination of options is compiled once. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../../bridges/host/diagnostic.ts';
import { CallSite } from '../../../bridges/host/location.ts';
import * as t from '../../logic/operators.ts';
import type { ClassType, Data, DataType } from '../../sv/data-type.ts';
import { Sv } from '../../sv/template.ts';
import { rewritten, termsOf, withDemands } from '../demands.ts';
import { Frame } from '../frame.ts';
import { compileDraw, contextOf } from '../generator.ts';
import { defaultTechniques, type Techniques } from '../problem.ts';
import { Tally, type Sampling } from '../sampling.ts';
import type { Stream } from '../stream.ts';
import { conflictOf } from './explain.ts';
import { innermost, type Given } from './fields.ts';
import { dataOf, shapeOf } from './given.ts';
import { parseItemRule, type ItemRule } from './item-rule.ts';
import { lowerItem, withState, type Lowered, type Request } from './lower-item.ts';
import { readerOf } from './reader.ts';

/** What holds for one draw only. */
export interface DrawOptions<Value, View> {
  /** More rules, as in `randomize() with`. Their soft ones win over the item's. */
  readonly with?: ItemRule<View> | readonly ItemRule<View>[];
  /** The rules to leave out, as `constraint_mode(0)` does. One of a nested object is `'field.rule'`. */
  readonly off?: readonly string[];
  /** Values for state fields. A random field that is given one keeps it, as with `rand_mode(0)`. */
  readonly state?: Given<Value>;
  /** Fail where the draw would otherwise fall back to SAT, whose distribution is not exact. */
  readonly exact?: boolean;
}

interface Plan {
  /** It keeps alive the terms whose ids are in the plan's key. */
  readonly lowered: Lowered;
  /** Nothing when the rules conflict. */
  draw(state: Data): unknown;
}

const MOST_PLANS = 256;
const NO_STATE: Data = {};

/** A source of random items, with its own stream and its own `randc` cycles. */
export class ItemGenerator<Value = unknown, View = unknown> {
  readonly #type: ClassType;
  readonly #stream: Stream;
  readonly #techniques: Techniques;
  readonly #tally: Tally;
  readonly #plans = new Map<string, Plan>();
  readonly #cycles = new Map<string, Set<bigint>>();
  readonly #hasOpenArrays: boolean;
  #plain: Plan | undefined;

  /** @internal */
  constructor(type: ClassType, stream: Stream, techniques: Techniques = defaultTechniques) {
    this.#type = type;
    this.#stream = stream;
    this.#techniques = techniques;
    this.#tally = new Tally(type.name);
    this.#hasOpenArrays = hasOpenArrays(type);
  }

  /** How the draws so far were made, and whether all were exact. */
  get sampling(): Sampling {
    return this.#tally.sampling;
  }

  /** Draws an item. If the rules allow none, it throws an error that names those that conflict. */
  next(options?: DrawOptions<Value, View>): Value {
    this.#tally.demandExact = false;
    const plain = options === undefined ? this.#plain?.draw(NO_STATE) : undefined;
    return (plain ?? this.#drawWith(options)) as Value;
  }

  #drawWith(options: DrawOptions<Value, View> = {}): unknown {
    checkKeys('a draw', options, ['with', 'off', 'state', 'exact']);
    const type = this.#type;
    const { off = [], exact = false } = options;
    if (!Array.isArray(off)) throw new Diagnostic(`off takes a list of the names of rules, not ${show(off)}`);
    if (typeof exact !== 'boolean') throw new Diagnostic(`exact takes true or false, not ${show(exact)}`);
    const rules: readonly unknown[] = options.with === undefined ? [] : [options.with].flat();
    const state = options.state === undefined ? NO_STATE : dataOf(type, options.state, 'state');
    const request = (): Request => {
      checkRuleNames(type, off);
      const at = rules.some((rule) => !(rule instanceof Sv)) ? new CallSite().location : undefined;
      return { type, state, off, extra: rules.map((rule) => parseItemRule('with', rule, at)) };
    };

    // The text of a function says nothing of the values that it has captured, so it is known by its terms.
    let lowered = rules.every((rule) => rule instanceof Sv) ? undefined : lowerItem(request());
    const extra = lowered
      ? lowered.demands.map(
          (demand) =>
            `${demand.kind}${'soft' in demand && demand.soft} ${termsOf(demand)
              .map(({ id }) => id)
              .join()}`,
        )
      : rules.map((rule) => (rule as Sv).text);
    const key = `${shapeOf(state, this.#hasOpenArrays)}\0${off.join('\0')}\0${!lowered}\0${extra.join('\0')}`;
    let plan = this.#plans.get(key);
    if (!plan) {
      if (this.#plans.size === MOST_PLANS) this.#plans.delete(this.#plans.keys().next().value!);
      this.#plans.set(key, (plan = this.#compile((lowered ??= lowerItem(request())))));
      if (state === NO_STATE && off.length + rules.length === 0) this.#plain = plan;
    }
    this.#tally.demandExact = exact;
    const item = plan.draw(state);
    if (item === undefined) throw conflictOf(request(), lowered ?? lowerItem(request()));
    return item;
  }

  #compile(lowered: Lowered): Plan {
    const { instance } = lowered;
    if (instance.open.length > 0) return { lowered, draw: () => undefined };
    const withConstants = withState(instance, 'unchanging');
    const problem = withDemands(
      { inputs: instance.inputs, constraint: t.all(instance.domain) },
      lowered.demands.map((demand) => rewritten(demand, withConstants)),
      instance,
    );
    const frame = new Frame([...problem.inputs, ...instance.states.keys()]);
    for (const [variable, { value }] of instance.states) frame.write(variable, value);
    for (const { name } of instance.cyclic) if (!this.#cycles.has(name)) this.#cycles.set(name, new Set());
    const cycles = new Map(instance.cyclic.map((variable) => [variable, this.#cycles.get(variable.name)!]));
    const sampler = compileDraw(
      problem,
      frame,
      contextOf(this.#stream, { tally: this.#tally, techniques: this.#techniques, cycles }),
    );
    const read = readerOf(instance, frame, this.#stream);
    const changing = [...instance.states].flatMap(([variable, { keys }]) => (keys ? [{ variable, keys }] : []));
    return {
      lowered,
      draw(state) {
        for (let i = 0; i < changing.length; i++) {
          const { variable, keys } = changing[i];
          frame.write(variable, keys.reduce((data: Data, key) => (data as Record<string, Data>)[key], state) as bigint);
        }
        return sampler.draw() ? read() : undefined;
      },
    };
  }
}

function hasOpenArrays(type: DataType): boolean {
  if (type.kind === 'array') return type.most === undefined || hasOpenArrays(type.element);
  return (
    type.kind === 'class' &&
    [...type.fields.values()].some((field) => field.mode !== 'state' && hasOpenArrays(field.type))
  );
}

function checkRuleNames(type: ClassType, names: readonly string[]): void {
  const namesIn = (inner: DataType): string[] =>
    inner.kind !== 'class'
      ? []
      : [
          ...inner.rules.keys(),
          ...[...inner.fields].flatMap(([field, member]) =>
            namesIn(innermost(member.type)).map((name) => `${field}.${name}`),
          ),
        ];
  const known = namesIn(type);
  for (const name of names) {
    if (!known.includes(name))
      throw new Diagnostic(
        `${type.name} has no rule ${show(name)}${didYouMean(String(name), known)}`,
        undefined,
        known.length > 0 ? [`its rules are ${known.join(', ')}`] : [],
      );
  }
}
