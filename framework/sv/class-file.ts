/** Picks the class to draw from a file. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import { withinStack } from '../../bridges/host/stack.ts';
import type { ClassType, DataType } from './data-type.ts';
import { Declarations } from './elaborate-class.ts';
import { tokenize } from './lexer.ts';
import { parseClassFile } from './parse-class.ts';
import { errorAt, type Source } from './source.ts';

const MOST = { classes: 10_000, values: 1 << 24, depth: 100 };

/** With no `name`: the bare class body if the file is one, or else the one class that no other uses. */
export function classInFile(
  source: Source,
  name: string | undefined,
  parameters: ReadonlyMap<string, string>,
): ClassType {
  const at = source.location && { file: source.location.file };
  const type = withinStack(at, () => chosenClass(source, name, parameters));
  const sizes = new Map<DataType, { values: number; depth: number }>();
  const sizeOf = (each: DataType): { values: number; depth: number } => {
    if (each.kind === 'integer') return { values: 1, depth: 0 };
    if (!sizes.has(each)) {
      const parts = (each.kind === 'array' ? [each.element] : [...each.fields.values()].map((field) => field.type)).map(
        sizeOf,
      );
      const inside = parts.reduce((sum, { values }) => sum + values, 0);
      sizes.set(each, {
        values: Math.max(1, each.kind === 'array' ? inside * (each.most ?? 1) : inside),
        depth: 1 + parts.reduce((most, { depth }) => Math.max(most, depth), 0),
      });
    }
    return sizes.get(each)!;
  };
  const { values, depth } = withinStack(at, () => sizeOf(type));
  if (depth > MOST.depth)
    throw new Diagnostic(`${type.name} nests arrays and objects more than ${MOST.depth} deep`, at);
  if (values > MOST.values)
    throw new Diagnostic(`${type.name} holds more than ${MOST.values} values, which is not supported`, at);
  return type;
}

function chosenClass(source: Source, name: string | undefined, parameters: ReadonlyMap<string, string>): ClassType {
  const declarations = parseClassFile(source);
  const file = new Declarations(source, declarations, declarations);
  const classes = declarations.filter((each) => each.kind === 'class');
  if (classes.length > MOST.classes)
    throw errorAt(source, classes[MOST.classes], `one file may hold ${MOST.classes} classes at most`);
  for (const each of declarations) {
    if (each.kind === 'constraint' && each.owner && !classes.some((owner) => owner.name === each.owner))
      throw errorAt(source, each, `there is no class ${each.owner}`);
  }
  const isBare = declarations.some(
    (each) => (each.kind === 'variable' && each.mode !== 'state') || (each.kind === 'constraint' && !each.owner),
  );
  const used = new Set(
    classes.flatMap((user) =>
      [user.base, ...user.items.map((item) => (item.kind === 'variable' ? item.type : undefined))].flatMap((type) =>
        type?.kind === 'named' && type.name !== user.name ? type.name : [],
      ),
    ),
  );
  const chosen = classes.filter((each) => (name === undefined ? !used.has(each.name) : each.name === name));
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
