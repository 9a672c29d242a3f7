/** Ties the names in rules to the signals of a running design, and compiles the rules to machines. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import { joinPath } from '../../bridges/simulation.ts';
import { explainMissing, findPlace, type Place } from '../kernel/hierarchy.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import * as t from '../logic/operators.ts';
import type { Names, Operand } from '../logic/property.ts';
import { unknownOf, variableOf } from '../logic/signal-variables.ts';
import type { Term } from '../logic/term.ts';
import type { ParsedRule } from '../sv/rule.ts';
import { MOST_STATES, TooManyStates } from '../temporal/automaton.ts';
import { checkMachine, coverMachine, type Machine } from '../temporal/machine.ts';
import type { Session } from './session.ts';

export interface BoundRule extends Machine {
  readonly name: string;
  readonly source: ParsedRule;
  /** The signals that it reads, by the names that it gives them. */
  readonly signals: ReadonlyMap<string, LiveSignal>;
  /** 1 in the cycles in which it is not checked or counted. */
  readonly disabled: Term;
}

/** A name is looked for with the prefix first, then as it is, so a rule can also read the state of its scope. */
export class Binding {
  constructor(
    private readonly session: Session,
    readonly scope: Place,
    readonly prefix: string,
  ) {}

  /** Such as `u_fifo.in_`. */
  get label(): string {
    return [joinPath(this.scope.segments), this.prefix].filter(Boolean).join('.');
  }

  rule(name: string, source: ParsedRule, use: 'check' | 'cover'): BoundRule {
    const { session } = this;
    const signals = new Map<string, LiveSignal>();
    const property = source.lower(this.names(signals));
    // As with `disable iff`, except that a rule about the reset itself has to see it.
    const aboutReset = [...signals.values()].some((signal) => signal === session.reset?.signal);
    const disabled = aboutReset ? t.FALSE : session.inReset;
    try {
      const machine = (use === 'check' ? checkMachine : coverMachine)(
        property,
        session.uniqueName(`${this.label}/${name}`),
        disabled,
      );
      return { ...machine, name, source, signals, disabled };
    } catch (error) {
      if (!(error instanceof TooManyStates)) throw error;
      throw new Diagnostic(
        `${name} needs more than ${MOST_STATES} states; shorten its delays and repetitions`,
        source.location,
      );
    }
  }

  private place([first, ...rest]: readonly string[]): Place | undefined {
    const { scope } = this;
    if (first === '$root') return findPlace(this.session.handles.root, rest);
    const start = scope.children.get(this.prefix + first) ?? scope.children.get(first);
    return start && findPlace(start, rest);
  }

  private names(used: Map<string, LiveSignal>): Names {
    const { handles } = this.session;
    return {
      find: (segments): Operand | undefined => {
        const declaration = this.place(segments)?.declaration;
        if (declaration?.kind === 'constant')
          return { ...declaration, term: t.constant(declaration.value, declaration.width) };
        if (declaration?.kind !== 'signal') return undefined;
        used.set(joinPath(segments.filter((name) => name !== '$root')), handles.signal(declaration));
        return {
          ...declaration,
          term: variableOf(declaration),
          unknown: handles.signal(declaration).unknown && unknownOf(declaration),
        };
      },
      isScope: (segments) => (this.place(segments)?.children.size ?? 0) > 0,
      explain: ([first, ...rest]) => {
        const start = this.place([first]);
        if (start) return explainMissing(handles.top, start, rest);
        const names = [...this.scope.children.keys()].map((name) =>
          name.startsWith(this.prefix) ? name.slice(this.prefix.length) : name,
        );
        const tried = this.prefix ? `'${this.prefix}${first}' or '${first}'` : `'${first}'`;
        return `${joinPath([handles.top, ...this.scope.segments])} has no signal ${tried}${didYouMean(first, names)}`;
      },
    };
  }
}
