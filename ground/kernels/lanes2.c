/* Two lanes, which every 64-bit processor has: SSE2 on x86-64, NEON on arm64. */
#include "widths.h"

#define LANES 2
#define NAMED(solver) solver##_2
#define TARGET
#define ROOT(x) ((real){sqrt((x)[0]), sqrt((x)[1])})
#define ANY(condition) (((condition)[0] | (condition)[1]) != 0)
#include "solvers.h"
