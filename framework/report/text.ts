/** Users' text, made safe for a terminal and for markup. */
import { stripVTControlCharacters } from 'node:util';

/** What XML cannot hold, or a terminal would act on, becomes a replacement character. */
export function printable(text: string): string {
  return stripVTControlCharacters(text).replace(/(?![\t\n])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}

/** Text that is markup already. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = string | number | boolean | undefined | Markup | readonly Part[];

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return (part as readonly Part[]).map(render).join('');
  if (part === undefined || part === false) return '';
  return printable(String(part)).replace(/[&<>"'\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** HTML or XML, in which every value is escaped unless it is markup itself. */
export function markup(texts: TemplateStringsArray, ...parts: readonly Part[]): Markup {
  return new Markup(texts.reduce((whole, text, i) => whole + render(parts[i - 1]) + text));
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
