// Included ahead of every file of the model and of Verilator's run-time library.
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_USER_WARN
#define VL_PRINTF seamark_printf
int seamark_printf(const char* format, ...);
// Where the next model's state is to be built.
extern void* seamark_place;
