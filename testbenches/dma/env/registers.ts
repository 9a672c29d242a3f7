import { filter } from 'rxjs';
import { apb, environment, registerMap, scoreboard, stream, sv } from 'seamark';
import { withChannel } from './descriptor.ts';

const live = { access: 'RO', volatile: true } as const;

/** In a system the engine sets the events and the count at any moment, so they are volatile there. */
export const mapOf = (volatile: boolean) =>
  registerMap({
    registers: {
      id: { offset: 0x00, fields: { id: { bits: [31, 0], access: 'RO', reset: 0x0d3a0001 } } },
      control: { offset: 0x04, fields: { enable: { bits: 0 }, mask: { bits: [3, 1], path: 'mask' } } },
      src: { offset: 0x08, fields: { word: { bits: [31, 2], path: 'src' } } },
      dst: { offset: 0x0c, fields: { word: { bits: [31, 2], path: 'dst' } } },
      words: { offset: 0x10, fields: { count: { bits: [7, 0], reset: 1, path: 'words' } } },
      go: { offset: 0x14, fields: { channel: { bits: 0, access: 'WO' } } },
      status: {
        offset: 0x18,
        fields: {
          busy: { bits: 0, ...live },
          pending: { bits: 1, ...live },
          levelA: { bits: [6, 4], ...live },
          levelB: { bits: [10, 8], ...live },
        },
      },
      events: {
        offset: 0x1c,
        path: 'events',
        fields: {
          done: { bits: 0, access: 'W1C', volatile },
          failed: { bits: 1, access: 'W1C', volatile },
          slow: { bits: 2, access: 'W1C', volatile },
        },
      },
      finished: { offset: 0x20, fields: { count: { bits: [7, 0], access: 'RC', volatile, path: 'finished' } } },
    },
  });

export const registersEnv = environment('registers', { stall: 0.3 }, (env, { stall }) => {
  const bus = apb.master(env, apb.at(env.scope), { stall });
  const commands = stream.sink(env, withChannel(env.scope, 'cmd_'));
  const model = mapOf(!env.active).at(env, bus);
  const { src, dst, words, go } = model.registers;
  env.tb.assert({ interrupts: sv`done && mask[0] && !(psel && pwrite) |=> irq` }, { scope: env.scope });
  scoreboard(env, {
    expected: bus.transactions.pipe(
      filter(({ kind, address, response }) => kind === 'write' && address === go.address && response === 'OKAY'),
    ),
    model: () => ({ src: src.mirror, dst: dst.mirror, words: words.mirror, channel: go.mirror & 1 }),
    actual: commands.transactions,
  });
  return { model, commands };
});
