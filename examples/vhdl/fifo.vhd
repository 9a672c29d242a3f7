-- A first-word-fall-through FIFO with valid/ready on both sides.
library ieee;
use ieee.std_logic_1164.all;

entity fifo is
  generic (DEPTH : positive := 16);
  port (
    clk, rst_n : in  std_logic;
    in_valid   : in  std_logic;
    in_ready   : out std_logic;
    in_data    : in  std_logic_vector(31 downto 0);
    out_valid  : out std_logic;
    out_ready  : in  std_logic;
    out_data   : out std_logic_vector(31 downto 0);
    level      : out natural range 0 to DEPTH
  );
end entity;

architecture rtl of fifo is
  type words_t is array (0 to DEPTH - 1) of std_logic_vector(31 downto 0);
  signal words : words_t;
  signal head  : natural range 0 to DEPTH - 1;
begin
  in_ready  <= '1' when level /= DEPTH else '0';
  out_valid <= '1' when level /= 0 else '0';
  out_data  <= words(head);

  process (clk)
    variable count : natural;
  begin
    if rising_edge(clk) then
      count := level;
      if in_valid and in_ready then
        words((head + level) mod DEPTH) <= in_data;
        count := count + 1;
      end if;
      if out_valid and out_ready then
        head  <= (head + 1) mod DEPTH;
        count := count - 1;
      end if;
      level <= count when rst_n else 0;
    end if;
  end process;
end architecture;
