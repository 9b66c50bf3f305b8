/* Chooses the vector width at run time, so that one wheel suits every processor of its family. */
#include "widths.h"

#ifdef __x86_64__
#define FOR_LANES(solver, lanes) ((lanes) == 8 ? solver##_8 : (lanes) == 4 ? solver##_4 : solver##_2)
#else
#define FOR_LANES(solver, lanes) ((void)(lanes), solver##_2)
#endif

int widest_lanes(void)
{
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return 8;
    if (__builtin_cpu_supports("avx2"))
        return 4;
#endif
    return 2;
}

int kepler_rows(const struct coast_job *job, int lanes, size_t first, size_t last)
{
    return FOR_LANES(kepler, lanes)(job, first, last);
}

int lambert_rows(const struct lambert_job *job, int lanes, size_t first, size_t last)
{
    return FOR_LANES(lambert, lanes)(job, first, last);
}
