// Included ahead of every file of the model and of Verilator's run-time library.
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_PRINTF seamark_printf
int seamark_printf(const char* format, ...);
