import assert from 'node:assert/strict';
import { contract, covergroup, sv } from 'seamark';
import { inline } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

const ieee = 'library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;';
const mill = inline(`${ieee}
entity flop is port (clk, rst: in std_logic; d: in unsigned(7 downto 0); q: out unsigned(7 downto 0)); end;
architecture a of flop is begin q <= x"5a" when rst = '1' else d when rising_edge(clk); end;
${ieee}
entity mill is port (clk, rst: in std_logic; key: in unsigned(31 downto 0); a, b: in unsigned(7 downto 0);
  mixed, picked, word, flags: out unsigned(7 downto 0); level: out integer range -4 to 3; opened: out std_logic); end;
architecture a of mill is
  type state_t is (shut, ajar, wide, never);
  type ram_t is array (0 to 15) of unsigned(7 downto 0);
  signal state: state_t;
  signal ram: ram_t := (3 => x"33", others => x"00");
  signal result: unsigned(7 downto 0);
  signal n: natural range 0 to 7;
begin
  n <= to_integer(b(2 downto 0));
  with key(3 downto 0) select result <=
    a + b when x"0", a - b when x"1", resize(a * b, 8) when x"2", a nand b when x"3", shift_left(a, n) when x"4",
    unsigned(shift_right(signed(a), n)) when x"5", rotate_left(a, n) when x"6", rotate_right(a, n) when x"7",
    unsigned(abs signed(a)) when x"8", a / (b or x"01") when x"9", unsigned(signed(a) mod signed(b or x"01")) when x"a",
    unsigned(signed(a) rem signed(b or x"01")) when x"b", maximum(a, b) when x"c", a xor not b when others;
  u: entity work.flop port map (clk, rst, result, mixed);
  picked <= (0 => a(n), 1 => a ?< b, 2 => signed(a) ?>= signed(b), 3 => xor a, others => '1');
  level <= to_integer(signed(a(2 downto 0)));
  opened <= '1' when state = wide else '0';
  process (clk) begin
    if rising_edge(clk) then
      if key(4) = '1' then ram(to_integer(a(3 downto 0))) <= b; end if;
      word <= ram(to_integer(b(3 downto 0)));
      flags(n) <= a(0);
      if rst = '1' then state <= shut; flags <= x"00";
      elsif state = shut and key = x"12345678" then state <= ajar;
      elsif state = ajar and key = x"9abcdef0" and mixed = 77 then state <= wide;
      end if;
    end if;
  end process;
end;`);

const close = (dut, drives, points) =>
  dut.run(
    async (tb) => {
      tb.play(contract({ roles: { me: { drives } } }).at(tb.dut), 'me');
      tb.cover(covergroup({ points }));
      await tb.cycles(500);
      return (await tb.closeCoverage({ effort: 4 })).targets;
    },
    { simulator: 'ghdl', seed: 1 },
  );

describeWith(simulatorTools.ghdl, 'the director on VHDL', () => {
  it('follows GHDL in every cycle, reaches a hole, and proves nothing', async () => {
    const points = { opened: sv`opened`, never: sv`picked == 0` };
    const [opened, never] = await close(mill, { key: 32, a: 8, b: 8 }, points);
    assert.deepEqual([opened.verdict, never.verdict], ['reached', 'unknown'], opened.reason);
  });

  const odd = (body) =>
    inline(`${ieee} entity odd is port (clk, a, b: in std_logic; q: out std_logic); end;
      architecture x of odd is begin\n${body} end;`);

  it('gives up where simulation and synthesis differ', async () => {
    const deaf = odd('process (a) begin q <= a and b; end process;');
    const [{ verdict, reason }] = await close(deaf, { a: 1, b: 1 }, { p: sv`q && !a` });
    assert.equal(verdict, 'unknown');
    assert.match(reason, /lost q at cycle \d+: GHDL's synthesis and its simulation differ/);
  });

  it('names the line that GHDL cannot synthesize', async () => {
    const timed = odd("process begin q <= '0'; wait on a; wait on b; end process;");
    const [{ reason }] = await close(timed, { a: 1, b: 1 }, { p: sv`q` });
    assert.match(reason, /odd\.vhd:3: GHDL cannot synthesize this/);
  });
});
