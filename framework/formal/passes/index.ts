import type { Pass } from '../model.ts';
import { withoutDeadLogic } from './cone-of-influence.ts';
import { constrainedMerge } from './constrained-merge.ts';
import { exhaustive } from './exhaustive.ts';
import { eliminateInputs } from './input-elimination.ts';
import { invariants } from './invariants.ts';
import { minimize } from './minimize.ts';
import { rewrite } from './rewrite.ts';
import { slice } from './slice.ts';
import { speculate } from './speculate.ts';
import { stuckLatches } from './stuck-latches.ts';
import { sweep } from './sweep.ts';

/** By their names in `--passes`. Each is exact. */
export const passes = {
  coi: withoutDeadLogic,
  constants: stuckLatches,
  sweep,
  rewrite,
  speculate: speculate({ depth: 1 }),
  exhaustive,
  constrained: constrainedMerge,
  invariants,
  inputs: eliminateInputs,
  minimize,
  slice,
} satisfies Record<string, Pass>;

export type PassName = keyof typeof passes;
export const passNames = Object.keys(passes) as PassName[];
