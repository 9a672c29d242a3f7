/**
 * The rules of AXI4. The open bursts of each direction are kept in a table, the oldest first, so that an answer
 * belongs to the first entry with its ID. Write data may come before its address: whichever comes first waits in a
 * queue for the other.
 */
import type { StateOptions } from '../../testbench/contract-state.ts';
import { text, type Description, type Found, type Texts } from '../port.ts';
import { checkAxi, handshakes } from './signals.ts';

type State = Record<string, StateOptions>;

interface Part {
  readonly state: State;
  readonly master: Texts;
  readonly slave: Texts;
  readonly cover: Texts;
  readonly tracking: Texts;
  readonly limits: Record<'master' | 'slave', Texts>;
}

const wire = (width: number, value: string): StateOptions => ({ width, value: text(value) });
const register = (width: number, next: string): StateOptions => ({ width, next: text(next) });
const [FIXED, INCR, WRAP] = [0, 1, 2];

export function describeAxi4(found: Found, outstanding: number): Description {
  const lanes = checkAxi(found);
  const parts = [
    ...(found.has('awvalid') ? [writing(found, lanes, outstanding)] : []),
    ...(found.has('arvalid') ? [reading(found, lanes, outstanding)] : []),
  ];
  const shared = handshakes(found);
  const all = <Value extends object>(pick: (part: Part) => Value): Value =>
    Object.assign({}, ...parts.map(pick)) as Value;
  return {
    state: all(({ state }) => state),
    rules: {
      master: { ...shared.master, ...all(({ master }) => master) },
      slave: { ...shared.slave, ...all(({ slave }) => slave) },
      '#port': all(({ tracking }) => tracking),
    },
    limits: { master: all(({ limits }) => limits.master), slave: all(({ limits }) => limits.slave) },
    cover: { ...shared.cover, ...all(({ cover }) => cover) },
  };
}

/** The fields of an address channel as text, with the defaults of those that are missing. */
function fieldsOf(
  found: Found,
  lanes: number,
  a: 'aw' | 'ar',
): Record<'addr' | 'len' | 'size' | 'burst' | 'lock' | 'id', string> {
  const [len, burst, lock, id] = ['len', 'burst', 'lock', 'id'].map((field) => found.text(a + field));
  return {
    addr: `${a}addr`,
    len,
    burst,
    lock,
    id,
    size: found.has(`${a}size`) ? `${a}size` : String(Math.log2(lanes)),
  };
}

function addressRules(found: Found, lanes: number, a: 'aw' | 'ar'): { rules: Texts; cover: Texts } {
  const { addr, len, size, burst, lock } = fieldsOf(found, lanes, a);
  const has = (field: string): boolean => found.has(a + field);
  const [valid, moves] = [`${a}valid`, `${a}valid && ${a}ready`];
  const [offset, bytes] = [`12'(${addr})`, `((17'(${len}) + 1'b1) << ${size})`];
  const within = `(${offset} & ~(12'hfff << ${size}))`;
  return {
    rules: {
      [`${a}Burst`]: has('burst') && `${valid} |-> ${burst} != 3`,
      [`${a}Size`]: has('size') && `${valid} |-> ${size} <= ${Math.log2(lanes)}`,
      [`${a}Page`]:
        has('len') && `${valid} |-> ${burst} != ${INCR} || (${offset} & (12'hfff << ${size})) + ${bytes} <= 17'h1000`,
      [`${a}FixedLength`]: has('burst') && has('len') && `${valid} |-> ${burst} != ${FIXED} || ${len} < 16`,
      [`${a}WrapLength`]: has('burst') && `${valid} |-> ${burst} != ${WRAP} || ${len} inside {1, 3, 7, 15}`,
      [`${a}WrapAligned`]: has('burst') && `${valid} |-> ${burst} != ${WRAP} || ${within} == 0`,
      [`${a}Cache`]: has('cache') && `${valid} |-> (${a}cache & 2) != 0 || (${a}cache & 12) == 0`,
      [`${a}Exclusive`]:
        has('lock') &&
        `${valid} |-> !${lock} || ${len} inside {0, 1, 3, 7, 15} && ${bytes} <= 128 && (${offset} & (${bytes} - 1'b1)) == 0`,
    },
    cover: {
      [`${a}Fixed`]: has('burst') && `${moves} && ${burst} == ${FIXED}`,
      [`${a}Incr`]: `${moves} && ${burst} == ${INCR}`,
      [`${a}Wrap`]: has('burst') && `${moves} && ${burst} == ${WRAP}`,
      [`${a}Narrow`]: has('size') && lanes > 1 && `${moves} && ${size} < ${Math.log2(lanes)}`,
      [`${a}Unaligned`]: lanes > 1 && `${moves} && ${within} != 0`,
      [`${a}Single`]: has('len') && `${moves} && ${len} == 0`,
      [`${a}Long`]: found.width(`${a}len`) > 4 && `${moves} && ${len} > 15`,
    },
  };
}

interface Column {
  readonly width: number;
  readonly data: string;
  /** What the entry that an answer belongs to becomes when that answer is not its last. */
  readonly step?: (entry: string) => string;
}

/**
 * A table called `name`. The wire `NAME_upto_I` says that the answer on the bus belongs to one of the first I + 1
 * entries, and `NAME_COLUMN` is a column of the entry that it belongs to.
 */
function table(
  name: string,
  depth: number,
  id: string,
  columns: Record<string, Column>,
  push: string,
  step: string,
  pop: string,
): State {
  const slots = Array.from({ length: depth }, (_, i) => i);
  const upto = (i: number): string => `${name}_upto_${i}`;
  const state: State = { [name]: register(Math.floor(Math.log2(depth)) + 2, `${name} + (${push}) - (${pop})`) };
  for (const i of slots)
    state[upto(i)] = wire(
      1,
      `${i > 0 ? `${upto(i - 1)} || ` : ''}${name} > ${i}${columns.id ? ` && ${name}_id_${i} == ${id}` : ''}`,
    );
  for (const [column, { width, data, step: stepped }] of Object.entries(columns)) {
    const entry = (i: number): string => `${name}_${column}_${Math.min(i, depth - 1)}`;
    if (column !== 'id')
      state[`${name}_${column}`] = wire(width, `${slots.map((i) => `${upto(i)} ? ${entry(i)} : `).join('')}0`);
    for (const i of slots) {
      const kept = stepped
        ? `${step} && ${upto(i)}${i > 0 ? ` && !${upto(i - 1)}` : ''} ? ${stepped(entry(i))} : ${entry(i)}`
        : entry(i);
      state[entry(i)] = register(
        width,
        `${push} && ${name} == ${i} + (${pop}) ? ${data} : ${pop} && ${upto(i)} ? ${entry(i + 1)} : ${kept}`,
      );
    }
  }
  return state;
}

/** The columns whose signals the port has. */
function columnsOf(found: Found, a: 'aw' | 'ar'): Record<string, Column> {
  const present = ['id', 'lock'].filter((field) => found.has(a + field));
  return Object.fromEntries(present.map((field) => [field, { width: found.width(a + field), data: a + field }]));
}

const overflow = (count: string, most: number): string =>
  `/* to follow more bursts, raise the port's option outstanding */ ${count} < ${most}`;

function reading(found: Found, lanes: number, most: number): Part {
  const { rules, cover } = addressRules(found, lanes, 'ar');
  const left = {
    width: found.width('arlen') || 1,
    data: found.text('arlen'),
    step: (entry: string) => `${entry} - 1'b1`,
  };
  const beat = 'rvalid && rready';
  const hasIds = found.has('rid');
  return {
    state: {
      ...table(
        'reads',
        most,
        'rid',
        { ...columnsOf(found, 'ar'), left },
        'arvalid && arready',
        beat,
        `${beat} && reads_left == 0`,
      ),
      rid_is_open: wire(1, `reads_upto_${most - 1}`),
    },
    master: rules,
    slave: {
      rAnswersRead: `rvalid |-> rid_is_open${hasIds ? ' && !$isunknown(rid)' : ''}`,
      rLast: found.has('rlast') && 'rvalid && rid_is_open |-> rlast == (reads_left == 0)',
      rExclusive:
        found.has('rresp') && `rvalid && rid_is_open |-> rresp != 1${found.has('arlock') ? ' || reads_lock' : ''}`,
    },
    tracking: { reads: `arvalid && arready |-> ${overflow('reads', most)}` },
    limits: { master: { reads: `arvalid |-> reads < ${most}` }, slave: { reads: `arready |-> reads < ${most}` } },
    cover: {
      ...cover,
      severalReads: most > 1 && 'reads > 1',
      readReordered: hasIds && most > 1 && `${beat} && !reads_upto_0`,
    },
  };
}

function writing(found: Found, lanes: number, most: number): Part {
  const { rules, cover } = addressRules(found, lanes, 'aw');
  const { addr, len, size, burst } = fieldsOf(found, lanes, 'aw');
  const checksLanes = found.has('wstrb') && lanes > 1;
  const low = Math.max(1, Math.log2(lanes));
  const beat = 'wvalid && wready';
  // The lanes from an offset up to the end of its beat.
  const lanesFrom = (offset: string, log: string): string =>
    `(~${lanes}'d0 << ${offset}) & ~(~${lanes}'d0 << ((8'(${offset}) | ~(8'hff << ${log})) + 8'd1))`;
  const paired = '(aw_is_new || !addresses.empty) && (w_ends || !early.empty)';
  const queue = (width: number, push: string, data: string): StateOptions => ({
    width,
    depth: most + 1,
    push: text(push),
    data: text(data),
    pop: text(paired),
  });
  // An address counts from the cycle in which it is first offered, since a slave may wait for data before it takes it.
  const state: State = {
    aw_held: register(1, 'awvalid && !awready'),
    aw_is_new: wire(1, 'awvalid && !aw_held'),
    w_beat: register(9, `${beat} ? (w_ends ? 0 : w_beat + 1) : w_beat`),
    w_len: wire(8, 'addresses.empty ? 0 : addresses.front'),
    w_ends: wire(
      1,
      `${beat} && ${found.has('wlast') ? 'wlast' : found.has('awlen') ? 'w_beat == (addresses.empty ? awlen : w_len)' : 1}`,
    ),
    addresses: queue(13 + low, 'aw_is_new', `{${low}'(${addr}), 2'(${burst}), 3'(${size}), 8'(${len})}`),
    early: queue(9 + lanes, 'w_ends', `{${lanes}'(${checksLanes ? 'w_first' : 0}), w_beat}`),
    early_len: wire(9, 'early.empty ? 0 : early.front'),
    w_whole: register(Math.floor(Math.log2(most)) + 3, 'w_whole + w_ends - (bvalid && bready)'),
    ...table('writes', most, 'bid', columnsOf(found, 'aw'), 'awvalid && awready', '0', 'bvalid && bready'),
    bid_is_open: wire(1, Array.from({ length: most }, (_, i) => `w_whole > ${i} && writes_upto_${i}`).join(' || ')),
  };
  if (checksLanes)
    Object.assign(state, {
      w_kept: register(lanes, `${beat} && w_beat == 0 ? wstrb : w_kept`),
      w_first: wire(lanes, 'w_beat != 0 ? w_kept : wvalid ? wstrb : 0'),
      early_first: wire(lanes, 'early.empty ? w_first : early.front >> 9'),
      w_size: wire(3, 'addresses.empty ? 0 : addresses.front >> 8'),
      w_burst: wire(2, 'addresses.empty ? 0 : addresses.front >> 11'),
      w_start: wire(low, 'addresses.empty ? 0 : addresses.front >> 13'),
      w_moving: wire(low, `w_burst == ${WRAP} ? ((w_len + 1) << w_size) - 1 : -1`),
      w_offset: wire(
        low,
        `w_beat == 0 || w_burst == ${FIXED} ? w_start : w_start & ~w_moving | ((w_start >> w_size) + w_beat << w_size) & w_moving`,
      ),
      w_lanes: wire(lanes, lanesFrom('w_offset', 'w_size')),
      aw_lanes: wire(lanes, lanesFrom(`${low}'(${addr})`, size)),
    });
  const leads = 'aw_is_new && addresses.empty';
  const hasIds = found.has('bid');
  return {
    state,
    master: {
      ...rules,
      wLast: found.has('wlast') && 'wvalid |-> (addresses.empty ? wlast || w_beat < 255 : wlast == (w_beat == w_len))',
      wEarlyLength:
        found.has('wlast') &&
        `${leads} |-> (!early.empty ? ${len} == early_len : wvalid && wlast ? ${len} == w_beat : ${len} >= w_beat + wvalid)`,
      wStrobes: checksLanes && 'wvalid && !addresses.empty |-> (wstrb & ~w_lanes) == 0',
      wEarlyStrobes: checksLanes && `${leads} |-> (early_first & ~aw_lanes) == 0`,
    },
    slave: {
      bAnswersWrite: `bvalid |-> bid_is_open${hasIds ? ' && !$isunknown(bid)' : ''}`,
      bExclusive:
        found.has('bresp') && `bvalid && bid_is_open |-> bresp != 1${found.has('awlock') ? ' || writes_lock' : ''}`,
    },
    tracking: {
      writes: `awvalid && awready |-> ${overflow('writes', most)}`,
      writeData: `w_ends |-> ${overflow('w_whole', most)}`,
    },
    limits: {
      master: {
        writes: `awvalid |-> writes < ${most}`,
        addressFirst: `wvalid |-> !addresses.empty && w_whole < ${most}`,
      },
      slave: { writes: `awready |-> writes < ${most}`, writeData: `wready |-> w_whole < ${most}` },
    },
    cover: {
      ...cover,
      severalWrites: most > 1 && 'writes > 1',
      writeReordered: hasIds && most > 1 && 'bvalid && bready && !writes_upto_0',
    },
  };
}
