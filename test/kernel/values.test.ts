import assert from 'node:assert/strict';
import { join } from 'node:path';
import { failure, inline, scratch } from '../support/scratch.ts';
import { everySimulator, onEachSimulator } from '../support/tools.ts';

const verilog = `
package shapes;
  typedef enum logic [1:0] { IDLE, BUSY = 2, DONE } state_t;
endpackage
typedef struct packed { logic [2:0] tag; logic signed [39:0] big; logic last; } packet_t;
module cell_ (input clk, input [7:0] d, output logic [7:0] q);
  always_ff @(posedge clk) q <= q + d;
  initial q = 0;
endmodule
module kinds #(parameter N = 4) (
  input clk, go, oe, input [3:0] nibble, input [4959:0] huge, output [4959:0] inverse,
  input packet_t packet, output [43:0] flat, input [N-1:0][7:0] w, output [31:0] all, input [0:7] up,
  input \\a.b , output \\odd+name , inout [3:0] pad, output [3:0] seen,
  input we, input [15:0] address, input [31:0] data, output [31:0] word, output [7:0] picked, output [7:0] total, sum
);
  import shapes::*;
  state_t state;
  logic [31:0] ram [0:65535];
  logic signed [11:0] few [5:2];
  logic [7:0] grid [0:1][2:0];
  wire [7:0] step = {4'b0, nibble};
  assign {inverse, flat, all, \\odd+name , seen} = {~huge, packet, w, !\\a.b , pad};
  assign pad = oe ? nibble : 4'bz;
  assign word = ram[address];
  assign picked = grid[address[2]][address[1:0]];
  assign sum = few[address[2:0]];
  always_ff @(posedge clk) begin
    state <= go ? BUSY : IDLE;
    if (we) begin ram[address] <= data; few[address[2:0]] <= data; grid[address[2]][address[1:0]] <= data; end
  end
  for (genvar i = 2; i < 4; i++) begin : gen
    wire [3:0] c = nibble + i;
  end
  cell_ u (.clk, .d(step), .q(total));
endmodule`;

const vhdl = `
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity kinds is port (
  clk, go, oe: in std_logic; nibble: in std_logic_vector(3 downto 0); up: in std_logic_vector(0 to 7);
  huge: in std_logic_vector(4959 downto 0); inverse: out std_logic_vector(4959 downto 0);
  \\a.b\\: in std_logic; \\odd+name\\: out std_logic; pad: inout std_logic_vector(3 downto 0);
  seen: out std_logic_vector(3 downto 0); n: in integer; twice: out integer; flag: in boolean;
  digit: in integer range 1 to 9);
end;
architecture rtl of kinds is
  type state_t is (IDLE, SPARE, BUSY, DONE);
  type ram_t is array (0 to 3) of std_logic_vector(7 downto 0);
  type packet_t is record last: std_logic; end record;
  signal state: state_t; signal ram: ram_t; signal packet: packet_t; signal level: real;
begin
  inverse <= not huge;
  \\odd+name\\ <= not \\a.b\\;
  pad <= nibble when oe = '1' else "ZZZZ";
  seen <= pad;
  twice <= 2 * n when flag else 0;
  process (clk) begin
    if rising_edge(clk) then if go = '1' then state <= BUSY; else state <= IDLE; end if; end if;
  end process;
  gen: for i in 2 to 3 generate
    signal c: unsigned(3 downto 0);
  begin
    c <= unsigned(nibble) + i when not is_x(nibble) else "XXXX";
  end generate;
end architecture rtl;`;

onEachSimulator(
  'values',
  (simulator) => {
    const isVhdl = simulator === 'ghdl';
    const kinds = isVhdl ? inline(vhdl) : inline(verilog, { forceable: ['step', 'u.q'] });
    const run = (body) => kinds.run(body, { simulator });
    /** On the simulators that `refusals` names, the body must be refused in those words. */
    const test = (title, body, refusals = {}) =>
      it(refusals[simulator] ? `${title}: refused` : title, () =>
        refusals[simulator] ? failure(run(body), /values\.test\.ts:\d+: /, refusals[simulator]) : run(body),
      );
    const twoStates = { verilator: /has no X or Z/, embedded: /has no X or Z/ };
    const noArrays = { ghdl: /ram is an array that GHDL does not show/ };

    test('carries 4,960 bits both ways', async (tb) => {
      const value = 7n ** 1766n;
      tb.dut.huge.value = value;
      await tb.settled();
      assert.deepEqual([tb.dut.huge.value, tb.dut.inverse.value], [value, BigInt.asUintN(4960, ~value)]);
    });

    test(
      'shows X and Z as bits, and refuses them as a number',
      async (tb) => {
        tb.dut.nibble.bits = '10xz';
        await tb.settled();
        assert.deepEqual(
          [tb.dut.nibble.bits, tb.dut.gen[2].c.bits, tb.dut.nibble.slice(3, 2).value],
          ['10xz', 'xxxx', 2],
        );
        assert.throws(() => tb.dut.nibble.value, /nibble is 10xz, which is no number/);
        tb.dut.nibble[1].value = 1;
        await tb.settled();
        assert.equal(tb.dut.nibble.bits, '101z');
      },
      twoStates,
    );

    test('selects bits and parts by their declared indices', async (tb) => {
      const { dut } = tb;
      dut.up[0].value = 1;
      dut.up.slice(5, 7).value = 0b011;
      dut.huge.slice(69, 30).value = 2n ** 39n + 1n;
      await tb.settled();
      assert.deepEqual(
        [dut.up.bits, dut.huge.value, tb.signal('up[4:7]').value],
        ['10000011', 2n ** 69n + 2n ** 30n, 3],
      );
      assert.throws(() => dut.up[8], /up has no part '8': its range is \[0:7\]/);
    });

    test(
      'changes only the member or the element that is written',
      async (tb) => {
        const { dut } = tb;
        dut.packet.value = -1;
        await tb.settled();
        dut.packet.big.value = -2;
        dut.w[1][2].value = 1;
        dut.w[3].value = 0xab;
        await tb.settled();
        assert.deepEqual([dut.flat.value, dut.packet.big.value, dut.packet.tag.value], [2n ** 44n - 3n, -2n, 7]);
        assert.equal(dut.all.value, 0xab000400);
      },
      { ghdl: /packet is a record that GHDL does not show/ },
    );

    test('names the values of an enum', async (tb) => {
      tb.dut.go.value = 1;
      await tb.cycles(2);
      assert.deepEqual([tb.dut.state.enumName.toUpperCase(), tb.dut.state.value, tb.dut.BUSY.value], ['BUSY', 2, 2]);
    });

    test('spells generate scopes and escaped names one way, and lists a scope', async (tb) => {
      tb.signal('\\a.b ').value = 1;
      tb.dut.nibble.value = 4;
      await tb.settled();
      assert.deepEqual([tb.signal('gen[3].c').value, tb.dut['odd+name'].value, tb.dut['a.b'].path], [7, 0, '\\a.b']);
      assert.deepEqual(Object.keys(tb.dut.gen), ['2', '3']);
      assert.ok(['clk', 'state', 'gen', 'a.b'].every((name) => Object.keys(tb.dut).includes(name)));
      assert.deepEqual(
        Object.keys(tb.dut).filter((name) => name.includes('seamark')),
        [],
      );
    });

    test(
      'shares an inout port with the design',
      async (tb) => {
        const { dut } = tb;
        dut.pad.value = 5;
        await tb.settled();
        assert.deepEqual([dut.seen.value, dut.pad.value], [5, 5]);
        dut.pad.bits = 'zzzz';
        [dut.oe.value, dut.nibble.value] = [1, 10];
        await tb.settled();
        assert.deepEqual([dut.seen.value, dut.pad.value], [10, 10]);
      },
      { embedded: /does not drive inout ports/ },
    );

    test(
      'loads and dumps 65,536 words in one call each',
      async (tb) => {
        const { dut } = tb;
        const words = Array.from({ length: 65_536 }, (_, i) => Math.imul(i, 0x9e3779b9) >>> 0);
        tb.load(dut.ram, words);
        dut.address.value = 40_000;
        await tb.settled();
        assert.equal(dut.word.value, words[40_000]);
        [dut.we.value, dut.data.value, words[40_000]] = [1, 77, 77];
        await tb.cycles(2);
        assert.deepEqual(tb.dump(dut.ram), words);
        assert.equal(dut.ram[65_535].value, words[65_535]);
      },
      noArrays,
    );

    test(
      'loads a $readmemh file, and names the line of a bad one',
      async (tb) => {
        const folder = scratch({
          'good.hex': '\ufeff// boot\r\ndead_beef 1\r\n@10 /* far */ A',
          'bad.hex': '1\n1ffffffff',
        });
        tb.load(tb.dut.ram, join(folder, 'good.hex'));
        await tb.settled();
        assert.deepEqual([...tb.dump(tb.dut.ram, { count: 2 }), tb.dut.ram[16].value], [0xdeadbeef, 1, 10]);
        assert.throws(
          () => tb.load(tb.dut.ram, join(folder, 'bad.hex')),
          /bad\.hex:2: 1ffffffff does not fit the 32 bits/,
        );
        assert.throws(() => tb.load(tb.dut.ram, [1, 2], { start: 65_535 }), /has the addresses 0 to 65535/);
      },
      noArrays,
    );

    if (isVhdl) {
      test('has integers and booleans', async (tb) => {
        [tb.dut.n.value, tb.dut.flag.value] = [-21, true];
        await tb.settled();
        assert.equal(tb.dut.twice.value, -42);
      });
      test('keeps an integer within its range', (tb) => {
        assert.equal(tb.dut.digit.value, 1);
        assert.throws(() => (tb.dut.digit.value = 10), /10 does not fit digit, whose type runs from 1 to 9/);
      });
      test('has reals', (tb) => tb.dut.level, { ghdl: /level is a real that GHDL does not show/ });
      test('forces', (tb) => tb.dut.state.force(1), { ghdl: /cannot release a signal/ });
      test('writes a register', (tb) => (tb.dut.state.value = 1), { ghdl: /only inputs can be written/ });
      return;
    }

    test('indexes arrays as the design does', async (tb) => {
      const { dut } = tb;
      tb.load(dut.grid, [10, 11, 12, 20, 21, 22]);
      tb.load(dut.few, [2, 3, -4, 5]);
      dut.grid[1][0].value = 99;
      const picked = [];
      for (const address of [0, 1, 2, 4, 5, 6]) {
        dut.address.value = address;
        await tb.settled();
        picked.push(dut.picked.value);
      }
      assert.deepEqual(picked, [10, 11, 12, 99, 21, 22]);
      dut.address.value = 3;
      await tb.settled();
      assert.deepEqual([dut.sum.value, dut.few[4].value, tb.dump(dut.grid[1])], [3, -4, [99, 21, 22]]);
    });

    test('writes a register, and refuses to write a net', async (tb) => {
      [tb.dut.u.q.value, tb.dut.nibble.value] = [100, 1];
      await tb.cycles(3);
      assert.equal(tb.dut.total.value, 102);
      assert.throws(() => (tb.dut.gen[2].c.value = 1), /cannot write gen\[2\]\.c: the design drives it/);
    });

    test('forces a net and a register, and releases them', async (tb) => {
      const { dut } = tb;
      const after = (cycles) =>
        tb
          .cycles(cycles)
          .then(() => tb.settled())
          .then(() => [dut.step.value, dut.total.value]);
      dut.nibble.value = 1;
      dut.step.force(10);
      assert.deepEqual(await after(2), [10, 20]);
      dut.step.release();
      assert.deepEqual(await after(1), [1, 21]);
      dut.u.q.force(50);
      assert.deepEqual(await after(3), [1, 50]);
      dut.u.q.release();
      assert.deepEqual(await after(0), [1, 50]);
      assert.deepEqual(await after(1), [1, 51]);
    });

    const unlisted = /add forceable: \['state'\]/;
    test('forces what the design does not list', (tb) => tb.dut.state.force(3), {
      verilator: unlisted,
      embedded: unlisted,
    });

    it('reads an interface, and types that depend on parameters', async () => {
      const nested = inline(`interface bus; logic [5:0] d; endinterface
        module sub #(parameter W = 2, D = 1) (input clk, input [W-1:0] d);
          typedef enum logic [2:0] { A, B = 3, C } kind_t;
          typedef struct packed { logic [W-1:0] v; logic [$clog2(W):0] n; } entry_t;
          entry_t entry; kind_t kind; logic [W-1:0] pipe [D]; logic [3:0] table_ [1:0][0:1];
          always_ff @(posedge clk) begin
            entry <= {d, 4'd9}; kind <= C; pipe[0] <= d; pipe[1] <= pipe[0] + 1;
            table_[0][0] <= 1; table_[0][1] <= 2; table_[1][0] <= 3; table_[1][1] <= 4;
          end
        endmodule
        module nested (input clk, input [5:0] d); bus b (); assign b.d = d; sub #(6, 2) u (clk, b.d); endmodule`);
      const read = async (tb) => {
        const { u, b, d } = tb.dut;
        d.value = 33;
        await tb.cycles(3);
        return [b.d.value, u.entry.v.value, u.entry.n.value, u.kind.enumName, tb.dump(u.pipe), tb.dump(u.table_)];
      };
      assert.deepEqual(await nested.run(read, { simulator }), [33, 33, 9, 'C', [33, 34], [1, 2, 3, 4]]);
    });

    it('has reals, except on the embedded simulator', async () => {
      const scale = inline(
        'module scale (input clk, input real x, output real y); real r; assign y = r; always @(posedge clk) r <= x * 1.5; endmodule',
      );
      const result = scale.run(
        async (tb) => {
          tb.dut.x.value = -0.5;
          await tb.cycles(2);
          return tb.dut.y.value;
        },
        { simulator },
      );
      if (simulator === 'embedded') await failure(result, /scale\.sv:1: Yosys cannot read this/);
      else assert.equal(await result, -0.75);
    });
  },
  everySimulator,
);
