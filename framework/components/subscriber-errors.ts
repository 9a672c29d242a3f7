/**
 * rxjs throws an error that no subscriber handles from a timer, by when the test may have passed. Its own test
 * scheduler replaces that timer, and so does this: the error then fails the simulation at the moment that it arose.
 */
import { timeoutProvider } from 'rxjs/internal/scheduler/timeoutProvider';
import type { Kernel } from '../kernel/kernel.ts';

let live: WeakRef<Kernel>[] = [];

/** The simulation whose component is emitting. With none, an error fails all that are running. */
export const emitting: { kernel: Kernel | undefined } = { kernel: undefined };

export function catchSubscriberErrors(kernel: Kernel): void {
  live = [...live.filter((each) => each.deref()?.ended === false), new WeakRef(kernel)];
  timeoutProvider.delegate ??= { setTimeout: report, clearTimeout: (handle) => clearTimeout(handle) };
}

function report(handler: () => void, delay?: number): number | ReturnType<typeof setTimeout> {
  const running = live.flatMap((each) => each.deref() ?? []).filter(({ ended }) => !ended);
  const kernels = emitting.kernel ? [emitting.kernel] : running;
  if (kernels.length === 0) return setTimeout(handler, delay);
  try {
    handler();
  } catch (error) {
    for (const kernel of kernels) kernel.fail(error);
  }
  return 0;
}
