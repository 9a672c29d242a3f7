/** Property-directed reachability, by ABC. We replay its traces and check its invariants. */
import { findAbc, pdr as runPdr } from '../../../bridges/abc/pdr.ts';
import { Words } from '../../logic/blast.ts';
import { certify } from '../certify.ts';
import { writeAiger } from '../files/write-aiger.ts';
import type { Budget, Model, Outcome } from '../model.ts';
import { plainForm } from '../passes/plain-form.ts';

export function pdr(original: Model, budget: Budget): Outcome {
  if (!findAbc()) return { verdict: 'unknown', reason: 'ABC is not installed', cleared: 0 };
  const plain = plainForm(original);
  // ABC needs an input.
  const model = { ...plain.model, inputs: [...plain.model.inputs, plain.model.aig.leaf()] };
  const seconds = Math.min((budget.deadline - performance.now()) / 1000, 86_400);
  const answer =
    seconds > 0
      ? runPdr(writeAiger({ model, outputs: 1, inputNames: [], targetNames: [] }, 'aig'), seconds)
      : undefined;
  if (!answer) return { verdict: 'unknown', reason: 'pdr ran out of time', cleared: 0 };
  if ('cubes' in answer) {
    const words = new Words(model.aig);
    const excluded = answer.cubes.map((cube) =>
      words.every(cube.map(([latch, value]) => model.latches[latch].leaf ^ value ^ 1)),
    );
    certify(model, words.some(excluded) ^ 1, budget, 'pdr');
    return { verdict: 'unreachable', used: [...original.assumptions.keys()] };
  }
  const [start, width] = [model.latches.length, model.inputs.length];
  const inputs = Array.from({ length: (answer.bits.length - start) / width }, (_, cycle) =>
    answer.bits.slice(start + cycle * width, start + (cycle + 1) * width - 1),
  );
  return { verdict: 'reached', trace: plain.lift({ initial: answer.bits.slice(0, start), inputs }) };
}
