// `npm run bench -- proofs PART FOLDER [--time SECONDS]`, on the netlist files in a folder. With no part it runs nothing.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { isNetlistFile } from '../../framework/formal/files/netlist-file.ts';
import { byEngine, byPass } from './techniques.ts';
import { outputs, portfolio, reduction } from './whole.ts';

const parts = { portfolio, outputs, reduction, engines: byEngine, passes: byPass };
const { values, positionals } = parseArgs({
  options: { time: { type: 'string', default: '10' } },
  allowPositionals: true,
});
const [part, folder, ...only] = positionals;
if (!Object.hasOwn(parts, part ?? '') || !folder) {
  console.log(`proofs needs a part (${Object.keys(parts).join(', ')}) and a folder of netlist files`);
} else {
  const files = readdirSync(folder).filter(
    (name) => isNetlistFile(name) && (only.length === 0 || only.includes(name.replace(/\.\w+$/, ''))),
  );
  await parts[part as keyof typeof parts](
    files.map((name) => join(folder, name)),
    Number(values.time),
  );
}
