/** The ready-made tests of a register model. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import type { FieldLayout } from './register-map.ts';
import type { LiveRegister, RegisterTestOptions } from './register-model.ts';

type Chosen = readonly (readonly [LiveRegister, readonly FieldLayout[]])[];

export function chosen(caller: string, all: readonly LiveRegister[], options: RegisterTestOptions): Chosen {
  checkKeys(caller, options, ['skip']);
  const { skip = [] } = options;
  if (!Array.isArray(skip)) throw new Diagnostic(`skip takes a list of names, not ${show(skip)}`);
  const names = all.flatMap(({ layout }) => [layout.name, ...layout.fields.map(({ label }) => label)]);
  for (const name of skip)
    if (!names.includes(name))
      throw new Diagnostic(`there is no register or field '${name}'${didYouMean(name, names)}`);
  const left = all
    .filter(({ layout }) => !skip.includes(layout.name))
    .map((register) => [register, register.layout.fields.filter(({ label }) => !skip.includes(label))] as const)
    .filter(([, fields]) => fields.length > 0);
  if (left.length === 0) throw new Diagnostic(`${caller} would test nothing, since everything is skipped`);
  return left;
}

export async function checkResetValues(registers: Chosen): Promise<void> {
  for (const [register, tested] of registers) {
    const fields = tested.filter(({ reset }) => reset !== undefined);
    const expected = fields.reduce((word, { reset }) => word | reset!, 0n);
    const hidden = fields.filter((field) => field.access === 'WO' && register.hasBackDoor(field));
    const readable = fields.filter(({ access }) => access !== 'WO');
    // The read is judged here, by the reset values and not by the mirror.
    for (const { mask, access } of register.layout.fields) if (access !== 'WO') register.mirror.known &= ~mask;
    compare(register, 'does not have its reset value', hidden, expected, register.peek(hidden));
    if (readable.length > 0)
      compare(register, 'does not have its reset value', readable, expected, await register.read());
  }
}

/** Each read is judged by the mirror, which knows the policies. */
export async function bashBits(registers: Chosen): Promise<void> {
  const { tb } = registers[0][0].runtime;
  const checkBackDoor = (register: LiveRegister): void => {
    const { value, known } = register.mirror;
    const stored = register.layout.fields.filter(
      (field) => register.hasBackDoor(field) && !field.volatile && (known & field.mask) === field.mask,
    );
    compare(register, 'differs from its mirror at the back door', stored, value, register.peek(stored));
  };
  const check = async (register: LiveRegister): Promise<void> => {
    if (register.layout.fields.some(({ access }) => access !== 'WO')) await register.read();
    await tb.settled();
    checkBackDoor(register);
  };
  // Only the design sets a bit that a write or a read clears, so the back door stands in for it.
  const clearable = new Map(
    registers.map(([register, fields]) => [
      register,
      fields.filter((field) => ['W1C', 'RC'].includes(field.access) && !field.volatile && register.hasBackDoor(field)),
    ]),
  );
  const fill = (some: Iterable<LiveRegister>, valueOf: (register: LiveRegister) => bigint): Promise<void> => {
    for (const register of some) register.poke(clearable.get(register)!, valueOf(register));
    return tb.settled();
  };
  await tb.settled();
  const before = new Map([...clearable].map(([register, fields]) => [register, register.peek(fields)]));

  for (const [register, fields] of registers) {
    const steady = fields.filter(({ volatile }) => !volatile);
    const start = register.mirror.neutral;
    for (const field of steady) {
      for (let bit = 1n << field.low; (bit & field.mask) !== 0n; bit <<= 1n) {
        for (const flags of clearable.get(register)!.includes(field) ? [-1n, 0n] : [-1n]) {
          for (const value of [start ^ bit, start]) {
            await fill([register], () => flags);
            await register.write(value);
            await check(register);
          }
        }
      }
    }
    // A register that answers to two addresses shows only while it differs from the other.
    for (const value of [steady.reduce((word, { mask }) => word ^ mask, start), start]) {
      if (steady.length === 0) break;
      await fill(clearable.keys(), () => -1n);
      await register.write(value);
      for (const [other] of registers) await check(other);
    }
    await fill(clearable.keys(), () => -1n);
    await check(register);
    for (const [other] of registers) checkBackDoor(other);
  }
  await fill(clearable.keys(), (register) => before.get(register)!);
}

function compare(
  register: LiveRegister,
  problem: string,
  fields: readonly FieldLayout[],
  expected: bigint,
  actual: bigint,
): void {
  const wrong = fields.filter(({ mask }) => ((expected ^ actual) & mask) !== 0n);
  if (wrong.length > 0) register.fail(problem, wrong, expected, actual);
}
