/**
 * Calls the kernel each time that the microtask queue is empty, so that plain promises need no registration.
 * A tick that a microtask asks for runs at just that moment. From a macrotask it is cheaper to empty the
 * queue in place, which Node's own tick callback does.
 */
const drain = (process as { _tickCallback?: () => void })._tickCallback;
const ready = Promise.resolve();
const BUSY_MILLISECONDS = 10;

/** `woke`: a task has to run first. `paused`: call again later. `idle`: nothing to do until the next `start`. */
export type Turn = 'woke' | 'paused' | 'idle';

export class Pump {
  private started = false;
  private pauseAt = 0;

  constructor(private readonly kernel: { turn(): Turn }) {}

  /** Whether the event loop should get a turn, so that timeouts and signals work. */
  get overdue(): boolean {
    return performance.now() > this.pauseAt;
  }

  start(): void {
    if (this.started) return;
    this.started = true;
    this.continueAfter('woke');
  }

  private continueAfter(turn: Turn): void {
    if (turn === 'woke') void ready.then(this.askForTick);
    else if (turn === 'paused') setImmediate(this.fromMacrotask);
    else this.started = false;
  }

  private readonly askForTick = (): void => process.nextTick(this.fromTick);

  private readonly fromTick = (): void => this.continueAfter(this.kernel.turn());

  private readonly fromMacrotask = (): void => {
    this.pauseAt = performance.now() + BUSY_MILLISECONDS;
    let turn = this.kernel.turn();
    try {
      for (; turn === 'woke' && drain !== undefined; turn = this.kernel.turn()) drain();
    } finally {
      this.continueAfter(turn);
    }
  };
}
