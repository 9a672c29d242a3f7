/** The process that `elaborate-now.ts` starts. The request comes on standard input, and the reply goes to standard output. */
import { json } from 'node:stream/consumers';
import { Diagnostic } from '../host/diagnostic.ts';
import type { Location } from '../host/location.ts';
import type { Sources } from '../sources.ts';
import type { Reply } from './elaborate-now.ts';
import { elaborate } from './elaborate.ts';

const { sources, at } = (await json(process.stdin)) as { sources: Sources; at: Location | undefined };
let reply: Reply;
try {
  const elaborated = await elaborate(sources, 'embedded', at);
  const places: Record<string, Location | undefined> = {};
  JSON.stringify(elaborated, (key, value: unknown) => {
    if (key === 'src' && typeof value === 'string') places[value] = elaborated.locate(value);
    return value;
  });
  reply = { elaborated, places };
} catch (error) {
  if (!(error instanceof Diagnostic)) throw error;
  reply = { problem: error.problem, location: error.location, notes: error.notes };
}
process.stdout.write(JSON.stringify(reply));
