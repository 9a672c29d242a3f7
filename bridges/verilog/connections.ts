/** Follows a name inside an instance out through the ports that it is plainly wired to. */
import type { Instance, Module, Modules } from './modules.ts';
import { isName } from './tokens.ts';

/** An instance on the way down from the top, and how many segments its path has. */
interface Level {
  readonly module: Module;
  readonly depth: number;
  readonly connections: Instance['connections'];
}

export class Connections {
  constructor(
    private readonly modules: Modules,
    private readonly top: string,
  ) {}

  /** How many of a scope's segments are the path of the instance around it. The others name generate blocks. */
  instanceDepth(scope: readonly string[]): number {
    return this.levels(scope).at(-1)?.depth ?? 0;
  }

  /** The path in the instance one level up that a port is wired to, and the scope in which to look that up. */
  outward(
    scope: readonly string[],
    [port, ...rest]: readonly string[],
  ): { scope: string[]; path: string[] } | undefined {
    const { connections, depth = 0 } = this.levels(scope).at(-1) ?? {};
    const words = connections?.get(port) ?? [];
    const isPath = words.length > 0 && words.every((word, i) => (i % 2 === 0 ? isName(word) : word === '.'));
    return isPath
      ? { scope: scope.slice(0, depth - 1), path: [...words.filter((word) => word !== '.'), ...rest] }
      : undefined;
  }

  private levels(scope: readonly string[]): Level[] {
    const top = this.modules.byName.get(this.top);
    const levels: Level[] = top ? [{ module: top, depth: 0, connections: new Map() }] : [];
    for (const [i, segment] of top ? scope.entries() : []) {
      const named = this.modules.instancesIn(levels.at(-1)!.module).filter(({ name }) => name === segment);
      if (named.length === 0) continue;
      // Branches of a generate can each have an instance of that name. Only what they agree on counts.
      const [{ module, connections, isArray }] = named;
      const agreed = [...connections].filter(([port, words]) =>
        named.every(
          (other) => !other.isArray && other.module === module && String(other.connections.get(port)) === String(words),
        ),
      );
      levels.push({ module, depth: Math.min(scope.length, i + (isArray ? 2 : 1)), connections: new Map(agreed) });
    }
    return levels;
  }
}
