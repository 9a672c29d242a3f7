import type { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Span } from '../logic/property.ts';
import { tokenize, type Token } from './lexer.ts';
import { errorAt, type Source } from './source.ts';

export const DEEPEST_NESTING = 400;
const LONGEST_CHAIN = 2000;

/** SystemVerilog that is legal, but that a rule cannot hold. Meeting one is no syntax error. */
const unsupported = new Set(
  'accept_on reject_on sync_accept_on sync_reject_on dist soft solve unique foreach ::'.split(' '),
);

/** Words that are never names. */
const reserved = new Set([
  ...unsupported,
  ...'and or not intersect throughout within first_match until s_until until_with s_until_with implies iff'.split(' '),
  ...'nexttime s_nexttime always s_always eventually s_eventually strong weak disable if else case'.split(' '),
  ...'endcase endproperty endsequence endmodule posedge negedge'.split(' '),
]);

/** A position in a stream of tokens. The parsers share one. */
export class Cursor {
  /** The index of the present token. A parser may set it, to read something again. */
  index = 0;
  private depth = 0;

  /** The last of the tokens is the `end`. */
  constructor(
    readonly source: Source,
    private readonly tokens: readonly Token[] = tokenize(source),
  ) {}

  get token(): Token {
    return this.tokens[this.index];
  }

  /** The token that many places ahead. */
  peek(ahead: number): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  /** Whether the present token is this symbol or keyword. */
  at(...texts: string[]): boolean {
    return this.token.kind !== 'escaped' && texts.includes(this.token.text);
  }

  next(): Token {
    return this.token.kind === 'end' ? this.token : this.tokens[this.index++];
  }

  accept(text: string): boolean {
    if (!this.at(text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`'${text}'`);
  }

  expectEnd(): void {
    if (this.token.kind !== 'end') throw this.unexpected('an operator');
  }

  name(): string {
    const { kind, text } = this.token;
    if (kind !== 'escaped' && (kind !== 'name' || reserved.has(text))) throw this.unexpected('a name');
    this.next();
    return kind === 'escaped' ? text.slice(1) : text;
  }

  /** From the start of `first` to the end of the last token taken. */
  spanFrom(first: Span): Span {
    return { start: first.start, end: this.tokens[this.index - 1].end };
  }

  /** Runs a recursive step of a parser, within a limit that keeps the call stack safe. */
  nested<T>(parse: () => T): T {
    if (++this.depth > DEEPEST_NESTING)
      throw errorAt(this.source, this.token, `nested more than ${DEEPEST_NESTING} deep`);
    const result = parse();
    this.depth--;
    return result;
  }

  /** A chain such as `a + b + c` is read in a loop, but makes a tree that is as deep as it is long. */
  checkChain(links: number): void {
    if (links > LONGEST_CHAIN)
      throw errorAt(this.source, this.token, `more than ${LONGEST_CHAIN} operators follow each other here`);
  }

  unexpected(expected: string): Diagnostic {
    const { kind, text } = this.token;
    if (unsupported.has(text)) return errorAt(this.source, this.token, `'${text}' is not supported`);
    const hint = text === '=' ? "; to compare, write '=='" : '';
    const found = kind === 'end' ? 'the text ends' : `found '${text}'`;
    return errorAt(this.source, this.token, `syntax error: expected ${expected}, but ${found}${hint}`);
  }
}
