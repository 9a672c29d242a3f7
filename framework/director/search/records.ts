/** The best value so far of each gauge in each setting, and the state that holds it. All 32 runs are compared at once. */
import { lowestRun, type Burst } from './burst.ts';
import type { Effort } from './effort.ts';
import type { Gauges } from './gauges.ts';

export interface Cell<Holder> {
  readonly gauge: number;
  readonly setting: number;
  best: number;
  holder?: Holder;
  /** How often it has been chosen to set out from. */
  tries: number;
  /** The same, since its record was last beaten. */
  misses: number;
}

export class Records<Holder> {
  /** By setting, and then by gauge. */
  readonly cells: readonly (readonly Cell<Holder>[])[];
  private readonly values: Int32Array[];

  constructor(
    readonly gauges: Gauges,
    private readonly effort: Effort,
  ) {
    this.cells = gauges.settings.map((_, setting) =>
      gauges.gauges.map((_, gauge) => ({ gauge, setting, best: -1, tries: 0, misses: 0 })),
    );
    this.values = gauges.gauges.map(({ length }) => new Int32Array(length));
  }

  /** Raises the records that `runs` beat in this cycle. With a `focus`, only the cells in line with it are looked at. */
  update(
    burst: Burst,
    runs: number,
    focus: Cell<Holder> | undefined,
    beaten: (cell: Cell<Holder>, run: number) => void,
  ): void {
    const { gauges, settings } = this.gauges;
    const { simulator } = burst;
    let looked = 0;
    for (let gauge = 0; gauge < gauges.length; gauge++)
      for (let i = 0; i < gauges[gauge].length; i++) this.values[gauge][i] = simulator.get(gauges[gauge][i]);
    for (let setting = 0; setting < settings.length; setting++) {
      const inSetting = simulator.get(settings[setting]) & runs;
      if (inSetting === 0) continue;
      const cells = this.cells[setting];
      const isWhole = !focus || setting === focus.setting || setting === 0 || cells[0].best < 0;
      const end = isWhole ? cells.length : focus.gauge + 1;
      for (let gauge = isWhole ? 0 : focus.gauge; gauge < end; gauge++, looked++) {
        const bits = this.values[gauge];
        let [leaders, value] = [inSetting, 0];
        for (let i = bits.length - 1; i >= 0; i--) {
          if (leaders & bits[i]) {
            leaders &= bits[i];
            value |= 1 << i;
          } else if ((value | ((1 << i) - 1)) <= cells[gauge].best) {
            break;
          }
        }
        if (value <= cells[gauge].best) continue;
        cells[gauge].best = value;
        cells[gauge].misses = 0;
        beaten(cells[gauge], lowestRun(leaders));
      }
    }
    this.effort.work += looked + 2 * gauges.length;
  }
}
