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

/** A whole number from 0 up to but not including `limit`, each equally likely. `limit` is at most 2^32. */
export function below(stream: Stream, limit: number): number {
  for (;;) {
    const value = stream.int32() >>> 0;
    if (value < 2 ** 32 - (2 ** 32 % limit)) return value % limit;
  }
}

/** 1 with the chance `threshold / 2^32`, to the last bit of the double: a tie draws more bits. */
export function flip(stream: Stream, threshold: number): number {
  const margin = threshold - (stream.int32() >>> 0);
  return (+(margin > 0) & +(margin < 1)) === 1 ? flip(stream, margin * 2 ** 32) : +(margin > 0);
}
