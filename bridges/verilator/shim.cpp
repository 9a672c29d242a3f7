// The C face of one Verilated model. The model is built inside an array that JavaScript owns and
// reads directly, and writes are queued in the same array, so that a clock cycle costs one call.
//
// A lean model shows only its ports, and keeps a journal of its calls. When a test names anything else,
// a full model replays the journal and takes over, copying the ports to where the test knows them.
#include <csetjmp>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include "Vtop.h"
#include "Vtop__Syms.h"
#include "verilated.h"
#include "verilated_syms.h"
#if SEAMARK_FST
#include "verilated_fst_c.h"
#endif

#define EXPORT extern "C" __attribute__((visibility("default")))

void Vtop___024root___eval(Vtop___024root*);
void* seamark_place;

namespace {

// Keep in step with CONTROL_BYTES in library.ts.
struct Control {
    double time;
    // Of seamark_cycle, since a call costs half as much with no argument and no result.
    int32_t words, failed;
    uint32_t writes[3 << 14];
};

struct Clock {
    uint32_t byte;
    uint64_t highTicks;
    // Whether the design looks at nothing but its rising edge.
    bool plain;
};

// An entry of the journal, which `words` words of writes follow.
struct Call {
    uint64_t time;
    uint32_t words;
    uint32_t isCycle;
};

struct Journal {
    FILE* file;
    int64_t bytes, calls;
    Clock clock;
};
constexpr int64_t MOST_JOURNAL_BYTES = int64_t{1} << 31;

struct Link {
    void* to;
    const void* from;
    size_t bytes;
};

struct Instance {
    Control* control;
    uint32_t* memory;
    Vtop___024root* root;
    Clock clock{};
    bool started = false;
    Journal journal{};
    std::vector<Link> inputs, outputs;
    VerilatedContext context;
    std::unique_ptr<Vtop> model;
    std::string text;
#if SEAMARK_FST
    VerilatedFstC waves;
#endif

    void eval() {
        for (const Link& link : inputs) memcpy(link.to, link.from, link.bytes);
        // The rest of eval_step serves the first call and threads, and takes as long as a small design.
        if (started && SEAMARK_PLAIN_STEP) Vtop___024root___eval(root);
        else model->eval_step();
        started = true;
        for (const Link& link : outputs) memcpy(link.to, link.from, link.bytes);
    }

    void moveTo(uint64_t time) {
#if SEAMARK_FST
        if (started && time > context.time()) waves.dump(context.time());
#endif
        context.time(time);
    }

    // Runs what the HDL's delays have planned, up to and including `time`.
    void advance(uint64_t time) {
#if SEAMARK_DELAYS
        while (model->eventsPending() && model->nextTimeSlot() <= time) {
            moveTo(model->nextTimeSlot());
            eval();
        }
#endif
        moveTo(time);
    }

    void apply(const uint32_t* writes, uint32_t words) {
        for (const uint32_t* end = writes + words; writes < end; writes += 3)
            memory[writes[0]] = (memory[writes[0]] & ~writes[1]) | writes[2];
    }

    void run(const Call& call, const uint32_t* writes) {
        advance(call.time);
        if (!call.isCycle) {
            apply(writes, call.words);
            return eval();
        }
        reinterpret_cast<uint8_t*>(memory)[clock.byte] = 1;
        eval();
        apply(writes, call.words);
        if (!clock.plain) {
            if (call.words > 0) eval();
            advance(call.time + clock.highTicks);
        }
        reinterpret_cast<uint8_t*>(memory)[clock.byte] = 0;
        eval();
        if (SEAMARK_DELAYS) advance(call.time + 2 * clock.highTicks);
    }

    void record(const Call& call, const uint32_t* writes) {
        journal.calls++;
        journal.bytes += sizeof call + 4 * call.words;
        if (journal.bytes < MOST_JOURNAL_BYTES && fwrite(&call, sizeof call, 1, journal.file) == 1 &&
            fwrite(writes, 4, call.words, journal.file) == call.words)
            return;
        fclose(journal.file);
        journal.file = nullptr;
    }
};

std::vector<std::unique_ptr<Instance>> instances;
Instance* current;
std::string heldError;
bool replaying;
// An exception would abort the process when it left a coroutine, and each process with a delay is one.
jmp_buf escape;

// Verilator keeps the current context in a thread-local, which several simulations share.
Instance& enter(int id) {
    if (current != instances[id].get()) Verilated::threadContextp(&(current = instances[id].get())->context);
    return *current;
}

int perform(int from, int to, bool isCycle) {
    if (_setjmp(escape)) return 1;
    Instance& self = *current;
    const Call call{static_cast<uint64_t>(self.control->time), static_cast<uint32_t>(to - from), isCycle};
    if (self.journal.file) self.record(call, self.control->writes + from);
    self.run(call, self.control->writes + from);
    return 0;
}

[[noreturn]] void stop(const char* file, int line, const char* message) {
    current->text = std::string{file ? file : ""} + "\n" + std::to_string(line) + "\n" + message;
    heldError.clear();
    replaying = false;
    _longjmp(escape, 1);
}

}  // namespace

// Verilator would exit or abort the process in each of these.
void vl_finish(const char* file, int line, const char*) { stop(file, line, "$finish"); }
void vl_stop(const char* file, int line, const char*) { stop(file, line, heldError.empty() ? "$stop" : heldError.c_str()); }
void vl_fatal(const char* file, int line, const char*, const char* message) { stop(file, line, message); }

void vl_warn(const char* file, int line, const char*, const char* message) {
    if (strstr(message, "file not found")) stop(file, line, message);
    seamark_printf("%%Warning: %s:%d: %s\n", file ? file : "", line, message);
}

// $error, $fatal and failed assertions print their text and then call vl_stop.
int seamark_printf(const char* format, ...) {
    va_list args, again;
    va_start(args, format);
    va_copy(again, args);
    std::string text(vsnprintf(nullptr, 0, format, args), '\0');
    vsnprintf(&text[0], text.size() + 1, format, again);
    va_end(again);
    va_end(args);
    if (text.find("Assertion failed in ") != std::string::npos && text.find("] %") != std::string::npos) {
        heldError = text;
    } else if (!replaying) {
        fputs(text.c_str(), stdout);
        fflush(stdout);
    }
    return static_cast<int>(text.size());
}

// The room that the state needs, with what its alignment may cost.
EXPORT double seamark_bytes() { return sizeof(Vtop__Syms) + alignof(Vtop__Syms); }

// Builds a model at or just after byte `offset` of the memory. `plusargs` holds one a line.
EXPORT int seamark_open(Control* control, double offset, const char* plusargs, int seed, bool keepJournal, const char* fst) {
    size_t id = 0;
    while (id < instances.size() && instances[id]) id++;
    if (id == instances.size()) instances.emplace_back();
    instances[id] = std::make_unique<Instance>();
    Instance& self = enter(id);
    self.control = control;
    self.memory = reinterpret_cast<uint32_t*>(control + 1);
    self.context.threads(1);
    self.context.randSeed(seed);
    self.context.traceEverOn(SEAMARK_FST);
    std::string lines{plusargs};
    std::vector<const char*> args{"seamark"};
    for (char* arg = strtok(lines.data(), "\n"); arg; arg = strtok(nullptr, "\n")) args.push_back(arg);
    self.context.commandArgs(args.size(), args.data());

    const uintptr_t start = reinterpret_cast<uintptr_t>(self.memory) + static_cast<size_t>(offset);
    seamark_place = reinterpret_cast<void*>((start + alignof(Vtop__Syms) - 1) & -alignof(Vtop__Syms));
    self.model = std::make_unique<Vtop>(&self.context, "");
    self.root = self.model->rootp;
    if (keepJournal && (self.journal.file = tmpfile())) setvbuf(self.journal.file, nullptr, _IOFBF, 1 << 16);
#if SEAMARK_FST
    if (*fst) {
        self.model->trace(&self.waves, 99);
        self.waves.set_time_resolution(self.context.timeprecisionString());
        self.waves.open(fst);
    }
#endif
    return static_cast<int>(id);
}

// Where the state begins, in bytes from the start of the memory.
EXPORT double seamark_base(int id) {
    return reinterpret_cast<char*>(instances[id]->root->vlSymsp) - reinterpret_cast<char*>(instances[id]->memory);
}

EXPORT int seamark_precision(int id) { return instances[id]->context.timeprecision(); }
EXPORT const char* seamark_text(int id) { return instances[id]->text.c_str(); }

// One variable a line: scope, name and byte offset in the state.
// The VPI symbol table is read directly because vpi_iterate skips generate scopes before Verilator 5.024.
EXPORT const char* seamark_symbols(int id) {
    Instance& self = *instances[id];
    self.text.clear();
    const auto add = [&](const std::string& scope, const char* name, const void* data) {
        const auto offset = static_cast<const char*>(data) - reinterpret_cast<char*>(self.root->vlSymsp);
        self.text += scope + "\t" + name + "\t" + std::to_string(offset) + "\n";
    };
    for (const auto& [scopeName, scope] : *self.context.scopeNameMap()) {
        if (!scope->varsp()) continue;
        for (const auto& [name, variable] : *scope->varsp())
            if (!variable.isParam()) add(scopeName, name, variable.datap());
    }
#define SEAMARK_MEMBER(name) add("", #name, &self.root->name);
#include "members.h"
    return self.text.c_str();
}

EXPORT void seamark_set_clock(int id, int word, int shift, double highTicks, bool plain) {
    Instance& self = *instances[id];
    self.journal.clock = self.clock = {static_cast<uint32_t>(4 * word + shift / 8), static_cast<uint64_t>(highTicks), plain};
}

EXPORT int seamark_settle(int id, int from, int to) {
    enter(id);
    return perform(from, to, false);
}

EXPORT void seamark_enter(int id) { enter(id); }

// For the instance that was last entered.
EXPORT void seamark_cycle() { current->control->failed = perform(0, current->control->words, true); }

// Negative when nothing is planned.
EXPORT double seamark_next_event(int id) {
    Vtop& model = *enter(id).model;
    return model.eventsPending() ? static_cast<double>(model.nextTimeSlot()) : -1;
}

// Null when the journal could not be kept.
EXPORT Journal* seamark_journal(int id) {
    Journal& journal = instances[id]->journal;
    return journal.file && fflush(journal.file) == 0 && fseek(journal.file, 0, SEEK_SET) == 0 ? &journal : nullptr;
}

// Has each evaluation copy a port between the lean model's place for it and this model's.
EXPORT void seamark_link(int id, double lean, double own, int bytes, bool isInput) {
    Instance& self = *instances[id];
    char* const memory = reinterpret_cast<char*>(self.memory);
    char *there = memory + static_cast<size_t>(lean), *here = memory + static_cast<size_t>(own);
    if (isInput) self.inputs.push_back({here, there, static_cast<size_t>(bytes)});
    else self.outputs.push_back({there, here, static_cast<size_t>(bytes)});
}

// Makes the journal's next calls again, all but the last `spare`.
EXPORT int seamark_replay(int id, Journal* journal, double spare) {
    static uint32_t writes[sizeof Control::writes / 4];
    if (_setjmp(escape)) return 1;
    Instance& self = enter(id);
    self.clock = journal->clock;
    replaying = true;
    for (Call call; journal->calls > spare; journal->calls--) {
        if (fread(&call, sizeof call, 1, journal->file) != 1 || fread(writes, 4, call.words, journal->file) != call.words)
            stop("", 0, "the journal of this run cannot be read");
        self.run(call, writes);
    }
    replaying = false;
    return 0;
}

EXPORT void seamark_write_counts(int id, const char* file) {
#if SEAMARK_COUNTING
    VerilatedCovContext& counts = *enter(id).context.coveragep();
    counts.forcePerInstance(true);
    counts.write(file);
#endif
}

EXPORT int seamark_final(int id) {
    if (_setjmp(escape)) return 1;
    enter(id).model->final();
    return 0;
}

EXPORT void seamark_close(int id) {
    Instance& self = enter(id);
#if SEAMARK_FST
    if (self.waves.isOpen()) {
        self.waves.dump(self.context.time());
        if (self.control->time > self.context.time()) self.waves.dump(static_cast<uint64_t>(self.control->time));
        self.waves.close();
    }
#endif
    if (self.journal.file) fclose(self.journal.file);
    instances[id].reset();
    current = nullptr;
}
