/** Streams a VCD file, plain or gzipped, in constant memory. */
import { open, type FileHandle } from 'node:fs/promises';
import { constants, createGunzip } from 'node:zlib';
import { Diagnostic } from '../host/diagnostic.ts';
import { otherKind, wideEncoding, withoutMark } from '../host/encoding.ts';
import { checkedFile, unreadable } from '../host/text-file.ts';
import { ChangeParser, type ChangeSink, type Time } from './changes.ts';
import { HeaderParser, Malformed, type VcdHeader } from './header.ts';

export interface VcdEnd {
  /** The last time in the file. */
  readonly time: Time;
  /** The line at which the file breaks off, if it does. */
  readonly cutAt: number | undefined;
}

const CHUNK = 1 << 20;
const LONGEST_ITEM = 1 << 25;
const [NEWLINE, RETURN, SPACE] = [10, 13, 32];

/** `listen` is called once the header has been read. */
export async function readVcd(file: string, listen: (header: VcdHeader) => ChangeSink): Promise<VcdEnd> {
  const parser = new VcdParser(listen);
  let handle: FileHandle | undefined;
  let cut = false;
  checkedFile(file);
  try {
    handle = await open(file);
    try {
      for await (const chunk of asText(unzipped(chunksOf(handle)))) parser.feed(chunk);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'Z_BUF_ERROR') throw error;
      cut = true;
    }
    return parser.finish(cut);
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (error instanceof Malformed) throw new Diagnostic(message, { file, line: error.line });
    if (code?.startsWith('Z_')) throw new Diagnostic(`the gzip data is damaged: ${message}`, { file });
    throw syscall ? unreadable(file, error) : error;
  } finally {
    await handle?.close();
  }
}

/** A chunk is valid only until the next is asked for. */
async function* chunksOf(handle: FileHandle): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK);
  for (let size; (size = (await handle.read(buffer, 0, CHUNK, null)).bytesRead) > 0;) yield buffer.subarray(0, size);
}

async function* unzipped(chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const { value: first, done } = await chunks.next();
  if (done) return;
  if (first[0] !== 0x1f || first[1] !== 0x8b) return yield* startingWith(first, chunks);
  const gunzip = createGunzip({ chunkSize: CHUNK >> 2, flush: constants.Z_SYNC_FLUSH });
  // A stream that fails drops what it holds, so the end of the input is announced only once that has been taken.
  const pump = async (): Promise<void> => {
    for await (const chunk of startingWith(first, chunks)) await new Promise((resolve) => gunzip.write(chunk, resolve));
    while (gunzip.readableLength > 0 && !gunzip.destroyed) await new Promise(setImmediate);
    gunzip.end();
  };
  pump().catch((error: Error) => gunzip.destroy(error));
  yield* gunzip as AsyncIterable<Buffer>;
}

/** Drops a byte-order mark, and turns UTF-16, as a Windows shell writes it, into bytes. */
async function* asText(chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const { value: first, done } = await chunks.next();
  if (done) return;
  const other = otherKind(first);
  if (other) throw new Malformed(`this is not a VCD file: ${other}`, 1);
  const encoding = wideEncoding(first);
  if (!encoding) return yield* startingWith(withoutMark(first), chunks);
  const decoder = new TextDecoder(encoding);
  for await (const chunk of startingWith(first, chunks)) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

async function* startingWith(first: Buffer, rest: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  yield* rest;
}

class VcdParser {
  private readonly header = new HeaderParser();
  private changes: ChangeParser | undefined;
  private bytes = Buffer.alloc(2 * CHUNK);
  /** How many bytes wait at the start of `bytes`. */
  private held = 0;
  private line = 1;
  private codes: readonly string[] = [];

  constructor(private readonly listen: (header: VcdHeader) => ChangeSink) {}

  feed(chunk: Buffer): void {
    const size = this.held + chunk.length;
    if (this.held > LONGEST_ITEM)
      throw new Malformed('this line is too long to be VCD', this.changes?.line ?? this.line);
    if (size >= this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * size);
    const { bytes } = this;
    chunk.copy(bytes, this.held);
    let end = size;
    while (end > 0 && (bytes[end - 1] > SPACE || (end === size && bytes[end - 1] === RETURN))) end--;
    let at = this.changes ? 0 : this.declarations(end);
    if (this.changes) at = this.changes.scan(bytes, at, end);
    bytes.copyWithin(0, at, size);
    this.held = size - at;
  }

  finish(cut: boolean): VcdEnd {
    if (this.bytes[this.held - 1] === RETURN) this.feed(Buffer.of(NEWLINE));
    const rest = this.bytes.toString('latin1', 0, this.held).trim();
    const line = this.changes?.line ?? this.line;
    try {
      const code = rest.replace(/^([brs]\S*\s+|.)/i, '');
      const ambiguous = /^[^#$]/.test(rest) && this.codes.some((other) => other !== code && other.startsWith(code));
      if (!ambiguous) this.feed(Buffer.of(NEWLINE));
    } catch (error) {
      // What is left of the last item may mean nothing, or something else.
      if (!(error instanceof Malformed) || !this.changes) throw error;
    }
    const { changes } = this;
    if (!changes)
      throw new Malformed(line + rest.length > 1 ? 'the file ends before $enddefinitions' : 'the file is empty', line);
    changes.flush();
    return {
      time: changes.time,
      cutAt: cut || changes.inCommand || (rest !== '' && rest !== '$end') ? line : undefined,
    };
  }

  private declarations(end: number): number {
    const { bytes } = this;
    let at = 0;
    while (at < end && !this.changes) {
      const start = at;
      while (bytes[at] > SPACE) at++;
      if (at > start) {
        const header = this.header.take(bytes.toString('latin1', start, at), this.line);
        if (header) this.codes = header.variables.map(({ code }) => code);
        if (header) this.changes = new ChangeParser(header, this.listen(header), this.line);
      } else if (bytes[at] === 0) {
        throw new Malformed('this is not a VCD file: it holds bytes that are not text', this.line);
      } else if (bytes[at++] === NEWLINE || (bytes[at - 1] === RETURN && bytes[at] !== NEWLINE)) {
        this.line++;
      }
    }
    return at;
  }
}
