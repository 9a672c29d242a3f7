// The memory that Node and a child simulator share, and how each waits for its turn.
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <utility>

// A count that one side raises and the other waits for. It has a cache line to itself.
struct alignas(64) Bell {
    std::atomic<uint32_t> count, sleeping;

    void ring() {
        count++;
        if (sleeping) syscall(SYS_futex, &count, FUTEX_WAKE, 1, nullptr, nullptr, 0);
    }

    // The answer mostly comes within microseconds, far sooner than a sleeper wakes. Yielding in the meantime lets
    // the other side run when the two share a core. But on a busy machine a yield gives a third process a whole
    // time slice, where a sleeper would be woken at once, so after one such yield it only sleeps for a while.
    bool await(uint32_t wanted, long milliseconds) {
        using namespace std::chrono;
        static steady_clock::time_point busyUntil;
        const auto start = steady_clock::now();
        for (auto now = start; now >= busyUntil && now < start + 50us;) {
            sched_yield();
            const auto before = std::exchange(now, steady_clock::now());
            if (now - before > 500us) busyUntil = now + std::min<nanoseconds>(10 * (now - before), 100ms);
            if (count == wanted) return true;
        }
        const timespec limit{0, milliseconds * 1'000'000};
        sleeping = 1;
        if (count != wanted) syscall(SYS_futex, &count, FUTEX_WAIT, wanted - 1, &limit, nullptr, 0);
        sleeping = 0;
        return count == wanted;
    }
};

// Keep both in step with child.ts.
enum Operation : int32_t { SETTLE, CYCLE, NEXT_EVENT, SHOW, SHOW_ALL, FETCH, SET_CLOCK, FINISH };

struct Channel {
    Bell requests, replies;
    double time, outputBytes;
    Operation operation;
    int32_t first, second, unused;
    uint32_t writes[3 << 14];

    uint32_t* memory() { return reinterpret_cast<uint32_t*>(this) + 64 + (3 << 14); }
};
