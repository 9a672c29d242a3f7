/** The body of a value change dump, read byte by byte. Only the values of watched variables are decoded. */
import { wordsOf } from '../simulation.ts';
import { hasBits, Malformed, quoted, type VcdHeader } from './header.ts';

/** In the file's own unit. It is a bigint only where a number would not be exact. */
export type Time = number | bigint;

export interface ChangeSink {
  readonly memory: Int32Array;
  /** By identifier code, the first word of a value. As many words again follow it, with 1 in each bit that is X or Z. */
  readonly watched: ReadonlyMap<string, number>;
  /** All changes at this time are in `memory`, and some were to watched variables. */
  step(time: Time): void;
  /** Dumping stops here. The next step holds the values with which it starts again. */
  pause(time: Time): void;
}

/** What each byte is as a digit: bit 0 is its value, bit 1 says that it is X or Z. VHDL's nine states are among them. */
const digits = new Int8Array(256).fill(-1);
for (const [value, spellings] of ['0lL', '1hH', 'xXzZuUwW-'].entries())
  for (const spelling of spellings) digits[spelling.charCodeAt(0)] = value;

const [NEWLINE, RETURN, SPACE, HASH, DOLLAR, ZERO] = [10, 13, 32, 35, 36, 48];
const [VECTOR, REAL, STRING, LOWER_CASE] = [98, 114, 115, 32];
const EXACT_DIGITS = 15;

export class ChangeParser {
  time: Time = 0;
  /** Whether a `$comment` or a `$dumpvars` has yet to end. */
  get inCommand(): boolean {
    return this.inComment || this.inSection;
  }

  private inComment = false;
  private inSection = false;
  private paused = false;
  private changed = false;
  /** Open addressing on codes of up to four bytes. Each entry is the code, its word or -1, and its width. */
  private readonly table: Int32Array;
  private readonly shift: number;
  private readonly longCodes = new Map<string, number>();

  constructor(
    { variables }: VcdHeader,
    private readonly sink: ChangeSink,
    public line: number,
  ) {
    const bits = Math.ceil(Math.log2(4 * variables.length + 4));
    this.shift = 32 - bits;
    this.table = new Int32Array(3 * (2 ** bits + variables.length));
    const seen = new Set<string>();
    for (const variable of variables) {
      const { code } = variable;
      const key = code.length > 4 ? 1 : [...code].reduce((so, byte) => (so << 8) | byte.charCodeAt(0), 0);
      if (code.length > 4 && !seen.has(code)) this.longCodes.set(code, 3 * (2 ** bits + this.longCodes.size));
      const width = hasBits(variable) ? variable.width : 0;
      const at = this.longCodes.get(code) ?? this.place(key);
      this.table.set([key, sink.watched.get(code) ?? -1, Math.max(width, this.table[at + 2])], at);
      seen.add(code);
    }
  }

  /** Reads `bytes[from..end)`, which ends in white space. Returns where an item starts that is not yet whole, or `end`. */
  scan(bytes: Buffer, from: number, end: number): number {
    const { table } = this;
    let { line } = this;
    let at = from;
    while (at < end) {
      const first = bytes[at];
      if (first <= SPACE) {
        if (first === NEWLINE || (first === RETURN && bytes[at + 1] !== NEWLINE)) line++;
        else if (first < 9) throw new Malformed('the file holds bytes that are not text', line);
        at++;
        continue;
      }
      const start = at++;
      if (first === HASH || first === DOLLAR || this.inComment) {
        while (bytes[at] > SPACE) at++;
        if (first === HASH && !this.inComment) this.advance(bytes, start + 1, at, line);
        else this.command(bytes.toString('latin1', start, at), line);
        continue;
      }
      let digitsFrom = start;
      const kind = first | LOWER_CASE;
      if (kind === VECTOR) {
        digitsFrom++;
        while (digits[bytes[at]] >= 0) at++;
        if (bytes[at] > SPACE) throw this.unreadable(bytes, start, line);
      } else if (digits[first] < 0) {
        if (kind !== REAL && kind !== STRING) throw this.unreadable(bytes, start, line);
        while (bytes[at] > SPACE) at++;
        if (
          kind === REAL &&
          !/^[-+]?(\d+(\.\d*)?|\.\d+|inf[a-z]{0,5}|nan)(e[-+]?\d+)?$/i.test(bytes.toString('latin1', start + 1, at))
        )
          throw this.unreadable(bytes, start, line);
        digitsFrom = -1;
      }
      const digitsEnd = at;
      while (at < end && (bytes[at] === SPACE || bytes[at] === 9)) at++;
      if (at === end) {
        at = start;
        break;
      }
      const codeFrom = at;
      let key = 0;
      for (let byte; (byte = bytes[at]) > SPACE; at++) key = (key << 8) | byte;
      const entry =
        at - codeFrom > 4 ? (this.longCodes.get(bytes.toString('latin1', codeFrom, at)) ?? -1) : this.place(key);
      if (entry < 0 || table[entry] === 0) {
        if (at === codeFrom)
          throw new Malformed(
            `the value ${quoted(bytes.toString('latin1', start, digitsEnd))} has no identifier code`,
            line,
          );
        throw new Malformed(
          `no $var declares the identifier code ${quoted(bytes.toString('latin1', codeFrom, at))}`,
          line,
        );
      }
      const word = table[entry + 1];
      const width = table[entry + 2];
      if (digitsFrom < 0) {
        if (word >= 0) throw new Malformed('a variable of bits is given a real number or a string', line);
        continue;
      }
      if (width > 0 && (digitsEnd - digitsFrom > width || digitsEnd === digitsFrom))
        digitsFrom = trimmed(bytes, digitsFrom, digitsEnd, width, line);
      if (word >= 0 && !this.paused) this.store(bytes, digitsFrom, digitsEnd, word, width);
    }
    this.line = line;
    return at;
  }

  /** Hands over the changes at the present time. */
  flush(): void {
    if (this.changed) this.sink.step(this.time);
    this.changed = false;
  }

  private place(key: number): number {
    const { table, shift } = this;
    let index = Math.imul(key, 0x9e3779b1) >>> shift;
    while (table[3 * index] !== key && table[3 * index] !== 0) index = (index + 1) & (-1 >>> shift);
    return 3 * index;
  }

  private store(bytes: Buffer, from: number, end: number, word: number, width: number): void {
    const { memory } = this.sink;
    const words = wordsOf(width);
    // A short value is filled with X if it starts with one, and else with 0.
    const fill = digits[bytes[from]] >> 1 ? -1 : 0;
    for (let i = 0; i < words; i++, end -= 32) {
      let value = 0;
      let unknown = fill;
      for (let at = Math.max(from, end - 32); at < end; at++) {
        const digit = digits[bytes[at]];
        value = (value << 1) | (digit & 1);
        unknown = (unknown << 1) | (digit >> 1);
      }
      memory[word + i] = value;
      memory[word + words + i] = unknown;
    }
    this.changed = true;
  }

  private advance(bytes: Buffer, from: number, end: number, line: number): void {
    let time: Time = 0;
    let at = from;
    for (let digit; (digit = bytes[at] - ZERO) >= 0 && digit <= 9; at++) time = 10 * time + digit;
    if (at === from || at < end || end - from > EXACT_DIGITS) {
      const text = bytes.toString('latin1', from - 1, end);
      if (!/^#\d{1,40}(\.0*)?$/.test(text)) throw new Malformed(`${quoted(text)} is not a time`, line);
      time = BigInt(text.slice(1, at - from + 1));
      if (time <= Number.MAX_SAFE_INTEGER) time = Number(time);
    }
    if (time < this.time) throw new Malformed(`time goes back from ${this.time} to ${time}`, line);
    if (time > this.time) this.flush();
    this.inSection = false;
    this.time = time;
  }

  private command(word: string, line: number): void {
    if (word === '$end') {
      if (this.inComment) this.inComment = false;
      else this.inSection = false;
    } else if (this.inComment) {
      return;
    } else if (/^\$dump(vars|all|on|off)$/.test(word)) {
      this.inSection = true;
      if (word === '$dumpoff' && !this.paused) {
        this.flush();
        this.sink.pause(this.time);
      }
      this.paused = word === '$dumpoff' || (this.paused && word !== '$dumpon');
    } else if (/^\$(comment|date|version|attrbegin|attrend|vcdclose)$/.test(word)) {
      this.inComment = true;
    } else {
      throw new Malformed(`${quoted(word)} cannot come after $enddefinitions`, line);
    }
  }

  private unreadable(bytes: Buffer, start: number, line: number): Malformed {
    let end = start;
    while (bytes[end] > SPACE) end++;
    return new Malformed(`${quoted(bytes.toString('latin1', start, end))} is not a value change`, line);
  }
}

/** Where the digits start that fit the width. Only zeros and unknowns may be dropped. */
function trimmed(bytes: Buffer, from: number, end: number, width: number, line: number): number {
  if (from === end) throw new Malformed('a vector value has no digits', line);
  if (bytes.subarray(from, end - width).every((byte) => digits[byte] !== 1)) return end - width;
  throw new Malformed(`a value of ${end - from} bits is given to a variable of ${width}`, line);
}
