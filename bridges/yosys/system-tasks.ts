/**
 * Yosys reads `$display` in a process, but not `$error`, `$fatal`, `$finish` or the `else` of an assertion.
 * They become a `$display` whose text begins with a mark. No line moves.
 */
import { withoutComments } from '../sources.ts';
import { afterProcess, afterStatement, isCaseItem } from '../verilog/statements.ts';
import { afterGroup, nextOf, tokenize } from '../verilog/tokens.ts';

/** Begins the text of a task that fails the test. */
export const STOP_MARK = '<seamark stop>';

const marks: Readonly<Record<string, string>> = {
  $error: STOP_MARK,
  $fatal: STOP_MARK,
  $finish: `${STOP_MARK}$finish`,
  $stop: `${STOP_MARK}$stop`,
  $warning: 'Warning: ',
  $info: 'Info: ',
};

export function withPrintedTasks(text: string): string {
  if (!/\$(error|fatal|finish|stop|warning|info)\b|\bassert\b/.test(text)) return text;
  const tokens = tokenize(text, '');
  const edits: { from: number; to: number; text: string }[] = [];
  const startOf = (i: number): number => tokens[i]?.offset ?? text.length;
  const endOf = (i: number): number => startOf(i) + (tokens[i]?.text.length ?? 0);
  const replace = (from: number, to: number, added: string): void => {
    edits.push({ from, to, text: added + text.slice(from, to).replace(/[^\n]/g, '') });
  };

  const task = (i: number): void => {
    const { text: name } = tokens[i];
    const call = `$display("${marks[name]}"`;
    if (tokens[i + 1]?.text !== '(') return replace(startOf(i), endOf(i), `${call})`);
    const close = afterGroup(tokens, i + 1) - 1;
    const hasLevel = /finish|stop/.test(name) || (name === '$fatal' && tokens[i + 2]?.text[0] !== '"');
    const first = hasLevel ? Math.min(nextOf(tokens, i + 2, [',', ')']) + 1, close) : i + 2;
    replace(startOf(i), startOf(first), first < close ? `${call}, ` : call);
  };
  const assertion = (i: number): void => {
    const action = afterGroup(tokens, i + 1);
    if (tokens[action]?.text === ';') return;
    const end = afterStatement(tokens, i);
    const words = tokens.slice(action, end).map((token) => token.text);
    // The assertion itself stays, for proofs, unless its `else` lets the design go on.
    const fails = !words.includes('else') || words.some((word) => marks[word]?.startsWith(STOP_MARK));
    const condition = withoutComments(text.slice(startOf(i + 1), endOf(action - 1))).replace(/\\?\n/g, ' ');
    const labelled = tokens[i - 1]?.text === ':' && !isCaseItem(tokens, i);
    const from = labelled ? i - 2 : i;
    const own = fails ? `${labelled ? `${tokens[from].text} : ` : ''}assert ${condition}; ` : '';
    replace(startOf(from), endOf(i), `begin ${own}if`);
    if (words[0] === 'else') replace(startOf(action), startOf(action), '; ');
    replace(endOf(end - 1), endOf(end - 1), ' end');
  };

  let processEnd = 0;
  for (const [i, { text: word }] of tokens.entries()) {
    if (i >= processEnd) processEnd = afterProcess(tokens, i);
    if (i >= processEnd) continue;
    if (Object.hasOwn(marks, word)) task(i);
    else if (word === 'assert' && tokens[i + 1]?.text === '(') assertion(i);
  }
  let [edited, copied] = ['', 0];
  for (const edit of edits.toSorted((a, b) => a.from - b.from || a.to - b.to)) {
    edited += text.slice(copied, edit.from) + edit.text;
    copied = Math.max(copied, edit.to);
  }
  return edited + text.slice(copied);
}
