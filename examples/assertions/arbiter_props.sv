// One file for three uses: stimulus for the arbiter, monitors inside a system, and `seamark check` on waves.
default clocking @(posedge clk); endclocking
default disable iff (!rst_n);

property held(n, payload);
  req[n] && !gnt[n] |=> req[n] && $stable(payload);
endproperty

property served(n, payload);
  logic [7:0] sent;
  (req[n] && !gnt[n], sent = payload) |-> ##[1:2] gnt[n] && data == sent;
endproperty

held0: assume property (held(0, data0));
held1: assume property (held(1, data1));

served0: assert property (served(0, data0));
served1: assert property (served(1, data1));
one_grant: assert property ($onehot0(gnt));

in_turn: cover property (gnt == 1 ##1 gnt == 2 ##1 gnt == 1);
