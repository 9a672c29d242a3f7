/**
 * Random properties as text, each with a direct and slow evaluator of IEEE 1800 annex F.
 * A word is `{ rows, tail }`. After its rows come letters in which every Boolean holds (a tail of 1),
 * letters in which none does (-1), or nothing (0).
 */
const HORIZON = 34;
const before = (rows, i, name) => rows[i - 1]?.[name] ?? 0;
const booleans = [
  ['a', (w, i) => w[i].a],
  ['b', (w, i) => w[i].b],
  ['c', (w, i) => w[i].c],
  ['(a || !c)', (w, i) => w[i].a || !w[i].c],
  ['$rose(a)', (w, i) => w[i].a && !before(w, i, 'a')],
  ['$stable(b)', (w, i) => w[i].b === before(w, i, 'b')],
];
const withLocal = [
  ['(d == v)', (w, i, v) => w[i].d === v],
  ['(d != v)', (w, i, v) => w[i].d !== v],
];
const upTo = (from, to) => Array.from({ length: Math.max(0, to - from + 1) }, (_, n) => from + n);
const unique = (list) => [...new Set(list)];
const dual = (w) => (w.dual ??= { rows: w.rows, tail: -w.tail, dual: w });

function remembered(compute) {
  const memo = new WeakMap();
  return (w, i, v) => {
    if (!memo.has(w)) memo.set(w, new Map());
    const [known, key] = [memo.get(w), `${i} ${v}`];
    if (!known.has(key)) known.set(key, compute(w, i, v));
    return known.get(key);
  };
}

// A sequence gives the cycles in which a match from `i` ends. An empty match ends in `i - 1`.
const letter = (test) => (w, i, v) =>
  (i < w.rows.length ? test(w.rows, i, v) : w.tail > 0 && i < w.rows.length + HORIZON) ? [i] : [];
const anything = letter(() => true);
const then = (p, q) => remembered((w, i, v) => unique(p(w, i, v).flatMap((end) => q(w, end + 1, v))));
const filled = (p) => (w, i, v) => p(w, i, v).filter((end) => end >= i);
const either = (p, q) => remembered((w, i, v) => unique([...p(w, i, v), ...q(w, i, v)]));
const intersect = (p, q) => remembered((w, i, v) => p(w, i, v).filter((end) => q(w, i, v).includes(end)));
const repeat = (p, min, max) =>
  remembered((w, i, v) => {
    const ends = new Set();
    for (let [n, now] = [0, [i - 1]]; n <= max && now.length > 0; n++) {
      if (n >= min) now = now.filter((end) => !ends.has(end) && ends.add(end));
      now = unique(now.flatMap((end) => p(w, end + 1, v)));
    }
    return [...ends];
  });
const padding = repeat(anything, 0, Infinity);
function delay(p, min, max, q) {
  const fused = (w, i, v) => filled(p)(w, i, v).flatMap((end) => filled(q)(w, end, v));
  const apart = max === 0 ? () => [] : then(p, then(repeat(anything, Math.max(min - 1, 0), max - 1), q));
  return min === 0 ? either(fused, apart) : apart;
}

function window(d, bounded) {
  const min = d.below(3);
  const max = bounded || d.below(5) ? min + d.below(3) : Infinity;
  return [min, max, `${min}:${max === Infinity ? '$' : max}`];
}

/** With `local`, it may read the variable `v`. */
export function randomSequence(d, depth, { local = false, paired = false } = {}) {
  const [b, test] = d.pick(local && d.below(2) ? withLocal : booleans);
  if (depth === 0) return [b, letter(test)];
  const kind = d.pick([
    '##',
    '##',
    '##',
    '*',
    '*',
    '->',
    '=',
    'and',
    'or',
    'intersect',
    'throughout',
    'within',
    'first',
  ]);
  // Letters that satisfy everything would give first_match a length that no real future need have.
  const inner = { local, paired: paired || kind === 'intersect' || kind === 'within' };
  const [[p, first], [q, second]] = [0, 1].map(() => randomSequence(d, d.below(depth), inner));
  const [min, max, range] = window(d);
  const waiting = repeat(
    letter((...args) => !test(...args)),
    0,
    Infinity,
  );
  const goTo = repeat(then(waiting, letter(test)), min, max);
  switch (kind) {
    case '##':
      return [`(${p} ##[${range}] ${q})`, delay(first, min, max, second)];
    case '*':
      return [`(${p}[*${range}])`, repeat(first, min, max)];
    case '->':
      return [`(${b}[->${range}])`, goTo];
    case '=':
      return [`(${b}[=${range}])`, then(goTo, waiting)];
    case 'and':
      return [
        `(${p} and ${q})`,
        either(intersect(then(first, padding), second), intersect(first, then(second, padding))),
      ];
    case 'or':
      return [`(${p} or ${q})`, either(first, second)];
    case 'intersect':
      return [`(${p} intersect ${q})`, intersect(first, second)];
    case 'throughout':
      return [`(${b} throughout ${q})`, intersect(repeat(letter(test), 0, Infinity), second)];
    case 'within':
      return [`(${p} within ${q})`, intersect(then(padding, then(first, padding)), second)];
    default: {
      const body = delay(first, min, max, second);
      if (paired) return [p, first];
      const earliest = (w, i, v) =>
        body(w, i, v)
          .toSorted((x, y) => x - y)
          .slice(0, 1);
      return [`first_match(${p} ##[${range}] ${q})`, earliest];
    }
  }
}

/** The standard forbids a sequence that can never match to stand as a property or as an antecedent. */
function possibleSequence(d, depth, options) {
  for (;;) {
    const [text, ends] = randomSequence(d, depth, options);
    if (filled(ends)({ rows: [], tail: 1 }, 0).length > 0) return [text, ends];
  }
}

// A property says whether it holds from `i` on. Every suffix inside a tail is the same word.
const starts = (w, i) => upTo(i, w.tail ? Math.max(i, w.rows.length) : w.rows.length - 1);
const at = (p, w, i, v) => p(w, w.tail ? Math.min(i, w.rows.length) : i, v);
const not = (p) => (w, i, v) => !p(dual(w), i, v);
const strong = (ends) => (w, i, v) => filled(ends)(w, i, v).length > 0;
const weak = (ends) => (w, i, v) => strong(ends)(w.tail ? w : (w.hopeful ??= { rows: w.rows, tail: 1 }), i, v);
const implies = (ends, p, value) => (w, i, v) =>
  filled(ends)(dual(w), i, v).every((end) => at(p, w, end, value ? w.rows[end]?.d : v));
const until = (p, q, isStrong) => (w, i, v) => {
  const stop = starts(w, i).find((j) => q(w, j, v) || !p(w, j, v));
  return stop === undefined ? !isStrong : q(w, stop, v);
};
const always = (p, min, max) => implies(repeat(anything, min + 1, max + 1), p);

/** `negated` says whether an odd number of `not`s lie around it, under which a bare sequence counts as strong. */
export function randomProperty(d, depth, { local = false, negated = false } = {}) {
  const sequence = (most) => possibleSequence(d, d.below(most + 1), { local });
  const operand = (options) => randomProperty(d, d.below(depth), { local, negated, ...options });
  if (depth === 0) {
    const [text, ends] = sequence(2);
    const form = d.pick(['', '', '', 'weak', 'strong']);
    return [`${form}(${text})`, (form === 'strong' || (!form && negated) ? strong : weak)(ends)];
  }
  const kind = d.pick([
    '|->',
    '|->',
    '|=>',
    '=',
    'not',
    'and',
    'or',
    'if',
    'until',
    'next',
    'always',
    'eventually',
    '#-#',
  ]);
  const [p, first] = operand({ negated: negated !== (kind === 'not'), local: local || kind === '=' });
  const [q, second] = operand();
  const [[s, ends], [b, test], isStrong] = [sequence(2), d.pick(booleans), d.below(2) === 1];
  const prefix = isStrong ? 's_' : '';
  const both = (x, y) => (w, i, v) => x(w, i, v) && y(w, i, v);
  const [min, max, range] = window(d, (kind === 'always') === isStrong);
  const [text, holds] = {
    '|->': () => [`${s} |-> ${p}`, implies(ends, first)],
    '|=>': () => [`${s} |=> ${p}`, implies(then(ends, anything), first)],
    '#-#': () => [`${s} #-# ${p}`, not(implies(ends, not(first)))],
    '=': () => [`(${s} ##1 ${b}, v = d) |-> ${p}`, implies(then(ends, letter(test)), first, true)],
    not: () => [`not ${p}`, not(first)],
    // `nexttime [0]` keeps two sequences from making a sequence.
    and: () => [`${p} and nexttime [0] ${q}`, both(first, always(second, 0, 0))],
    or: () => [`${p} or nexttime [0] ${q}`, (w, i, v) => first(w, i, v) || always(second, 0, 0)(w, i, v)],
    if: () => [
      `if (${b}) ${p} else ${q}`,
      both(
        implies(letter(test), first),
        implies(
          letter((...args) => !test(...args)),
          second,
        ),
      ),
    ],
    until: () =>
      min
        ? [`${p} ${prefix}until ${q}`, until(first, second, isStrong)]
        : [`${p} ${prefix}until_with ${q}`, until(first, both(first, second), isStrong)],
    next: () => [
      `${prefix}nexttime [${min}] ${p}`,
      isStrong ? not(always(not(first), min, min)) : always(first, min, min),
    ],
    always: () => [
      `${prefix}always [${range}] ${p}`,
      isStrong ? both(always(first, min, max), strong(repeat(anything, max + 1, max + 1))) : always(first, min, max),
    ],
    eventually: () => [
      `${prefix}eventually [${range}] ${p}`,
      (w, i, v) => not(always(not(first), min, max))(w, i, v) || (!isStrong && !w.tail && i + max >= w.rows.length),
    ],
  }[kind]();
  return [`(${text})`, remembered(holds)];
}

export function randomRows(d, length) {
  return Array.from({ length }, () => ({ a: d.below(2), b: +(d.below(4) > 0), c: d.below(2), d: d.below(3) }));
}

/** The cycles in which some attempt is first certain to fail, and whether another fails because the rows end. */
export function verdict(holds, rows) {
  const prefixes = rows.map((_, now) => ({ rows: rows.slice(0, now + 1), tail: 1 }));
  const failed = rows.map((_, start) => prefixes.findIndex((w, now) => now >= start && !holds(w, start)));
  const whole = { rows, tail: 0 };
  return {
    failures: unique(failed.filter((cycle) => cycle >= 0)).sort((x, y) => x - y),
    open: failed.some((cycle, start) => cycle < 0 && !holds(whole, start)),
  };
}
