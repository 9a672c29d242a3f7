import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { design } from 'seamark';
import './tools.ts';

const root = mkdtempSync(join(tmpdir(), 'seamark-test-'));
process.once('exit', () => rmSync(root, { recursive: true, force: true }));

/** A new folder with these files in it. It is removed when the tests end. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A design from Verilog or VHDL text. Its last module or entity is the top, and `clk` and `rst` or `rst_n` are used if it has them. */
export function inline(text, options = {}) {
  const top = [...text.matchAll(/\b(?:module|entity(?= \w+ is)) (\w+)/g)].at(-1)[1];
  const file = `${top}.${/\barchitecture\b/.test(text) ? 'vhd' : 'sv'}`;
  const clock = /\bclk\b/.test(text) ? 'clk' : undefined;
  const reset = /\brst_n\b/.test(text) ? '!rst_n' : /\brst\b/.test(text) ? 'rst' : undefined;
  return design({ sources: [join(scratch({ [file]: text }), file)], top, clock, reset, ...options });
}

/** The error that the promise rejects with, once its message has matched each pattern. */
export async function failure(promise, ...patterns) {
  const error = await promise.then(
    () => assert.fail('it should have failed'),
    (thrown) => thrown,
  );
  for (const pattern of patterns) assert.match(error.message, pattern);
  return error;
}
