// The limit: legal random traffic through a design, with a queue as scoreboard. Prints cycles a second of processor time.
// A design with a `key` sends each word on mixed with that.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <deque>

#include "Vdut.h"

template <typename Dut> auto keyOf(Dut& dut, int) -> decltype(+dut.key) { return dut.key; }
template <typename Dut> uint32_t keyOf(Dut&, long) { return 0; }

int main(int, char** argv) {
    const long cycles = atol(argv[1]);
    Vdut dut;
    uint32_t state = 1;
    const auto random = [&] {
        state ^= state << 13;
        state ^= state >> 17;
        return state ^= state << 5;
    };
    const auto tick = [&] {
        dut.clk = 1;
        dut.eval();
        dut.clk = 0;
    };
    dut.eval();
    tick();
    dut.rst_n = 1;

    std::deque<uint32_t> expected;
    bool stalled = false;
    const auto start = std::clock();
    for (long i = 0; i < cycles; i++) {
        if (!stalled) {
            dut.in_valid = random() & 1;
            dut.in_data = random();
        }
        dut.out_ready = random() & 1;
        dut.eval();
        stalled = dut.in_valid && !dut.in_ready;
        if (dut.in_valid && dut.in_ready) expected.push_back(dut.in_data ^ keyOf(dut, 0));
        if (dut.out_valid && dut.out_ready) {
            if (expected.front() != dut.out_data) return 1;
            expected.pop_front();
        }
        tick();
    }
    printf("%f\n", 1.0 * cycles * CLOCKS_PER_SEC / (std::clock() - start));
}
