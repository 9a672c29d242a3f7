// The design's signals and arrays, and their places in the shared memory.
//
// A value of n words lies in planes of n words each: its bits, its X-or-Z bits and its Z bits. A signal
// has two more, the value and the enable of a force. The words of an array follow each other.
#include <algorithm>
#include <cstdio>
#include <cstring>
#include <string>
#include <vector>

#include "vpi.h"

// GHDL 2 has values only as strings, and says nothing of signs, parameters or arrays.
inline bool isGhdl;

enum Plane { BITS, UNKNOWN, FLOATING, FORCE_VALUE, FORCE_ENABLE, PLANES };

struct Object {
    Handle handle;
    uint32_t base, width, words;
    // Of an array.
    uint32_t size;
    int32_t lowest;
    bool isReal, isInput;

    uint32_t stride() const { return words * (size ? FORCE_VALUE : PLANES); }
};

// A signal, or a word of an array.
struct Cell {
    const Object* object;
    Handle handle;
    uint32_t* at;

    void read() const {
        const uint32_t width = object->width, n = object->words;
        Value value{object->isReal ? REAL_VALUE : isGhdl ? BIN_STRING : VECTOR_VALUE};
        vpi_get_value(handle, &value);
        if (object->isReal) {
            memcpy(at, &value.real, 8);
        } else if (isGhdl) {
            std::fill_n(at, FORCE_VALUE * n, 0);
            for (uint32_t i = 0; i < width; i++) {
                const char bit = value.text[width - 1 - i];
                const auto mark = [&](Plane plane) { at[plane * n + i / 32] |= 1u << i % 32; };
                if (bit == '1' || bit == 'H') mark(BITS);
                else if (bit != '0' && bit != 'L') mark(UNKNOWN);
                if (bit == 'Z') mark(FLOATING);
            }
        } else {
            for (uint32_t i = 0; i < n; i++) {
                const uint32_t mask = i + 1 < n || width % 32 == 0 ? ~0u : (1u << width % 32) - 1;
                const auto [a, b] = value.vector[i];
                at[i] = a & ~b & mask;
                at[UNKNOWN * n + i] = b & mask;
                at[FLOATING * n + i] = ~a & b & mask;
            }
        }
    }

    void write(Put how) const {
        static std::vector<VectorWord> vector;
        static std::string text;
        const uint32_t n = object->words;
        Value value{object->isReal ? REAL_VALUE : isGhdl ? BIN_STRING : VECTOR_VALUE};
        if (object->isReal) {
            memcpy(&value.real, at, 8);
        } else if (isGhdl) {
            text.clear();
            for (uint32_t i = object->width; i-- > 0;) {
                const auto has = [&](Plane plane) { return at[plane * n + i / 32] >> i % 32 & 1; };
                text += has(FLOATING) ? 'Z' : has(UNKNOWN) ? 'X' : has(BITS) ? '1' : '0';
            }
            value.text = text.data();
        } else {
            vector.resize(n);
            for (uint32_t i = 0; i < n; i++) {
                const uint32_t unknown = at[UNKNOWN * n + i];
                if (how == NO_DELAY) vector[i] = {at[i] | (unknown & ~at[FLOATING * n + i]), unknown};
                else vector[i] = {at[FORCE_VALUE * n + i], 0};
            }
            value.vector = vector.data();
        }
        vpi_put_value(handle, &value, nullptr, how);
    }
};

// Lays the design out, the same way each time. It tells `listing`, if that is given, what listing.ts reads.
class Design {
public:
    std::vector<Object> objects;

    Design(const char* top, FILE* listing) : listing{listing} {
        each(MODULE, nullptr, [&](Handle module) {
            if (isGhdl || strcmp(vpi_get_str(NAME, module), top) == 0) walk(module, 0);
        });
        if (listing) fprintf(listing, "end\t%u\t%d\n", words, vpi_get(TIME_PRECISION, nullptr));
    }

    const Object& objectAt(uint32_t word) const {
        return *--std::upper_bound(objects.begin(), objects.end(), word, [](uint32_t w, const Object& o) { return w < o.base; });
    }

private:
    FILE* const listing;
    uint32_t words = 0;

    template <typename Visit> static void each(int kind, Handle scope, Visit visit) {
        if (const Handle iterator = vpi_iterate(kind, scope))
            while (const Handle handle = vpi_scan(iterator)) visit(handle);
    }

    static int bound(Kind side, Handle handle) {
        Value value{INT_VALUE};
        if (const Handle expression = vpi_handle(side, handle)) vpi_get_value(expression, &value);
        return value.integer;
    }

    void walk(Handle scope, int depth) {
        const int type = vpi_get(TYPE, scope);
        if (type == TASK || type == FUNCTION || (!isGhdl && vpi_get(AUTOMATIC, scope) == 1)) return;
        const std::string name = vpi_get_str(NAME, scope);
        if (name[0] == '$') return;
        const char* const module = !isGhdl && type == MODULE ? vpi_get_str(DEF_NAME, scope) : "";
        if (listing) fprintf(listing, "scope\t%s\t%d\t%s\n", name.c_str(), depth, module);
        std::vector<std::pair<std::string, int>> ports;
        if (!isGhdl && depth == 0)
            each(PORT, scope, [&](Handle port) { ports.emplace_back(vpi_get_str(NAME, port), vpi_get(DIRECTION, port)); });
        if (!isGhdl && listing) each(PARAMETER, scope, [&](Handle parameter) { list(parameter); });
        for (const Kind kind : {NET, REG, VARIABLES, MEMORY}) {
            if (isGhdl && kind != NET) break;
            each(kind, scope, [&](Handle handle) {
                int direction = isGhdl && depth == 0 ? vpi_get(DIRECTION, handle) : 0;
                for (const auto& port : ports)
                    if (port.first == vpi_get_str(NAME, handle)) direction = port.second;
                add(handle, kind == MEMORY, direction);
            });
        }
        each(INTERNAL_SCOPE, scope, [&](Handle inner) { walk(inner, depth + 1); });
    }

    void list(Handle parameter) {
        const std::string name = vpi_get_str(NAME, parameter);
        if (vpi_get(CONST_TYPE, parameter) == REAL_CONST) return void(fprintf(listing, "other\t%s\ta real parameter\n", name.c_str()));
        const int isSigned = vpi_get(SIGNED, parameter);
        Value value{BIN_STRING};
        vpi_get_value(parameter, &value);
        fprintf(listing, "parameter\t%s\t%d\t%s\n", name.c_str(), isSigned, value.text);
    }

    void add(Handle handle, bool isArray, int direction) {
        const std::string name = vpi_get_str(NAME, handle);
        const int type = vpi_get(TYPE, handle);
        const auto refuse = [&](const char* what) {
            if (listing) fprintf(listing, "other\t%s\t%s\n", name.c_str(), what);
        };
        Object object{handle, words};
        Handle sample = handle;
        int left = 0, right = 0;
        if (isArray) {
            if (type != MEMORY && type != NET_ARRAY) return refuse("an object of a dynamic type");
            left = bound(LEFT_RANGE, handle), right = bound(RIGHT_RANGE, handle);
            object.size = vpi_get(SIZE, handle);
            object.lowest = std::min(left, right);
            sample = vpi_handle_by_index(handle, object.lowest);
            Value value{OWN_FORMAT};
            if (sample && type == MEMORY) vpi_get_value(sample, &value);
            if (!sample || value.format == REAL_VALUE || value.format == STRING_VALUE || vpi_get(TYPE, sample) == REAL_VAR)
                return refuse("an array of what is no vector");
        }
        object.isReal = type == REAL_VAR;
        object.isInput = direction == 1;
        object.width = object.isReal ? 64 : vpi_get(SIZE, sample);
        if (object.width == 0) return refuse("a vector of no bits");
        object.words = (object.width + 31) / 32;
        words += object.stride() * std::max(object.size, 1u);
        objects.push_back(object);
        if (!listing) return;
        fprintf(listing, "%s\t%s\t%u\t%u\t%d\t%d", object.isReal ? "real" : isArray ? "array" : "signal", name.c_str(),
                object.base, object.width, direction, type == NET || type == NET_ARRAY);
        if (!object.isReal)
            fprintf(listing, "\t%d\t%d\t%d\t%d\t%d", isGhdl ? 0 : vpi_get(SIGNED, sample), bound(LEFT_RANGE, sample),
                    bound(RIGHT_RANGE, sample), left, right);
        fputc('\n', listing);
    }
};
