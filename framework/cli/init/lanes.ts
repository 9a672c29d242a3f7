/** Several streams packed side by side into vectors, as at the inputs of a multiplexer. No protocol binds to those. */
import type { SignalDeclaration } from '../../../bridges/simulation.ts';

export interface Lanes {
  readonly valid: SignalDeclaration;
  readonly ready: SignalDeclaration;
  /** Empty if the design is the source. */
  readonly payload: readonly SignalDeclaration[];
}

const MOST_LANES = 32;
const plain = ({ path }: SignalDeclaration): string => path.replace(/^[io]_|_[io]$/i, '');
const stemOf = (port: SignalDeclaration, word: string): string | undefined =>
  new RegExp(`^(\\w*?)(?:${word})$`, 'i').exec(plain(port))?.[1];

export function findLanes(ports: readonly SignalDeclaration[]): Lanes[] {
  const named = ports.filter(({ path }) => /^[A-Za-z_]\w*$/.test(path));
  return named.flatMap((valid) => {
    const { width, direction } = valid;
    const stem = stemOf(valid, 'valid|vld');
    if (stem === undefined || width < 2 || width > MOST_LANES) return [];
    const ready = named.find(
      (port) => port.width === width && port.direction !== direction && stemOf(port, 'ready|rdy') === stem,
    );
    const goesAlong = (port: SignalDeclaration): boolean =>
      direction === 'input' &&
      port.direction === direction &&
      port.width % width === 0 &&
      plain(port).startsWith(stem) &&
      stemOf(port, 'valid|vld|ready|rdy') === undefined;
    return ready ? { valid, ready, payload: named.filter(goesAlong) } : [];
  });
}

/** The inputs among them. */
export function inputsOf({ valid, ready, payload }: Lanes): SignalDeclaration[] {
  return valid.direction === 'input' ? [valid, ...payload] : [ready];
}

/** By name: in each lane that the testbench feeds, an offer stays until it is taken. */
export function rulesOf({ valid, ready, payload }: Lanes): [string, string][] {
  const part = ({ path, width, left, right, elements, members }: SignalDeclaration, lane: number): string => {
    const size = width / valid.width;
    const isPlain = !elements && !members && right === 0 && left > 0;
    if (!isPlain) return `${size}'(${path} >> ${lane * size})`;
    return size === 1 ? `${path}[${lane}]` : `${path}[${(lane + 1) * size - 1}:${lane * size}]`;
  };
  return Array.from({ length: valid.direction === 'input' ? valid.width : 0 }, (_, lane) => {
    const kept = [part(valid, lane), ...payload.map((port) => `$stable(${part(port, lane)})`)];
    return [`${valid.path}_${lane}`, `${part(valid, lane)} && !${part(ready, lane)} |=> ${kept.join(' && ')}`];
  });
}
