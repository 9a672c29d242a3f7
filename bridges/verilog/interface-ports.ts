/**
 * No simulator takes an interface as a port of the top module. So the port `bus` becomes an instance of that name inside
 * the top, and each of its signals gets a plain port, as in `bus$valid`, which is wired to the instance.
 */
import { Diagnostic, didYouMean } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import { MEMBER_MARK } from '../simulation.ts';
import type { Sources } from '../sources.ts';
import { evaluateConstant, Unreadable } from './constants.ts';
import { Editor } from './editor.ts';
import { copyConstants } from './interface-constants.ts';
import { readInterface, type InterfaceSyntax } from './interface-syntax.ts';
import { Modules, type Module, type PortSyntax } from './modules.ts';
import { afterGroup, nextOf, textOf, tokenize, type Token } from './tokens.ts';

const MOST_ELEMENTS = 4096;

/** `sources.parameters` may set those of an interface port, as in `bus$WIDTH`. They are taken out. */
export function withPlainPorts(sources: Sources, tokens: readonly Token[], at: Location | undefined): Sources {
  const modules = new Modules(tokens);
  const top = modules.byName.get(sources.top);
  if (!top) return sources;
  const editor = new Editor(sources, tokens);
  const parameters = { ...sources.parameters };
  for (const port of top.ports) {
    const [first, , modport] = port.head;
    if (first?.text === 'interface')
      throw new Diagnostic(
        `the port ${port.name} does not say which interface it is, which the top module must`,
        placeOf(first),
      );
    const type = modules.byName.get(first?.text);
    if (type?.kind !== 'interface') continue;
    const given = new Map<string, string>();
    for (const key of Object.keys(parameters).filter((each) => each.startsWith(port.name + MEMBER_MARK))) {
      given.set(key.slice(port.name.length + 1), parameters[key]);
      delete parameters[key];
    }
    const syntax = readInterface(tokens, type, given);
    for (const name of given.keys())
      if (!syntax.parameters.includes(name))
        throw new Diagnostic(`${type.name} has no parameter '${name}'${didYouMean(name, syntax.parameters)}`, at);
    const directions = modport ? syntax.modports.get(modport.text) : inferred(modules, top, port.name, syntax);
    if (!directions) throw new Diagnostic(`${type.name} has no plain modport '${modport.text}'`, placeOf(first));

    const [ports, wires]: string[][] = [[], []];
    const indices = indicesOf(port, readInterface(tokens, top, new Map(Object.entries(parameters))));
    const own = type.ports.filter(({ head }) => head[0]?.text === 'input').map(({ name }) => name);
    const isShared = (name: string): boolean => top.ports.some((each) => each.name === name);
    const outer = (...parts: (string | number)[]): string => [port.name, ...parts].join(MEMBER_MARK);
    const declare = (direction: string, member: string, name: string): void => {
      const signal = syntax.signals.get(member);
      if (!signal || direction === 'inout' || signal.unpacked)
        throw new Diagnostic(
          `${port.name}.${member} is ${!signal ? 'no signal' : signal.unpacked ? 'an unpacked array' : 'an inout'}, which an interface port of the top module may not have`,
          placeOf(first),
        );
      ports.push(`${direction} ${signal.type} ${name}`);
    };
    for (const name of own) if (!isShared(name)) declare('input', name, outer(name));
    for (const index of indices) {
      for (const [member, direction] of [...directions].filter(([name]) => !own.includes(name))) {
        const name = outer(...index, member);
        const inner = `${port.name}${index.map((i) => `[${i}]`).join('')}.${member}`;
        declare(direction, member, name);
        wires.push(direction === 'input' ? `assign ${inner} = ${name};` : `assign ${name} = ${inner};`);
      }
    }
    const settings = [...given].map(([name, value]) => `.${name}(${value})`).join(', ');
    const connections = own.map((name) => `.${name}(${isShared(name) ? name : outer(name)})`).join(', ');
    copyConstants(editor, top, port.name, syntax.constants, given);
    if (syntax.imports) editor.insert(top.start + 1, syntax.imports);
    editor.replace(port.from, port.to, ports.join(', '));
    editor.insert(
      top.body + 1,
      `${type.name} ${settings && `#(${settings})`} ${port.name} ${textOf(port.tail)} (${connections}); ${wires.join(' ')}`,
    );
  }
  return { ...editor.done(), parameters };
}

function placeOf({ file, line }: Token): Location {
  return { file, line };
}

/** One empty list of indices for a single interface, and a list for each element of an array of them. */
function indicesOf({ name, head, tail }: PortSyntax, top: InterfaceSyntax): number[][] {
  if (tail.length === 0) return [[]];
  const unreadable = (): never => {
    throw new Unreadable();
  };
  const bound = (part: readonly Token[]): number =>
    Number(evaluateConstant(tokenize(top.expand(part), ''), { value: unreadable, bits: unreadable }));
  try {
    if (afterGroup(tail, 0) < tail.length) unreadable();
    const inner = tail.slice(1, -1);
    const colon = nextOf(inner, 0, [':']);
    const ends =
      colon < inner.length ? [bound(inner.slice(0, colon)), bound(inner.slice(colon + 1))] : [0, bound(inner) - 1];
    if (!(Math.abs(ends[0] - ends[1]) < MOST_ELEMENTS))
      throw new Diagnostic(`an array of interfaces may have ${MOST_ELEMENTS} elements at most`, placeOf(head[0]));
    return Array.from({ length: Math.abs(ends[0] - ends[1]) + 1 }, (_, i) => [Math.min(...ends) + i]);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    throw new Diagnostic(`the size of ${name} must be one dimension of numbers and parameters`, placeOf(head[0]));
  }
}

/** With no modport, a signal is an output if the design or the interface itself drives it. */
function inferred(modules: Modules, top: Module, port: string, syntax: InterfaceSyntax): Map<string, string> {
  const { tokens } = modules;
  const outputs = new Set(syntax.driven);
  const seen = new Set<string>();
  const visit = (module: Module, name: string): void => {
    if (seen.size === seen.add(`${module.name} ${name}`).size) return;
    for (let i = module.body, depth = 0; i < module.end; i++) {
      const { text } = tokens[i];
      depth += +/^[([]$/.test(text) - +/^[)\]]$/.test(text);
      // What follows the `=` or the `<=` of an assignment is only read.
      if (depth === 0 && (text === '=' || text === '<=')) i = nextOf(tokens, i, [';', ',']);
      if (depth > 0 || text !== name || tokens[i - 1].text === '.') continue;
      const dot = tokens[i + 1].text === '[' ? afterGroup(tokens, i + 1) : i + 1;
      if (tokens[dot].text === '.') outputs.add(tokens[dot + 1].text);
    }
    for (const { module: child, connections } of modules.instancesIn(module)) {
      for (const { name: formal, head } of child.ports) {
        const words = connections.get(formal) ?? [];
        if (words[0] !== name) continue;
        const member = words.includes('.') ? words[words.indexOf('.') + 1] : undefined;
        const modport = syntax.modports.get(member ?? head[2]?.text);
        if (modport) for (const [each, direction] of modport) if (direction === 'output') outputs.add(each);
        if (!modport && member === undefined) visit(child, formal);
        else if (!modport && isOutput(tokens, child, formal, head)) outputs.add(member!);
      }
    }
  };
  visit(top, port);
  return new Map([...syntax.signals.keys()].map((name) => [name, outputs.has(name) ? 'output' : 'input']));
}

function isOutput(tokens: readonly Token[], module: Module, name: string, head: readonly Token[]): boolean {
  if (head.length > 0) return head[0].text === 'output';
  const body = tokens.slice(module.body, module.end);
  return body.some(
    ({ text }, i) => text === 'output' && body.slice(i, nextOf(body, i, [';'])).some((each) => each.text === name),
  );
}
