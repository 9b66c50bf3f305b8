/* The body of lanes2.c, lanes4.c and lanes8.c: both solvers, under that file's NAMED suffix. */
#include "kepler.h"
#include "lambert_batch.h"

TARGET int NAMED(kepler)(const struct coast_job *job, size_t first, size_t last)
{
    return kepler_batch(job, first, last);
}

TARGET int NAMED(lambert)(const struct lambert_job *job, size_t first, size_t last)
{
    return lambert_batch(job, first, last);
}
