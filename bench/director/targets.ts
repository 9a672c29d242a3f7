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
};
