// Multipliers as Verilog text, each with the ports a, b and p.

export type FinalAdder = 'ripple' | 'kogge-stone' | 'sklansky' | 'select' | 'plus';

export interface Shape {
  readonly width: number;
  readonly signed?: boolean;
  /** The bits of p; twice the width by default. */
  readonly bits?: number;
  readonly name?: string;
}

export interface Architecture extends Shape {
  readonly products: 'plain' | 'booth';
  readonly tree: 'array' | 'wallace' | 'dadda' | 'compressors';
  readonly adder: FinalAdder;
  /** Makes the nth carry 0, or the nth partial product an OR. */
  readonly fault?: { readonly carry: number } | { readonly product: number };
}

function header({ width, bits = 2 * width, name = 'mul' }: Shape): string {
  return `module ${name}(input [${width - 1}:0] a, input [${width - 1}:0] b, output [${bits - 1}:0] p);`;
}

export function operator(shape: Shape): string {
  return `${header(shape)}\n  assign p = ${shape.signed ? '$signed(a) * $signed(b)' : 'a * b'};\nendmodule\n`;
}

export function shiftAndAdd(shape: Shape): string {
  const { width, signed, bits = 2 * width } = shape;
  return `${header(shape)}
  wire [${bits - 1}:0] wide = ${signed ? '$signed(a)' : 'a'};
  reg [${bits - 1}:0] total;
  integer i;
  always @* begin
    total = 0;
    for (i = 0; i < ${width}; i = i + 1)
      if (b[i]) total = i == ${signed ? width - 1 : width} ? total - (wide << i) : total + (wide << i);
  end
  assign p = total;
endmodule
`;
}

/** Radix-4 Booth on whole words, with a case statement for each digit. */
export function boothByCases(shape: Shape): string {
  const { width, signed, bits = 2 * width } = shape;
  return `${header(shape)}
  wire [${bits - 1}:0] wide = ${signed ? '$signed(a)' : 'a'};
  wire [${width + 2}:0] digits = {{2{${signed ? `b[${width - 1}]` : "1'b0"}}}, b, 1'b0};
  reg [${bits - 1}:0] row, total;
  integer i;
  always @* begin
    total = 0;
    for (i = 0; i < ${signed ? width : width + 1}; i = i + 2) begin
      case (digits[i +: 3])
        1, 2: row = wide;
        3: row = wide << 1;
        4: row = -(wide << 1);
        5, 6: row = -wide;
        default: row = 0;
      endcase
      total = total + (row << i);
    end
  end
  assign p = total;
endmodule
`;
}

/** Four unsigned products of half the width, each from `inner`, which is given a shape. */
export function fromHalves(shape: Shape, inner: (shape: Shape) => string = operator): string {
  const { width, name = 'mul' } = shape;
  const half = width / 2;
  const [low, high] = [`[${half - 1}:0]`, `[${width - 1}:${half}]`];
  return `${inner({ width: half, name: `${name}_half` })}
${header(shape)}
  wire [${width - 1}:0] ll, lh, hl, hh;
  ${name}_half m0(a${low}, b${low}, ll), m1(a${low}, b${high}, lh), m2(a${high}, b${low}, hl), m3(a${high}, b${high}, hh);
  wire [${width}:0] middle = lh + hl;
  assign p = {hh, ll} + {middle, ${half}'b0};
endmodule
`;
}

class Gates {
  readonly lines: string[] = [];
  private carries = 0;

  constructor(private readonly fault: Architecture['fault']) {}

  wire(expression: string): string {
    return `w${this.lines.push(`  wire w${this.lines.length + 1} = ${expression};`)}`;
  }

  /** The sum and the carry of two or three bits. */
  add([x, y, z]: string[]): [string, string] {
    const isDropped = this.fault && 'carry' in this.fault && this.fault.carry === this.carries++;
    const carry = z ? `${x} & ${y} | ${x} & ${z} | ${y} & ${z}` : `${x} & ${y}`;
    return [this.wire(z ? `${x} ^ ${y} ^ ${z}` : `${x} ^ ${y}`), isDropped ? ZERO : this.wire(carry)];
  }
}

const ZERO = "1'b0";

/** A netlist of gates: partial products, a tree that leaves two rows, and an adder. */
export function gateLevel(architecture: Architecture): string {
  const gates = new Gates(architecture.fault);
  const columns = reduced(gates, partialProducts(gates, architecture), architecture.tree);
  const [x, y] = [0, 1].map((row) => columns.map((column) => column[row] ?? ZERO));
  const word = (bits: string[]): string => `{${bits.toReversed().join(', ')}}`;
  const sum = architecture.adder === 'plus' ? `${word(x)} + ${word(y)}` : word(added(gates, x, y, architecture.adder));
  return `${header(architecture)}\n${gates.lines.join('\n')}\n  assign p = ${sum};\nendmodule\n`;
}

/** A bit of negative weight goes in inverted, and the constants that this leaves are added up. */
function partialProducts(gates: Gates, { width, signed, bits = 2 * width, products, fault }: Architecture): string[][] {
  const columns = Array.from({ length: bits }, (): string[] => []);
  let [constant, count] = [0n, 0];
  const put = (place: number, expression: string, negative = false): void => {
    if (place >= bits) return;
    const text = fault && 'product' in fault && fault.product === count++ ? expression.replace('&', '|') : expression;
    columns[place].push(gates.wire(negative ? `~(${text})` : text));
    if (negative) constant -= 1n << BigInt(place);
  };
  const bit = (name: string, i: number): string =>
    i < 0 || (i >= width && !signed) ? ZERO : `${name}[${Math.min(i, width - 1)}]`;
  for (let i = 0; products === 'plain' && i < width; i++)
    for (let j = 0; j < width; j++) put(i + j, `a[${j}] & b[${i}]`, signed && (i === width - 1) !== (j === width - 1));
  for (let i = 0; products === 'booth' && i < (signed ? width : width + 1); i += 2) {
    const [low, middle, high] = [i - 1, i, i + 1].map((place) => bit('b', place));
    const one = gates.wire(`${low} ^ ${middle}`);
    const two = gates.wire(`${high} ? ~${middle} & ~${low} : ${middle} & ${low}`);
    const top = signed ? width : width + 1;
    for (let j = 0; j <= top; j++)
      put(i + j, `(${one} & ${bit('a', j)} | ${two} & ${bit('a', j - 1)}) ^ ${high}`, j === top);
    put(i, `${high} & ${high}`);
  }
  return columns.map((column, place) => ((constant >> BigInt(place)) & 1n ? [...column, "1'b1"] : column));
}

function reduced(gates: Gates, columns: string[][], tree: Architecture['tree']): string[][] {
  for (let tallest; (tallest = Math.max(...columns.map(({ length }) => length))) > 2;) {
    let goal = 2;
    while (Math.floor(1.5 * goal) < tallest) goal = Math.floor(1.5 * goal);
    const next = [...columns, []].map((): string[] => []);
    let sideways: string[] = [];
    for (const [place, column] of columns.entries()) {
      const add = (count: number): void => {
        const [sum, carry] = gates.add(column.splice(0, count));
        next[place].push(sum);
        next[place + 1].push(carry);
      };
      const incoming = sideways;
      sideways = [];
      while (tree === 'compressors' && column.length >= 4) {
        const [[w, x, y, z], into] = [column.splice(0, 4), incoming.pop() ?? ZERO];
        const pair = gates.wire(`${w} ^ ${x}`);
        const all = gates.wire(`${pair} ^ (${y} ^ ${z})`);
        sideways.push(gates.wire(`${pair} ? ${y} : ${w}`));
        next[place].push(gates.wire(`${all} ^ ${into}`));
        next[place + 1].push(gates.wire(`${all} ? ${into} : ${z}`));
      }
      column.push(...incoming);
      const excess = (): number => column.length + next[place].length - goal;
      if (tree === 'dadda') while (excess() > 0 && column.length > 1) add(excess() > 1 ? 3 : 2);
      else if (tree === 'array' && column.length > 1) add(3);
      else while (column.length > 1) add(3);
      next[place].push(...column);
    }
    columns = next.slice(0, -1);
  }
  return columns;
}

function added(gates: Gates, x: string[], y: string[], adder: FinalAdder): string[] {
  const ripple = (from: number, to: number, carry: string): string[] => [
    ...x.slice(from, to).map((bit, i) => {
      const [sum, out] = gates.add([bit, y[from + i], carry]);
      carry = out;
      return sum;
    }),
    carry,
  ];
  if (adder === 'ripple') return ripple(0, x.length, ZERO).slice(0, -1);
  if (adder === 'select') {
    const sums: string[] = [];
    for (let [from, carry] = [0, ZERO]; from < x.length; from += 4) {
      const [without, withOne] = [ZERO, "1'b1"].map((into) => ripple(from, from + 4, into));
      sums.push(...without.map((bit, i) => gates.wire(`${carry} ? ${withOne[i]} : ${bit}`)));
      carry = sums.pop()!;
    }
    return sums;
  }
  const halves = x.map((bit, i) => gates.add([bit, y[i]]));
  let spans = halves;
  for (let step = 1; step < x.length; step *= 2) {
    spans = spans.map(([propagates, generates], i, before) => {
      const lower = adder === 'kogge-stone' ? before[i - step] : i & step ? before[i - (i % step) - 1] : undefined;
      if (!lower) return [propagates, generates];
      return [gates.wire(`${propagates} & ${lower[0]}`), gates.wire(`${generates} | ${propagates} & ${lower[1]}`)];
    });
  }
  return halves.map(([half], i) => (i === 0 ? half : gates.wire(`${half} ^ ${spans[i - 1][1]}`)));
}
