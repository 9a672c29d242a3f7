// Node's end of the channel to a child simulator.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <ctime>

#include "channel.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

// A file in memory, which goes when the last process lets go of it.
EXPORT int seamark_file(bool append) {
    const int file = memfd_create("seamark", MFD_CLOEXEC);
    if (append) fcntl(file, F_SETFL, O_APPEND);
    return file;
}

EXPORT void* seamark_map(int file, size_t bytes) {
    void* const start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    return start == MAP_FAILED ? nullptr : start;
}

// Frees the pages but keeps the addresses, which JavaScript may still have a view of.
EXPORT void seamark_blank(void* start, size_t bytes) {
    mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

EXPORT void seamark_unmap(void* start, size_t bytes) { munmap(start, bytes); }

// 0: the child has answered. 1: not yet. 2: it has ended.
EXPORT int seamark_await(Channel* channel, int pid) {
    if (channel->replies.await(channel->requests.count, 2)) return 0;
    siginfo_t status{};
    return waitid(P_PID, pid, &status, WEXITED | WNOHANG | WNOWAIT) != 0 || status.si_pid != 0 ? 2 : 1;
}

EXPORT int seamark_call(Channel* channel, int pid) {
    channel->requests.ring();
    return seamark_await(channel, pid);
}

// The signal that ended the child, or 0.
EXPORT int seamark_signal(int pid) {
    siginfo_t status{};
    waitid(P_PID, pid, &status, WEXITED | WNOHANG | WNOWAIT);
    return status.si_code == CLD_KILLED || status.si_code == CLD_DUMPED ? status.si_status : 0;
}

EXPORT double seamark_cpu_seconds(int pid) {
    clockid_t clock;
    timespec used{};
    if (clock_getcpuclockid(pid, &clock) == 0) clock_gettime(clock, &used);
    return used.tv_sec + used.tv_nsec / 1e9;
}
