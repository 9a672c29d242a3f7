// The VPI plug-in for Icarus and GHDL. The simulator owns the main loop, so the requests of Node are served
// by a coroutine that VPI's callbacks resume. After each, the signals that Node has asked for are brought up to date.
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#include <cmath>
#include <coroutine>
#include <cstdlib>
#include <deque>
#include <memory>
#include <set>
#include <unordered_set>

#include "channel.h"
#include "objects.h"

namespace {

constexpr int CHANNEL_FILE = 3;
// Keep in step with SMALL_ARRAY in ../simulation.ts.
constexpr uint32_t SMALL_ARRAY = 256;
// Up to this many signals it is cheaper to read them all than to be told of each change.
constexpr size_t MOST_POLLED = 32;
constexpr uint64_t NEVER = uint64_t{1} << 62;

Channel* channel;
std::unique_ptr<Design> design;
std::coroutine_handle<> server;

uint64_t now() {
    Time time{SIM_TIME};
    vpi_get_time(nullptr, &time);
    return uint64_t{time.high} << 32 | time.low;
}

void callBack(Reason reason, uint64_t delay, int32_t (*routine)(Callback*)) {
    Time time{SIM_TIME, static_cast<uint32_t>(delay >> 32), static_cast<uint32_t>(delay)};
    Callback callback{reason, routine, nullptr, &time};
    const Handle handle = vpi_register_cb(&callback);
    // GHDL frees a callback only when its handle is let go of as well.
    if (isGhdl) vpi_free_object(handle);
}

int32_t resume(Callback*) {
    server.resume();
    return 0;
}

std::suspend_always await(Reason reason, uint64_t delay = 0) {
    callBack(reason, delay, resume);
    return {};
}

int32_t resumeWhenSettled(Callback*) {
    await(READ_WRITE_SYNCH);
    return 0;
}

std::suspend_always advance(uint64_t time) {
    callBack(AFTER_DELAY, time - now(), resumeWhenSettled);
    return {};
}

// GHDL calls a second read-write callback at one time only if a delta cycle comes between.
std::suspend_always settle() { return isGhdl ? advance(now()) : await(READ_WRITE_SYNCH); }

// Makes sure that the simulator stops at `limit`, and resumes at the first time at which it stops.
std::suspend_always nextEvent(uint64_t limit) {
    static std::set<uint64_t> alarms;
    alarms.erase(alarms.begin(), alarms.upper_bound(now()));
    if (alarms.insert(limit).second) callBack(AFTER_DELAY, limit - now(), [](Callback*) { return 0; });
    callBack(NEXT_SIM_TIME, 0, resumeWhenSettled);
    return {};
}

Cell cellAt(uint32_t word) {
    const Object& object = design->objectAt(word);
    const uint32_t index = (word - object.base) / object.stride();
    const Handle handle = object.size ? vpi_handle_by_index(object.handle, object.lowest + index) : object.handle;
    return {&object, handle, channel->memory() + object.base + index * object.stride()};
}

// The cells that are kept up to date.
class Shown {
public:
    void add(const Cell& cell) {
        if (!known.insert(cell.at).second) return;
        cell.read();
        // An input holds what was last written to it.
        if (cell.object->isInput) return;
        if (polled.size() < MOST_POLLED || cell.object->size || cell.object->isReal) return polled.push_back(cell);
        Time time{NO_TIME};
        Value value{NO_VALUE};
        Callback callback{VALUE_CHANGE, onChange, cell.handle, &time, &value, 0, &watched.emplace_back(Watched{cell, this})};
        vpi_register_cb(&callback);
    }

    void update() {
        for (const Cell& cell : polled) cell.read();
        for (Watched* each : changed) {
            each->cell.read();
            each->changed = false;
        }
        changed.clear();
    }

private:
    struct Watched {
        Cell cell;
        Shown* owner;
        bool changed = false;
    };
    std::unordered_set<uint32_t*> known;
    std::vector<Cell> polled;
    std::deque<Watched> watched;
    std::vector<Watched*> changed;

    static int32_t onChange(Callback* callback) {
        Watched* const each = static_cast<Watched*>(callback->data);
        if (!each->changed) each->owner->changed.push_back(each);
        each->changed = true;
        return 0;
    }
} shown;

// Applies queued writes to the memory, and then puts each cell that they touch once, so that none glitches.
class Writer {
public:
    void touch(const Cell& cell, bool forcing) {
        const size_t mark = cell.at - channel->memory() + forcing;
        if (mark >= touched.size()) touched.resize(mark + 1);
        if (touched[mark]) return;
        touched[mark] = true;
        // The design may have changed the bits that a write leaves alone.
        if (!cell.object->isInput && !forcing) cell.read();
        cells.emplace_back(cell, forcing);
    }

    void write(uint32_t word, uint32_t mask, uint32_t value) {
        const Cell cell = cellAt(word);
        uint32_t* const at = channel->memory() + word;
        const uint32_t n = cell.object->words, plane = (at - cell.at) / n;
        if (cell.object->isInput && plane == BITS && (*at & mask) == value && (at[UNKNOWN * n] & mask) == 0) return;
        touch(cell, plane >= FORCE_VALUE);
        *at = (*at & ~mask) | value;
        if (plane != BITS) return;
        at[UNKNOWN * n] &= ~mask;
        at[FLOATING * n] &= ~mask;
    }

    void writeQueued(int from, int to) {
        for (const uint32_t* each = channel->writes + from; each < channel->writes + to; each += 3)
            write(each[0], each[1], each[2]);
    }

    // Returns whether there was anything to put.
    bool put() {
        for (const auto& [cell, forcing] : cells) {
            touched[cell.at - channel->memory() + forcing] = false;
            cell.write(!forcing ? NO_DELAY : cell.at[FORCE_ENABLE * cell.object->words] ? FORCE : RELEASE);
        }
        const bool any = !cells.empty();
        cells.clear();
        return any;
    }

private:
    std::vector<std::pair<Cell, bool>> cells;
    std::vector<bool> touched;
} writer;

void awaitRequest() {
    static const pid_t parent = atoi(getenv("SEAMARK_PARENT"));
    while (!channel->requests.await(channel->replies.count + 1, 500))
        if (getppid() != parent) _exit(1);
}

void reply() {
    fflush(stdout);
    channel->outputBytes = lseek(STDOUT_FILENO, 0, SEEK_END);
    channel->replies.ring();
}

struct Server {
    struct promise_type {
        Server get_return_object() {
            server = std::coroutine_handle<promise_type>::from_promise(*this);
            return {};
        }
        std::suspend_never initial_suspend() { return {}; }
        std::suspend_always final_suspend() noexcept { return {}; }
        void return_void() {}
        void unhandled_exception() { abort(); }
    };
};

Server serve() {
    Cell clock{};
    uint64_t highTicks = 0;
    bool started = false;
    const auto setClock = [&](uint32_t level) {
        clock.at[BITS] = level;
        clock.write(NO_DELAY);
    };
    for (;; reply()) {
        awaitRequest();
        const uint64_t time = std::isinf(channel->time) ? NEVER : static_cast<uint64_t>(channel->time);
        const int first = channel->first, second = channel->second;
        switch (channel->operation) {
        case SETTLE:
            if (!started) {
                // A process that waits for its inputs must be waiting before they get their first value, and
                // that must be the test's. The clocks have theirs already, so that none starts with an edge.
                for (const Object& object : design->objects) {
                    if (!object.isInput) continue;
                    const Cell cell = cellAt(object.base);
                    std::fill_n(cell.at, object.stride(), 0);
                    writer.touch(cell, false);
                }
                co_await await(READ_WRITE_SYNCH);
                started = true;
            }
            if (time > now()) co_await advance(time);
            writer.writeQueued(first, second);
            if (writer.put()) co_await settle();
            shown.update();
            break;
        case CYCLE:
            setClock(1);
            if (second > 0) {
                co_await settle();
                writer.writeQueued(0, second);
                writer.put();
            }
            co_await advance(time + highTicks);
            setClock(0);
            co_await advance(time + 2 * highTicks);
            shown.update();
            break;
        case NEXT_EVENT:
            co_await nextEvent(time);
            channel->time = now() == NEVER ? HUGE_VAL : static_cast<double>(now());
            break;
        case SHOW:
            shown.add(cellAt(first));
            break;
        case SHOW_ALL:
            for (const Object& object : design->objects)
                for (uint32_t i = 0; i < std::max(object.size, 1u) && object.size <= SMALL_ARRAY; i++)
                    shown.add(cellAt(object.base + i * object.stride()));
            break;
        case FETCH:
            for (int word = first; word < second; word += design->objectAt(first).stride()) cellAt(word).read();
            break;
        case SET_CLOCK:
            std::fill_n(cellAt(first).at, PLANES, 0);
            cellAt(first).write(NO_DELAY);
            if (time == 0) break;
            clock = cellAt(first);
            highTicks = time;
            break;
        case FINISH:
            vpi_control(CONTROL_FINISH, 0);
            co_return;
        }
    }
}

int32_t start(Callback*) {
    const char* const path = getenv("SEAMARK_LISTING");
    design = std::make_unique<Design>(getenv("SEAMARK_TOP"), path ? fopen(path, "w") : nullptr);
    if (path) _exit(fflush(nullptr));
    struct stat status;
    fstat(CHANNEL_FILE, &status);
    channel = static_cast<Channel*>(mmap(nullptr, status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, CHANNEL_FILE, 0));
    serve();
    return 0;
}

// Icarus would say nothing of these, and would go on to the end of the time step.
int32_t finish(const char* name) {
    const Handle call = vpi_handle(SYS_TF_CALL, nullptr);
    printf("ERROR: %s:%d: %s\n", vpi_get_str(SOURCE_FILE, call), vpi_get(LINE, call), name);
    vpi_control(CONTROL_FINISH, 0);
    return 0;
}

void load() {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    isGhdl = strcmp(getenv("SEAMARK_SIMULATOR"), "ghdl") == 0;
    for (const char* name : {"$finish", "$stop"}) {
        SystemTask task{SYSTEM_TASK, 0, name, finish, nullptr, nullptr, name};
        if (!isGhdl) vpi_register_systf(&task);
    }
    if (isGhdl) return callBack(START_OF_SIMULATION, 0, start);
    // In Icarus, a gate whose input is written from that callback never runs again. So the first process calls this.
    SystemTask task{SYSTEM_TASK, 0, "$seamark_start", [](const char*) { return start(nullptr); }};
    vpi_register_systf(&task);
}

}  // namespace

extern "C" {
__attribute__((visibility("default"))) void (*vlog_startup_routines[])() = {load, nullptr};
}
