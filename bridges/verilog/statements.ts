/** Where statements and processes begin and end. */
import { afterGroup, nextOf, type Token } from './tokens.ts';

/** Whether the innermost block around a statement is a `case`, where `name:` is an item and no label. */
export function isCaseItem(tokens: readonly Token[], at: number): boolean {
  for (let i = at, depth = 0; i >= 0; i--) {
    if (/^end(case)?$/.test(tokens[i].text)) depth++;
    else if (/^(begin|case[xz]?)$/.test(tokens[i].text) && depth-- === 0) return tokens[i].text !== 'begin';
  }
  return false;
}

/** Where the procedural code that begins at `start` ends. Outside it, `$error` is for elaboration. */
export function afterProcess(tokens: readonly Token[], start: number): number {
  const { text, line } = tokens[start];
  if (/^(always(_\w+)?|initial|final)$/.test(text)) return afterStatement(tokens, start + 1);
  if (text === 'task' || text === 'function') return nextOf(tokens, start, [`end${text}`]);
  let end = start;
  for (let last = line; text === '`define' && tokens[end]?.line === last; end++)
    if (tokens[end].text === '\\\n') last++;
  return end;
}

/** It does not recurse, since generated code has `else if` by the thousand. */
export function afterStatement(tokens: readonly Token[], from: number): number {
  /** How many `if` statements and assertions could still take an `else`. */
  let open = 0;
  for (let start = from; ;) {
    const word = tokens[start]?.text ?? ';';
    let end: number;
    if (/^(if|assert|assume|cover|restrict)$/.test(word)) {
      start = afterGroup(tokens, start + 1);
      const isBare = word !== 'if' && tokens[start]?.text === ';';
      if (!isBare) open++;
      if (!isBare && tokens[start]?.text !== 'else') continue;
      end = isBare ? start + 1 : start;
    } else {
      const body = afterPrefix(tokens, start);
      if (body > start) {
        start = body;
        continue;
      }
      end = afterPlain(tokens, start);
    }
    if (open === 0 || tokens[end]?.text !== 'else') return end;
    open--;
    start = end + 1;
  }
}

const opensBlock = /^(begin|case[xz]?|fork)$/;

/** After a label, a delay, an event or the head of a loop. */
function afterPrefix(tokens: readonly Token[], start: number): number {
  const [word, next] = [tokens[start]?.text ?? ';', tokens[start + 1]?.text];
  if (/^(@|#|for|foreach|while|repeat)$/.test(word)) return next === '(' ? afterGroup(tokens, start + 1) : start + 2;
  if (next === ':' && !opensBlock.test(word)) return start + 2;
  return /^(forever|unique0?|priority)$/.test(word) ? start + 1 : start;
}

function afterPlain(tokens: readonly Token[], start: number): number {
  const word = tokens[start]?.text ?? ';';
  if (opensBlock.test(word)) {
    let i = start;
    for (let depth = 0; i < tokens.length; i++) {
      if (opensBlock.test(tokens[i].text)) depth++;
      else if (/^(end|endcase|join\w*)$/.test(tokens[i].text) && --depth === 0) break;
    }
    return tokens[i + 1]?.text === ':' ? i + 3 : i + 1;
  }
  // A macro that nothing defines, as those of UVM, may end with no semicolon.
  if (word[0] === '`' && tokens[start + 1]?.text === '(') {
    const end = afterGroup(tokens, start + 1);
    return tokens[end]?.text === ';' ? end + 1 : end;
  }
  return nextOf(tokens, start, [';']) + 1;
}
