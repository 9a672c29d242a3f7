/** GHDL's VPI shows only bits. Signs, enums, generics and what it hides come from its dump of run-time types. */
import { declared, joinPath, vectorShape, type Declaration } from '../simulation.ts';
import { segmentsOf } from '../vpi/listing.ts';

interface Typed {
  readonly segments: readonly string[];
  readonly isConstant: boolean;
  readonly type: string;
  readonly value: string;
}

export class RunTimeTypes {
  private readonly objects = new Map<string, Typed>();
  private readonly definitions = new Map<string, Set<string>>();

  constructor(dump: string) {
    const scopes: { indent: number; segments: string[] }[] = [];
    let inDesign = false;
    for (const [, { length: indent }, kind, rest] of dump.matchAll(
      /^( *)ghdl_rtik_(\w+)[^:;\n]*(?::\d+)?[:;] ?(.*)/gm,
    )) {
      while (scopes.length > 0 && scopes.at(-1)!.indent >= indent) scopes.pop();
      const outer = scopes.at(-1)?.segments ?? [];
      const object = /^(\\.*\\|\w+): (.*?)(?: := (.*))?$/.exec(rest);
      const definition = /^(\w+) is (.*)/.exec(rest);
      if (indent === 0) inDesign = kind === 'architecture';
      if (/type/.test(kind) && definition) {
        this.definitions.set(
          definition[1],
          (this.definitions.get(definition[1]) ?? new Set<string>()).add(definition[2]),
        );
      } else if (/^(instance|block|(for|if|case)_generate|process|package)$/.test(kind)) {
        scopes.push({ indent, segments: [...outer, ...segmentsOf(rest)] });
      } else if (kind === 'iterator' && object) {
        scopes.push({ indent: indent - 1, segments: [...outer, object[3]] });
      } else if (inDesign && object && /^(port|signal|generic|constant)$/.test(kind)) {
        const segments = [...outer, ...segmentsOf(object[1])];
        const isConstant = kind === 'generic' || kind === 'constant';
        // A component's ports come first, and then those of the entity that it is bound to.
        this.objects.set(joinPath(segments), { segments, isConstant, type: object[2], value: object[3] ?? '' });
      }
    }
  }

  /** Whether its elements are `std_logic`, or it is one. */
  logicOf(path: string): 'vector' | 'bit' | undefined {
    const type = this.resolved(this.objects.get(path)?.type ?? '');
    if (/^(std_u?logic_vector|(unresolved_)?(un)?signed)\b/.test(type)) return 'vector';
    return /^std_u?logic\b/.test(type) ? 'bit' : undefined;
  }

  /** The signals that VPI shows, with their types, and all else that the design declares. */
  complete(shown: readonly Declaration[]): Declaration[] {
    const found = new Map<string, Declaration>();
    for (const signal of shown) {
      const object = this.objects.get(signal.path);
      if (signal.kind !== 'signal' || !object) {
        const what = 'of a type that GHDL does not tell';
        found.set(
          signal.path,
          signal.kind === 'signal' && signal.width > 1
            ? { kind: 'unsupported', ...declared(signal.segments), what }
            : signal,
        );
        continue;
      }
      const names = this.literals(object.type);
      found.set(signal.path, {
        ...signal,
        signed: this.isSigned(object.type),
        names,
        bounds: names ? [0n, BigInt(names.size - 1)] : this.bounds(object.type),
        writable: signal.direction === 'input',
      });
      for (const [name, value] of names ?? []) {
        const member = declared([...signal.segments.slice(0, -1), name]);
        if (!found.has(member.path))
          found.set(member.path, { kind: 'constant', ...member, ...vectorShape(signal.width), value });
      }
    }
    for (const [path, object] of this.objects) if (!found.has(path)) found.set(path, this.hidden(object));
    return [...found.values()].map((declaration) => ({ ...declaration, caseless: true }));
  }

  private hidden({ segments, isConstant, type, value }: Typed): Declaration {
    const place = declared(segments);
    const bits = /^["']([01]+)["']$/.exec(value === 'true' ? "'1'" : value === 'false' ? "'0'" : value)?.[1];
    if (isConstant && /^-?\d+$/.test(value))
      return { kind: 'constant', ...place, ...vectorShape(32, true), value: BigInt.asUintN(32, BigInt(value)) };
    if (isConstant && bits && !type.startsWith('string'))
      return {
        kind: 'constant',
        ...place,
        ...vectorShape(bits.length, this.isSigned(type)),
        value: BigInt(`0b${bits}`),
      };
    const resolved = this.resolved(type);
    const what =
      resolved === 'record'
        ? 'a record'
        : /^real\b/.test(resolved)
          ? 'a real'
          : / of /.test(resolved)
            ? 'an array'
            : `of the type ${type}`;
    return { kind: 'unsupported', ...place, what: `${what} that GHDL does not show` };
  }

  private isSigned(type: string): boolean {
    return /^((unresolved_)?(signed|sfixed)|integer|natural|positive|range)\b/.test(this.resolved(type));
  }

  private bounds(type: string): [bigint, bigint] | undefined {
    const [, left, direction, right] =
      /^[\w ]*range (-?\d+) (to|downto) (-?\d+)$/.exec(type.includes(' range ') ? type : this.resolved(type)) ?? [];
    if (!direction) return undefined;
    return direction === 'to' ? [BigInt(left), BigInt(right)] : [BigInt(right), BigInt(left)];
  }

  private literals(type: string): Map<string, bigint> | undefined {
    const list = /^\((\w+(?:, \w+)*)\)$/.exec(this.resolved(type))?.[1];
    return list === undefined ? undefined : new Map(list.split(', ').map((name, index) => [name, BigInt(index)]));
  }

  /** What a type is defined as, through any number of subtypes. A name with several definitions stays as it is. */
  private resolved(type: string): string {
    const seen = new Set<string>();
    for (;;) {
      const name = /^\w+/.exec(type)?.[0] ?? '';
      const all = [...(this.definitions.get(name) ?? [])];
      const kinds = new Set(all.map((each) => each.replace(/^(\w+) .*/, '$1')));
      if (
        seen.has(name) ||
        kinds.size !== 1 ||
        /^(std_u?logic|(unresolved_)?((un)?signed|[su]fixed)|integer|real|bit|boolean)(_vector)?$/.test(name)
      )
        return type;
      seen.add(name);
      type = all[0];
    }
  }
}
