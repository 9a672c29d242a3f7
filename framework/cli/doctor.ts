import type { Command } from 'commander';
import { cacheFolder } from '../../bridges/host/cache.ts';
import { findTool, runTool } from '../../bridges/host/tools.ts';
import { loadSat } from '../../bridges/sat/solver.ts';
import { missingVerilatorTools } from '../../bridges/verilator/build.ts';

const systemTools = [
  { name: 'verilator', flag: '--version', debian: 'verilator', use: 'the fastest simulator' },
  { name: 'g++', flag: '--version', debian: 'g++', use: 'compiles Verilator models and the VPI plug-in' },
  { name: 'iverilog', flag: '-V', debian: 'iverilog', use: 'the simulator with X and Z' },
  { name: 'ghdl', flag: '--version', debian: 'ghdl', use: 'the simulator for VHDL' },
  { name: 'berkeley-abc', flag: '', debian: 'berkeley-abc', use: 'optional; it strengthens proofs' },
];

const embeddedTools = [
  { name: 'yosys', use: 'netlists for the embedded simulator and the director', load: () => import('@yowasp/yosys') },
  { name: 'cadical', use: "the director's SAT solver", load: loadSat },
  { name: 'koffi', use: 'calls the simulators', load: () => import('koffi') },
];

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('show which tools were found, and how to get the rest')
    .addHelpText('after', '\nExample:\n  seamark doctor')
    .action(doctor);
}

async function doctor(): Promise<void> {
  const rows = [['found', 'node', process.version]];
  for (const { name, use, load } of embeddedTools) {
    rows.push(
      await load().then(
        () => ['found', name, `embedded; ${use}`],
        (error: Error) => ['missing', name, `${error.message.split('\n')[0]}; reinstall seamark`],
      ),
    );
  }
  for (const { name, flag, debian, use } of systemTools) {
    const path = findTool(name);
    rows.push(
      path
        ? ['found', name, `${flag ? (await runTool(path, [flag])).output.split('\n')[0] : path}; ${use}`]
        : ['missing', name, `${use}; on Debian: apt-get install ${debian}`],
    );
  }
  for (const [state, name, note] of rows) console.log(`${state.padEnd(9)}${name.padEnd(14)}${note}`);
  console.log(
    `\ndefault simulator  ${missingVerilatorTools().length === 0 ? 'verilator' : 'embedded'}\nbuild cache        ${cacheFolder()}`,
  );
}
