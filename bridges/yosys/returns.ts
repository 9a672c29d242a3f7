/**
 * Yosys 0.55 has no `return`. Here the first one sets the result, and the function then runs on. That means the same
 * only if the function has no effect but its result, so any other is left for Yosys to refuse.
 */
import type { Editor } from '../verilog/editor.ts';
import { declaredName } from '../verilog/modules.ts';
import { builtinWidths } from '../verilog/outline.ts';
import { afterGroup, isName, itemsOf, nextOf, type Token } from '../verilog/tokens.ts';

const FLAG = 'seamark_returned';
const effects =
  /^(function|task|output|inout|ref|void|static|while|forever|assert|assume|cover|\$(display|write|info|warning|error|fatal|finish|stop|u?random)\w*)$/;

/** Its numbers are indices of tokens. */
interface Routine {
  readonly name: string;
  readonly start: number;
  /** Where its header ends, and where its declarations end. */
  readonly body: number;
  readonly first: number;
  readonly end: number;
  readonly locals: ReadonlySet<string>;
}

export function removeReturns(editor: Editor): void {
  const { tokens } = editor;
  const all = tokens.flatMap(({ text }, i) => (text === 'function' || text === 'task' ? routineAt(tokens, i) : []));
  const impure = new Set(all.filter((routine) => hasEffect(tokens, routine)).map(({ name }) => name));
  const uses = ({ body, end }: Routine, name: string): boolean =>
    tokens.slice(body, end).some(({ text }) => text === name);
  for (const name of impure) for (const caller of all) if (uses(caller, name)) impure.add(caller.name);

  for (const routine of all) {
    const { name, first, end } = routine;
    if (impure.has(name) || !uses(routine, 'return') || uses(routine, name)) continue;
    editor.insert(first, `logic ${FLAG}; ${FLAG} = 0;`);
    for (let at = first; at < end; at++) {
      if (tokens[at].text !== 'return') continue;
      const last = nextOf(tokens, at, [';']);
      editor.replace(at, at + 1, `begin if (!${FLAG}) ${name} =`);
      editor.replace(last, last + 1, `; ${FLAG} = 1; end`);
    }
  }
}

function routineAt(tokens: readonly Token[], start: number): Routine {
  const word = (i: number): string => tokens[i]?.text ?? '';
  const declares = (i: number): boolean =>
    Object.hasOwn(builtinWidths, word(i)) ||
    /^(input|automatic|localparam|parameter|typedef)$/.test(word(i)) ||
    (isName(word(i)) &&
      !/^(return|begin|for|if|case[xz]?|unique0?|priority|end\w+)$/.test(word(i)) &&
      (isName(word(i + 1)) || word(i + 1) === '::'));
  const open = nextOf(tokens, start, ['(', ';']);
  const [body, end] = [nextOf(tokens, start, [';']) + 1, nextOf(tokens, start, [`end${word(start)}`])];
  const items = word(open) === '(' ? itemsOf(tokens, open) : [];
  let first = body;
  while (declares(first)) {
    do items.push(tokens.slice(first, (first = nextOf(tokens, first, [',', ';']))));
    while (word(first++) === ',');
  }
  for (let i = first; i < end; i++)
    if (word(i) === 'for' && declares(i + 2)) items.push(tokens.slice(i + 2, nextOf(tokens, i + 2, ['='])));
  const name = word(open - 1);
  const locals = new Set([name, ...items.map((item) => item[declaredName(item)]?.text)]);
  return { name, start, body, first, end, locals };
}

function hasEffect(tokens: readonly Token[], { start, first, end, locals }: Routine): boolean {
  const word = (i: number): string => tokens[i]?.text ?? '';
  if (word(start) === 'task' || tokens.slice(start + 1, end).some(({ text }) => effects.test(text))) return true;
  for (let i = first; i < end; i++) {
    const isOuter = isName(word(i)) && word(i - 1) !== '.' && !locals.has(word(i));
    if (!isOuter && word(i) !== '{') continue;
    let after = isOuter ? i + 1 : afterGroup(tokens, i);
    while (/^[[.]$/.test(word(after))) after = word(after) === '[' ? afterGroup(tokens, after) : after + 2;
    const isWritten =
      /^(= |([-+*/%|&^]|<<+|>>+) =$|\+ \+$|- -$)/.test(`${word(after)} ${word(after + 1)}`) ||
      /^(\+\+|--)$/.test(word(i - 2) + word(i - 1)) ||
      (word(after) === '<=' && (/^([;):]|begin|end|else)$/.test(word(i - 1)) || word(i - 2) === ':'));
    // A keyword is no variable, as in `begin ++i`.
    if (isWritten && !/^(begin|end|else|return)$/.test(word(i))) return true;
  }
  return false;
}
