/** Neither Verilator 5.006 nor Icarus 11 takes `input logic a = 0`. So each instance that leaves `a` out gets `.a(0)`. */
import type { Sources } from '../sources.ts';
import { Editor } from './editor.ts';
import { Modules, type Instance, type Module } from './modules.ts';
import { afterGroup, isName, nextOf, textOf, type Token } from './tokens.ts';

/** A default that cannot be moved to every instance stays, for the tool to take or refuse. */
export function withoutDefaultInputs(sources: Sources, tokens: readonly Token[]): Sources {
  const modules = new Modules(tokens);
  const editor = new Editor(sources, tokens);
  const all = [...modules.byName.values()];
  let isChanged = false;
  for (const module of all) {
    const ports = module.ports.filter(({ head, tail }) => head[0]?.text === 'input' && valueOf(tail).length > 0);
    if (ports.length === 0) continue;
    const instances = all.flatMap((parent) => modules.instancesIn(parent)).filter((each) => each.module === module);
    if (!areAll(instances, module, tokens)) continue;
    for (const { name, tail, to } of ports) {
      const value = valueOf(tail);
      const silent = instances.filter(({ connections }) => !connections.has(name));
      // A name in the default means something else where the instance stands, and an array may split a value.
      const isMovable = !value.some(({ text }) => isName(text));
      if (silent.some(({ open, isArray }) => !isMovable || isArray || tokens[open + 1].text !== '.')) continue;
      editor.replace(to - value.length - 1, to, '');
      for (const { open } of silent) editor.insert(open + 1, `.${name} (${textOf(value)}),`);
      isChanged = true;
    }
  }
  return isChanged ? editor.done() : sources;
}

const valueOf = (tail: readonly Token[]): Token[] => tail.slice(nextOf(tail, 0, ['=']) + 1);

/** Whether each use of the module's name starts one of these instances. One in a `bind` outside a module does not. */
function areAll(instances: readonly Instance[], { name, start, end }: Module, tokens: readonly Token[]): boolean {
  const opens = new Set(instances.map(({ open }) => open));
  return tokens.every(({ text }, i) => {
    if (text !== name || i === start || (i === end + 2 && tokens[i - 1].text === ':')) return true;
    const hasParameters = tokens[i + 1]?.text === '#';
    if (hasParameters && tokens[i + 2]?.text !== '(') return false;
    return opens.has(nextOf(tokens, hasParameters ? afterGroup(tokens, i + 2) : i + 1, ['(', ';']));
  });
}
