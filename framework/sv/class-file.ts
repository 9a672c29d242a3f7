/** Picks the class to draw from a file. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import type { ClassSyntax } from './class-syntax.ts';
import type { ClassType } from './data-type.ts';
import { Declarations } from './elaborate-class.ts';
import { tokenize } from './lexer.ts';
import { parseClassFile } from './parse-class.ts';
import { errorAt, type Source } from './source.ts';

/** With no `name`: the bare class body if the file is one, or else the one class that no other uses. */
export function classInFile(
  source: Source,
  name: string | undefined,
  parameters: ReadonlyMap<string, string>,
): ClassType {
  const declarations = parseClassFile(source);
  const file = new Declarations(source, declarations, declarations);
  const classes = declarations.filter((each) => each.kind === 'class');
  for (const each of declarations) {
    if (each.kind === 'constraint' && each.owner && !classes.some((owner) => owner.name === each.owner))
      throw errorAt(source, each, `there is no class ${each.owner}`);
  }
  const isBare = declarations.some(
    (each) => (each.kind === 'variable' && each.mode !== 'state') || (each.kind === 'constraint' && !each.owner),
  );
  const uses = (user: ClassSyntax, used: ClassSyntax): boolean =>
    user !== used &&
    [user.base, ...user.items.map((item) => (item.kind === 'variable' ? item.type : undefined))].some(
      (type) => type?.kind === 'named' && type.name === used.name,
    );
  const chosen = classes.filter((each) =>
    name === undefined ? !classes.some((user) => uses(user, each)) : each.name === name,
  );
  const names = classes.map((each) => each.name);
  let [syntax] = chosen;
  if (name === undefined && isBare) {
    const stem = /([^/\\]*?)(\.\w+)?$/.exec(source.location?.file ?? 'item')![1];
    const items = declarations.filter((each) => each.kind !== 'parameter');
    syntax = {
      kind: 'class',
      name: stem,
      parameters: declarations.filter((each) => each.kind === 'parameter'),
      base: undefined,
      items,
      start: 0,
      end: 0,
    };
  } else if (chosen.length !== 1) {
    const problem =
      name !== undefined
        ? chosen.length > 1
          ? `the class ${name} is declared twice`
          : `there is no class ${name}${didYouMean(name, names)}`
        : classes.length > 0
          ? 'there are several classes; name the one to draw'
          : 'there is no class, and no rand field';
    throw new Diagnostic(
      problem,
      source.location && { file: source.location.file },
      names.length > 0 ? [`the classes are ${names.join(', ')}`] : [],
    );
  }
  const args = [...parameters].map(([parameter, text]) => ({
    name: parameter,
    value: tokenize({ text, location: undefined }),
  }));
  return file.class(syntax, args, file.types);
}
