import { Diagnostic, show } from './diagnostic.ts';
import { decode, otherKind } from './encoding.ts';
import type { Location } from './location.ts';
import { cannotRead, lineAt, readBytes } from './text-file.ts';

const DEEPEST = 64;

/** The fields of a file that Seamark has stored. `what` names it in a refusal, as in 'witness'. */
export function readJson(file: string, what: string, format: number, namedAt?: Location): Record<string, unknown> {
  const bytes = readBytes(file, 'a JSON file', namedAt);
  const other = otherKind(bytes);
  if (other) throw cannotRead(file, other, namedAt);
  const text = decode(bytes);
  const refuse = (problem: string, line?: number): Diagnostic =>
    new Diagnostic(`this is no ${what}: ${problem}`, { file, line });
  let parsed: Record<string, unknown> | null;
  try {
    parsed = JSON.parse(text) as typeof parsed;
  } catch (error) {
    const { message } = error as Error;
    const offset = /at position (\d+)/.exec(message)?.[1];
    throw refuse(text.trim() ? message : 'the file is empty', offset ? lineAt(text, Number(offset)) : undefined);
  }
  if (parsed?.format !== format)
    throw refuse(`its format is ${show(parsed?.format)}, and this release reads format ${format}`);
  if (isTooDeep(parsed, DEEPEST)) throw refuse(`it is nested more than ${DEEPEST} deep`);
  return parsed;
}

function isTooDeep(value: unknown, room: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return room === 0 || Object.values(value).some((inner) => isTooDeep(inner, room - 1));
}
