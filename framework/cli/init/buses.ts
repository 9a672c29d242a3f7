/** Finds known buses among the ports. Each protocol's own `at` is the judge of whether its signals are there. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import { joinPath, MEMBER_MARK, type SignalDeclaration } from '../../../bridges/simulation.ts';
import type { Scope } from '../../kernel/scope.ts';
import { apb } from '../../protocols/apb.ts';
import { axiStream } from '../../protocols/axi-stream.ts';
import { axi4, axiLite } from '../../protocols/axi/index.ts';
import type { PortOptions, ProtocolPort } from '../../protocols/port.ts';
import { stream } from '../../protocols/stream.ts';
import { wishbone } from '../../protocols/wishbone.ts';

export interface Bus {
  readonly protocol: 'axi4' | 'stream' | keyof typeof leaders;
  /** The path of an interface port, or nothing. */
  readonly scope: readonly string[];
  readonly prefix: string;
  readonly options: BusOptions;
  /** The side that the testbench plays. */
  readonly role: string;
  readonly paths: readonly string[];
}

type BusOptions = PortOptions & { readonly payload?: readonly string[] };
type Attempt = [protocol: Bus['protocol'], prefix: string, options: BusOptions];

const protocols = { axi4, axiLite, apb, wishbone, axiStream, stream };
const leaders = { axiLite: 'a[wr]valid', apb: 'psel', wishbone: 'cyc', axiStream: 'tvalid' } as const;
/** A FIFO's outputs of these names change while an item waits. */
const gauges = /^(level|count|cnt|usage|fill|(alm(ost)?_?)?(full|empty))$/i;
const plain = (name: string): string => name.replace(/^[io]_|_[io]$/i, '');

/** `misses` says why a bus that seemed to be there was not taken. */
export function findBuses(dut: Scope, ports: readonly SignalDeclaration[]): { buses: Bus[]; misses: string[] } {
  const buses: Bus[] = [];
  const misses: [SignalDeclaration, string][] = [];
  const isFree = ({ path }: SignalDeclaration): boolean => !buses.some(({ paths }) => paths.includes(path));
  const placeOf = ({ segments }: SignalDeclaration): string[] => segments[0].split(MEMBER_MARK);
  const nameOf = (port: SignalDeclaration): string => placeOf(port).at(-1)!;
  const around = (leader: SignalDeclaration): SignalDeclaration[] =>
    ports.filter((port) => isFree(port) && String(placeOf(port).slice(0, -1)) === String(placeOf(leader).slice(0, -1)));

  const attempt = (leader: SignalDeclaration, [protocol, prefix, options]: Attempt): boolean => {
    const scope = placeOf(leader).slice(0, -1);
    try {
      const where = scope.reduce<Scope>((outer, name) => outer[name], dut);
      const { found } = protocols[protocol].at(where, prefix, options) as ProtocolPort<string, string>;
      const signals = [...found.signals].map(([name, { declaration }]) => ({
        name,
        declaration,
        role: found.specs.find((spec) => spec.name === name)!.role,
      }));
      // An optional signal that is not a port is left out.
      const inner = signals.filter(
        ({ declaration }) => !ports.some((port) => port.path === declaration.path && isFree(port)),
      );
      if (inner.some(({ name }) => options.map?.[name] !== undefined)) return false;
      if (inner.length > 0)
        return attempt(leader, [
          protocol,
          prefix,
          { ...options, map: { ...options.map, ...Object.fromEntries(inner.map(({ name }) => [name, null])) } },
        ]);
      const role = signals.find(({ declaration }) => declaration.direction === 'input')?.role;
      if (signals.some((signal) => (signal.role === role) !== (signal.declaration.direction === 'input')))
        throw new Diagnostic('the directions of its signals fit neither side');
      if (!signals.some(({ declaration }) => declaration.path === leader.path)) return false;
      buses.push({
        protocol,
        scope,
        prefix,
        options,
        role: role ?? '',
        paths: signals.map(({ declaration }) => declaration.path),
      });
      return true;
    } catch (error) {
      if (!(error instanceof Diagnostic)) throw error;
      misses.push([leader, `${joinPath(placeOf(leader))} is not taken for ${protocol}: ${error.problem}`]);
      return false;
    }
  };

  for (const [protocol, leader] of Object.entries(leaders) as [keyof typeof leaders, string][]) {
    for (const port of ports) {
      const [, prefix, own] = new RegExp(`^(.*)(${leader})$`, 'i').exec(plain(nameOf(port))) ?? [];
      if (own === undefined || !isFree(port)) continue;
      const isFull = around(port).some((other) =>
        plain(nameOf(other))
          .replace(prefix, '')
          .match(/^(a[wr](len|id|burst)|[wr]last)$/i),
      );
      const named = protocol === 'axiLite' && isFull ? 'axi4' : protocol;
      if (!attempt(port, [named, prefix, {}]))
        attempt(port, [named, prefix, { map: { [own.toLowerCase()]: nameOf(port) } }]);
    }
  }
  for (const valid of ports) {
    const guess = isFree(valid) && handshake(valid, around(valid), nameOf);
    if (guess && !attempt(valid, ['stream', guess.prefix, guess.simple]))
      attempt(valid, ['stream', guess.prefix, guess.mapped]);
  }
  const told = new Map(
    misses
      .toReversed()
      .filter(([port]) => !buses.some(({ protocol, paths }) => protocol !== 'stream' && paths.includes(port.path))),
  );
  const reasons = [...told].filter(([port, why]) => isFree(port) || !/ stream: /.test(why)).map(([, why]) => why);
  return {
    buses,
    // The read and the write side of one bus miss for the same reason.
    misses: [...new Map(reasons.map((why) => [why.replace(/^\S+/, ''), why])).values()],
  };
}

/** A `valid`, the `ready` of the same stem that goes the other way, and what of that stem goes with `valid`. */
function handshake(
  valid: SignalDeclaration,
  others: readonly SignalDeclaration[],
  nameOf: (port: SignalDeclaration) => string,
): { prefix: string; simple: BusOptions; mapped: BusOptions } | undefined {
  const partsOf = (port: SignalDeclaration, word: string): string[] | undefined =>
    new RegExp(`^(.*?)(?:${word})((?:_?(?:in|out))|_?\\d+)?$`, 'i').exec(plain(nameOf(port)))?.slice(1);
  const [prefix, suffix = ''] = partsOf(valid, 'valid|vld') ?? [];
  if (prefix === undefined || valid.width !== 1) return undefined;
  const readies = others.filter(
    (port) => port.width === 1 && port.direction !== valid.direction && partsOf(port, 'ready|rdy')?.[0] === prefix,
  );
  const ready =
    readies.length === 1 ? readies[0] : readies.find((port) => (partsOf(port, 'ready|rdy')![1] ?? '') === suffix);
  if (!ready) return undefined;
  const isAlone = others.every((port) => port === valid || !partsOf(port, 'valid|vld'));
  const fields = others.flatMap((port) => {
    const name = plain(nameOf(port));
    if (`${name}_` === prefix && port.direction === valid.direction) return [['data', nameOf(port)]];
    const field = name.slice(prefix.length, name.length - suffix.length).replace(/^_|_$/g, '');
    const goesAlong =
      port !== valid && port.direction === valid.direction && name.startsWith(prefix) && name.endsWith(suffix);
    // With no stem, only a name says that a port belongs to the stream.
    const belongs =
      prefix !== '' || /^(data|payload|last|bits)/i.test(field) || (isAlone && nameOf(port) !== port.path);
    const isStatus = /(valid|vld|ready|rdy)$/i.test(field) || (port.direction === 'output' && gauges.test(field));
    return goesAlong && belongs && /^[A-Za-z]\w*$/.test(field) && !isStatus ? [[field, nameOf(port)]] : [];
  });
  const payload = fields.map(([field]) => field);
  const simple = String(payload) === 'data' ? {} : { payload };
  const map = { valid: nameOf(valid), ready: nameOf(ready), ...Object.fromEntries(fields) } as BusOptions['map'];
  return { prefix, simple, mapped: { ...simple, map } };
}
