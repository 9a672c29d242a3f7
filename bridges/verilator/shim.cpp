// The C face of one Verilated model. JavaScript reads the model's memory directly and queues its
// writes in `Instance::writes`, so that a clock cycle costs one call.
#include <cstdarg>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "Vtop.h"
#include "Vtop__Syms.h"
#include "verilated.h"
#include "verilated_syms.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

namespace {

// Keep in step with WRITE_CAPACITY in ../simulation.ts.
constexpr int WRITE_CAPACITY = 3 << 14;

struct Instance {
    double time = 0;
    uint32_t writes[WRITE_CAPACITY];
    VerilatedContext context;
    std::unique_ptr<Vtop> model;
    uint32_t* memory = nullptr;
    uint32_t clockWord = 0, clockMask = 0;
    uint64_t highTicks = 0;
    std::string text;

    void apply(int from, int to) {
        for (int i = from; i < to; i += 3) memory[writes[i]] = (memory[writes[i]] & ~writes[i + 1]) | writes[i + 2];
    }
};

struct Stop {
    std::string message;
};

std::vector<std::unique_ptr<Instance>> instances;
std::string heldError;

// Verilator keeps the current context in a thread-local, which several simulations share.
template <typename Body> int guarded(int id, Body body) {
    Instance& self = *instances[id];
    Verilated::threadContextp(&self.context);
    try {
        body(self);
        return 0;
    } catch (const Stop& stop) {
        self.text = stop.message;
        return 1;
    }
}

[[noreturn]] void stop(const char* file, int line, std::string message) {
    heldError.clear();
    throw Stop{std::string{file ? file : ""} + "\n" + std::to_string(line) + "\n" + message};
}

}  // namespace

// Verilator would exit or abort the process in each of these.
void vl_finish(const char* file, int line, const char*) { stop(file, line, "$finish"); }
void vl_stop(const char* file, int line, const char*) { stop(file, line, heldError.empty() ? "$stop" : heldError); }
void vl_fatal(const char* file, int line, const char*, const char* message) { stop(file, line, message); }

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
    } else {
        fputs(text.c_str(), stdout);
        fflush(stdout);
    }
    return static_cast<int>(text.size());
}

EXPORT int seamark_open() {
    size_t id = 0;
    while (id < instances.size() && instances[id]) id++;
    if (id == instances.size()) instances.emplace_back();
    instances[id] = std::make_unique<Instance>();
    Instance& self = *instances[id];
    Verilated::threadContextp(&self.context);
    self.context.threads(1);
    self.model = std::make_unique<Vtop>(&self.context, "");
    self.memory = reinterpret_cast<uint32_t*>(self.model->rootp->vlSymsp);
    return static_cast<int>(id);
}

EXPORT void* seamark_control(int id) { return &instances[id]->time; }
EXPORT void* seamark_memory(int id) { return instances[id]->memory; }
EXPORT int seamark_memory_bytes() { return sizeof(Vtop__Syms); }
EXPORT int seamark_precision(int id) { return instances[id]->context.timeprecision(); }
EXPORT const char* seamark_text(int id) { return instances[id]->text.c_str(); }

// The VPI symbol table, one variable a line: scope, name and byte offset in the memory.
// It is read directly because vpi_iterate skips generate scopes before Verilator 5.024.
EXPORT const char* seamark_symbols(int id) {
    Instance& self = *instances[id];
    self.text.clear();
    for (const auto& [scopeName, scope] : *self.context.scopeNameMap()) {
        if (!scope->varsp()) continue;
        for (const auto& [name, variable] : *scope->varsp()) {
            if (variable.isParam()) continue;
            const auto offset = static_cast<char*>(variable.datap()) - reinterpret_cast<char*>(self.memory);
            self.text += std::string{scopeName} + "\t" + name + "\t" + std::to_string(offset) + "\n";
        }
    }
    return self.text.c_str();
}

EXPORT void seamark_set_clock(int id, int word, int shift, double highTicks) {
    instances[id]->clockWord = word;
    instances[id]->clockMask = 1u << shift;
    instances[id]->highTicks = static_cast<uint64_t>(highTicks);
}

EXPORT int seamark_settle(int id, int from, int to) {
    return guarded(id, [=](Instance& self) {
        self.context.time(static_cast<uint64_t>(self.time));
        self.apply(from, to);
        self.model->eval_step();
    });
}

EXPORT int seamark_cycle(int id, int to) {
    return guarded(id, [=](Instance& self) {
        self.context.time(static_cast<uint64_t>(self.time));
        self.memory[self.clockWord] |= self.clockMask;
        self.model->eval_step();
        if (to > 0) {
            self.apply(0, to);
            self.model->eval_step();
        }
        self.context.timeInc(self.highTicks);
        self.memory[self.clockWord] &= ~self.clockMask;
        self.model->eval_step();
    });
}

EXPORT int seamark_final(int id) {
    return guarded(id, [](Instance& self) { self.model->final(); });
}

EXPORT void seamark_close(int id) {
    Verilated::threadContextp(&instances[id]->context);
    instances[id].reset();
}
