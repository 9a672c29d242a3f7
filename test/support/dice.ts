import seedrandom from 'seedrandom';

/** Seeded choices for tests that build random cases. */
export function dice(seed) {
  const next = seedrandom(String(seed));
  const below = (limit) => Math.floor(next() * limit);
  const pick = (items) => items[below(items.length)];
  const uniform = (width) => BigInt(`0b${Array.from({ length: width }, () => below(2)).join('')}`);
  /** Mostly uniform, but often a corner. */
  const value = (width) =>
    BigInt.asUintN(
      width,
      below(2) ? uniform(width) : pick([0n, 1n, -1n, 2n, 1n << BigInt(width - 1), BigInt(below(40))]),
    );
  return { below, pick, value };
}

/** Fails if counts are further from their expected shares than chance allows (about six standard deviations). */
export function assertDistribution(counts, shares) {
  const total = [...counts.values()].reduce((a, b) => a + b, 0);
  for (const key of counts.keys()) if (!shares.get(key)) throw new Error(`${key} was drawn, but has no chance`);
  let chiSquare = 0;
  for (const [key, share] of shares)
    if (share > 0) chiSquare += ((counts.get(key) ?? 0) - share * total) ** 2 / (share * total);
  const limit = shares.size + 6 * Math.sqrt(2 * shares.size) + 12;
  if (chiSquare > limit) throw new Error(`chi-square is ${chiSquare.toFixed(1)}, above ${limit.toFixed(1)}`);
}
