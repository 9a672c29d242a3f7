/** What an item says when its rules leave it no value. */
import { Failure } from '../../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../../bridges/host/location.ts';
import * as t from '../../logic/operators.ts';
import { support, type Term } from '../../logic/term.ts';
import { LONGEST_ARRAY } from '../../sv/data-type.ts';
import { errorAt, underline } from '../../sv/source.ts';
import { helpfulRemoval, minimalConflict } from '../conflict.ts';
import { hardTerm, type Made } from '../demands.ts';
import { lowerWith, withState, type Lowered, type Request } from './lower-item.ts';

/** One statement, with all that a loop around it made of it. */
interface Statement {
  readonly made: Made;
  holds: Term;
}

const SPARE_ELEMENTS = 24;

export function conflictOf(request: Request, tight: Lowered): Failure {
  // A capacity comes from a rule, which would be missed if the capacity did its work.
  const roomy = [...tight.capacities].map(
    ([pattern, [least, most]]) =>
      [pattern, [least, least === most && most > 0 ? most : Math.min(most + SPARE_ELEMENTS, LONGEST_ARRAY)]] as const,
  );
  const sized = new Set(tight.instance.sizes.map(({ before: [size] }) => size.name.replace(/\[-?\d+\]/g, '[]')));
  const lowered =
    sized.size > 0 && roomy.length > 0
      ? lowerWith(
          request,
          new Map(
            roomy.map(([pattern, bounds]) => [
              pattern,
              sized.has(`${pattern}.size()`) ? bounds : tight.capacities.get(pattern)!,
            ]),
          ),
        )
      : tight;
  const { instance, demands } = lowered;
  const statements = new Map<string, Statement>();
  const sources = [...new Set(demands.map(({ source }) => source))];
  for (const demand of demands) {
    const rule = demand.rule.replace(/\[-?\d+\]/g, '');
    const key = `${rule} ${sources.indexOf(demand.source)} ${demand.span?.start}`;
    if (!statements.has(key)) statements.set(key, { made: { ...demand, rule }, holds: t.TRUE });
    statements.get(key)!.holds = t.and(statements.get(key)!.holds, hardTerm(demand));
  }
  const inThisState = withState(instance);
  const termOf = ({ holds }: Statement): Term => inThisState(holds);
  const [all, domain] = [[...statements.values()], t.all(instance.domain)];
  const conflict = minimalConflict(all, termOf, domain);
  const removal = conflict.length > 1 ? helpfulRemoval(all, conflict, termOf, domain) : undefined;

  const state = support(conflict.map(({ holds }) => holds)).flatMap((variable) => {
    const word = instance.states.get(variable);
    const member = [...(word?.type.members ?? [])].find(([, value]) => value === word!.value);
    return word ? [`${variable.name} = ${member?.[0] ?? word.value}`] : [];
  });
  const cause = conflict.length > 1 ? `these ${conflict.length} rules conflict` : 'this rule cannot hold';
  const advice = removal
    ? `without ${[removal.made.rule === 'with' ? "the rule in 'with'" : removal.made.rule, placeOf(removal.made)].filter(Boolean).join(' at ')}, the other rules can hold`
    : conflict.length > 1
      ? 'removing any one of these ends this conflict, but there is another'
      : `remove or mend ${conflict[0]?.made.rule}`;
  const lines = conflict.flatMap(({ made }) => [
    `${made.rule}    ${placeOf(made)}`,
    ...(made.span ? underline(made.source.text, [made.span], 'touched') : underline(made.source.text, [])).map(
      (line) => `  ${line}`,
    ),
  ]);
  const head = `${request.type.name} has no legal value${state.length > 0 ? ` with ${state.join(', ')}` : ''}: ${cause}`;
  return new Failure([head, ...[...lines, advice].map((line) => `  ${line}`)].join('\n'));
}

function placeOf({ source, span }: Made): string {
  const location = span && source.location ? errorAt(source, span, '').location : source.location;
  return formatLocation(location && { file: location.file, line: location.line });
}
