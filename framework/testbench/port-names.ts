/** Finds the signals of an interface among the names of a scope, however their author spelt them. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';

export interface Wanted {
  readonly name: string;
  readonly role: string;
  /** Other names that it goes by, tried in order. */
  readonly aliases?: readonly string[];
}

type Mark = 'i' | 'o' | undefined;
const MOST_LISTED = 60;

const styleOf = (name: string): string => `${/[a-z]/.test(name)} ${/^[io]_|_[io]$/i.test(name)}`;

export class PortNames {
  private readonly byLowerCase = new Map<string, string[]>();
  /** The mark that one role's signals have been seen to carry, which tells `dat_i` from `dat_o`. */
  private anchor: { role: string; mark: Mark } | undefined;
  private style: string | undefined;

  /** `label` names the scope. */
  constructor(
    private readonly label: string,
    private readonly names: readonly string[],
    private readonly prefix: string,
    private readonly at?: Location,
    private readonly isPort: (name: string) => boolean = () => false,
  ) {
    for (const name of names)
      this.byLowerCase.set(name.toLowerCase(), [...(this.byLowerCase.get(name.toLowerCase()) ?? []), name]);
  }

  /** Learns from a signal that was found, or that the user named. */
  note({ role }: Wanted, found: string): void {
    const mark = (/_([io])$/i.exec(found) ?? /^([io])_/i.exec(found))?.[1].toLowerCase() as Mark;
    if (mark) this.anchor ??= { role, mark };
  }

  /** Where a module has a register `wready` behind its port `WREADY`, the port wins, or else the one spelt as the others. */
  candidates({ name: own, aliases = [], role }: Wanted): string[] {
    for (const name of [own, ...aliases]) {
      let found = this.spellings(name, role).flatMap((each) => this.byLowerCase.get(each.toLowerCase()) ?? []);
      const preferences = [
        this.isPort,
        (each: string) => styleOf(each) === this.style,
        (each: string) => each === this.prefix + name,
      ];
      for (const prefers of preferences) if (found.length > 1 && found.some(prefers)) found = found.filter(prefers);
      if (found.length > 0) return found;
    }
    return [];
  }

  find(wanted: Wanted): string | undefined {
    const found = this.candidates(wanted);
    if (found.length > 1)
      throw new Diagnostic(`${wanted.name} could be ${found.join(' or ')} in ${this.label}`, this.at, [
        `say which, as in { map: { ${wanted.name}: '${found[0]}' } }`,
      ]);
    if (found.length > 0 && found[0].toLowerCase() !== (this.prefix + wanted.name).toLowerCase())
      this.note(wanted, found[0]);
    if (found.length > 0) this.style ??= styleOf(found[0]);
    return found[0];
  }

  /** What was looked for, and what is there. */
  missing(wanted: Wanted): Diagnostic {
    const { names, prefix, label } = this;
    const tried = [wanted.name, ...(wanted.aliases ?? [])].flatMap((name) => this.spellings(name, wanted.role));
    const near = names.filter((name) => name.toLowerCase().includes(prefix.toLowerCase()));
    const listed = near.length > 0 ? near : names;
    const more = listed.length > MOST_LISTED ? `, and ${listed.length - MOST_LISTED} more` : '';
    return new Diagnostic(`${label} has no signal '${tried[0]}'${didYouMean(tried[0], names)}`, this.at, [
      `looked for ${tried.join(', ')}, in either case`,
      `it has ${listed.slice(0, MOST_LISTED).join(', ')}${more}`,
      `to name it yourself, add { map: { ${wanted.name}: '...' } }`,
    ]);
  }

  private spellings(name: string, role: string): string[] {
    const { anchor } = this;
    const marks = ['i', 'o'].filter((mark) => !anchor || (mark === anchor.mark) === (role === anchor.role));
    const plain = this.prefix + name;
    return [plain, ...marks.map((mark) => `${plain}_${mark}`), ...marks.map((mark) => `${mark}_${plain}`)];
  }
}
