/** The names in a flattened Yosys module, spelled as every simulator spells them. */
import { declared, splitPath, type Declaration } from '../../bridges/simulation.ts';
import type { YosysCell, YosysModule, YosysWire } from '../../bridges/yosys/json.ts';

export function segmentsOf(name: string, wire?: Pick<YosysWire, 'attributes'>): string[] {
  return (wire?.attributes.hdlname ?? name)
    .split(' ')
    .flatMap((part) => (/^[\w$.[\]-]+$/.test(part) ? splitPath(part) : part));
}

export function memoryName(cell: YosysCell): string {
  return cell.parameters.MEMID.replace(/^\\/, '');
}

/** The wires that the user named. Yosys puts a `$` first, or a `$func$` inside, in the names that it makes. */
export function userWires(module: YosysModule): [string, YosysWire][] {
  return Object.entries(module.netnames).filter(
    ([name, wire]) => wire.bits.length > 0 && !/(^|\.)\$|\$func\$/.test(name),
  );
}

/** A wire as a signal or a parameter, and then the members of its enum type. */
export function declarationsOf(module: YosysModule, name: string, wire: YosysWire, isStorage: boolean): Declaration[] {
  const port = Object.hasOwn(module.ports, name) ? module.ports[name] : undefined;
  const segments = port ? [name] : segmentsOf(name, wire);
  const width = wire.bits.length;
  const [low, high] = [wire.offset ?? 0, (wire.offset ?? 0) + width - 1];
  const shape = { width, signed: wire.signed === 1, left: wire.upto ? low : high, right: wire.upto ? high : low };
  const constant = (path: string[], bits: string): Declaration[] =>
    /^[01]+$/.test(bits) ? [{ kind: 'constant', ...declared(path), ...shape, value: BigInt(`0b${bits}`) }] : [];
  if ('parameter' in wire.attributes || 'localparam' in wire.attributes)
    return constant(segments, wire.bits.toReversed().join(''));

  const direction = port?.direction;
  const members = Object.entries(wire.attributes).flatMap(([key, member]) =>
    key.startsWith('enum_value_')
      ? constant([...segments.slice(0, -1), member.replace(/^.*(\\|::)/, '')], key.slice(11))
      : [],
  );
  return [
    {
      kind: 'signal',
      ...declared(segments),
      ...shape,
      direction,
      writable: direction ? direction === 'input' : isStorage,
    },
    ...members,
  ];
}
