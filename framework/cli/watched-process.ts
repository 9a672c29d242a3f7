/** One run of `seamark run --watch`. Its argument is a `Request`, as JSON, and it tells its parent of each file read. */
import { subscribe } from 'node:diagnostics_channel';
import { READ_CHANNEL } from '../../bridges/host/text-file.ts';
import { runSpecs, type Request } from './run-specs.ts';

subscribe(READ_CHANNEL, (read) => process.send!({ read }));
await runSpecs(JSON.parse(process.argv[2]) as Request);
