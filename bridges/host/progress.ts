/** Tells the user what is going on, on standard error. `SEAMARK_QUIET=1` silences it. */
export function progress(message: string): void {
  if (!process.env.SEAMARK_QUIET) process.stderr.write(`seamark: ${message}\n`);
}
