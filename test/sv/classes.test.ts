import assert from 'node:assert/strict';
import { sv, uint } from 'seamark';
import { fromText, generatorOf, range } from '../support/draws.ts';

/** Each text allows one value only. */
const texts = [
  [
    'a constant outside it',
    'const int TOP = 4; string s = "x"; class c; rand int a; constraint k { a == TOP; } endclass',
    { a: 4 },
  ],
  [
    'integer types',
    "rand byte a; rand shortint unsigned b; rand longint c; rand logic signed [0:3] d; rand time e; constraint k { a == -1; b == '1; c == -2; d[0] && d[1:3] == 0; e == 1; }",
    { a: -1, b: 65535, c: -2n, d: -8, e: 1n },
  ],
  [
    'parameters',
    'parameter W = 3, N = W - 1; localparam bit [W:0] TOP = 31; rand bit [W:0] a[N]; constraint k { foreach (a[i]) a[i] == TOP - i * $clog2(W + 1); }',
    { a: [15, 13] },
  ],
  [
    'enums',
    "typedef enum bit [3:0] {A = 2, B, C = A + 7} e_t; rand e_t e; rand enum {X, Y} f; constraint k { e > e_t'(3); f != X; }",
    { e: 9, f: 1 },
  ],
  [
    'a packed struct',
    'typedef struct packed { bit [3:0] hi; byte lo; } s_t; rand s_t s; constraint k { s.hi == 1; s.lo < -127; }',
    { s: 0x180 },
  ],
  [
    'an unpacked struct',
    'typedef struct { rand bit [1:0] x; int y = 2; } s_t; rand s_t s; constraint k { s.x > s.y; }',
    { s: { x: 3, y: 2 } },
  ],
  [
    'packed dimensions',
    'rand bit [1:0][3:0] p; rand bit [2:0] m; constraint k { foreach (p[i]) p[i] == i + 5; foreach (m[i]) m[i] == (i == 0 || !m[i-1]); }',
    { p: 0x65, m: 5 },
  ],
  [
    'array ranges',
    'rand int a[3:1]; rand bit [1:0] b[2][2]; constraint k { foreach (a[i]) a[i] == i * $size(a); foreach (b[i, j]) b[i][j] == 2 * i + j; }',
    {
      a: [9, 6, 3],
      b: [
        [0, 1],
        [2, 3],
      ],
    },
  ],
  [
    'arrays of arrays of random size',
    'rand bit a[][$]; constraint k { a.size == 2; foreach (a[i]) { a[i].size() == i + 1; a[i].and(); } }',
    { a: [[1], [1, 1]] },
  ],
  [
    'slices',
    'rand bit [1:0] a[4]; constraint k { unique {a[0:2]}; a[0] > a[1]; a[1] > a[2]; a[0] < 3; a[3] inside {a[0:1]}; a[3] != 1; }',
    { a: [2, 1, 0, 2] },
  ],
  [
    'an array that no rule sizes',
    'rand bit a[]; rand bit b[] = new[2]; constraint k { foreach (b[i]) b[i]; foreach (a[i]) 0; }',
    { a: [], b: [1, 1] },
  ],
  ['a soft size', 'rand bit a[]; constraint k { soft a.size() == 2; a.or() == 0; }', { a: [0, 0] }],
  [
    'a table',
    "int t[] = '{4, 8, 15}; rand bit [1:0] i; rand int v; constraint k { v == t[i]; v > 8; }",
    { t: [4, 8, 15], i: 2, v: 15 },
  ],
  [
    'braces after an arrow',
    "rand bit a, b, c; constraint k { a; a -> {b, c} == 2'b10; b -> { !c; }; c -> {} }",
    { a: 1, b: 1, c: 0 },
  ],
  [
    'macros',
    "`define W 4\n`define IS(x, v) x == \\\n v\n`ifdef NONE\n junk\n`else\nrand bit [`W-1:0] a;\n`endif\nconstraint k { `IS(a, `W'd9); }",
    { a: 9 },
  ],
  [
    'inheritance, overriding and class parameters',
    `virtual class base #(int W = 2, type T = bit); rand bit [W-1:0] a; rand T t; constraint top { a == '1; } constraint low { t == 0; } pure constraint more; endclass
     class derived extends base #(.W(5), .T(byte)); constraint low { t < -127; } constraint more { this.a > 0; } endclass`,
    { a: 31, t: -128 },
  ],
  [
    'nested objects and scopes',
    `package p; parameter TOP = 6; class cfg; typedef enum {OFF, ON} mode_t; int limit = TOP; endclass endpackage
     import p::*;
     class inner; rand bit [2:0] x; constraint k { soft x == 1; } endclass
     class outer; cfg c = new(); rand inner i; rand cfg::mode_t m; constraint k { i.x > c.limit; m == cfg::ON; i.x > p::TOP; } endclass`,
    { c: { limit: 6 }, i: { x: 7 }, m: 1 },
  ],
  [
    'what surrounds a UVM item',
    `\`timescale 1ns/1ps
     \`include "uvm_macros.svh"
     class item extends uvm_sequence_item;
       \`uvm_object_utils_begin(item) \`uvm_field_int(a, UVM_ALL_ON) \`uvm_object_utils_end
       rand bit [7:0] a; protected int unsigned top; string label = "a;b"; real ratio = 0.5; virtual bus_if.mp vif; int seen[string];
       uvm_analysis_port #(item) port;
       extern constraint k;
       covergroup g; coverpoint a { bins b[] = {[0:3]}; } endgroup
       function new(string name = "item"); super.new(name); top = 200; g = new(); endfunction : new
       extern virtual function void show();
       function void post_randomize(); $display("%0d", a); endfunction
       task run(); repeat (2) #1 a++; endtask
     endclass : item
     constraint item::k { a == top; }
     function void item::show(); \`uvm_info("T", $sformatf("%0d", a), UVM_LOW) endfunction
     module tb; item it = new; initial begin assert (it.randomize() with { a > 1; }); end endmodule`,
    { a: 200, top: 200 },
  ],
  [
    'a class inside a module',
    'module m; localparam V = 3; class c; rand int a; constraint k { a == V; } endclass initial $finish; endmodule',
    { a: 3 },
  ],
];

const refusals = [
  ['rand int a[2]; constraint k { a[$] == 1; }', /'\$' as an index is not supported/],
  [
    'class b; rand int a; int n = 1; constraint k { a == n; } endclass class c extends b; function new(int m); n = m; endfunction endclass',
    /the constructor sets n/,
  ],
  ["parameter P = 4'b1??0; rand int a; constraint k { a inside {P}; }", /X or Z in it is not supported/],
  ['randc bit a; constraint k { a dist {0 := 1, 1 := 9}; }', /a randc field cannot have a dist/],
  ['randc bit a; rand bit b; constraint k { solve b before a; }', /nothing can be solved before it/],
  ['rand int a;\nconstraint k { a > 1 }', /:2:22: syntax error: expected ';'/],
  ['class c; rand int a;\nconstraint k { a > 1;\nendclass', /:3:1: syntax error: expected '}'/],
  ['class c; rand int a;', /expected 'endclass'/],
  ['rand int a\nrand int b;', /:2:1: syntax error: expected ';'/],
  ['rand int a; constraint k { b > 1; }', /:1:28: there is no field, parameter or enum member 'b'/],
  ['rand int a; constraint k { a == f(2); }', /:1:33: a call of the function f is not supported/],
  ['rand int a[2]; constraint k { a.max() > 1; }', /the array method max is not supported/],
  ['rand int a[2], b[2]; constraint k { a == b; }', /a whole array as an operand is not supported/],
  ['rand int a; constraint k { a == $urandom(); }', /\$urandom is not supported/],
  ['rand int a[string];', /:1:11: an associative array is not supported/],
  ['rand foo_t a;', /the type foo_t is not declared/],
  ['rand int a; real r; constraint k { a < r; }', /the type real is not supported/],
  ['rand int a[]; constraint k { a.size() > 0; }', /:1:30: .* no rule keeps a.size\(\) within that/],
  ['rand int a; function void post_randomize(); a = 0; endfunction', /post_randomize is not supported/],
  ['rand int a; int n; function new(int m); n = m; endfunction constraint k { a < n; }', /the constructor sets n/],
  ['rand int a; int n; function new(); if (1) n = 2; endfunction constraint k { a < n; }', /the constructor sets n/],
  [
    'rand int a; int n; function new(); set(); endfunction task set(); n = 1; endtask constraint k { a < n; }',
    /the constructor sets n/,
  ],
  [
    'rand int a; constraint k { a; } function new(); k.constraint_mode(0); endfunction',
    /constraint_mode is not supported/,
  ],
  [
    'class i; int n; endclass class c; rand i h; function new(); h = new; h.n = 2; endfunction endclass',
    /the constructor sets h/,
  ],
  ['class c; rand c next; endclass', /holds or extends itself/],
  ['class c extends missing; rand int a; endclass', /the type missing is not declared/],
  ['class c; rand int a; extern constraint k; endclass', /the constraint k has no body/],
  ['class c; rand int a; endclass constraint d::k { a; }', /there is no class d/],
  ['rand int a; constraint k { a; } constraint k { !a; }', /already has a constraint called k/],
  ['parameter A = B, B = A; rand bit [A:0] a;', /is defined by itself/],
  ['`include "other.svh"\nrand int a;', /cannot read .*other.svh/],
  ['`define A `A\nrand int a[`A];', /expands without end/],
  ['rand int a; /* open', /syntax error/],
  ['', /there is no class, and no rand field/],
];

describe('a class file', () => {
  for (const [title, text, expected] of texts) {
    it(`may have ${title}`, () => {
      const generator = generatorOf(text);
      for (let i = 0; i < 20; i++) assert.deepEqual(generator.next(), expected);
    });
  }

  for (const [text, message] of refusals) {
    it(`is refused for ${text.replaceAll('\n', ' ')}`, () =>
      assert.throws(
        () => generatorOf(text).next(),
        (error) =>
          error.name === 'SeamarkError' && /item.sv/.test(error.message) && !assert.match(error.message, message),
      ));
  }

  it('takes parameters, more rules and more fields from TypeScript', () => {
    const Item = fromText(
      'typedef enum {A, B} e; class c #(N = 1); rand e k; rand bit a[]; int n = N; constraint s { a.size() == n; } endclass',
      { parameters: { N: 3 } },
    );
    const generator = Item.extend({
      fields: { x: uint(2) },
      rules: { r: sv`k == B; x == N;`, s2: (f) => f.a.every((e) => e.eq(f.k)) },
    }).generator();
    assert.deepEqual(generator.next(), { k: 1, a: [1, 1, 1], n: 3, x: 3 });
    assert.deepEqual(generator.next({ state: { n: 5 } }).a, [1, 1, 1, 1, 1]);
  });

  it('names the bound of a size when the conflict needs it', () => {
    const text =
      'rand int a[]; rand bit x;\nconstraint size { a.size() <= 3; }\nconstraint other { x; }\nconstraint each { foreach (a[i]) a[i] inside {0, 1}; }\nconstraint total { a.sum() == 5; }';
    assert.throws(
      () => generatorOf(text).next(),
      /these 3 rules conflict\n {2}size .*:2\n[^]*\n {2}each .*:4\n[^]*\n {2}total .*:5\n/,
    );
    assert.throws(
      () => generatorOf('rand int a[]; constraint k { a.size() > 5;\na.size() < 3; }').next(),
      /these 2 rules conflict/,
    );
  });

  it('never fails in another way when it is cut short or loses a character', () => {
    for (const [, text] of texts.slice(0, -1)) {
      for (const at of range(0, 11).map((i) => Math.floor((text.length * (i + 0.5)) / 12))) {
        for (const damaged of [text.slice(0, at), text.slice(0, at) + text.slice(at + 1)]) {
          try {
            generatorOf(damaged).next();
          } catch (error) {
            assert.match(error.name, /^Seamark/, `${error.stack}\n${damaged}`);
          }
        }
      }
    }
  });
});
