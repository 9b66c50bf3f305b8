/* What Python calls. cffi reads this file too, so it holds declarations only.
 *
 *   kepler.h, lambert.h   two-body solvers, written once over the vector type of lanes.h
 *   flight_time.h         the time equation that lambert.h solves
 *   lambert_batch.h       the order of rows, and the velocities
 *   lanes2.c, 4, 8        those solvers compiled for each vector width
 *   dispatch.c            picks the widest that the processor runs
 *   oblate.c              Taylor-series propagation under the field of gravity.h
 *
 * A kernel fills rows [first, last) of its outputs and returns the worst status among them. It keeps
 * no state and allocates nothing, so threads may share a batch. Units are SI.
 */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum status {
    SOLVED,
    TOO_FEW_SECONDS, /* the revolutions asked for do not fit in the time */
    NO_DIRECTION,    /* the normal does not tell which way to go round */
    SAME_DIRECTION,  /* both endpoints lie on one ray from the centre */
    TOO_MANY_REVOLUTIONS,
    OUT_OF_RANGE /* not finite, at the centre, or beyond floating point */
};

/* In both jobs a stride counts the doubles from one row to the next; 0 repeats a single row. */
struct coast_job {
    const double *states, *times;
    size_t state_stride, time_stride;
    double mu;
    double *ends;     /* [row][6] */
    double *matrices; /* [row][6][6], or NULL */
};

/* Arcs are numbered 0 for no whole revolution, then 2n - 1 (low) and 2n (high) for n revolutions. */
struct lambert_job {
    const double *starts, *ends, *normals, *times;
    size_t start_stride, end_stride, normal_stride, time_stride;
    double mu;
    size_t first_arc, arcs;
    double *start_velocities, *end_velocities; /* [row][arc][3]; zero where unsolved */
    uint8_t *solved;                           /* [row][arc] */
};

/* `lanes` is the vector width to use: 2, 4 or 8, and at most widest_lanes(). */
int widest_lanes(void);
int kepler_rows(const struct coast_job *job, int lanes, size_t first, size_t last);
int lambert_rows(const struct lambert_job *job, int lanes, size_t first, size_t last);

/* Visits rows order[first..last), or in turn if `order` is NULL. A row that carries the previous
 * row's state further in time continues its integration. */
int oblate_rows(const struct coast_job *job, double j2, double radius, double most_revolutions,
                const int64_t *order, size_t first, size_t last);
