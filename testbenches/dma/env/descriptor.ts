import { randomizable, stream, sv, uint, type Drawn, type Scope, type Testbench } from 'seamark';

/** Its buffers lie near the ends of pages, and never touch. */
export const Descriptor = randomizable({
  fields: { src: uint(32), dst: uint(32), words: uint(8) },
  rules: {
    aligned: sv`src[1:0] == 0 && dst[1:0] == 0`,
    apart: sv`src[31:30] == 0 && dst[31:30] == 2`,
    nearPageEnd: sv`src[11:8] == 15 && dst[11:8] == 15`,
    length: sv`words dist { [1:3] :/ 3, [4:40] :/ 6, [41:255] :/ 1 }`,
  },
});
export type Descriptor = Drawn<typeof Descriptor>;

export const descriptors = (scope: Scope, prefix: string) =>
  stream.at(scope, prefix, { payload: ['src', 'dst', 'words'] });
export const withChannel = (scope: Scope, prefix: string) =>
  stream.at(scope, prefix, { payload: ['src', 'dst', 'words', 'channel'] });

export function* draw(tb: Testbench, count: number, item = Descriptor): Generator<Descriptor> {
  for (let i = 0; i < count; i++) yield tb.random(item);
}
