/** A simulator in a child process, and the calls to it. Each call blocks until the plug-in has answered. */
import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, fstatSync, ftruncateSync, readSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { Failure } from '../host/diagnostic.ts';
import type { Command } from '../host/job.ts';
import { WRITE_CAPACITY } from '../simulation.ts';

/** Keep these in step with `channel.h`. */
export const operations = { settle: 0, cycle: 1, nextEvent: 2, show: 3, showAll: 4, fetch: 5, setClock: 6, finish: 7 };
const [NUMBERS_AT, INTEGERS_AT, WRITES_AT, MEMORY_AT] = [128, 144, 160, 256 + 4 * WRITE_CAPACITY];
const [ANSWERED, WORKING] = [0, 1];

/** A call covers one clock period at most. */
const MOST_SECONDS_A_CALL = 10;

interface Link {
  file(append: boolean): number;
  map(file: number, bytes: number): unknown;
  blank(start: unknown, bytes: number): void;
  unmap(start: unknown, bytes: number): void;
  await(channel: unknown, pid: number): number;
  call(channel: unknown, pid: number): number;
  signal(pid: number): number;
  cpuSeconds(pid: number): number;
  view(start: unknown, bytes: number): ArrayBuffer;
}

const links = new Map<string, Link>();
const mappings = new FinalizationRegistry<() => void>((unmap) => unmap());

export async function loadLink(folder: string): Promise<Link> {
  const { default: koffi } = await import('koffi');
  if (!links.has(folder)) {
    const so = koffi.load(join(folder, 'link.so'));
    links.set(folder, {
      file: so.func('int seamark_file(bool)'),
      map: so.func('void *seamark_map(int, size_t)'),
      blank: so.func('void seamark_blank(void *, size_t)'),
      unmap: so.func('void seamark_unmap(void *, size_t)'),
      await: so.func('int seamark_await(void *, int)'),
      call: so.func('int seamark_call(void *, int)'),
      signal: so.func('int seamark_signal(int)'),
      cpuSeconds: so.func('double seamark_cpu_seconds(int)'),
      view: koffi.view,
      so,
    } as Link);
  }
  return links.get(folder)!;
}

/** Splits what a simulator has printed into what the user should see and the first failure in it. */
export type OutputReader = (output: string) => { shown: string; failure: Failure | undefined };

export function pluginEnvironment(simulator: string, top: string): NodeJS.ProcessEnv {
  return { ...process.env, SEAMARK_SIMULATOR: simulator, SEAMARK_TOP: top, SEAMARK_PARENT: String(process.pid) };
}

/** Apart from the constructor, so that the closure cannot keep the buffer alive. */
function unmapWith(buffer: ArrayBuffer, link: Link, start: unknown, bytes: number): void {
  mappings.register(buffer, link.unmap.bind(undefined, start, bytes));
}

export class Child {
  readonly memory: Int32Array;
  readonly writes: Int32Array;
  /** The time of a request or an answer, and the length of the output that has not been read. */
  private readonly numbers: Float64Array;
  private readonly integers: Int32Array;
  private readonly channel: unknown;
  private readonly output: number;
  private readonly process: ChildProcess;
  private readonly pid: number;
  private readonly exited: Promise<unknown>;
  private failure: Failure | undefined;
  private running = true;

  constructor(
    private readonly link: Link,
    { program, args }: Command,
    env: NodeJS.ProcessEnv,
    words: number,
    private readonly readOutput: OutputReader,
  ) {
    const bytes = MEMORY_AT + 4 * words;
    const shared = link.file(false);
    ftruncateSync(shared, bytes);
    this.channel = link.map(shared, bytes);
    this.output = link.file(true);
    const buffer = link.view(this.channel, bytes);
    unmapWith(buffer, link, this.channel, bytes);
    this.numbers = new Float64Array(buffer, NUMBERS_AT, 2);
    this.integers = new Int32Array(buffer, INTEGERS_AT, 3);
    this.writes = new Int32Array(buffer, WRITES_AT, WRITE_CAPACITY);
    this.memory = new Int32Array(buffer, MEMORY_AT);
    // In a group of its own, Ctrl-C does not reach it before it has been told to finish its waves.
    this.process = spawn(program, args, { env, detached: true, stdio: ['ignore', this.output, this.output, shared] });
    this.exited = new Promise((resolve) => this.process.once('exit', resolve).once('error', resolve));
    this.process.unref();
    this.pid = this.process.pid ?? -1;
    closeSync(shared);
  }

  /** Returns the time of the answer. Throws when the design has stopped, or the simulator has. */
  call(operation: number, time: number, first: number, second: number): number {
    if (this.failure) throw this.failure;
    const state = this.request(operation, time, first, second);
    if (state !== ANSWERED || this.numbers[1] > 0) this.failure = this.hear(state);
    if (this.failure) throw this.failure;
    return this.numbers[0];
  }

  /** Has the simulator run its final blocks and close its files. The promise is for the end of the process. */
  close(): Promise<unknown> {
    const known = this.failure;
    const failure = this.running ? this.hear(this.request(operations.finish, 0, 0, 0), true) : undefined;
    closeSync(this.output);
    this.link.blank(this.channel, this.memory.buffer.byteLength);
    this.process.ref();
    return this.exited.then(() => failure && !known && Promise.reject(failure));
  }

  private request(operation: number, time: number, first: number, second: number): number {
    const { link, integers, channel, pid } = this;
    this.numbers[0] = time;
    integers[0] = operation;
    integers[1] = first;
    integers[2] = second;
    let state = link.call(channel, pid);
    if (state !== WORKING) return state;
    // Until its first answer the simulator is loading the design.
    const loading = new Int32Array(this.memory.buffer, 64, 1)[0] === 0;
    const limit = loading ? Infinity : link.cpuSeconds(pid) + MOST_SECONDS_A_CALL;
    while (state === WORKING && link.cpuSeconds(pid) < limit) state = link.await(channel, pid);
    return state;
  }

  private hear(state: number, finishing = false): Failure | undefined {
    if (state === WORKING) this.process.kill('SIGKILL');
    this.running = state === ANSWERED;
    const bytes = Buffer.alloc(fstatSync(this.output).size);
    readSync(this.output, bytes, 0, bytes.length, 0);
    ftruncateSync(this.output);
    const { shown, failure } = this.readOutput(bytes.toString());
    if (shown) process.stdout.write(shown);
    if (failure || state === ANSWERED) return failure;
    if (state === WORKING)
      return new Failure(
        `the design does not settle: it has run for ${MOST_SECONDS_A_CALL} s, as in a zero-delay loop`,
      );
    const signal = this.link.signal(this.pid);
    if (finishing && signal === 0) return undefined;
    const name = Object.entries(constants.signals).find(([, number]) => number === signal)?.[0];
    const lastWords = shown.trim().split('\n').slice(-4).filter(Boolean);
    return new Failure([`the simulator died${name ? ` of ${name}` : ''}`, ...lastWords].join('\n  '));
  }
}
