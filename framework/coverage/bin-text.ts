/** What a bin holds, written as between the braces or parentheses of SystemVerilog's `bins` (IEEE 1800-2023, 19.5). */
import { show } from '../../bridges/host/diagnostic.ts';
import { parseNumber } from '../sv/number.ts';
import { boundsOf, NO_VALUES, union, type Domain, type ValueSet } from './value-set.ts';

/**
 * Values, or a list that stands for all that it has. Text may hold numbers, the design's constants, ranges such as
 * `[8:$]`, wildcards such as `4'b1??0`, transitions such as `0 => 1, 2 => 3[*2]`, or `default`.
 */
export type BinValues = number | bigint | string | readonly BinValues[];

/** One step of a transition. `gaps` lets other values come before each repetition, and with `'around'` after the last. */
export interface Step {
  readonly values: ValueSet;
  readonly least: number;
  readonly most: number;
  readonly gaps: 'before' | 'around' | undefined;
}

export interface BinContent {
  readonly values: ValueSet;
  readonly transitions: readonly (readonly Step[])[];
  readonly isDefault: boolean;
}

export interface BinContext {
  readonly domain: Domain;
  constant(name: string): bigint | undefined;
  error(problem: string): Error;
}

const MOST_REPETITIONS = 1000;

export function parseBin(given: BinValues, context: BinContext): BinContent {
  const texts = ([given] as unknown[]).flat(10).map((each) => {
    if (typeof each === 'string' || typeof each === 'bigint' || Number.isSafeInteger(each)) return String(each).trim();
    throw context.error(`${show(each)} is no value, and no text of values`);
  });
  if (texts.length === 1 && texts[0] === 'default') return { values: NO_VALUES, transitions: [], isDefault: true };
  const isTransition = (text: string): boolean => /=>|\[\s*(\*|->|=)/.test(text);
  const transitions = texts.filter(isTransition).flatMap((text) => text.replace(/^\(|\)$/g, '').split(/\)\s*,\s*\(/));
  if (transitions.length > 0 && !texts.every(isTransition))
    throw context.error('a bin holds values or transitions, not both');
  return {
    values: union(
      texts
        .filter((text) => !isTransition(text))
        .map((text) => parseValues(text.replace(/^\{(.*)\}$/s, '$1'), context)),
    ),
    transitions: transitions.map((text) => text.split('=>').map((step) => parseStep(step, context))),
    isDefault: false,
  };
}

function parseStep(text: string, context: BinContext): Step {
  const [, values = text, kind, from = '1', to = from] =
    /^(.*)\[\s*(\*|->|=)\s*(\d+)\s*(?::\s*(\d+)\s*)?\]\s*$/s.exec(text) ?? [];
  const [least, most] = [Number(from), Number(to)];
  if (least < 1 || most < least || most > MOST_REPETITIONS)
    throw context.error(`a step repeats 1 to ${MOST_REPETITIONS} times, not as in '${text.trim()}'`);
  return {
    values: parseValues(values, context),
    least,
    most,
    gaps: kind === '->' ? 'before' : kind === '=' ? 'around' : undefined,
  };
}

function parseValues(text: string, context: BinContext): ValueSet {
  const { domain, error } = context;
  const [lowest, highest] = boundsOf(domain);
  const number = (word: string): { value: bigint; x: bigint } => {
    const [, minus, digits] = /^(-?)\s*(\d[\d_]*|[\d_]*\s*'[sS]?[bodhBODH]\s*[\da-fA-F_xzXZ?]+)$/.exec(word) ?? [];
    if (digits === undefined) {
      const value = /^0x[\da-f]+$/i.test(word) ? BigInt(word) : context.constant(word);
      if (value === undefined) throw error(`'${word}' is no number, range or constant of the design`);
      return { value, x: 0n };
    }
    try {
      const { value, x, width, signed } = parseNumber({ text: digits, location: undefined }, {
        kind: 'number',
        text: digits,
        start: 0,
        end: digits.length,
      } as never);
      const own = signed || (domain.signed && width === domain.width && x === 0n) ? BigInt.asIntN(width, value) : value;
      return { value: minus ? -own : own, x };
    } catch {
      throw error(`'${word}' is no number`);
    }
  };
  return union(
    text.split(',').map((item): ValueSet => {
      const ends = /^\s*\[(.+?)(?<!:):(?!:)(.+)\]\s*$/s.exec(item)?.slice(1) ?? [item];
      const [first, last = first] = ends.map((end, i) =>
        end.trim() === '$' && ends.length > 1 ? { value: i ? highest : lowest, x: 0n } : number(end.trim()),
      );
      if (first.x !== 0n || last.x !== 0n) {
        if (ends.length > 1) throw error(`a range cannot have wildcards, as '${item.trim()}' has`);
        if (first.value >> BigInt(domain.width) !== 0n)
          throw error(`'${item.trim()}' is wider than the point's ${domain.width} bits`);
        return { ranges: [], patterns: [{ mask: BigInt.asUintN(domain.width, ~first.x), bits: first.value }] };
      }
      const [low, high] = [first.value < lowest ? lowest : first.value, last.value > highest ? highest : last.value];
      if (low > high) throw error(`'${item.trim()}' has none of the point's values, which are ${lowest} to ${highest}`);
      return { ranges: [[low, high]], patterns: [] };
    }),
  );
}
