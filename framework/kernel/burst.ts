/**
 * Many cycles in which no task wakes, as one generated loop. Each driver and sampler has a call site of its
 * own there, so V8 can inline them all, which it cannot do in a loop over a list.
 */
import type { Driver, Kernel, Sampler } from './kernel.ts';

let made = 0;

export class Burst {
  /** Runs up to `count` cycles, from one rising edge to another. It stops once any code of the test has run. */
  readonly run: (count: number) => void;
  private readonly samplers: readonly Sampler[];

  constructor(
    kernel: Kernel,
    private readonly drivers: readonly Driver[],
  ) {
    this.samplers = [...kernel.samplers];
    const source = `'use strict';
      const { simulation, queue, clock, ready, samplers } = kernel;
      const { memory } = simulation;
      ${drivers.map((_, i) => `const driver${i} = drivers[${i}];`).join('\n')}
      ${this.samplers.map((_, i) => `const sampler${i} = samplers[${i}];`).join('\n')}
      // V8 shares what it has learnt between functions with the same text, so this one is number ${++made}.
      return (count) => {
        const { patience, revision } = kernel;
        do {
          ${drivers.map((_, i) => `driver${i}.drive(memory);`).join('\n')}
          simulation.cycle(kernel.time, queue.length);
          queue.length = 0;
          kernel.time += ${kernel.clock!.period};
          clock.cycle = ++kernel.cycle;
          ${this.samplers.map((_, i) => `sampler${i}.sample(memory);`).join('\n')}
        } while (--count > 0 && kernel.patience === patience && kernel.revision === revision &&
          samplers.length === ${this.samplers.length} && !ready.armed);
      };`;
    this.run = new Function('kernel', 'drivers', source)(kernel, drivers) as (count: number) => void;
  }

  fits(drivers: readonly Driver[], samplers: readonly Sampler[]): boolean {
    return (
      drivers === this.drivers &&
      samplers.length === this.samplers.length &&
      samplers.every((sampler, i) => sampler === this.samplers[i])
    );
  }
}
