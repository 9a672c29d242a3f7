/** Seeded damage to a file: slips of the hand, cuts, extreme numbers, and pieces that repeat or nest without end. */
import { dice } from '../support/dice.ts';

const numbers = ['0', '1', '-1', '2', '33', '4096', '65536', '1000000000', '2147483647', '4294967296', '1e400'];
const strays = [
  ...['\0', '\xff', '\r', '\n', '\\', '"', "'", '`', '/*', '(*', '//', '$', '#', '\xe2\x80\xa8', '\xef\xbb\xbf'],
  ...['__proto__', 'constructor', 'null', '[]', '{}', '""', '9'.repeat(30), "'x", "65536'd1", '**'],
];
const pairs = ['()', '{}', '[]', ['begin ', ' end'], ['!', ''], ['{2{', '}}'], ['$past(', ')'], ['f(', ')']];

/** The text holds one byte in each character. `scale` is the most times that a piece is repeated. */
export function mutate(samples: readonly string[], seed: string, scale: number): string {
  const { below, pick } = dice(seed);
  const split = (text) => text.match(/[`$]?\w+|\s+|[^]/g) ?? [''];
  const words = split(pick(samples));
  const other = split(pick(samples));
  const times = () => Math.ceil(scale ** (below(101) / 100));
  const where = (pattern) => pick([...words.keys()].filter((i) => pattern.test(words[i]))) ?? 0;
  const run = (from, at = below(from.length)) => from.slice(at, at + 1 + below(pick([3, 8, 30]))).join('');
  const like = (pattern) => (words[where(pattern)] = pick(other.filter((word) => pattern.test(word))) ?? '');
  const changes = [
    (at) => words.splice(at, 1 + below(pick([1, 4, 20]))),
    (at) => words.splice(at + 1),
    (at) => words.splice(at, below(2), run(other)),
    (at) => words.splice(at, below(2), pick(strays)),
    (at) => words.splice(at, 1, String.fromCharCode(below(256))),
    (at) => words.splice(at, 0, run(words, at).slice(0, 100).repeat(times())),
    (at) => words.splice(at, 0, pick(strays).repeat(times())),
    () => like(/^[`$]?[A-Za-z_]/),
    () => like(/^[`$]?[A-Za-z_]/),
    () => like(/^[-+*/%&|^<>!~]$/),
    () => (words[where(/^\d+$/)] = pick(numbers)),
    () => (words[where(/^\d+$/)] = pick(numbers)),
    () => (words[where(/^\d+$/)] = '7'.repeat(times())),
    () => {
      const [[open, close], at, count] = [pick(pairs), where(/^\w+$/), times()];
      words[at] = open.repeat(count) + words[at] + close.repeat(count);
    },
    () => {
      const at = where(/^\w+$/);
      words[at] += `${pick([' + ', ' && ', ' ##1 ', ', ', '.', ' or ', ' * '])}${words[at].slice(0, 30)}`.repeat(
        times(),
      );
    },
    () => {
      const lines = words.join('').split('\n');
      const at = below(lines.length);
      lines[at] = below(2) ? pick(other.join('').split('\n')) : `${lines[at].slice(0, 200)}\n`.repeat(times());
      words.splice(0, Infinity, lines.join('\n'));
    },
  ];
  for (let left = pick([1, 1, 1, 2, 2, 4]); left > 0 && words.length > 0; left--) {
    if (words.reduce((size, word) => size + word.length, 0) > 10 * scale + 10_000) break;
    pick(changes)(below(words.length));
  }
  return words.join('');
}
