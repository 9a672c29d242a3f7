import { Diagnostic } from './diagnostic.ts';
import type { Location } from './location.ts';

/**
 * Runs a recursive reader. The parsers count the nesting that they see, but names can be defined by each other to any
 * depth, and only the call stack measures that.
 */
export function withinStack<Result>(at: Location | undefined, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError) || !error.message.includes('call stack')) throw error;
    throw new Diagnostic('this is nested too deeply, or goes through too long a chain of definitions', at);
  }
}
