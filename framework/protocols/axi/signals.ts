/** The five channels of AXI4 and AXI4-Lite. A port may lack all those for reading, or all those for writing. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import type { Found, SignalSpec, Texts } from '../port.ts';

export const channels = ['aw', 'w', 'b', 'ar', 'r'] as const;
export type Channel = (typeof channels)[number];

type Field = Omit<SignalSpec, 'role'>;
const optional = (name: string, width?: number, otherwise?: number): Field => ({
  name,
  width,
  otherwise,
  optional: true,
});

export function axiSignals(isLite: boolean): SignalSpec[] {
  const full = (...fields: Field[]): Field[] => (isLite ? [] : fields);
  const address = [
    { name: 'addr' },
    optional('prot', 3),
    ...full(optional('id'), optional('len'), optional('size', 3), optional('burst', 2, 1), optional('lock', 1)),
    ...full(optional('cache', 4), optional('qos', 4), optional('region', 4), optional('user')),
  ];
  const payloads: Record<Channel, Field[]> = {
    aw: address,
    w: [{ name: 'data' }, optional('strb'), ...full(optional('last', 1), optional('user'))],
    b: [optional('resp', 2), ...full(optional('id'), optional('user'))],
    ar: address,
    r: [{ name: 'data' }, optional('resp', 2), ...full(optional('id'), optional('last', 1), optional('user'))],
  };
  return channels.flatMap((channel) => {
    const [sender, receiver] = channel === 'b' || channel === 'r' ? ['slave', 'master'] : ['master', 'slave'];
    const leader = channel.endsWith('r') ? 'arvalid' : 'awvalid';
    const fields = [{ name: 'valid', width: 1 }, { name: 'ready', width: 1 }, ...payloads[channel]] as Field[];
    return fields.map((field) => ({
      ...field,
      name: channel + field.name,
      role: field.name === 'ready' ? receiver : sender,
      optional:
        field.optional ?? (channel + field.name !== leader ? leader : leader === 'awvalid' ? 'wvalid' : 'rvalid'),
    }));
  });
}

/** The bytes of the data bus. */
export function checkAxi(found: Found): number {
  if (!found.has('awvalid') && !found.has('arvalid')) throw found.missing('awvalid');
  for (const [asked, answered] of [
    ['awid', 'bid'],
    ['arid', 'rid'],
  ]) {
    if (found.has(asked) !== found.has(answered))
      throw new Diagnostic(`${found.label} must have both ${asked} and ${answered}, or neither`, undefined, [
        `to leave one out, add { map: { ${found.has(asked) ? asked : answered}: null } }`,
      ]);
    found.requireWidth(answered, found.width(asked), `as ${asked} has`);
  }
  for (const name of ['awlen', 'arlen']) if (found.width(name) > 8) found.requireWidth(name, 8, 'or fewer');
  return found.lanes(['wdata', 'rdata'], ['wstrb']);
}

/** The rules and cover points that every channel has. */
export function handshakes(found: Found): Record<'master' | 'slave' | 'cover', Texts> {
  const all: Record<'master' | 'slave' | 'cover', Texts> = { master: {}, slave: {}, cover: {} };
  for (const channel of channels) {
    const [valid, ready] = [`${channel}valid`, `${channel}ready`];
    if (!found.has(valid)) continue;
    const [sender, receiver] = channel === 'b' || channel === 'r' ? [all.slave, all.master] : [all.master, all.slave];
    const isOwn = (name: string): boolean =>
      /^(aw|ar|w|b|r)/.exec(name)![1] === channel && name !== valid && name !== ready;
    const payload = found.specs.map(({ name }) => name).filter(isOwn);
    const control = payload.filter((name) => !/(data|user)$/.test(name));
    sender[`${channel}Holds`] = `${valid} && !${ready} |=> ${found.stable(valid, payload)}`;
    sender[`${channel}Known`] = `!$isunknown(${valid}) && (${valid} !== 1 || ${found.known(control)})`;
    receiver[`${channel}ReadyKnown`] = `${valid} === 1 |-> !$isunknown(${ready})`;
    all.cover[`${channel}Stalled`] = `${valid} && !${ready} ##1 ${ready}`;
  }
  all.master.dataKnown = found.has('wvalid') && `wvalid === 1 |-> ${found.knownLanes('wdata', 'wstrb')}`;
  all.cover.partialWrite = found.width('wstrb') > 1 && 'wvalid && wready && !(&wstrb)';
  all.cover.writeError = found.has('bresp') && 'bvalid && bready && bresp >= 2';
  all.cover.readError = found.has('rresp') && 'rvalid && rready && rresp >= 2';
  return all;
}
