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

export function afterStatement(tokens: readonly Token[], start: number): number {
  const word = tokens[start]?.text ?? ';';
  const next = tokens[start + 1]?.text;
  if (/^(begin|case[xz]?|fork)$/.test(word)) {
    let i = start;
    for (let depth = 0; i < tokens.length; i++) {
      if (/^(begin|case[xz]?|fork)$/.test(tokens[i].text)) depth++;
      else if (/^(end|endcase|join\w*)$/.test(tokens[i].text) && --depth === 0) break;
    }
    return tokens[i + 1]?.text === ':' ? i + 3 : i + 1;
  }
  if (/^(if|assert|assume|cover|restrict)$/.test(word)) {
    const body = afterGroup(tokens, start + 1);
    if (word !== 'if' && tokens[body]?.text === ';') return body + 1;
    const end = tokens[body]?.text === 'else' ? body : afterStatement(tokens, body);
    return tokens[end]?.text === 'else' ? afterStatement(tokens, end + 1) : end;
  }
  if (/^(@|#|for|foreach|while|repeat)$/.test(word))
    return afterStatement(tokens, next === '(' ? afterGroup(tokens, start + 1) : start + 2);
  // A macro that nothing defines, as those of UVM, may end with no semicolon.
  if (word[0] === '`' && next === '(') {
    const end = afterGroup(tokens, start + 1);
    return tokens[end]?.text === ';' ? end + 1 : end;
  }
  if (next === ':') return afterStatement(tokens, start + 2);
  if (/^(forever|unique0?|priority)$/.test(word)) return afterStatement(tokens, start + 1);
  return nextOf(tokens, start, [';']) + 1;
}
