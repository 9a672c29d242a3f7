/** The declarations of a value change dump (IEEE 1800-2023, 21.7), with the liberties that simulators take. */
import { decodeNarrow } from '../host/encoding.ts';

export interface VcdVariable {
  /** The scopes around it, as the file spells them. */
  readonly scopes: readonly string[];
  /** With any index, as in `q[3]`, but without the range. */
  readonly name: string;
  readonly range: readonly [left: number, right: number] | undefined;
  readonly type: string;
  readonly width: number;
  /** The identifier code of its changes. Variables that are one net share it. */
  readonly code: string;
}

export interface VcdHeader {
  /** Such as `1 ps`, if the file says. */
  readonly timescale: string | undefined;
  readonly variables: readonly VcdVariable[];
}

export class Malformed extends Error {
  constructor(
    problem: string,
    readonly line: number,
  ) {
    super(problem);
  }
}

const WIDEST = 1 << 24;
const MOST = { depth: 256, variables: 5_000_000, nameLength: 4096 };
const structural = ['$var', '$scope', '$upscope', '$enddefinitions', '$timescale'];

/** Whether its values are vectors of bits, and not real numbers or strings. */
export function hasBits({ type, width }: VcdVariable): boolean {
  return width > 0 && !/real|string/.test(type);
}

export function quoted(word: string): string {
  return `'${word.slice(0, 40).replace(/[^!-~]/g, '?')}${word.length > 40 ? '...' : ''}'`;
}

/** Takes the words of the header one at a time. */
export class HeaderParser {
  private readonly variables: VcdVariable[] = [];
  private timescale: string | undefined;
  private scopes: readonly string[] = [];
  /** The scopes that have a name. */
  private named: readonly string[] = [];
  private command: { keyword: string; line: number; words: string[]; length: number } | undefined;

  /** Gives the header when the word completes it. */
  take(word: string, line: number): VcdHeader | undefined {
    const { command } = this;
    if (!command) {
      if (!/^\$[a-z]/i.test(word) || word === '$end' || word.startsWith('$dump')) {
        const hint = this.variables.length === 0 ? 'this is not a VCD file' : '$enddefinitions is missing';
        throw new Malformed(`expected a declaration such as $var, but found ${quoted(word)}: ${hint}`, line);
      }
      this.command = { keyword: word, line, words: [], length: 0 };
    } else if (word === '$end' && (command.keyword !== '$var' || command.words.length !== 2)) {
      this.command = undefined;
      return this.declare(command.keyword, command.words, command.line);
    } else if (structural.includes(command.keyword)) {
      if (structural.includes(word)) throw new Malformed(`${command.keyword} has no $end`, command.line);
      if ((command.length += word.length + 1) > MOST.nameLength)
        throw new Malformed(`this ${command.keyword} is longer than ${MOST.nameLength} characters`, command.line);
      command.words.push(word);
    }
    return undefined;
  }

  private declare(keyword: string, words: readonly string[], line: number): VcdHeader | undefined {
    if (keyword === '$enddefinitions') return { timescale: this.timescale, variables: this.variables };
    if (keyword === '$scope') this.scopes = [...this.scopes, utf8(words.slice(1).join(' '))];
    if (keyword === '$upscope') {
      if (this.scopes.length === 0) throw new Malformed('$upscope has no $scope', line);
      this.scopes = this.scopes.slice(0, -1);
    }
    if (this.scopes.length > MOST.depth) throw new Malformed(`scopes are nested more than ${MOST.depth} deep`, line);
    if (keyword.endsWith('scope')) this.named = this.scopes.filter(Boolean);
    if (keyword === '$timescale' && words.length > 0) {
      const match = /^(\d+(?:\.\d+)?)([munpfaz]?s)?$/i.exec(words.join(''));
      if (!match) throw new Malformed(`${quoted(words.join(''))} is not a time scale`, line);
      this.timescale = match[2] && `${match[1]} ${match[2].toLowerCase()}`;
    }
    if (keyword === '$var' && this.variables.push(this.variable(words, line)) > MOST.variables)
      throw new Malformed(`the file declares more than ${MOST.variables} variables`, line);
    return undefined;
  }

  private variable([type, size, code, ...reference]: readonly string[], line: number): VcdVariable {
    if (reference.length === 0) throw new Malformed('$var needs a type, a width, an identifier code and a name', line);
    // An extended dump gives a range in place of the width.
    if (type === 'port') throw new Malformed('an extended VCD file, as $dumpports writes, is not supported', line);
    if (!/^\d+$/.test(size) || Number(size) > WIDEST) throw new Malformed(`${quoted(size)} is not a width`, line);
    const text = utf8(reference.join(' '));
    const [, whole, left, right] = /^(.+?) ?\[ ?(-?\d+) ?: ?(-?\d+) ?\]$/.exec(text) ?? [];
    const name = whole ?? text;
    return {
      scopes: this.named,
      name: name.startsWith('\\') ? name : name.replace(/ (?=[[\]\d])/g, ''),
      range: whole ? [Number(left), Number(right)] : undefined,
      type,
      width: Number(size),
      code,
    };
  }
}

function utf8(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? decodeNarrow(Buffer.from(bytes, 'latin1')) : bytes;
}
