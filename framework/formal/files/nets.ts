/** Named nets, defined in any order, as a model. The three netlist readers share it. */
import { Diagnostic } from '../../../bridges/host/diagnostic.ts';
import { Aig } from '../../logic/aig.ts';
import type { Bits, Literal } from '../../logic/blast.ts';

interface Net<Name> {
  readonly line: number;
  readonly operands: readonly Name[];
  readonly compute: (operands: Bits) => Literal;
  /** `null` while its operands are being built. */
  literal?: Literal | null;
}

export class Nets<Name> {
  readonly aig = new Aig();
  private readonly nets = new Map<Name, Net<Name>>();

  constructor(
    private readonly file: string,
    private readonly describe: (name: Name) => string = (name) => `the net '${name}'`,
  ) {}

  error(line: number, problem: string): Diagnostic {
    return new Diagnostic(problem, { file: this.file, line });
  }

  define(name: Name, line: number, operands: readonly Name[], compute: Net<Name>['compute']): void {
    const earlier = this.nets.get(name);
    if (earlier) throw this.error(line, `${this.describe(name)} has two drivers; the other is on line ${earlier.line}`);
    this.nets.set(name, { line, operands, compute });
  }

  /** An input or a latch. */
  leaf(name: Name, line: number): Literal {
    const leaf = this.aig.leaf();
    this.define(name, line, [], () => leaf);
    return leaf;
  }

  /** Builds what the net needs, with no recursion. `line` is where it is read. */
  literal(name: Name, line: number): Literal {
    const find = (wanted: Name, reader: number): Net<Name> => {
      const net = this.nets.get(wanted);
      if (net) return net;
      throw this.error(reader, `nothing drives ${this.describe(wanted)}; is the file cut off?`);
    };
    const root = find(name, line);
    for (const stack = [root]; stack.length > 0;) {
      const net = stack[stack.length - 1];
      if (net.literal === undefined) {
        net.literal = null;
        for (const operand of net.operands) {
          const source = find(operand, net.line);
          if (source.literal === null)
            throw this.error(net.line, `a combinational loop runs through ${this.describe(operand)}`);
          if (source.literal === undefined) stack.push(source);
        }
      } else {
        net.literal ??= net.compute(net.operands.map((operand) => this.nets.get(operand)!.literal!));
        stack.pop();
      }
    }
    return root.literal!;
  }

  /** Finds the loops that no output depends on. Such logic may read undriven nets, as that of some public circuits does. */
  checkRest(): void {
    const rest = [...this.nets].filter(([, net]) => net.literal === undefined);
    for (const [, { operands, line }] of rest)
      for (const name of operands) if (!this.nets.has(name)) this.define(name, line, [], () => 0);
    for (const [name, { line }] of rest) this.literal(name, line);
  }
}
