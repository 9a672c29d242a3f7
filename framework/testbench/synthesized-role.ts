/** A role of a contract as a circuit that makes any proposed values legal, with the machines of its rules inside. */
import { Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import { variableOf } from '../logic/signal-variables.ts';
import { support, type Term } from '../logic/term.ts';
import { defaultTechniques } from '../random/problem.ts';
import { Tally } from '../random/sampling.ts';
import { synthesizeAll } from '../random/synthesis.ts';
import { verilogOf } from '../random/verilog.ts';
import { Binding } from './binding.ts';
import type { Port } from './contract.ts';
import type { Session } from './session.ts';
import { withoutX } from './stimulus.ts';

export function synthesizedRole(session: Session, port: Port, role: string, name: string): string {
  const { contract, location } = port;
  const drives = contract.roles.get(role)?.drives;
  if (!drives)
    throw new Diagnostic(`the contract has no role '${role}'${didYouMean(String(role), contract.roles.keys())}`);
  if (typeof name !== 'string' || !/^[A-Za-z_][\w$]*$/.test(name))
    throw new Diagnostic(`the name of a module must be an identifier, not ${show(name)}`);
  const binding = Binding.ofPort(session, port);
  const inputs = [...drives].map(([signal, width]) => variableOf(binding.signal(signal, width, location)));
  const rules = binding.contractCompiler(contract).roles().get(role)!;
  const followed = rules.find(({ follower }) => follower);
  if (followed)
    throw followed.source.error(
      `${followed.name} keeps a local variable over an unbounded window, so it has no circuit`,
    );

  const constraint = withoutX(t.all(rules.map(({ fires }) => t.not(fires))));
  const proposals = new Map(inputs.map((input) => [input, t.variable(`random_${input.name}`, input.width)]));
  const setting = { techniques: defaultTechniques, tally: new Tally(role), cycles: new Map() };
  const { legal, values } = synthesizeAll({ inputs, constraint }, setting, (input) => proposals.get(input)!);
  const driven = t.substitution(values);
  const registers = [...new Set(rules.flatMap((rule) => rule.registers))].map((register) => ({
    ...register,
    next: driven(withoutX(register.next)),
  }));

  const taken = new Set<string>();
  const portOf = (path: string): string => {
    let port = path.replace(/[^\w$]+/g, '_');
    while (taken.has(port)) port += '_';
    return taken.add(port) && port;
  };
  const outputs = new Map<string, Term>(inputs.map((input) => [portOf(input.name), values.get(input)!]));
  const own = new Set([...registers.map(({ current }) => current), ...proposals.values()]);
  const observed = support([legal, ...values.values(), ...registers.map(({ next }) => next)]).filter(
    (variable) => !own.has(variable),
  );
  const ports = new Map([...observed, ...proposals.values()].map((variable) => [variable, portOf(variable.name)]));
  const clock = portOf(session.clock!.path);
  outputs.set(portOf('dead_end'), t.not(legal));
  const comment = `The role ${role}, from Seamark. Unless dead_end is 1, the outputs keep its rules; legal random_ values pass unchanged.`;
  return verilogOf({ name, comment, clock, inputs: ports, outputs, registers });
}
