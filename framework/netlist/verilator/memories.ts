/** Arrays that stay whole. Each large one is tried as a memory, and one that is not used as such is noted for a second pass. */
import { lengthOf, sizeOf } from '../../../bridges/simulation.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import type { ProcessKind } from './expressions.ts';
import type { Variable } from './scopes.ts';

const LEAST_WORDS = 8;
const MOST_WRITE_PORTS = 64;

export interface PendingWrite {
  readonly variable: Variable;
  readonly index: Term;
  readonly data: Term;
  readonly mask: Term;
  readonly when: Term;
}

export class Memories {
  /** Those of the process that is being read. */
  pending: PendingWrite[] = [];
  readonly used = new Map<Variable, { readonly initial: Map<number, string>; ports: number }>();

  /** `unfit` has the paths of the arrays that must be separate words. */
  constructor(
    readonly unfit: Set<string>,
    private readonly unknown: (width: number) => Term,
    private readonly known: ReadonlySet<string> = new Set(unfit),
  ) {}

  holds(variable: Variable): boolean {
    const { dimensions, scope, path, width } = variable;
    if (sizeOf(dimensions) < LEAST_WORDS || scope.isCall || width === 0 || this.known.has(path)) return false;
    if (!this.used.has(variable)) this.used.set(variable, { initial: new Map(), ports: 0 });
    return true;
  }

  read(variable: Variable, indices: readonly Term[], kind: ProcessKind): Term {
    const { index, isInside } = addressOf(variable, indices);
    const word = t.read(variable.path, variable.width, index);
    if (kind === 'initial') this.unfit.add(variable.path);
    return isInside === t.TRUE ? word : t.ite(isInside, word, this.unknown(variable.width));
  }

  write(
    variable: Variable,
    indices: readonly Term[],
    write: Pick<PendingWrite, 'data' | 'mask' | 'when'>,
    kind: ProcessKind,
  ): void {
    const { index, isInside } = addressOf(variable, indices);
    const { data, mask } = write;
    const when = t.and(write.when, isInside);
    const memory = this.used.get(variable)!;
    if (when === t.FALSE) return;
    if (kind === 'clocked' && ++memory.ports <= MOST_WRITE_PORTS)
      this.pending.push({ variable, index, data, mask, when });
    else if (kind === 'initial' && t.isOnes(mask) && [index, data, when].every(({ op }) => op === 'const'))
      memory.initial.set(Number(index.value), data.value.toString(2).padStart(data.width, '0'));
    else this.unfit.add(variable.path);
  }
}

function addressOf({ dimensions }: Variable, indices: readonly Term[]): { index: Term; isInside: Term } {
  const width = (sizeOf(dimensions) - 1).toString(2).length;
  const steps = indices.map((index, i) =>
    t.mul(t.resize(index, width), t.constant(sizeOf(dimensions.slice(i + 1)), width)),
  );
  const limits = indices.map((index, i) =>
    2 ** index.width <= lengthOf(dimensions[i])
      ? t.TRUE
      : t.ult(index, t.constant(lengthOf(dimensions[i]), index.width)),
  );
  return { index: steps.reduce((sum, step) => t.add(sum, step)), isInside: t.all(limits) };
}
