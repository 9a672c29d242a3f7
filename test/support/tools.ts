import { findTool } from '../../bridges/host/tools.ts';

process.env.SEAMARK_QUIET = '1';

/** The system programs that each simulator needs. */
export const simulatorTools = {
  verilator: ['verilator', 'g++'],
  icarus: ['iverilog', 'vvp', 'g++'],
  ghdl: ['ghdl', 'g++'],
  embedded: [],
};

export const everySimulator = Object.keys(simulatorTools);
export const verilogSimulators = ['verilator', 'icarus', 'embedded'];

/** A suite that is skipped, and counted as such, when one of the programs is missing. */
export function describeWith(tools, title, body) {
  describe(title, () => {
    before(function () {
      if (!tools.every(findTool)) this.skip();
    });
    body();
  });
}

/** One suite for each simulator; `body` gets its name. */
export function onEachSimulator(title, body, simulators = ['verilator', 'embedded']) {
  for (const simulator of simulators)
    describeWith(simulatorTools[simulator], `${title} on ${simulator}`, () => body(simulator));
}
