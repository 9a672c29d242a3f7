/** What looks like a signal to the test, but is no vector of bits that changes: constants and reals. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { ConstantDeclaration, RealDeclaration } from '../../bridges/simulation.ts';
import { EdgeWatch } from './edge-watch.ts';
import type { Kernel } from './kernel.ts';
import type { Signal } from './signal.ts';
import { lateUse, realAt } from './values.ts';

/** A signal that refuses all but what `own` defines. */
function signalWith(facts: object, problem: string, own: PropertyDescriptorMap): Signal {
  const refuse = (): never => {
    throw new Diagnostic(problem);
  };
  const methods = { rise: refuse, fall: refuse, change: refuse, slice: refuse, force: refuse, release: refuse };
  const accessors = ['value', 'bits', 'enumName'].map((name) => [name, { get: refuse, set: refuse, ...own[name] }]);
  return Object.defineProperties({ ...methods, ...facts }, Object.fromEntries(accessors)) as unknown as Signal;
}

export function constantSignal({ path, width, signed, value }: ConstantDeclaration): Signal {
  const exact = signed ? BigInt.asIntN(width, value) : value;
  return signalWith({ path, width, signed }, `${path} is a constant, and never changes`, {
    value: { get: () => (width <= 32 ? Number(exact) : exact) },
    bits: { get: () => value.toString(2).padStart(width, '0') },
  });
}

export function realSignal(kernel: Kernel, declaration: RealDeclaration): Signal {
  const { path, writable } = declaration;
  if (kernel.ended) lateUse(kernel, path);
  const slot = kernel.simulation.locate(declaration);
  const watch = new EdgeWatch(path, slot);
  const change = (): Promise<void> => kernel.waitForEdge(watch, 'change');
  return signalWith({ path, width: 64, signed: true, change }, `${path} is a real: use .value and .change()`, {
    value: {
      get: () => (--kernel.patience < 0 ? lateUse(kernel, path) : realAt(kernel.view, slot)),
      set(value: unknown) {
        if (kernel.ended) lateUse(kernel, path);
        if (!writable) throw new Diagnostic(`cannot write ${path}: the design drives it`);
        if (typeof value !== 'number') throw new Diagnostic(`${path} takes a number, not ${show(value)}`);
        kernel.queue.pushValue(slot, new BigInt64Array(Float64Array.of(value).buffer)[0]);
      },
    },
  });
}
