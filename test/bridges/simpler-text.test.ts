import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readSources } from '../../bridges/sources.ts';
import { withoutDefaultInputs } from '../../bridges/verilog/default-inputs.ts';
import { preprocess } from '../../bridges/verilog/tokens.ts';
import { elaborate } from '../../bridges/yosys/elaborate.ts';
import { withSimplerText } from '../../bridges/yosys/simpler-text.ts';
import { withZeroImages } from '../../bridges/yosys/zero-fill.ts';
import { inline, scratch } from '../support/scratch.ts';
import { describeWith, simulatorTools } from '../support/tools.ts';

const sourcesOf = (text) => readSources({ sources: [join(scratch({ 'm.sv': text }), 'm.sv')], top: 'm' }, undefined);

function simplified(text) {
  const sources = sourcesOf(text);
  return withSimplerText(sources, preprocess(sources, []));
}

const simpler = (body) => simplified(`module m; ${body} endmodule`).files[0].text;

describe('text that is made simpler for Yosys', () => {
  const early = (rest) => `function automatic logic f(input logic a); if (a) return 0; ${rest} return 1; endfunction`;

  it('keeps a return after which the function could have an effect', () => {
    assert.doesNotMatch(simpler(early('a = N <= 3; for (int i = 0; i < 2; i++) a ^= 1;')), /\breturn\b/);
    for (const rest of ['g = 1;', 'g.x[1] <= 1;', 'g <<= 1;', '++g;', '{a, g} = 0;', '$display(a);', 'a = later(a);'])
      assert.match(
        simpler(`${early(rest)} function logic later(logic b); g++; later = b; endfunction`),
        /\breturn\b/,
        rest,
      );
  });

  it('keeps an inside with a wildcard, or with more than a name on its left', () => {
    assert.doesNotMatch(simpler('always_ff @(posedge c) if (e) q <= s.a[1] inside {1, [2:3]};'), /inside/);
    for (const text of [
      "assign q = a inside {2'b1?};",
      "localparam A = 2'b1x, B = A; assign q = a inside {B};",
      'assign q = a + b inside {1};',
      'assign q = a <= b inside {1};',
      'assign q = a === b inside {1};',
      'initial for (i = 0; i <= b inside {1}; i++) q = 0;',
    ])
      assert.match(simpler(text), /inside/, text);
  });
});

describeWith(simulatorTools.verilator, 'the simpler text', () => {
  it('means to Yosys what the first text means to Verilator', async () => {
    const text = `package p;
      typedef enum logic [1:0] { A, B, C, D } kind_t;
      typedef struct packed { logic [39:0] wide; logic [1:0] kind; logic [1:0][2:0] pair; } item_t;
      function automatic logic [3:0] lowest(input logic [7:0] bits);
        for (int i = 0; i < 8; i++) if (bits[i]) return i;
        return 15;
      endfunction
      function automatic logic signed [5:0] pick(input logic signed [3:0] a, input logic [1:0] b);
        logic [3:0] twice;
        twice = a << 1;
        case (b)
          0: return a;
          1: if (a < 0) return twice + 4'd9; else twice = ~twice;
          2: begin if (a inside {-3, [1:2]}) return -a; twice = 1; end
          default: ;
        endcase
        return twice + lowest({a, a});
      endfunction
    endpackage
    module m (input logic [7:0] d, output logic [7:0] lowest, picked, flags, output logic [47:0] filled, fixed);
      localparam logic [47:0] ONES = '{default: '1};
      localparam logic [3:0] K = 9;
      p::item_t item;
      logic signed [3:0] s;
      assign s = d[3:0];
      assign lowest = p::lowest(d);
      assign picked = p::pick(s, d[5:4]);
      assign fixed = ONES;
      assign filled = item;
      always_comb begin
        item = '{default: 0};
        if (d[7]) item = '{default: '1};
        if (d[6]) item.pair = '{default: '0};
        flags = '{default: '0};
        flags[0] = d inside {3, [16:40], [90:80], K};
        flags[1] = s inside {-1, [2:4]};
        flags[2] = d[7] && item.kind inside {p::A, p::D} || d[1:0] inside {2};
        flags[3] = d[0] ? d[7:4] inside {4'd7, [K:K + 4'd2]} : d[2] inside {1'b1};
        flags[4] = d[3:0] inside {20, 4'd7};
      end
    endmodule`;
    const outputs = (source, simulator) =>
      inline(source).run(
        async (tb) => {
          const rows = [];
          for (let d = 0; d < 256; d++) {
            tb.dut.d.value = d;
            await tb.settled();
            rows.push(
              [d, ...['lowest', 'picked', 'flags', 'filled', 'fixed'].map((name) => tb.dut[name].value)].join(),
            );
          }
          return rows;
        },
        { simulator },
      );
    const sources = simplified(text);
    await elaborate(sources, 'embedded', undefined, []);
    assert.deepEqual(await outputs(sources.files[0].text, 'embedded'), await outputs(text, 'verilator'));
  });

  it('is still refused where a pattern fills an unpacked array', async () => {
    const sources = simplified(`module m (input clk, a, output [3:0] q); logic [3:0] words [2];
      always_ff @(posedge clk) words <= '{default: '1}; assign q = words[a]; endmodule`);
    await assert.rejects(elaborate(sources, 'embedded', undefined, []), /Yosys/);
  });
});

describeWith(simulatorTools.icarus, 'a memory that nested loops fill with zeros', () => {
  const text = `module ram (input clk, input [8:0] a, output [7:0] q);
    reg [7:0] words [0:511];
    integer i, j;
    initial begin
      for (i = 0; i < 200; i = i + 2**(12/2)) begin
        for (j = i; j < i + 2**(12/2); j = j + 1) begin words[j] = 0; end
      end
    end
    assign q = words[a];
  endmodule`;

  it('is read as an image, of just the words that the simulator fills', () => {
    assert.match(withZeroImages(new Map([['ram', text]])).get('ram'), /\$readmemh/);
    return inline(text).run(
      async (tb) => {
        const verdictAt = async (a) => {
          tb.dut.a.value = a;
          await tb.cycles(1);
          return [tb.dut.q.bits, (await tb.reach((s) => s.a.eq(a).and(s.q.eq(7)), { effort: 0.8 })).verdict];
        };
        assert.deepEqual(await verdictAt(255), ['00000000', 'unreachable']);
        assert.deepEqual(await verdictAt(256), ['xxxxxxxx', 'unknown']);
      },
      { simulator: 'icarus' },
    );
  });
});

describeWith(simulatorTools.icarus, 'an input with a default', () => {
  it('keeps it if some instance cannot be given the value', () => {
    for (const use of [
      'leaf #4 u (.a(1));',
      'leaf u (1);',
      'leaf u [31:0] (.a(1));',
      'endmodule bind m leaf u (.a(1)); module n;',
    ]) {
      const sources = sourcesOf(`module leaf (input a, input b = 1); endmodule module m; ${use} endmodule`);
      assert.equal(withoutDefaultInputs(sources, preprocess(sources, [])), sources, use);
    }
  });

  it('takes it only where an instance leaves the port out', () =>
    inline(`module leaf (input logic [3:0] a, input logic [3:0] b = 4'd5, output [3:0] q); assign q = a + b; endmodule
      module m (output [3:0] p, q); leaf u (.a(4'd1), .q(p)), v (.a(4'd1), .b(4'd2), .q(q)); endmodule`).run(
      async (tb) => {
        await tb.settled();
        assert.deepEqual([tb.dut.p.value, tb.dut.q.value], [6, 3]);
      },
      { simulator: 'icarus' },
    ));
});
