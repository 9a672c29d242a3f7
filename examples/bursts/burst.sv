// Try: npx seamark sample examples/bursts/burst.sv --count 5
typedef enum bit {FIXED, INCR} kind_t;

class burst #(int PAGE = 4096);
  rand bit [31:0] addr;
  rand bit [7:0]  len;
  rand bit [1:0]  size;
  rand kind_t     kind;

  constraint aligned  { addr % (1 << size) == 0; }
  constraint one_page { kind == INCR -> addr % PAGE + ((len + 1) << size) <= PAGE; }
  constraint mix      { kind dist {FIXED := 1, INCR := 4}; len dist {0 := 1, [1:15] :/ 3, [16:255] :/ 1}; }
endclass
