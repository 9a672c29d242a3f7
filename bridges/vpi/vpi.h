// The part of VPI that the plug-in uses, with the numbers that IEEE 1800 fixes. With it one binary serves
// both simulators, and needs the headers of neither.
#include <cstdint>

using Handle = void*;

enum Kind {
    FUNCTION = 20, MEMORY = 29, MODULE = 32, NET = 36, PARAMETER = 41, PORT = 44, REAL_VAR = 47, REG = 48, TASK = 59,
    LEFT_RANGE = 79, RIGHT_RANGE = 83, SYS_TF_CALL = 85, INTERNAL_SCOPE = 92, VARIABLES = 100, NET_ARRAY = 114,
};
enum Property {
    TYPE = 1, NAME = 2, SIZE = 4, SOURCE_FILE = 5, LINE = 6, DEF_NAME = 9, TIME_PRECISION = 12, DIRECTION = 20,
    CONST_TYPE = 40, AUTOMATIC = 50, SIGNED = 65,
};
enum Format { BIN_STRING = 1, INT_VALUE = 6, REAL_VALUE = 7, STRING_VALUE = 8, VECTOR_VALUE = 9, OWN_FORMAT = 12, NO_VALUE = 13 };
enum Reason { VALUE_CHANGE = 1, READ_WRITE_SYNCH = 6, NEXT_SIM_TIME = 8, AFTER_DELAY = 9, START_OF_SIMULATION = 11 };
enum Put { NO_DELAY = 1, FORCE = 5, RELEASE = 6 };
constexpr int SIM_TIME = 2, NO_TIME = 3, REAL_CONST = 2, SYSTEM_TASK = 1, CONTROL_FINISH = 67;

struct Time {
    int32_t type;
    uint32_t high, low;
    double real;
};

struct VectorWord {
    uint32_t a, b;
};

struct Value {
    int32_t format;
    union {
        char* text;
        int32_t integer;
        double real;
        VectorWord* vector;
    };
};

struct Callback {
    int32_t reason;
    int32_t (*routine)(Callback*);
    Handle object;
    Time* time;
    Value* value;
    int32_t index;
    void* data;
};

struct SystemTask {
    int32_t type, functionType;
    const char* name;
    int32_t (*call)(const char*);
    void *compile, *size;
    const char* data;
};

extern "C" {
Handle vpi_handle(int32_t, Handle);
Handle vpi_handle_by_index(Handle, int32_t);
Handle vpi_iterate(int32_t, Handle);
Handle vpi_scan(Handle);
int32_t vpi_get(int32_t, Handle);
char* vpi_get_str(int32_t, Handle);
void vpi_get_time(Handle, Time*);
void vpi_get_value(Handle, Value*);
Handle vpi_put_value(Handle, Value*, Time*, int32_t);
Handle vpi_register_cb(Callback*);
Handle vpi_register_systf(SystemTask*);
int32_t vpi_free_object(Handle);
void vpi_control(int32_t, ...);
}
