/** For each design in `designs/`: its targets, and whether a run from reset can reach each. */
export const targets: Record<string, [cover: string, reachable: boolean][]> = {
  packet: [
    ["good && length == 1500 && kind == 8'h42", true],
    ['streak == 12', true],
    ['state == BODY && count == 1000', true],
    ['state == BODY && count > 1500', false],
  ],
  queue: [
    ['overflow', true],
    ['laps == 3 && full', true],
    ["full && dout == 16'hbeef", true],
    ['used > 1024', false],
  ],
  unlock: [
    ['open', true],
    ['open && strikes == 2', true],
    ['round == 13', false],
  ],
  watchdog: [
    ['bite', true],
    ['kicks == 10 && !early', true],
  ],
  cache: [
    ['&dirty', true],
    ['write_backs == 100', true],
    ['(dirty & ~valid) != 0', false],
  ],
  arbiter: [
    ['alarm', true],
    ['!$onehot0(grant)', false],
  ],
  credits: [
    ['recoveries == 3', true],
    ['stored > 200', false],
  ],
  inflate: [
    ['done', true],
    ['done && produced == 2000', true],
  ],
  cpu: [
    ['supervisor', true],
    ['stack_fault && supervisor', true],
    ['pc == 2000', true],
  ],
  uart: [['boot', true]],
  loader: [['trusted', true]],
  calendar: [
    ['ringing && snoozes == 3', true],
    ['ringing && m0 == 7 && snoozes == 0', true],
    ['s1 == 6', false],
  ],
  options: [
    ['accept && seen == 30 && jumbo', true],
    ['accept && total == 3000', true],
    ['seen == 42', false],
    ['!$onehot(state)', false],
  ],
  keypad: [
    ['opened', true],
    ['position > 48', false],
  ],
  stored: [
    ['halted && retired == 300', true],
    ['sp == 31', true],
    ["retired == 1000 && acc == 8'h5a", true],
  ],
  risc: [
    ['interrupts == 5', true],
    ['user && trap && interrupts == 2', true],
    ['regs[0] != 0', false],
  ],
  window: [
    ['dead', true],
    ['flying == 32', true],
    ['dead && cwnd == 20', true],
    ['flying > 32', false],
  ],
  hdlc: [
    ['good', true],
    ['bytes == 200', true],
  ],
  tlb: [
    ['&pinned', true],
    ['thrashing', true],
    ['!$onehot0(match)', false],
  ],
  shaper: [
    ['tokens == 600 && level0 == 100 && level1 == 0 && level2 == 50', true],
    ['bursts == 20', true],
    ['tokens > 600', false],
  ],
  lz: [
    ['finished && written == 3000', true],
    ["state == COPY && offset == 250 && out == 8'hc3", true],
    ['finished && error', false],
  ],
  scrub: [
    ['urgent', true],
    ['corrected == 4', true],
    ['owed > 8', false],
  ],
  reorder: [
    ['wraps == 10', true],
    ['run == 60', true],
    ['(pending & done) != 0', false],
  ],
  framer: [
    ['expected == 40', true],
    ['ok && longest == 1000', true],
    ['state == PAYLOAD && remaining > length', false],
  ],
  stack: [
    ['balanced', true],
    ['depth == 256', true],
    ['depth > deepest', false],
  ],
  flash: [
    ['worn', true],
    ['suspends == 5 && erases == 2', true],
    ['busy > 700', false],
  ],
  pwm: [
    ['irq', true],
    ['overrun', true],
    ['repeats == 5', false],
  ],
  direct: [
    ['filled == 64', true],
    ['hits == 200', true],
    ['streaming', true],
  ],
  aging: [
    ['rescued', true],
    ['throttles == 6', true],
    ['!$onehot0(grant)', false],
  ],
  replay: [
    ['retrains == 3', true],
    ['unacked == 120', true],
    ['acked == 250', true],
    ['state == ACTIVE && unacked > 120', false],
  ],
  runs: [
    ['complete', true],
    ['broken && line == 9', true],
    ['x > 100', false],
  ],
  forth: [
    ['served', true],
    ['loops == 10 && !fault', true],
    ['calls > 48', false],
  ],
};

/** These were written after the director was last tuned. */
export const fresh: typeof targets = {
  datagram: [
    ['delivered && length == 1000', true],
    ['to_console == 10', true],
    ['state == PAYLOAD && taken >= length', false],
  ],
  forwarder: [
    ['oversize == 2', true],
    ['frames == 200 && used == 512', true],
    ['ready > used', false],
  ],
  tap: [
    ['stage == 2', true],
    ['wrong == 5', true],
    ['stage == 3', false],
  ],
  guardian: [
    ['trust == 15', true],
    ['tripped && trust == 2', true],
    ['elapsed > 220', false],
  ],
  snooper: [
    ['&modified', true],
    ['interventions == 100', true],
    ['twice', false],
  ],
  deficit: [
    ['jumbos == 4', true],
    ['saved0 >= 1000 && saved2 >= 1000', true],
    ['saved1 > 1042', false],
  ],
  channels: [
    ['timeout', true],
    ['held0 == 50 && held1 == 66', true],
    ['held0 + held1 > 116', false],
  ],
  prefix: [
    ['sound && emitted > 1500', true],
    ['rows == 10', true],
    ['sound && !ended', false],
  ],
  sequencer: [
    ['pc == 1000 && !violation', true],
    ['naps == 5', true],
  ],
  eeprom: [
    ['pages == 3', true],
    ['bytes == 32 && locked', true],
    ['busy != 0 && enabled', false],
  ],
};
