/** Sound files that use much of each format, for the fuzzer to damage. */
import { readFileSync } from 'node:fs';

const stored = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'latin1');

export const classes = [
  `\`define LIMIT(n) (n * 2)
\`ifndef WIDE
\`define WIDE 8
\`endif
package p;
  typedef enum bit [1:0] {READ, WRITE = 2, IDLE} kind_e;
  typedef struct packed { bit [3:0] tag; kind_e kind; } head_t;
  localparam int TABLE[3] = '{1, 2, 4};
  class base #(parameter int N = 4, type T = byte);
    rand T data[N];
    constraint rising { foreach (data[i]) if (i > 0) data[i] >= data[i - 1]; unique {data}; }
  endclass
  class packet extends base #(3);
    \`uvm_object_utils(packet)
    rand head_t head;
    randc bit [\`WIDE-1:0] len;
    rand base #(.N(2)) inner;
    int most = \`LIMIT(5);
    extern constraint late;
    constraint c { head.kind dist {READ := 3, [2:3] :/ 1}; soft len inside {[1:most], TABLE}; solve head before len; }
    function new(string name = "packet"); most = 12; endfunction
  endclass
  constraint packet::late { head.tag[1 +: 2] != 0 -> { len % 4 == 0; inner.data[0] < $clog2(64); } }
endpackage
`,
  `rand bit [7:0] a, b; // a bare body
rand int grid[2][3];
rand bit [3:0] q[$:4];
parameter W = 2 ** 3;
constraint one { q.size() < 3; q.sum() with (int'(item)) <= 20; a[3:0] == {2{b[1:0]}}; }
constraint two { foreach (grid[i, j]) grid[i][j] == (i ? a << j : -b / W); disable soft a; $countones(a) <= 8'h3; }
`,
];

export const properties = [
  `\`define HOLDS(x) x |=> $stable(data)
module checks #(parameter N = 2) (input clk, rst, valid, ready, input [7:0] data);
  default clocking @(posedge clk); endclocking
  default disable iff (rst);
  typedef enum logic [1:0] {A, B} state_e;
  wire stall = valid && !ready;
  let f(x) = x + x;
  sequence burst(n = 2); valid [*n] ##[1:3] ready; endsequence
  property same; logic [7:0] v; (valid, v = data) |-> ##N data != f(v); endproperty
  holds: assert property (\`HOLDS(stall)) else $error("moved");
  assert property (same);
  cover property (burst(N) within ready [->1]);
endmodule
bind tb checks #(.N(1)) u (.*);
`,
  `a: assert property (@(posedge clk) $rose(valid) |-> valid throughout ready [=1:2] or not (data inside {[1:5], 8'hx}));
b: assume property (@(negedge clk iff !rst) if (ready) nexttime [2] $past(data[3:0], 2, valid) < 4'(data >> 1) else s_eventually valid);
c: assert property (@(posedge clk) case (data[1:0]) 0, 1: valid until ready; default: first_match(##[0:2] ready) |=> {2{valid}} ** 2; endcase);
`,
];

export const waves = `$date today $end
$timescale 1 ns $end
$scope module tb $end
$var wire 1 ! clk $end
$var wire 1 " rst $end
$var wire 1 # valid $end
$var wire 1 % ready $end
$var reg 8 & data [7:0] $end
$scope begin lane[0] $end
$var real 64 longcode level $end
$upscope $end
$upscope $end
$enddefinitions $end
#0
$dumpvars 0! 1" 0# x% bx & r0.5 longcode $end
#5
1!
#10
0! 0" 1# 0% b101 &
$comment a remark $end
#15
1!
#20
$dumpoff x! $end
#25
$dumpon 0! b11 & $end
#30
1!
`;

export const designs = [
  `\`timescale 1ns/1ps
\`define CHECK(name, p = 1) name\`\`_ok: assert property (@(posedge clk) p) else $error(\`"name\`");
package p; typedef struct packed { logic [3:0] a; enum logic {X, Y = 1} b; } s_t; localparam K = 2 ** 2; endpackage
interface link #(parameter W = 4) (input clk);
  logic valid; logic [W-1:0] data;
  modport in(input valid, data);
endinterface
module inner (link port, output logic o); assign port.valid = 1; endmodule
module watch (input clk); cover property (@(posedge clk) 1); endmodule
module mix import p::*; #(parameter N = 2) (input clk, link.in bus[N], link other, output s_t word);
  (* keep *) logic [K-1:0][1:0] rows[2][$clog2(K)];
  inner u (.port(other), .o());
  default clocking @(posedge clk); endclocking
  property steady(x); x |=> $stable(x); endproperty
\`ifdef SYNTHESIS
  initial $readmemh("image.hex", rows);
\`else
  \`CHECK(first, word.a != p::K)
\`endif
  for (genvar g = 0; g < N; g++) begin : lane assert property (steady(word.a[g])); end
  always @(posedge clk) begin
    if (word.b) late: assume property (word.a > 0); else #1 $fatal(1, "no %d", word);
    case (word.a) 0: assert (word.b) else $error("bad"); default: $finish; endcase
  end
endmodule
bind mix watch w (.*);
`,
  stored('test/fixtures/systemverilog.sv'),
];

export const fileList = `// sources
+incdir+.+other +define+A=1+B="two words" -DC -I.
/* libraries */ -y . +libext+.v+.sv
-v "mix.sv" -f inner.f # more
\${PATH}/x.v +verbose=1
`;

export const image = '// words\n@2 0a ff /* two\nmore */ 1_0\n@10\n7f 00\n';

export const aiger = [
  'aag 7 2 2 1 3 1 1\n2\n4\n6 10 1\n8 12 8\n14\n13\n3\n10 2 6\n12 11 4\n14 12 9\ni0 go\no0 out\nb0 bad\nc\nremark\n',
  'aig 5 2 1 1 2\n10 0\n11\n\x02\x02\x01\x05i0 go\nc\n',
];

export const blif = `.model top # two halves
.inputs a b \\
 clk
.outputs y z
.subckt half x=a w=b s=t
.subckt half x=t w=q s=y
.latch t q re clk 0
.conn q z
.end
.model half
.inputs x w
.outputs s
.names x w s
10 1
0- 1
.end
`;

export const bench =
  '# gates\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(t)\nt = XOR(a, q)\nu = NOT(b)\ny = NAND(t, u, q)\n';

export const coverage = stored('test/fixtures/coverage-1.json');
export const recording = stored('test/fixtures/recording-1.json');
