/** Yosys 0.55 reads `'1` as 1 where it is the value of a parameter or of an enum's member, and says nothing. */
import { Diagnostic } from '../host/diagnostic.ts';
import type { Sources } from '../sources.ts';
import { Editor } from '../verilog/editor.ts';
import { afterGroup, itemsOf, nextOf, type Token } from '../verilog/tokens.ts';

/** The index of each `'1` that no cast gives a width. */
function onesIn(tokens: readonly Token[]): number[] {
  const found = [];
  for (let i = 0; i < tokens.length; i++) {
    if (tokens[i].text !== "'") continue;
    if (tokens[i + 1]?.text === '1') found.push(i);
    else if (tokens[i + 1]?.text === '(') i = afterGroup(tokens, i + 1) - 1;
  }
  return found;
}

/** After an `=` it becomes `~'0`, which takes the same width. An override does not know its width, and is refused. */
export function withAllOnes(sources: Sources, tokens: readonly Token[]): Sources {
  const overrides = tokens.flatMap(({ text }, i) => {
    if (text === 'defparam') return [tokens.slice(i, nextOf(tokens, i, [';']))];
    if (text !== '#' || tokens[i + 1]?.text !== '(') return [];
    return itemsOf(tokens, i + 1).filter((item) => nextOf(item, 0, ['=']) === item.length);
  });
  const refused = overrides.find((item) => onesIn(item).length > 0);
  if (refused) {
    const { file, line } = refused[onesIn(refused)[0]];
    throw new Diagnostic("Yosys misreads '1 as the value of an instance's parameter; give it a width", { file, line });
  }
  const editor = new Editor(sources, tokens);
  let isChanged = false;
  for (const at of onesIn(tokens)) {
    let before = at - 1;
    while (tokens[before]?.text === '(') before--;
    if (tokens[before]?.text !== '=') continue;
    editor.replace(at, at + 2, "(~'0)");
    isChanged = true;
  }
  return isChanged ? editor.done() : sources;
}
