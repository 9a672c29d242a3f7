import { sv } from 'seamark';
import { all, variable } from '../../framework/logic/operators.ts';
import { Frame } from '../../framework/random/frame.ts';
import { compileDraw, contextOf } from '../../framework/random/generator.ts';
import { defaultTechniques } from '../../framework/random/problem.ts';
import { Tally } from '../../framework/random/sampling.ts';
import { streamOf } from '../../framework/random/stream.ts';
import { lower } from './names.ts';

export function termOf(text, widths) {
  return all(lower(sv`${text}`, widths).conjuncts.map(({ holds }) => holds));
}

/**
 * A function from the state `s` to the values of the other names, or to nothing at a dead end. `bias` has a chance
 * for each bit of an input; `softs` are texts and `stages` lists of names. The rest of the options are techniques.
 */
export function generator(text, widths, { bias = {}, softs = [], stages = [], ...techniques } = {}) {
  const variableOf = (name) => variable(name, widths[name] ?? 1);
  const inputs = Object.keys(widths)
    .filter((name) => name !== 's')
    .map(variableOf);
  const problem = {
    inputs,
    constraint: termOf(text, widths),
    biases: new Map(Object.entries(bias).map(([name, chances]) => [variableOf(name), chances])),
    softs: softs.map((soft) => termOf(soft, widths)),
    stages: stages.map((stage) => stage.map(variableOf)),
  };
  const [frame, tally] = [new Frame([variableOf('s'), ...inputs]), new Tally(text)];
  const sampler = compileDraw(
    problem,
    frame,
    contextOf(streamOf(1, text), { tally, techniques: { ...defaultTechniques, ...techniques } }),
  );
  let state = 0;
  const draw = (s = 0) => {
    if (s !== state) frame.write(variableOf('s'), BigInt((state = s)));
    if (!sampler.draw()) return undefined;
    return inputs.map((input) => (input.width < 32 ? frame.words[frame.slot(input).word] : frame.read(input)));
  };
  return Object.assign(draw, { tally });
}

/** Every way to give these names values of their widths. */
export function assignments(widths) {
  return Object.entries(widths).reduce(
    (rows, [name, width]) =>
      rows.flatMap((row) => Array.from({ length: 2 ** width }, (_, value) => ({ ...row, [name]: value }))),
    [{}],
  );
}
