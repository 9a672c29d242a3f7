/** Finds the instances of a module. No simulator's interface is asked, since not all of them name an instance's module. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import { withoutComments, type Sources } from '../../bridges/sources.ts';
import type { Place } from '../kernel/hierarchy.ts';

const verilogUnit = /\b(?:module|interface)\s+(?:automatic\s+)?([\w$]+)([^]*?)\bend(?:module|interface)\b/g;
const vhdlUnit = /\barchitecture\s+\w+\s+of\s+(\w+)([^]*?)(?=\barchitecture\s+\w+\s+of\b|$)/g;
const vhdlInstance = /(\w+)\s*:\s*(?:entity\s+|component\s+)?(?:\w+\.)?(\w+)\s*(?:\(\w+\)\s*)?(?:generic|port)\s+map/g;

/** By module: the modules that each of its instance names may stand for. Branches of a generate can differ. */
type Instantiations = Map<string, Map<string, Set<string>>>;

export function instancesOf(module: string, sources: Sources, root: Place): Place[] {
  const modules = instantiations(sources);
  if (!modules.has(module))
    throw new Diagnostic(`the sources have no module '${module}'${didYouMean(String(module), modules.keys())}`);
  const found: Place[] = [];
  const visit = (place: Place, owners: readonly string[]): void => {
    const isArray = [...place.children.keys()].every((name) => /^-?\d+$/.test(name));
    for (const [name, child] of place.children) {
      if (child.declaration || child.children.size === 0) continue;
      const own = owners.flatMap((owner) => [...(modules.get(owner)?.get(name) ?? [])]);
      const elements = [...child.children].filter(([index]) => /^-?\d+$/.test(index)).map(([, element]) => element);
      if (!isArray && own.includes(module)) found.push(...(elements.length > 0 ? elements : [child]));
      visit(child, own.length > 0 ? own : owners);
    }
  };
  if (module === sources.top) found.push(root);
  visit(root, [sources.top]);
  if (found.length === 0) throw new Diagnostic(`${sources.top} has no instance of '${module}'`);
  return found;
}

function instantiations({ files }: Sources): Instantiations {
  const modules: Instantiations = new Map();
  const add = (owner: string, instance: string, module: string): void => {
    const known = modules.get(owner)!;
    known.set(instance, (known.get(instance) ?? new Set<string>()).add(module));
  };
  const bodies: [string, string][] = [];
  for (const { path, text } of files) {
    const isVhdl = /\.vhdl?$/i.test(path);
    const plain = isVhdl ? text.replace(/--.*/g, '').toLowerCase() : withoutComments(text);
    for (const [, owner, body] of plain.matchAll(isVhdl ? vhdlUnit : verilogUnit)) {
      if (!modules.has(owner)) modules.set(owner, new Map());
      if (isVhdl) for (const [, instance, module] of body.matchAll(vhdlInstance)) add(owner, instance, module);
      else bodies.push([owner, body]);
    }
  }
  for (const [owner, body] of bodies) {
    for (const { 1: module, 2: list } of flattened(body).matchAll(
      /(?=(?<![\w$])([\w$]+)(?:\s*#\s*@|\s)((?:\s*(?:[\w$]+|\\\S+)\s*@\s*,?)+);)/g,
    )) {
      if (modules.has(module))
        for (const [name] of list.matchAll(/\\\S+|[\w$]+/g)) add(owner, name.replace(/^\\/, ''), module);
    }
  }
  return modules;
}

/** The text with `@` in place of each parenthesis and what it holds, and without ranges. */
function flattened(body: string): string {
  let depth = 0;
  return body.replace(/\\\S+|"(?:[^"\\\n]|\\.)*"|[()[\]]|[^()[\]\\"]+/g, (piece) => {
    if (piece === '(' || piece === '[') return depth++ === 0 && piece === '(' ? '@' : '';
    if (piece === ')' || piece === ']') return ((depth = Math.max(0, depth - 1)), '');
    return depth === 0 ? piece : '';
  });
}
