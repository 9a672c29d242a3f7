import type { Span } from '../logic/property.ts';
import { errorAt, type Source } from './source.ts';

export interface Token extends Span {
  /** An escaped identifier is `escaped`, so that it is never taken for a keyword. */
  readonly kind: 'name' | 'escaped' | 'system' | 'number' | 'string' | 'directive' | 'symbol' | 'end';
  readonly text: string;
}

const patterns: [Token['kind'] | 'space', RegExp][] = [
  ['space', /\s+|\\\n|\/\/.*|\/\*[^]*?\*\//y],
  ['number', /(?:\d[\d_]*\s*)?'[sS]?[bodhBODH]\s*[\w?]+|'[01xzXZ](?!\w)|\d[\d_]*(?:\.\d+)?/y],
  ['name', /[A-Za-z_][\w$]*/y],
  ['escaped', /\\\S+/y],
  ['string', /"[^"\\\n]*(?:\\[^][^"\\\n]*){0,10000}"/y],
  ['directive', /`\w+/y],
  ['system', /\$[\w$]+/y],
  [
    'symbol',
    /\|->|\|=>|<->|<<<|>>>|===|!==|==\?|!=\?|\[->|\[\+\]|#-#|#=#|\[\*|\[=|##|->|\*\*|<<|>>|<=|>=|==|!=|&&|\|\||~&|~\||~\^|\^~|\+:|-:|::|:=|:\/(?![/*])|[-+*/%<>!~&|^?:(){}[\],.;'$@=#`]/y,
  ],
];

export function tokenize(source: Source): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  for (let start = 0; start < text.length;) {
    const match = patterns.find(([, pattern]) => {
      pattern.lastIndex = start;
      return pattern.test(text);
    });
    if (!match)
      throw errorAt(
        source,
        { start, end: start + 1 },
        `syntax error: ${stray(String.fromCodePoint(text.codePointAt(start)!))}`,
      );
    const [kind, { lastIndex: end }] = match;
    if (kind === 'symbol' && text.startsWith('/*', start))
      throw errorAt(source, { start, end: start + 2 }, 'syntax error: this comment has no end');
    if (kind !== 'space') tokens.push({ kind, text: text.slice(start, end), start, end });
    start = end;
  }
  const end = tokens.at(-1)?.end ?? 0;
  return [...tokens, { kind: 'end', text: '', start: end, end: end + 1 }];
}

function stray(character: string): string {
  if (character === '"') return 'this string has no end';
  if (/[!-~]/.test(character)) return `unexpected character '${character}'`;
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  return `unexpected character U+${code}; only comments and strings may hold more than printable ASCII`;
}
