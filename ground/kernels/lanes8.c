/* Eight lanes: AVX-512. */
#include "widths.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 8
#define NAMED(solver) solver##_8
#define TARGET __attribute__((target("avx512f,avx512dq")))
#define ROOT(x) _mm512_sqrt_pd(x)
#define ANY(condition) (_mm512_movepi64_mask((__m512i)(condition)) != 0)
#include "solvers.h"
#endif
