/**
 * Yosys unrolls `initial for (i = 0; i < N; i++) mem[i] = 0;` in a time that grows faster than N, and reads an image
 * at once. So such a loop becomes a `$readmemh` of zeros. No line moves.
 */
import { withoutComments } from '../sources.ts';

const FILE = 'seamark_zeros.hex';
const WORDS = { least: 128, most: 1 << 20 };

const step = (index: string): string =>
  String.raw`(?:\k<${index}>\s*(?:\+\+|\+=\s*1|=\s*\k<${index}>\s*\+\s*1)|\+\+\s*\k<${index}>)\s*\)`;
const zero = String.raw`(?:(?:\d*\s*'[bdho]?)?0[0_]*|\{[^{};]+\{\s*1'b0\s*\}\s*\})`;
const bound = String.raw`(?<bound>(?:[^;<>=&|^?]|<<)+);`;

/** The same in runs of `size` words, as designs write it for tools that limit the turns of one loop. */
const nested = new RegExp(
  [
    String.raw`\bfor\s*\(\s*(?<outerType>(?:[a-z]+\s+)*)(?<outer>\w+)\s*=\s*0\s*;\s*\k<outer>\s*<${bound}`,
    String.raw`\k<outer>\s*(?:\+=|=\s*\k<outer>\s*\+)\s*(?<size>(?:[\w*/ ]|\([^();]*\))+)\)\s*begin\b`,
    String.raw`for\s*\(\s*(?<type>(?:[a-z]+\s+)*)(?<index>\w+)\s*=\s*\k<outer>\s*;`,
    String.raw`\k<index>\s*<\s*\k<outer>\s*\+\s*\k<size>\s*;\s*${step('index')}`,
    String.raw`(?<begin>begin\b)?\s*(?<write>\w+\s*\[\s*\k<index>\s*\]\s*<?=\s*${zero}\s*;)\s*end\b(?<end>\s*end\b)?`,
  ].join('\\s*'),
  'g',
);

const loop = new RegExp(
  [
    String.raw`\bfor\s*\(\s*(?:[a-z]+\s+)*(?<index>\w+)\s*=\s*(?<start>0)\s*;`,
    String.raw`\k<index>\s*<(?<orEqual>=?)${bound}`,
    step('index'),
    String.raw`(?<begin>begin\b)?\s*(?<memory>\w+)\s*\[\s*\k<index>\s*\]\s*<?=`,
    String.raw`${zero}\s*;(?<end>\s*end\b(?!\s*:))?`,
  ].join('\\s*'),
  'gd',
);

/** The same files with their loops changed, and the image. It is nothing if there is no such loop. */
export function withZeroImages(files: ReadonlyMap<string, string>): Map<string, string> | undefined {
  const changed = new Map([...files].map(([name, text]) => [name, withZeroImage(text)]));
  const isSame = [...files].every(([name, text]) => changed.get(name) === text);
  return isSame ? undefined : changed.set(FILE, '0\n'.repeat(WORDS.most));
}

function withFlatLoops(text: string): string {
  return [...withoutComments(text).matchAll(nested)].reduceRight((so, { 0: whole, index: from, groups }) => {
    const { outerType, outer, bound, size, type, index, write, begin, end = '' } = groups!;
    if ((begin && !end) || new RegExp(`\\b(${outer}|${index})\\b`).test(`${bound} ${size}`)) return so;
    const count = `((${bound}) + (${size}) - 1) / (${size}) * (${size})`;
    const last = outerType ? '' : `${outer} = ${count};`;
    const flat = `begin for (${type}${index} = 0; ${index} < ${count}; ${index} = ${index} + 1) ${write} ${last} end`;
    const to = from + whole.length - (begin ? 0 : end.length);
    return so.slice(0, from) + flat.replace(/\s+/g, ' ') + so.slice(from, to).replace(/[^\n]/g, '') + so.slice(to);
  }, text);
}

function withZeroImage(given: string): string {
  if (!/\binitial\b/.test(given)) return given;
  const text = withFlatLoops(given);
  const plain = withoutComments(text);
  return [...plain.matchAll(loop)].reduceRight((so, { 0: whole, index: from, groups, indices }) => {
    const { orEqual, bound, memory, begin, end = '' } = groups!;
    const before = plain.slice(Math.max(0, plain.lastIndexOf('endmodule', from)), from);
    const block = [...before.matchAll(/\b(initial|always\w*|function|task)\b/g)].at(-1)?.[0];
    // Yosys applies an image before any assignment, so nothing earlier may have given the memory a value.
    const declaration = new RegExp(`\\b(?:reg|logic|bit)\\b[^;=]*\\b${memory}\\b[^;=]*;`);
    const isFirst = !new RegExp(`\\b(initial|task|function)\\b[^]*\\b${memory}\\b`).test(
      before.replace(declaration, ''),
    );
    if (block !== 'initial' || !isFirst || (begin && !end)) return so;
    const count = `((${bound.replace(/\s+/g, ' ')})${orEqual ? ' + 1' : ''})`;
    const fits = `${count} >= ${WORDS.least} && ${count} <= ${WORDS.most}`;
    const [[start], to] = [indices!.groups!.start, from + whole.length - (begin ? 0 : end.length)];
    const image = `if (${fits}) $readmemh("${FILE}", ${memory}, 0, ${count} - 1);`;
    return `${so.slice(0, from)}begin ${image} ${so.slice(from, start)}${fits} ? ${count} : ${so.slice(start, to)} end${so.slice(to)}`;
  }, text);
}
