import { createHash } from 'node:crypto';
import seedrandom from 'seedrandom';

export interface Stream {
  /** 32 random bits. */
  int32(): number;
  /** From 0 up to but not including 1, in steps of 2^-32. */
  quick(): number;
}

/** The stream of the object with this name. No other object's draws disturb it. */
export function streamOf(seed: number, name: string): Stream {
  // xor128 is linear in its seed, so related names would give related streams without the hash.
  return seedrandom.xor128(createHash('sha256').update(`${seed}/${name}`).digest('hex'));
}
