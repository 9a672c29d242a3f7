/** The test that is running, where a runner has told us. It is global because a testbench may load its own copy of Seamark. */
export interface CurrentTest {
  /** From the outermost suite to the test. */
  readonly titles: readonly string[];
  readonly file: string | undefined;
}

const key = Symbol.for('seamark.currentTest');
const shared = globalThis as { [key]?: CurrentTest };

export function currentTest(): CurrentTest | undefined {
  return shared[key];
}

export function setCurrentTest(test: CurrentTest | undefined): void {
  shared[key] = test;
}
