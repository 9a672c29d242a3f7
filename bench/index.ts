// `npm run bench -- NAME [ARGS]` runs one folder of bench/, and with no name it runs them all.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const folders = readdirSync(import.meta.dirname, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);
const [name, ...args] = process.argv.slice(2);
if (name !== undefined && !folders.includes(name))
  throw new Error(`no benchmark is called ${name}; choose from ${folders.join(', ')}`);
for (const folder of name === undefined ? folders : [name]) {
  execFileSync(process.execPath, ['--import=tsx', join(import.meta.dirname, folder, 'index.ts'), ...args], {
    stdio: 'inherit',
  });
}
