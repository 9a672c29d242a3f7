import { join } from 'node:path';
import { randomizable } from 'seamark';
import { assertDistribution } from './dice.ts';
import { scratch } from './scratch.ts';

/** How often each result comes, by its text. */
export function tally(count, draw) {
  const counts = new Map();
  for (let i = 0; i < count; i++) {
    const key = String(draw());
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return counts;
}

/** Fails unless the results come in proportion to their weights, which are `[result, weight]` pairs. */
export function assertWeights(count, draw, weights) {
  const total = weights.reduce((sum, [, weight]) => sum + weight, 0);
  const shares = new Map();
  for (const [key, weight] of weights) shares.set(String(key), (shares.get(String(key)) ?? 0) + weight / total);
  assertDistribution(tally(count, draw), shares);
}

export function range(low, high) {
  return Array.from({ length: high - low + 1 }, (_, i) => low + i);
}

/** The item of a class file with this text, which is called `item.sv`. */
export function fromText(text, options = {}) {
  return randomizable({ file: join(scratch({ 'item.sv': text }), 'item.sv'), ...options });
}

export function generatorOf(text, options = {}) {
  return fromText(text, options).generator({ seed: 1 });
}
