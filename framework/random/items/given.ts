/** Checks the values that a user gives to fields. */
import { Diagnostic, didYouMean, show } from '../../../bridges/host/diagnostic.ts';
import { LONGEST_ARRAY, type Data, type DataType, type IntegerType } from '../../sv/data-type.ts';

export function dataOf(type: DataType, value: unknown, path: string): Data {
  if (type.kind === 'integer') return integerOf(type, value, path);
  if (type.kind === 'array') {
    const { least, most = LONGEST_ARRAY } = type;
    if (!Array.isArray(value) || value.length < least || value.length > most)
      throw new Diagnostic(
        `${path} takes an array of ${least === most ? most : `${least} to ${most}`} elements, not ${show(value)}`,
      );
    return Array.from(value, (element, i) => dataOf(type.element, element, `${path}[${i}]`));
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new Diagnostic(`${path} takes an object, not ${show(value)}`);
  const data: Record<string, Data> = {};
  for (const [name, member] of Object.entries(value)) {
    const field = type.fields.get(name);
    if (!field)
      throw new Diagnostic(
        `${path} names '${name}', which is no field of ${type.name}${didYouMean(name, type.fields.keys())}`,
      );
    if (member !== undefined) data[name] = dataOf(field.type, member, `${path}.${name}`);
  }
  return data;
}

export function integerOf({ width, signed, members, byName }: IntegerType, value: unknown, path: string): bigint {
  const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value) || typeof value === 'boolean';
  const integer =
    typeof value === 'string' ? members?.get(value) : isWhole && !byName ? BigInt(value as number) : undefined;
  if (members) {
    if (integer !== undefined && [...members.values()].includes(integer)) return integer;
    throw new Diagnostic(
      `${path} takes one of ${[...members].map(([name, each]) => (byName ? `'${name}'` : `${each} (${name})`)).join(', ')}, not ${show(value)}`,
    );
  }
  if (integer !== undefined && integer === (signed ? BigInt.asIntN(width, integer) : BigInt.asUintN(width, integer)))
    return integer;
  throw new Diagnostic(
    `${path} takes a whole number that fits ${width} ${signed ? 'signed' : 'unsigned'} bits, not ${show(value)}`,
  );
}

/** Which fields have a value, and the length of each array. With `values`, those too. */
export function shapeOf(data: Data, values: boolean): string {
  if (typeof data === 'bigint') return values ? `=${data}` : '';
  if (Array.isArray(data)) return `[${data.length}:${data.map((element: Data) => shapeOf(element, values)).join()}]`;
  return `{${Object.entries(data)
    .map(([name, member]) => name + shapeOf(member, values))
    .join()}}`;
}
