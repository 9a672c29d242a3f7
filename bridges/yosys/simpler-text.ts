/** Spells `return`, `inside` and `'{default: 0}` as Yosys can read them, wherever that plainly means the same. */
import type { Sources } from '../sources.ts';
import { Editor } from '../verilog/editor.ts';
import { afterGroup, isName, itemsOf, nextOf, textOf, type Token } from '../verilog/tokens.ts';
import { removeReturns } from './returns.ts';

export function withSimplerText(sources: Sources, tokens: readonly Token[]): Sources {
  const editor = new Editor(sources, tokens);
  const wild = wildConstants(tokens);
  removeReturns(editor);
  for (const [i, { text }] of tokens.entries()) {
    if (text === 'inside' && tokens[i + 1]?.text === '{') simplifyInside(editor, i, wild);
    else if (text === "'" && tokens[i + 2]?.text === 'default') {
      const end = afterGroup(tokens, i + 1);
      const fill = /^'\{default:(?:'?(0)|'(1))\}$/.exec(textOf(tokens.slice(i, end)).replaceAll(' ', ''));
      if (fill) editor.replace(i, end, `'${fill[1] ?? fill[2]}`);
    }
  }
  return editor.done();
}

const isWildcard = ({ text }: Token): boolean => /'s?[bodh].*[xz?]/i.test(text);

/** The names in each declaration of constants that has an X, a Z or another such name. */
function wildConstants(tokens: readonly Token[]): Set<string> {
  const names = new Set<string>();
  for (const [i, { text }] of tokens.entries()) {
    if (!/^(parameter|localparam|enum|const|defparam|#)$/.test(text)) continue;
    const statement = tokens.slice(i, text === '#' ? afterGroup(tokens, i + 1) : nextOf(tokens, i, [';', ')']));
    if (statement.some((token) => isWildcard(token) || /^[xz]$/i.test(token.text) || names.has(token.text)))
      for (const [k, { text: name }] of statement.entries())
        if (statement[k + 1]?.text === '=' || statement[k - 1]?.text === '.') names.add(name);
  }
  return names;
}

/** Only a name with its selects is taken for the left side, and only where no operator binds more tightly to it. */
function simplifyInside(editor: Editor, at: number, wild: ReadonlySet<string>): void {
  const { tokens } = editor;
  let from = at - 1;
  for (let depth = 0; from > 0; from--) {
    depth += +(tokens[from].text === ']') - +(tokens[from].text === '[');
    if (depth === 0 && isName(tokens[from].text) && !/^(\.|::)$/.test(tokens[from - 1].text)) break;
    if (depth === 0 && !isName(tokens[from].text) && !/^([[.]|::)$/.test(tokens[from].text)) return;
  }
  const end = afterGroup(tokens, at + 1);
  const before = tokens[from - 1]?.text;
  const isFree = /^([(,?:={]|&&|\|\||return)$/.test(before) || (before === '<=' && assigns(tokens, from - 1));
  const isWild = tokens
    .slice(at, end)
    .some((token) => isWildcard(token) || /^[$xz]$/i.test(token.text) || wild.has(token.text));
  if (!isFree || isWild || /^[=!]=$/.test(tokens[from - 2]?.text) || !/^([),?:;}]|&&|\|\|)$/.test(tokens[end]?.text))
    return;
  const left = textOf(tokens.slice(from, at));
  const tests = itemsOf(tokens, at + 1).map((item) => {
    if (item[0]?.text !== '[') return `${left} == (${textOf(item)})`;
    const colon = nextOf(item, 1, [':']);
    return `${left} >= (${textOf(item.slice(1, colon))}) && ${left} <= (${textOf(item.slice(colon + 1, -1))})`;
  });
  editor.replace(from, end, `(${tests.join(' || ')})`);
}

/** Whether the `<=` at this index is an assignment: it stands in no bracket, and its statement has no other so far. */
function assigns(tokens: readonly Token[], at: number): boolean {
  let depth = 0;
  for (let i = at - 1; i >= 0 && tokens[i].text !== ';'; i--) {
    depth += +/^[)\]}]$/.test(tokens[i].text) - +/^[([{]$/.test(tokens[i].text);
    if (depth < 0 || (depth === 0 && /^(<?=|return)$/.test(tokens[i].text))) return false;
  }
  // What follows a `;` in the header of a `for` is a condition.
  return tokens[nextOf(tokens, nextOf(tokens, at, [';']) + 1, [';', ')'])]?.text !== ')';
}
