/** Wishbone B4, classic and pipelined. The numbers are those of the specification's rules. */
import { text, type Description, type Found, type SignalSpec } from './port.ts';

export const wishboneSignals: SignalSpec[] = [
  ...['cyc', 'stb'].map((name) => ({ name, role: 'master', width: 1 })),
  { name: 'we', role: 'master', width: 1, optional: 'dat_w' },
  { name: 'adr', role: 'master', aliases: ['addr'] },
  { name: 'dat_w', role: 'master', optional: 'we', aliases: ['dat_mosi', 'wdata', 'datwr', 'dat', 'data'] },
  { name: 'sel', role: 'master', optional: true },
  { name: 'cti', role: 'master', optional: true, width: 3 },
  { name: 'bte', role: 'master', optional: true, width: 2 },
  { name: 'ack', role: 'slave', width: 1 },
  { name: 'dat_r', role: 'slave', aliases: ['dat_miso', 'rdata', 'datrd', 'dat', 'data'] },
  ...['err', 'rty', 'stall'].map((name) => ({ name, role: 'slave', optional: true, width: 1 })),
];

export function describeWishbone(found: Found, pipelined: boolean): Description {
  found.lanes(['dat_w', 'dat_r'], ['sel']);
  const answers = ['ack', 'err', 'rty'].filter((name) => found.has(name));
  const answer = `(${answers.join(' || ')})`;
  const [we, stall] = [found.text('we'), found.text('stall')];
  const taken = `cyc && stb && !${stall}`;
  // In a burst, a slave that has been told of the next transfer may keep ack high while the master waits.
  const bursts = found.has('cti') && !pipelined;
  return {
    state: {
      held: { width: 1, next: text(pipelined ? `cyc && stb && ${stall}` : `cyc && stb && !${answer}`) },
      ...(pipelined && { pending: { width: 16, next: text(`cyc ? pending + (${taken}) - ${answer} : 0`) } }),
      ...(bursts && { bursting: { width: 1, next: text(`cyc && (stb && ack ? cti inside {1, 2} : bursting)`) } }),
    },
    rules: {
      master: {
        // Rule 3.25
        strobeInCycle: 'stb |-> cyc',
        // Rule 3.60, and the handshake of section 3.1.3. To drop cyc abandons the request.
        holds: `held && cyc |-> ${found.stable('stb', ['adr', 'we', 'sel'])}`,
        dataHolds: found.has('dat_w') && 'held && cyc && $past(we) |-> $stable(dat_w)',
        known: `${found.known(['cyc', 'stb'])} && ((cyc && stb) !== 1 || ${found.known(['adr', 'we', 'sel', 'cti'])})`,
        dataKnown: found.has('dat_w') && `(cyc && stb && we) === 1 |-> ${found.knownLanes('dat_w', 'sel')}`,
      },
      slave: {
        // Rules 3.30, 3.35 and 3.50. A registered answer may still come in the cycle that abandons its request.
        answersRequest: pipelined
          ? `${answer} |-> (cyc ? pending != 0 || ${taken} : $past(cyc))`
          : `${answer} |-> (cyc ? stb${bursts ? ' || bursting' : ''} : held${bursts ? ' || bursting' : ''})`,
        // Rule 3.45
        oneAnswer: answers.length > 1 && `$onehot0({${answers.join(', ')}})`,
        known: `cyc === 1 |-> ${found.known(answers)} && (stb !== 1 || ${found.known(['stall'])})`,
      },
    },
    limits: {
      master: {
        finishes: pipelined ? 'held || pending != 0 |-> cyc' : 'held |-> cyc',
        classicCycles: found.has('cti') && 'cti == 0',
      },
    },
    cover: {
      read: `${pipelined ? taken : 'cyc && stb && ack'} && !${we}`,
      write: found.has('we') && `${pipelined ? taken : 'cyc && stb && ack'} && we`,
      waited: (!pipelined || found.has('stall')) && 'held',
      backToBack: pipelined ? `(${taken})[*2]` : 'cyc && stb && ack ##1 cyc && stb',
      overlapped: pipelined && 'pending > 1',
      error: found.has('err') && 'cyc && err',
      retry: found.has('rty') && 'cyc && rty',
    },
  };
}
