import type { Engine } from '../model.ts';
import { underConditionalMerges } from '../passes/constrained-merge.ts';
import { localized } from '../passes/localize.ts';
import { enlargement, reachability } from './bdd-fixpoint.ts';
import { bedsat } from './bedsat.ts';
import { diameter } from './diameter.ts';
import { induction } from './induction.ts';
import { pdr } from './pdr.ts';
import { satBackward, satForward } from './sat-reachability.ts';
import { symbolic } from './symbolic-simulation.ts';

/** By their names in `--engines`. */
export const engines = {
  induction,
  reachability: localized(reachability),
  enlargement: localized(enlargement),
  pdr,
  diameter: localized(diameter),
  symbolic,
  'sat-forward': satForward,
  'sat-backward': satBackward,
  bedsat,
  merging: underConditionalMerges(induction),
} satisfies Record<string, Engine>;

export type ProofEngine = keyof typeof engines;
export const proofEngines = Object.keys(engines) as ProofEngine[];
