// Draws a bus transaction with Seamark, and with a z3 process that is kept open and asked once for each sample.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { enumeration, randomizable, sv, uint } from 'seamark';
import { findTool } from '../../bridges/host/tools.ts';
import { median, printTable } from '../measure.ts';

const ROUNDS = 7;
const Transaction = randomizable({
  fields: { addr: uint(32), len: uint(8), size: uint(3), burst: enumeration({ FIXED: 0, INCR: 1, WRAP: 2 }) },
  rules: {
    fitsBus: sv`size <= 3`,
    aligned: sv`(addr & ((1 << size) - 1)) == 0`,
    lengths: sv`burst == FIXED -> len < 16; burst == WRAP -> len inside {1, 3, 7, 15};`,
    onePage: sv`burst == INCR -> addr[11:0] + ((len + 1) << size) <= 4096`,
    mix: sv`burst dist { FIXED := 1, INCR := 7, WRAP := 2 }`,
  },
});
type Drawn = { addr: number; len: number; size: number; burst: number };

function check({ addr, len, size, burst }: Drawn): void {
  const fits = [len < 16, (addr % 4096) + ((len + 1) << size) <= 4096, [1, 3, 7, 15].includes(len)][burst];
  if (!fits || size > 3 || addr % (1 << size) !== 0)
    throw new Error(`illegal: ${JSON.stringify({ addr, len, size, burst })}`);
}

/** z3 is told the burst type, drawn by the `dist`, and some random address bits. Its samples are legal, but far from uniform. */
function openZ3() {
  const child = spawn('z3', ['-in'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  child.stdin.write(`(set-logic QF_BV)
    (declare-const addr (_ BitVec 32)) (declare-const len (_ BitVec 8)) (declare-const size (_ BitVec 3)) (declare-const burst (_ BitVec 2))
    (define-fun shift () (_ BitVec 32) ((_ zero_extend 29) size))
    (assert (and (bvule size #b011) (bvule burst #b10)))
    (assert (= (bvand addr (bvsub (bvshl #x00000001 shift) #x00000001)) #x00000000))
    (assert (=> (= burst #b00) (bvult len #x10)))
    (assert (=> (= burst #b10) (or (= len #x01) (= len #x03) (= len #x07) (= len #x0f))))
    (assert (=> (= burst #b01) (bvule (bvadd (bvand addr #x00000fff) (bvshl (bvadd ((_ zero_extend 24) len) #x00000001) shift)) #x00001000)))\n`);
  const bits = (value: number, width: number) => `#b${value.toString(2).padStart(width, '0')}`;
  return {
    async next(): Promise<Drawn> {
      const burst = [0, 1, 1, 1, 1, 1, 1, 1, 2, 2][Math.floor(Math.random() * 10)];
      const hints = `(= burst ${bits(burst, 2)}) (= ((_ extract 19 4) addr) ${bits(Math.floor(Math.random() * 2 ** 16), 16)})`;
      child.stdin.write(`(push) (assert (and ${hints})) (check-sat) (get-value ((concat addr len size #b0))) (pop)\n`);
      await lines.next();
      const value = BigInt(`0x${/#x(\w+)\)\)/.exec((await lines.next()).value)![1]}`);
      return { addr: Number(value >> 12n), len: Number((value >> 4n) & 255n), size: Number((value >> 1n) & 7n), burst };
    },
    close: () => child.stdin.end(),
  };
}

const started = performance.now();
const generator = Transaction.generator({ seed: 1 });
generator.next();
const firstDraw = performance.now() - started;
const z3 = findTool('z3') ? openZ3() : undefined;
const [ours, theirs]: number[][] = [[], []];
for (let round = 0; round < ROUNDS; round++) {
  let start = performance.now();
  for (let i = 0; i < 500_000; i++) check(generator.next());
  ours.push(500_000_000 / (performance.now() - start));
  start = performance.now();
  for (let i = 0; z3 && i < 1500; i++) check(await z3.next());
  theirs.push(1_500_000 / (performance.now() - start));
}
z3?.close();
const whole = (value: number) => Math.round(value).toLocaleString('en-US');
printTable([
  ['Bus transaction', 'Draws a second', 'Times z3'],
  [
    `Seamark (${generator.sampling.method}, first draw ${whole(firstDraw)} ms)`,
    whole(median(ours)),
    z3 ? whole(median(ours.map((rate, i) => rate / theirs[i]))) : '',
  ],
  z3 ? ['z3, one call a sample', whole(median(theirs)), '1'] : ['z3 is not installed', '', ''],
]);
