/** The test that is running, where a runner has told us. It is global because a testbench may load its own copy of Seamark. */
import type { RunRecord } from './cover/run-record.ts';

/** What a runner asks of each simulation of a test. */
export interface Errand {
  /** Hears of each, just before it is torn down. */
  onRun?(record: RunRecord): void;
  readonly codeCoverage?: boolean | undefined;
  /** The folder for shrunk failures. */
  readonly shrink?: string | undefined;
  /** The path of a recording. */
  readonly replay?: string | undefined;
  readonly close?: Closing | undefined;
}

/** Holes for the director to take on when the body has returned. */
export interface Closing {
  /** By group, and then by point. */
  readonly holes: Readonly<Record<string, readonly (readonly number[])[]>>;
  readonly seconds: number;
  /** For the recordings. */
  readonly folder: string;
}

export interface CurrentTest extends Errand {
  /** From the outermost suite to the test. */
  readonly titles: readonly string[];
  readonly file: string | undefined;
  /** How many simulations it has started, and how many of those have not ended. */
  readonly runs: { started: number; open: number };
}

const key = Symbol.for('seamark.currentTest');
const shared = globalThis as { [key]?: CurrentTest };

export function currentTest(): CurrentTest | undefined {
  return shared[key];
}

export function setCurrentTest(test: CurrentTest | undefined): void {
  shared[key] = test;
}
