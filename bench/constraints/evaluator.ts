// Judges a sample by the JSON form of a problem, with the width rules of IEEE 1800. It shares no code with Seamark.
export interface Expression {
  op: string;
  id?: number;
  value?: string;
  lhs_expression?: Expression;
  rhs_expression?: Expression;
}

export interface Problem {
  variable_list: { id: number; name: string; signed: boolean; bit_width: number }[];
  constraint_list: Expression[];
}

const inContext: Record<string, (a: bigint, b: bigint) => bigint> = {
  ADD: (a, b) => a + b,
  SUB: (a, b) => a - b,
  MUL: (a, b) => a * b,
  DIV: (a, b) => a / b,
  MOD: (a, b) => a % b,
  BIT_AND: (a, b) => a & b,
  BIT_OR: (a, b) => a | b,
  BIT_XOR: (a, b) => a ^ b,
};
const comparisons: Record<string, (a: bigint, b: bigint) => boolean> = {
  EQ: (a, b) => a === b,
  NEQ: (a, b) => a !== b,
  LT: (a, b) => a < b,
  LE: (a, b) => a <= b,
  GT: (a, b) => a > b,
  GE: (a, b) => a >= b,
};
const logical: Record<string, (a: boolean, b: boolean) => boolean> = {
  LOG_AND: (a, b) => a && b,
  LOG_OR: (a, b) => a || b,
  IMPLY: (a, b) => !a || b,
};
const likeLeft = ['BIT_NEG', 'MINUS', 'LSHIFT', 'RSHIFT'];

/** Whether every value fits its variable and every constraint is not 0. A division by zero throws. */
export function isLegal(problem: Problem, sample: Record<string, number | string>): boolean {
  const variables = new Map(problem.variable_list.map((variable) => [variable.id, variable]));
  const widthOf = ({ op, id, value, lhs_expression: left, rhs_expression: right }: Expression): number => {
    if (op === 'VAR') return variables.get(id!)!.bit_width;
    if (op === 'CONST') return parseInt(value!);
    if (op in inContext) return Math.max(widthOf(left!), widthOf(right!));
    return likeLeft.includes(op) ? widthOf(left!) : 1;
  };
  const valueOf = (expression: Expression, width = widthOf(expression)): bigint => {
    const { op, id, value, lhs_expression: left, rhs_expression: right } = expression;
    const wrap = (result: bigint) => BigInt.asUintN(width, result);
    if (op === 'VAR') return BigInt(sample[variables.get(id!)!.name]);
    if (op === 'CONST') return BigInt.asUintN(parseInt(value!), BigInt(`0x${value!.split("'h")[1]}`));
    if (op in inContext) return wrap(inContext[op](valueOf(left!, width), valueOf(right!, width)));
    if (op in logical) return BigInt(logical[op](valueOf(left!) !== 0n, valueOf(right!) !== 0n));
    if (op in comparisons) {
      const shared = Math.max(widthOf(left!), widthOf(right!));
      return BigInt(comparisons[op](valueOf(left!, shared), valueOf(right!, shared)));
    }
    if (op === 'LOG_NEG') return BigInt(valueOf(left!) === 0n);
    if (op === 'BIT_NEG') return wrap(~valueOf(left!, width));
    if (op === 'MINUS') return wrap(-valueOf(left!, width));
    if (op !== 'LSHIFT' && op !== 'RSHIFT') throw new Error(`unknown operator ${op}`);
    const amount = valueOf(right!);
    if (amount >= width) return 0n;
    return wrap(op === 'LSHIFT' ? valueOf(left!, width) << amount : valueOf(left!, width) >> amount);
  };
  return (
    problem.variable_list.every(({ name, bit_width: width }) => BigInt(sample[name]) >> BigInt(width) === 0n) &&
    problem.constraint_list.every((constraint) => valueOf(constraint) !== 0n)
  );
}
