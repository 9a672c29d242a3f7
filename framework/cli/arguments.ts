import { InvalidArgumentError } from 'commander';
import { didYouMean } from '../../bridges/host/diagnostic.ts';

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text) || !Number.isSafeInteger(Number(text)))
    throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function pattern(text: string): string {
  try {
    new RegExp(text);
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
  return text;
}

export function positive(text: string): number {
  if (!(Number(text) > 0) || Number(text) === Infinity) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

/** A parser of names with commas between them. */
export function listOf<Name extends string>(what: string, names: readonly Name[]): (text: string) => Name[] {
  return (text) =>
    text.split(',').map((given) => {
      const name = names.find((known) => known === given.trim());
      if (name) return name;
      throw new InvalidArgumentError(
        `There is no ${what} '${given}'${didYouMean(given, names) || '.'} Choose from ${names.join(', ')}.`,
      );
    });
}

/** For an option that may be given many times. */
export function each(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
