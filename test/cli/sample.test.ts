import assert from 'node:assert/strict';
import { seamark } from '../support/command-line.ts';
import { scratch } from '../support/scratch.ts';

const cwd = scratch({
  'packet.sv': `typedef enum {IDLE, DATA = 5} kind_t;
class packet #(int N = 2);
  rand kind_t kind;
  rand longint stamp;
  rand byte data[N];
  constraint shape { kind == DATA; stamp inside {[-9:-1]}; }
  constraint low { foreach (data[i]) data[i] < 0; }
endclass
class broken;
  rand bit [3:0] a, b;
  constraint c {
    a > b;
    a != 3;
    b > a;
  }
endclass`,
  'body.txt': 'rand bit [7:0] a;\r\nconstraint c { a < 200; }\r\n',
  'typo.sv': 'class c;\n  rand int a;\n  constraint k { a < ; }\nendclass\n',
  'real.sv': 'class c;\n  rand real a;\nendclass\n',
});
const sample = (...args) => seamark(['sample', ...args], { cwd, env: { SEAMARK_QUIET: '' } });
const parsed = (stdout) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('seamark sample', () => {
  it('prints one object a line, with wide values as strings, and says how it drew', () => {
    const { status, stdout, stderr } = sample('packet.sv', '--class', 'packet', '--count', '50', '--seed', '3');
    assert.equal(status, 0);
    assert.equal(parsed(stdout).length, 50);
    for (const { kind, stamp, data } of parsed(stdout))
      assert.ok(
        kind === 5 &&
          /^-[1-9]$/.test(stamp) &&
          typeof stamp === 'string' &&
          data.length === 2 &&
          data.every((x) => x < 0),
      );
    assert.match(stderr, /seed 3; method bdd, exact/);
  });

  it('takes a parameter, more rules and fewer', () => {
    const { stdout } = sample(
      'packet.sv',
      '--class',
      'packet',
      '--param',
      'N=3',
      '--off',
      'low',
      '--with',
      'foreach (data[i]) data[i] == i',
    );
    assert.deepEqual(parsed(stdout)[0].data, [0, 1, 2]);
  });

  it('draws a bare class body, the same for the same seed', () => {
    const [first, again, other] = ['1', '1', '2'].map(
      (seed) => sample('body.txt', '--count', '20000', '--seed', seed).stdout,
    );
    assert.equal(new Set(parsed(first).map(({ a }) => a)).size, 200);
    assert.ok(first === again && first !== other);
  });

  it('exits with 1 for a conflict, and names the lines', () => {
    const { status, stdout, stderr } = sample('packet.sv', '--class', 'broken');
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /c {4}packet.sv:12\n +a > b;[^]*c {4}packet.sv:14\n +b > a;[^]*without c at packet.sv:14/);
    assert.doesNotMatch(stderr, /a != 3/);
  });

  it('exits with 2, and gives line and column, for bad input', () => {
    for (const [args, message] of [
      [['typo.sv'], /typo.sv:3:22: syntax error/],
      [['real.sv'], /real.sv:2:8: the type real is not supported/],
      [['packet.sv'], /several classes[^]*packet, broken/],
    ]) {
      const { status, stderr } = sample(...args);
      assert.equal(status, 2);
      assert.match(stderr, message);
    }
  });
});
