import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder that holds `framework` and `bridges`: the checkout, or `dist` in an installed package. */
export const codeRoot: string = join(dirname(fileURLToPath(import.meta.url)), '..', '..');

/** The folder that holds `package.json` and the C++ shims. */
export const packageRoot: string = existsSync(join(codeRoot, 'package.json')) ? codeRoot : dirname(codeRoot);
