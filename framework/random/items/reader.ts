/** Turns the words of a frame into the object that the user gets. */
import { wordsOf } from '../../../bridges/simulation.ts';
import { support } from '../../logic/term.ts';
import { positions, type IntegerType, type Value } from '../../sv/data-type.ts';
import type { Frame } from '../frame.ts';
import type { Stream } from '../stream.ts';
import type { Instance } from './instance.ts';

export function readerOf({ root, untouched }: Instance, frame: Frame, stream: Stream): () => unknown {
  const { words } = frame;
  const wordOf = (value: Value & { kind: 'word' }): [word: number, width: number] => {
    const { word, width } = frame.slot(support([value.value.bits])[0]);
    return [word, width];
  };
  const read = (value: Value): (() => unknown) => {
    if (value.kind === 'word') {
      const [word, width] = wordOf(value);
      const convert = converter(value.type, wordsOf(width));
      return () => convert(words, word);
    }
    if (value.kind === 'bundle') {
      const members = [...value.type.fields.keys()].map((name) => [name, value.member(name)] as const);
      // An object literal with its narrow members in line is several times as fast as a loop.
      const properties = members.map(([name, member], i) => {
        const isInline = member.kind === 'word' && member.type.width <= 32 && !member.type.byName;
        const spare = isInline ? 32 - member.type.width : 0;
        const code = !isInline
          ? `r[${i}]()`
          : `w[${wordOf(member)[0]}] << ${spare} ${member.type.signed ? '>>' : '>>>'} ${spare}`;
        return `${name === '__proto__' ? `['${name}']` : JSON.stringify(name)}: ${code}`;
      });
      const make = new Function('w', 'r', `return () => ({ ${properties.join(', ')} });`);
      return make(
        words,
        members.map(([, member]) => read(member)),
      ) as () => unknown;
    }
    const [size] = support([value.size()]);
    const [sizeWord, capacity] = [size ? frame.slot(size).word : -1, value.capacity()];
    const fresh = untouched.has(value) ? randomElement(value.type.element as IntegerType, stream) : undefined;
    const elements = fresh ? [] : positions(value).map((i) => read(value.at(i)));
    return () => {
      const result: unknown[] = [];
      for (let i = 0, length = sizeWord < 0 ? capacity : words[sizeWord]; i < length; i++)
        result.push(fresh ? fresh() : elements[i]());
      return result;
    };
  };
  return read(root);
}

function randomElement(type: IntegerType, stream: Stream): () => unknown {
  const limbs = new Int32Array(wordsOf(type.width));
  const convert = converter(type, limbs.length);
  return () => {
    for (let i = 0; i < limbs.length; i++) limbs[i] = stream.int32();
    return convert(limbs, 0);
  };
}

function converter(
  { width, signed, members, byName }: IntegerType,
  limbs: number,
): (words: Int32Array, at: number) => unknown {
  if (byName) {
    const names = [...members!.keys()];
    return (words, at) => names[words[at]];
  }
  const spare = 32 - width;
  if (spare >= 0)
    return signed ? (words, at) => (words[at] << spare) >> spare : (words, at) => (words[at] << spare) >>> spare;
  return (words, at) => {
    let value = 0n;
    for (let i = limbs - 1; i >= 0; i--) value = (value << 32n) | BigInt(words[at + i] >>> 0);
    return signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
  };
}
