/** The side of a memory-mapped bus that makes requests: bytes and words, split into the bus's own transfers. */
import { checkKeys, Diagnostic, Failure, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import {
  bytesOf,
  checkedBytes,
  checkedCount,
  hex,
  isError,
  wordOf,
  type BusResponse,
  type BusTransaction,
  type Bytes,
} from '../components/bus.ts';
import type { SequenceOptions } from '../components/sequencer.ts';
import type { Signal } from '../kernel/signal.ts';
import { Sender } from './agent.ts';
import type { Link } from './link.ts';

/** One transfer or burst. */
export type BusRequest =
  | { readonly kind: 'read'; readonly address: number; readonly length: number }
  | {
      readonly kind: 'write';
      readonly address: number;
      readonly data: Bytes;
      /** For each byte, whether to write it; all by default. */
      readonly strobes?: readonly boolean[];
    };

/** What `read` and `write` reject with when the slave answers with an error. */
export class BusError extends Failure {
  /** @internal */
  constructor(
    message: string,
    readonly response: BusResponse,
    readonly address: number,
  ) {
    super(message);
  }
}

/** @internal A request that has been checked. */
export interface Request {
  readonly kind: 'read' | 'write';
  readonly address: number;
  readonly length: number;
  readonly data: Uint8Array | undefined;
  readonly strobes: readonly boolean[] | undefined;
}

/** @internal What one bus makes of requests. */
export interface Planner<Attributes> {
  readonly lanes: number;
  readonly attributes: readonly string[];
  /** How many of `length` bytes from an address fit one request. */
  reach(address: number, length: number, attributes: Attributes): number;
  prepare(request: Request, attributes: Attributes): unknown;
}

/** @internal */
export const describeRequest = ({ kind, address }: Pick<Request, 'kind' | 'address'>): string =>
  `the ${kind} at ${hex(address)}`;

/** `Attributes` are what the bus can say of a request besides its address, such as `prot`. */
export class BusMaster<
  Attributes extends object = object,
  Transaction extends BusTransaction = BusTransaction,
> extends Sender<BusRequest & Attributes, Transaction> {
  readonly #planner: Planner<Attributes>;

  /** @internal */
  constructor(link: Link, planner: Planner<Attributes>) {
    super(link, (given) => planner.prepare(checkedRequest(link.name, given, planner), given));
    this.#planner = planner;
  }

  /** Writes any number of bytes at any address. It rejects with a `BusError` if the slave answers with an error. */
  write(address: number, data: Bytes, options?: Attributes & SequenceOptions): Promise<void> {
    const bytes = checkedBytes(data);
    const piece = (from: number, to: number): object => ({ data: bytes.subarray(from, to) });
    return this.#transfer('write', address, bytes.length, options, piece, () => undefined);
  }

  /** Reads any number of bytes at any address, and rejects as `write` does. */
  read(address: number, length: number, options?: Attributes & SequenceOptions): Promise<Uint8Array> {
    return this.#read(address, length, options, (bytes) => bytes);
  }

  /** Writes a word as wide as the data bus, with its lowest byte at the address. */
  writeWord(address: number, value: number | bigint, options?: Attributes & SequenceOptions): Promise<void> {
    return this.write(address, bytesOf(value, this.#planner.lanes), options);
  }

  /** Reads a word as wide as the data bus: a `number` up to 32 bits, and a `bigint` above. */
  readWord(address: number, options?: Attributes & SequenceOptions): Promise<Signal['value']> {
    const { lanes } = this.#planner;
    return this.#read(address, lanes, options, (bytes) => (lanes > 4 ? wordOf(bytes) : Number(wordOf(bytes))));
  }

  #read<Result>(
    address: number,
    length: number,
    options: object | undefined,
    convert: (bytes: Uint8Array) => Result,
  ): Promise<Result> {
    const piece = (from: number, to: number): object => ({ length: to - from });
    return this.#transfer('read', address, length, options, piece, (answers) => {
      const bytes = new Uint8Array(length);
      let filled = 0;
      for (const { data, strobes } of answers) data.forEach((byte, i) => strobes[i] && (bytes[filled++] = byte));
      return convert(bytes);
    });
  }

  #transfer<Result>(
    kind: 'read' | 'write',
    address: number,
    length: number,
    options: SequenceOptions = {},
    piece: (from: number, to: number) => object,
    combine: (answers: Transaction[]) => Result,
  ): Promise<Result> {
    checkKeys(kind, options, [...this.#planner.attributes, 'priority', 'weight', 'lock']);
    checkedCount('an address', address);
    checkedCount('a length', length);
    const { priority, weight, lock, ...rest } = options;
    const attributes = rest as Attributes & { readonly burst?: string };
    const requests: (BusRequest & Attributes)[] = [];
    for (let from = 0, to; from < length; from = to) {
      const at = attributes.burst === 'FIXED' ? address : address + from;
      to = from + this.#planner.reach(at, length - from, attributes);
      requests.push({ ...attributes, kind, address: at, ...piece(from, to) } as BusRequest & Attributes);
    }
    const site = new CallSite();
    return this.sequencer.runAll(requests, { priority, weight, lock }, kind, (answers) => {
      const bad = answers.findIndex(({ response }) => isError(response));
      if (bad < 0) return combine(answers);
      const { response } = answers[bad];
      const problem = `${this.link.name} got ${response} for ${describeRequest(requests[bad])}`;
      throw new BusError(`${problem}    ${formatLocation(site.location)}`, response, requests[bad].address);
    });
  }
}

function checkedRequest<Attributes>(
  name: string,
  given: BusRequest & Attributes,
  planner: Planner<Attributes>,
): Request {
  const kind = given?.kind;
  if (kind !== 'read' && kind !== 'write')
    throw new Diagnostic(`${name} takes requests such as { kind: 'read', address: 0, length: 4 }, not ${show(given)}`);
  checkKeys(`a ${kind}`, given, [
    'kind',
    'address',
    ...(kind === 'read' ? ['length'] : ['data', 'strobes']),
    ...planner.attributes,
  ]);
  const address = checkedCount('an address', given.address);
  const data = given.kind === 'write' ? checkedBytes(given.data) : undefined;
  const strobes = given.kind === 'write' ? given.strobes?.map(Boolean) : undefined;
  const length = data?.length ?? checkedCount('a length', (given as { length: number }).length);
  if (length === 0) throw new Diagnostic(`${describeRequest(given)} needs one byte or more`);
  if (strobes && strobes.length !== length)
    throw new Diagnostic(`strobes needs an entry for each of the ${length} bytes`);
  const reach = planner.reach(address, length, given);
  if (reach < length)
    throw new Diagnostic(
      `${describeRequest(given)} has ${length} bytes, and one request from there carries ${reach} at most`,
      undefined,
      [`${kind}(...) splits any length into requests`],
    );
  return { kind, address, length, data, strobes };
}
