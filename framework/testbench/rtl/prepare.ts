/** A design's text as the tools get it: with plain ports for interfaces, and without the assertions that Seamark checks. */
import { digest } from '../../../bridges/host/cache.ts';
import { Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { withinStack } from '../../../bridges/host/stack.ts';
import type { Sources } from '../../../bridges/sources.ts';
import { Connections } from '../../../bridges/verilog/connections.ts';
import { withoutDefaultInputs } from '../../../bridges/verilog/default-inputs.ts';
import { withPlainPorts } from '../../../bridges/verilog/interface-ports.ts';
import { Modules } from '../../../bridges/verilog/modules.ts';
import { takeOver, type RtlProperty } from '../../../bridges/verilog/take-over.ts';
import { preprocess } from '../../../bridges/verilog/tokens.ts';
import { toolMacros, type View } from '../../../bridges/yosys/elaborate.ts';
import { parseStatements, type Statement } from '../../sv/rule.ts';

export const assertionModes = ['seamark', 'simulator', 'off'] as const;
export type AssertionMode = (typeof assertionModes)[number];

export interface Prepared {
  readonly sources: Sources;
  /** By the name of the wire that each left behind. */
  readonly properties: ReadonlyMap<string, RtlProperty & { readonly statement: Statement | Diagnostic }>;
  /** There if there are properties. */
  readonly connections?: Connections | undefined;
}

const ASSERTIONS_HINT =
  "to go on without the design's concurrent assertions, set assertions to 'off', or to 'simulator' if that can check them";

let last: { key: string; prepared: Prepared } | undefined;

export function prepare(given: Sources, simulator: View, mode: AssertionMode = 'seamark', at?: Location): Prepared {
  return withinStack(at, () => prepared(given, simulator, mode, at));
}

function prepared(given: Sources, simulator: View, mode: AssertionMode, at: Location | undefined): Prepared {
  if (!assertionModes.includes(mode))
    throw new Diagnostic(`assertions must be 'seamark', 'simulator' or 'off', not ${show(mode)}`, at);
  const mentions = (pattern: RegExp): boolean =>
    given.language === 'verilog' && given.files.some(({ text }) => pattern.test(text));
  const hasInterfaces = mentions(/\bendinterface\b|[(,]\s*interface\b/);
  const hasProperties =
    mode !== 'simulator' &&
    mentions(
      /\b(assert|assume|cover|restrict)[\s\\]+(property|sequence)\b|\bend(property|sequence|clocking)\b|^[ \t]*bind\s/m,
    );
  const hasDefaults = mentions(/\binput\b[^;\n=/]{1,200}=[^=]/);
  if (!hasInterfaces && !hasProperties && !hasDefaults) return { sources: given, properties: new Map() };
  const key = digest([given, simulator, mode]);
  if (last?.key === key) return last.prepared;

  let sources = hasDefaults ? withoutDefaultInputs(given, preprocess(given, toolMacros[simulator])) : given;
  if (hasInterfaces) sources = withPlainPorts(sources, preprocess(sources, toolMacros[simulator]), at);
  const properties = new Map<string, RtlProperty & { statement: Statement | Diagnostic }>();
  // The director's copy is read as synthesis reads it, which may find statements that the simulator does not.
  for (const view of hasProperties ? [simulator, 'synthesis' as const] : []) {
    ({ sources } = takeOver(sources, preprocess(sources, toolMacros[view]), properties.size, (property, problem) => {
      try {
        if (problem) throw problem;
        properties.set(property.marker, { ...property, statement: parseStatements(property)[0] });
        return 'take';
      } catch (error) {
        if (!(error instanceof Diagnostic)) throw error;
        if (mode === 'seamark' && simulator === 'verilator') return 'leave';
        // It is refused only if its module is in use.
        properties.set(property.marker, { ...property, statement: error });
        return 'take';
      }
    }));
  }
  // The text is the same with the checks off, so that it needs no second build.
  if (mode === 'off') properties.clear();
  const connections =
    properties.size > 0
      ? new Connections(new Modules(preprocess(sources, toolMacros[simulator])), sources.top)
      : undefined;
  last = { key, prepared: { sources, properties, connections } };
  return last.prepared;
}

export function withHint(error: Diagnostic): Diagnostic {
  return new Diagnostic(error.problem, error.location, [...error.notes, ASSERTIONS_HINT]);
}
