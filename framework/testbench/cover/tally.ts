/** One instance of a covergroup in a running test: its counts as the user, the director and the database see them. */
import { basename } from 'node:path';
import { Diagnostic, didYouMean } from '../../../bridges/host/diagnostic.ts';
import { shortPath, type Location } from '../../../bridges/host/location.ts';
import { progress } from '../../../bridges/host/progress.ts';
import type { Sources } from '../../../bridges/sources.ts';
import type { Coverage, Weighing } from '../../coverage/covergroup.ts';
import { gradeGroup, gradePoint, holesOf, type GroupGrade } from '../../coverage/grade.ts';
import {
  binName,
  countedBins,
  type BinProof,
  type BinUnknown,
  type GroupModel,
  type PointModel,
} from '../../coverage/model.ts';
import type { Term } from '../../logic/term.ts';
import type { MachineRegister } from '../../temporal/machine.ts';
import type { Session } from '../session.ts';

/** A bin as a target. With no `hit`, it is not on signals. */
export interface BinTarget {
  readonly name: string;
  readonly hit: Term | undefined;
  /** Those that `hit` reads. */
  readonly registers: readonly MachineRegister[];
  readonly reached: boolean;
  readonly firstCycle: number;
  /** Notes that it is unreachable. */
  readonly hits: number;
  proved(assumptions: readonly string[]): void;
  /** Notes why the director could not decide it. */
  undecided(reason: string): void;
}

/** A condition, a point or a cross. */
export interface Counted extends Weighing {
  readonly model: Omit<PointModel, keyof Weighing | 'waived' | 'source'>;
  /** That of its group by default. */
  readonly location?: Location | undefined;
  /** The bins that are hit. Points list the others too. */
  hits(): Map<number, number>;
  target(bin: number): Pick<BinTarget, 'hit' | 'registers'> & { standing(): [count: number, firstCycle: number] };
}

export interface TallyOptions extends Weighing {
  readonly name?: string;
  /** Sets its key apart from that of other groups of this name. */
  readonly variant?: string;
  readonly waive?: Readonly<Record<string, string>>;
}

const MOST_NAMES_SEARCHED = 2 ** 24;

/** A design with other parameters or defines has other coverage. */
export function topName({ top, parameters, defines }: Sources): string {
  const settings = Object.entries({ ...parameters, ...defines }).map(([name, value]) => `${name}=${value}`);
  return settings.length > 0 ? `${top}(${settings.sort().join(', ')})` : top;
}

export class Tally {
  readonly model: GroupModel;
  readonly proofs: BinProof[] = [];
  readonly unknown = new Map<string, BinUnknown>();
  private readonly prefixes: readonly string[];

  constructor(
    session: Session,
    instance: string,
    private readonly counted: readonly Counted[],
    { name, variant, weight = 1, goal = 100, atLeast = 1, waive = {} }: TallyOptions,
    at: Location | undefined,
  ) {
    const lineOf = (place: Location | undefined): GroupModel['source'] => ({
      file: place ? shortPath(place.file) : '',
      line: place?.line ?? 0,
    });
    const [source, top] = [lineOf(at), topName(session.setup.sources)];
    const type = name ?? `${basename(source.file)}:${source.line}`;
    const points = counted.map((each) => ({
      ...each.model,
      source: lineOf(each.location ?? at),
      weight: each.weight ?? 1,
      goal: each.goal ?? 100,
      atLeast: each.atLeast ?? atLeast,
      waived: {} as Record<string, string>,
    }));
    for (const [wanted, reason] of Object.entries(waive)) {
      const found = points.flatMap((point) => binsCalled(point, wanted).map((bin) => (point.waived[bin] = reason)));
      const names = points.flatMap((point) =>
        point.kind === 'cross' ? [point.name] : [...countedBins(point)].map((bin) => binName(point, bin)),
      );
      if (found.length === 0)
        throw new Diagnostic(`there is no bin '${wanted}' to waive${didYouMean(wanted, names)}`, at);
    }
    this.model = {
      key: session.uniqueName(`${[top, instance].filter(Boolean).join('.')} ${type}${variant ? ` #${variant}` : ''}`),
      top,
      instance,
      type,
      source,
      weight,
      goal,
      points,
    };
    session.finishers.push(() => this.warnOfRefutedProofs());
    this.prefixes = points.map((point) => session.uniqueName([instance, point.name].filter(Boolean).join('.')));
  }

  get grade(): GroupGrade {
    const provedOf = (index: number): Map<number, readonly string[]> =>
      new Map(this.proofs.filter(({ point }) => point === index).map(({ bin, assumptions }) => [bin, assumptions]));
    return gradeGroup(
      this.model,
      this.model.points.map((point, i) => gradePoint(point, this.counted[i].hits(), provedOf(i))),
    );
  }

  private warnOfRefutedProofs(): void {
    for (const { point, bin, assumptions } of this.proofs) {
      const { name, reached } = this.target(point, bin);
      const premise = assumptions.length > 0 ? ` assuming ${assumptions.join(', ')}` : '';
      if (reached)
        progress(
          `warning: ${name} was proved unreachable${premise}, but this run has hit it, so that proof does not count`,
        );
    }
  }

  /** Every bin that counts and is not waived, in order. */
  *targets(): Generator<BinTarget> {
    for (const [index, point] of this.model.points.entries())
      for (const bin of countedBins(point)) if (!(bin in point.waived)) yield this.target(index, bin);
  }

  target(index: number, bin: number): BinTarget {
    const point = this.model.points[index];
    const { hit, registers, standing } = this.counted[index].target(bin);
    const place = { group: this.model.key, point: index, bin };
    return {
      name: this.prefixes[index] + binName(point, bin).slice(point.name.length),
      hit,
      registers,
      get reached() {
        return standing()[0] >= point.atLeast;
      },
      get hits() {
        return standing()[0];
      },
      get firstCycle() {
        return standing()[1];
      },
      proved: (assumptions) => void this.proofs.push({ ...place, assumptions }),
      undecided: (reason) => void this.unknown.set(`${index} ${bin}`, { ...place, reason }),
    };
  }

  view<Item>(sample: (item: Item) => void): Coverage<string, Item> {
    const grade = (): GroupGrade => this.grade;
    return {
      get hits() {
        return Object.fromEntries(
          grade().points.flatMap(({ model, hits }) => [...hits].map(([bin, count]) => [binName(model, bin), count])),
        );
      },
      get holes() {
        return grade().points.flatMap((point) => Array.from(holesOf(point), (bin) => binName(point.model, bin)));
      },
      get percent() {
        return grade().percent;
      },
      sample,
    };
  }
}

/** A whole point, an array of bins, or one bin. */
function binsCalled(point: PointModel, wanted: string): number[] {
  const found: number[] = [];
  if (wanted !== point.name && !wanted.startsWith(`${point.name}.`)) return found;
  for (const bin of countedBins(point)) {
    if (bin > MOST_NAMES_SEARCHED) break;
    const name = binName(point, bin);
    if (wanted === point.name || name === wanted || name.startsWith(`${wanted}[`)) found.push(bin);
  }
  return found;
}
