/* Four lanes: AVX2. */
#include "widths.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 4
#define NAMED(solver) solver##_4
#define TARGET __attribute__((target("avx2")))
#define ROOT(x) _mm256_sqrt_pd(x)
#define ANY(condition) (_mm256_movemask_pd((__m256d)(condition)) != 0)
#include "solvers.h"
#endif
