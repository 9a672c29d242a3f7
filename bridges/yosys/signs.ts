/** Mends two places in which Yosys 0.55 takes a signed value as unsigned. */
import type { Sources } from '../sources.ts';
import { assignmentsIn } from '../verilog/assignments.ts';
import { Editor } from '../verilog/editor.ts';
import { afterProcess } from '../verilog/statements.ts';
import { afterGroup, isName, nextOf, preprocess, textOf } from '../verilog/tokens.ts';

/** Each edit gives an expression of the same value, so the text means what it did. */
export function withSigns(sources: Sources, macros: readonly string[]): Sources {
  const edited = (given: Sources, hint: RegExp, edit: (editor: Editor) => boolean): Sources => {
    if (!given.files.some(({ text }) => hint.test(text))) return given;
    const editor = new Editor(given, preprocess(given, macros));
    return edit(editor) ? editor.done() : given;
  };
  return edited(edited(sources, /\$count(ones|bits)/, signCounts), /[+-]:/, signOffsets);
}

function signCounts(editor: Editor): boolean {
  const { tokens } = editor;
  const calls = [...tokens.keys()].filter(
    (i) => /^\$count(ones|bits)$/.test(tokens[i].text) && afterGroup(tokens, i + 1) < tokens.length,
  );
  for (const i of calls) {
    editor.insert(i, '$signed(');
    editor.insert(afterGroup(tokens, i + 1), ')');
  }
  return calls.length > 0;
}

/** A write to `y[i -: 4]` that hangs over the end of `y` must still write the rest, but its offset wraps round. */
function signOffsets(editor: Editor): boolean {
  const { tokens } = editor;
  let isChanged = false;
  for (let start = 0; start < tokens.length; start++) {
    const end = Math.min(afterProcess(tokens, start), tokens.length);
    for (const { from, operator } of assignmentsIn(tokens, start, end)) {
      for (let i = from; i < operator; i++) {
        if (tokens[i].text !== '[') continue;
        const [colon, close] = [nextOf(tokens, i + 1, [':', ']']), afterGroup(tokens, i) - 1];
        const index = tokens.slice(i + 1, colon - 1);
        if (colon < close && /^[+-]$/.test(tokens[colon - 1].text) && index.some(({ text }) => isName(text))) {
          editor.replace(i + 1, colon - 1, `$signed({(${textOf(index)}) < 1'sb0, ${textOf(index)}})`);
          isChanged = true;
        }
        i = close;
      }
    }
    start = Math.max(start, end - 1);
  }
  return isChanged;
}
