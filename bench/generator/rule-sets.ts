// Rules on the inputs of three made-up blocks. `inputs` and `state` give the width of each name.
export interface RuleSet {
  readonly inputs: Record<string, number>;
  readonly state: Record<string, number>;
  readonly rules: string[];
}

const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);
const each = (count: number, widths: Record<string, number>) =>
  Object.fromEntries(upTo(count).flatMap((i) => Object.entries(widths).map(([name, width]) => [`${name}${i}`, width])));

/** Ports that share no input, but that read the same credits and limits. */
const router: RuleSet = {
  inputs: each(6, { valid: 1, dest: 3, len: 5, vc: 2, lanes: 6 }),
  state: { credits: 4, limit: 4, busy: 2 },
  rules: upTo(6).flatMap((i) => [
    `valid${i} -> credits[dest${i}[2:1]] && dest${i} != ${i % 8}`,
    `valid${i} -> len${i} + ${i} <= limit`,
    `valid${i} -> !busy[vc${i}[0]]`,
    `vc${i} == 0 -> len${i} < ${4 + i}`,
    `valid${i} -> $onehot(lanes${i})`,
  ]),
};

/** Masters on one bus. A stalled one holds its request; the rules between them apply only to fields that are then held. */
const bus: RuleSet = {
  inputs: each(6, { valid: 1, id: 3, len: 4, addr: 10 }),
  state: { ...each(6, { stalled: 1, oldId: 3, oldLen: 4, oldAddr: 10 }), owner: 3 },
  rules: upTo(6).flatMap((i) => [
    `stalled${i} -> valid${i} && id${i} == oldId${i} && len${i} == oldLen${i} && addr${i} == oldAddr${i}`,
    `valid${i} && !stalled${i} -> addr${i}[5:0] + len${i} < ${64 - i}`,
    `stalled${i} && !stalled${(i + 1) % 6} && valid${(i + 1) % 6} -> id${(i + 1) % 6} != id${i}`,
    `owner == ${i} -> valid${i}`,
  ]),
};

/** Lanes whose enable and mode the state decides, though no rule is written as a hold. Each lane's rule reads the next one's. */
const lanes: RuleSet = {
  inputs: each(14, { on: 1, wide: 1, op: 3, tag: 3 }),
  state: each(14, { awake: 1, paired: 1 }),
  rules: upTo(14).flatMap((i) => [
    `awake${i} ? on${i} && op${i} != ${i % 8} : !on${i} && op${i} < ${1 + (i % 5)}`,
    `on${i} ? wide${i} == paired${i} && tag${i} != op${i} : !wide${i} && tag${i} <= op${i}`,
    `wide${(i + 1) % 14} && on${(i + 5) % 14} -> tag${i}[0] == op${i}[1]`,
  ]),
};

export const ruleSets = { router, bus, lanes };
