/* The solvers as compiled for each vector width. The wider two exist on x86-64 only. */
#pragma once
#include <math.h>
#include <string.h>

#include "kernels.h"

typedef int kepler_kernel(const struct coast_job *job, size_t first, size_t last);
typedef int lambert_kernel(const struct lambert_job *job, size_t first, size_t last);

kepler_kernel kepler_2, kepler_4, kepler_8;
lambert_kernel lambert_2, lambert_4, lambert_8;
