import assert from 'node:assert/strict';
import sax from 'sax';

/** The attributes of each element with this name, from a strict parser. */
export function elements(text, name) {
  const [parser, found] = [sax.parser(true), []];
  parser.onerror = assert.fail;
  parser.onopentag = (tag) => tag.name === name && found.push(tag.attributes);
  parser.write(text).close();
  return found;
}
