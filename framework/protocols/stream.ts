import type { Observable } from 'rxjs';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Stamped } from '../components/monitor.ts';
import type { Host } from '../components/runtime.ts';
import type { Scope } from '../kernel/scope.ts';
import type { Signal } from '../kernel/signal.ts';
import type { AgentOptions, Sender, SenderOptions, Sink } from './agent.ts';
import { sinkOf, sourceOf, type Codec } from './handshake.ts';
import { Link } from './link.ts';
import { portOf, type Description, type Found, type PortOptions, type ProtocolPort } from './port.ts';

type StreamPort<Field extends string> = ProtocolPort<
  'source' | 'sink',
  'stream',
  { readonly payload: readonly Field[] }
>;
/** Each field reads as its signal's `value` does. */
type Word<Field extends string> = Record<Field, Signal['value']>;
/** A payload of one signal may be given as a bare value. */
type Item<Field extends string> = Readonly<Record<Field, number | bigint>> | number | bigint;

function describe(found: Found, payload: readonly string[]): Description {
  const [ready, stalls] = [found.text('ready'), found.has('ready')];
  return {
    rules: {
      source: {
        holds: stalls && `valid && !ready |=> ${found.stable('valid', payload)}`,
        known: `!$isunknown(valid) && (valid !== 1 || ${found.known(payload)})`,
      },
      sink: { known: stalls && 'valid === 1 |-> !$isunknown(ready)' },
    },
    cover: {
      transfer: `valid && ${ready}`,
      backToBack: `(valid && ${ready})[*2]`,
      stalled: stalls && 'valid && !ready ##1 ready',
    },
  };
}

function codecOf<Field extends string>(link: Link): Codec<Item<Field>, (number | bigint)[], Word<Field>> {
  const { payload } = (link.port as StreamPort<Field>).settings;
  const pins = payload.map((name) => link.pin(name));
  return {
    valid: 'valid',
    ready: 'ready',
    prepare(item) {
      if (typeof item !== 'object' && pins.length === 1) return [pins[0].fit(item)];
      checkKeys(`an item of ${link.name}`, item, payload);
      return pins.map((pin, i) => pin.fit((item as Word<Field>)[payload[i]] as number));
    },
    put(values) {
      for (let i = 0; i < pins.length; i++) pins[i].set(values[i]);
      return true;
    },
    take() {
      const word = {} as Word<Field>;
      for (let i = 0; i < pins.length; i++) word[payload[i]] = pins[i].value();
      return word;
    },
    reset: () => undefined,
  };
}

/**
 * A valid/ready stream of words.
 * @example await stream.source(tb, stream.at(tb.dut, 'in_')).run([1, 2, 3]);
 */
export const stream = {
  /** `payload` names the signals that travel with `valid`; `['data']` by default. */
  at<const Field extends string = 'data'>(
    scope: Scope,
    prefix = '',
    options: PortOptions & { readonly payload?: readonly Field[] } = {},
  ): StreamPort<Field> {
    const { payload = ['data' as Field] } = options ?? {};
    const isField = (name: string): boolean => /^(?!valid$|ready$)[A-Za-z_]\w*$/.test(name);
    if (!Array.isArray(payload) || !payload.every(isField))
      throw new Diagnostic(`payload takes a list of names other than valid and ready, not ${show(payload)}`);
    const specs = [
      { name: 'valid', role: 'source', width: 1, aliases: ['vld'] },
      { name: 'ready', role: 'sink', width: 1, aliases: ['rdy'], optional: options?.map?.ready === null, otherwise: 1 },
      ...payload.map((name: string) => ({ name, role: 'source' })),
    ];
    return portOf('stream', specs, { scope, prefix, options, settings: { payload } }, (found) =>
      describe(found, payload),
    );
  },

  source<Field extends string>(
    host: Host,
    port: StreamPort<Field>,
    options: SenderOptions = {},
  ): Sender<Item<Field>, Word<Field>> {
    const link = new Link(host, port, 'stream', 'source', options, ['timeout']);
    return sourceOf(link, codecOf<Field>(link));
  },

  sink<Field extends string>(host: Host, port: StreamPort<Field>, options: AgentOptions = {}): Sink<Word<Field>> {
    const link = new Link(host, port, 'stream', 'sink', options);
    return sinkOf(link, codecOf<Field>(link));
  },

  monitor<Field extends string>(host: Host, port: StreamPort<Field>): Observable<Stamped<Word<Field>>> {
    const link = new Link(host, port, 'stream', 'monitor', {});
    return sourceOf(link, codecOf<Field>(link)).transactions;
  },
};
