import { Diagnostic, didYouMean } from '../../../bridges/host/diagnostic.ts';
import { joinPath, splitPath } from '../../../bridges/simulation.ts';
import type { Statement } from '../../sv/rule.ts';
import type { WavePlace, WaveTree } from './wave-names.ts';

const MOST_LISTED = 8;

/** The scope with this path, or the only one whose path ends so. */
export function namedScope({ scopes }: WaveTree, path: string, file: string): WavePlace {
  const found = endingIn(scopes, path);
  if (found.length === 1) return found[0];
  const paths = (found.length > 0 ? found : scopes.slice(1)).map(({ segments }) => joinPath(segments));
  const problem =
    found.length > 0 ? `several scopes end in '${path}'` : `there is no scope '${path}'${didYouMean(path, paths)}`;
  throw new Diagnostic(problem, { file }, [`choose from ${listed(paths)}`]);
}

/** The outermost scope in which every name of the statements is found. A `bind` may name it. */
export function fittingScope(tree: WaveTree, statements: readonly Statement[], file: string): WavePlace {
  const bound = statements[0].target === undefined ? [] : endingIn(tree.scopes, statements[0].target);
  const fitting: { scope: WavePlace; read: string }[] = [];
  let nearest = { found: -1, error: undefined as unknown };
  for (const scope of bound.length > 0 ? bound : tree.scopes) {
    if (fitting.length > 0 && scope.segments.length > fitting[0].scope.segments.length) break;
    const names = tree.names(scope);
    const read: number[] = [];
    const find: typeof names.find = (path) => {
      const operand = names.find(path);
      if (operand) read.push(operand.term.id);
      return operand;
    };
    try {
      for (const { rule } of statements) rule.lower({ ...names, find });
      fitting.push({ scope, read: read.join() });
    } catch (error) {
      if (!(error instanceof Diagnostic)) throw error;
      if (read.length > nearest.found || (read.length === 0 && nearest.found === 0 && scope === tree.scopes[1]))
        nearest = { found: read.length, error };
    }
  }
  if (fitting.length === 0) throw nearest.error;
  if (fitting.every(({ read }) => read === fitting[0].read)) return fitting[0].scope;
  throw new Diagnostic('the properties fit several scopes; name one with --scope', { file }, [
    `choose from ${listed(fitting.map(({ scope }) => joinPath(scope.segments)))}`,
  ]);
}

export function endingIn(scopes: readonly WavePlace[], path: string): WavePlace[] {
  const wanted = splitPath(
    path
      .replace(/^\$root\.|^\//, '')
      .replaceAll('/', '.')
      .replace(/\((\d+)\)/g, '[$1]'),
  );
  const found = scopes.filter(({ segments }) => segments.slice(-wanted.length).join('\n') === wanted.join('\n'));
  return found[0]?.segments.length === wanted.length ? [found[0]] : found;
}

function listed(paths: readonly string[]): string {
  return (
    paths.slice(0, MOST_LISTED).join(', ') +
    (paths.length > MOST_LISTED ? ` and ${paths.length - MOST_LISTED} more` : '')
  );
}
