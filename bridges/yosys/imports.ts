/** Yosys reads `package::name`, but not `import`. So each imported name is written out in full. No line moves. */
import { Modules } from '../verilog/modules.ts';
import { outline, type Unit } from '../verilog/outline.ts';
import { nextOf, tokenize, type Token } from '../verilog/tokens.ts';

export function withQualifiedNames(text: string, units: ReadonlyMap<string, Unit>): string {
  const outside = units.get('$unit')!;
  const tokens = tokenize(text, '');
  let unit = outside;
  let result = '';
  let copied = 0;
  for (let i = 0; i < tokens.length; i++) {
    const { text: word, offset } = tokens[i];
    const [before, after] = [tokens[i - 1]?.text, tokens[i + 1]?.text];
    if (/^(module|package|interface)$/.test(before)) unit = units.get(word) ?? unit;
    else if (/^end(module|package|interface)$/.test(word)) unit = outside;
    if (word === 'import' && tokens[i + 2]?.text === '::') {
      i = nextOf(tokens, i, [';']);
      const end = (tokens[i]?.offset ?? text.length) + 1;
      result += text.slice(copied, offset) + text.slice(offset, end).replace(/[^\n]/g, '');
      copied = end;
    } else if (before !== '.' && before !== '::' && after !== '::' && !unit.names.has(word)) {
      const owner = [...unit.imports, ...outside.imports].find((name) => units.get(name)?.names.has(word));
      if (!owner) continue;
      result += `${text.slice(copied, offset)}${owner}::`;
      copied = offset;
    }
  }
  return result + text.slice(copied);
}

/**
 * A name with a dot that Yosys has taken for a new wire of one bit, such as one that reaches into an instance. It warns
 * the same of a signal of a single interface, but then finds that.
 */
export function lostReference(
  log: string,
  tokens: readonly Token[],
): { name: string; file: string; line: number } | undefined {
  const warnings = [...log.matchAll(/^(\S+?):(\d+)\S*: Warning: Identifier `\\(\S+\.\S+)' is implicitly declared/gm)];
  if (warnings.length === 0) return undefined;
  const [modules, units] = [new Modules(tokens), outline(tokens)];
  const signals = new Set<string>();
  const add = (name: string, type: string | undefined): void => {
    if (modules.byName.get(type ?? '')?.kind !== 'interface') return;
    for (const member of units.get(type!)?.variables.keys() ?? []) signals.add(`${name}.${member}`);
  };
  for (const module of modules.byName.values()) {
    for (const { name, head } of module.ports) add(name, head[0]?.text);
    for (const instance of modules.instancesIn(module)) add(instance.name, instance.module.name);
  }
  const [, file, line, name] = warnings.find((warning) => !signals.has(warning[3])) ?? [];
  return name === undefined ? undefined : { name, file, line: Number(line) };
}

/** An imported name that reached Yosys through a macro or an include, and that it has taken for a new wire. */
export function missedImport(log: string, units: ReadonlyMap<string, Unit>): string | undefined {
  const packages = [...units.values()].flatMap(({ imports }) => [...imports]);
  return [...log.matchAll(/Identifier `\\(\S+)' is implicitly declared/g)]
    .map((match) => match[1])
    .find((name) => packages.some((each) => units.get(each)?.names.has(name)));
}
