/* Runs the solver of lambert.h over the rows of a job, and writes the velocities. */
#pragma once
#include "lambert.h"

enum { BLOCK = 256, GROUPS = 16 }; /* rows sorted at a time, and the revolution counts told apart */

/* Writes the velocities of the arc with this x. Returns the lanes, among `solved`, where they are finite. */
INLINE mask store_arc(const struct lambert_job *job, rows at, size_t slot, const triangle *t, real x,
                      mask solved)
{
    real y = y_of(t->shape, x), difference = t->shape.lambda * y - x, sum = t->shape.lambda * y + x;
    real forward = t->sigma * stable_sum(y, t->shape.lambda * x, t->shape.chord_ratio);
    vector start =
        scaled(t->start_speed, blend(difference - t->rho * sum, t->start_radial, forward, t->start_forward));
    vector end =
        scaled(t->end_speed, blend(-difference - t->rho * sum, t->end_radial, forward, t->end_forward));
    solved &= is_finite(dot(start, start) + dot(end, end));

    vector zero = {all(0), all(0), all(0)};
    store_vector(job->start_velocities + 3 * slot, 3 * job->arcs, at, choose_vector(solved, start, zero));
    store_vector(job->end_velocities + 3 * slot, 3 * job->arcs, at, choose_vector(solved, end, zero));
    for (int lane = 0; lane < LANES; lane++)
        job->solved[at.row[lane] * job->arcs + slot] = solved[lane] & 1;
    return solved;
}

/* Marks the arcs from `slot` on as unsolved. */
INLINE void clear_arcs(const struct lambert_job *job, rows at, size_t slot)
{
    for (int lane = 0; lane < LANES; lane++) {
        size_t first = at.row[lane] * job->arcs + slot, count = job->arcs - slot;
        memset(job->start_velocities + 3 * first, 0, count * sizeof(double[3]));
        memset(job->end_velocities + 3 * first, 0, count * sizeof(double[3]));
        memset(job->solved + first, 0, count);
    }
}

INLINE int solve_rows(const struct lambert_job *job, rows at)
{
    int status = SOLVED;
    triangle t = make_triangle(
        load_vector(job->starts, job->start_stride, at), load_vector(job->ends, job->end_stride, at),
        load_vector(job->normals, job->normal_stride, at), load(job->times, job->time_stride, at), job->mu);
    status = worsen(status, t.out_of_range, OUT_OF_RANGE);
    status = worsen(status, t.same_direction, SAME_DIRECTION);
    status = worsen(status, t.no_direction, NO_DIRECTION);

    mask sound = ~(t.out_of_range | t.same_direction | t.no_direction), exists = sound;
    real x[2] = {all(0), all(0)}, parting; /* x[1] is a high branch */
    for (size_t slot = 0; slot < job->arcs; slot++) {
        size_t arc = job->first_arc + slot;
        int high = arc > 0 && arc % 2 == 0;
        if (arc == 0) {
            x[0] = solve_direct(&t, exists);
        } else if (!high || slot == 0) {
            double revolutions = (double)((arc + 1) / 2);
            exists = part_branches(&t, exists, revolutions, &parting);
            if (!any(exists)) { /* nor will more revolutions fit */
                clear_arcs(job, at, slot);
                status = worsen(status, sound, TOO_FEW_SECONDS);
                break;
            }
            solve_branches(&t, exists, revolutions, parting, x);
        }
        mask solved = store_arc(job, at, slot, &t, x[high], exists);
        status = worsen(status, sound & ~exists, TOO_FEW_SECONDS);
        status = worsen(status, exists & ~solved, OUT_OF_RANGE);
    }
    return status;
}

/* Lanes wait for the row with the most revolutions, so rows with about as many are put side by side. */
INLINE void sort_by_revolutions(const struct lambert_job *job, size_t first, size_t last, size_t *order)
{
    int group[BLOCK], places[GROUPS + 1] = {0};
    for (size_t row = first; row < last; row += LANES) {
        rows at = rows_from(row, last);
        vector start = load_vector(job->starts, job->start_stride, at);
        vector end = load_vector(job->ends, job->end_stride, at);
        /* Periods of the smallest ellipse through both ends, less a typical part turn. NaN counts as none. */
        real axis = 0.25 * (length(start) + length(end) + length(minus(end, start)));
        real turns =
            load(job->times, job->time_stride, at) * root(job->mu / (axis * axis * axis)) * (0.5 / PI);
        turns = least(most(turns - 0.4, all(0)), all(GROUPS - 1));
        for (int lane = 0; lane < LANES; lane++)
            group[row - first + lane] = (int)turns[lane];
    }
    for (size_t row = first; row < last; row++)
        places[group[row - first] + 1]++;
    for (int g = 1; g < GROUPS; g++)
        places[g] += places[g - 1];
    for (size_t row = first; row < last; row++)
        order[places[group[row - first]]++] = row;
}

INLINE int lambert_batch(const struct lambert_job *job, size_t first, size_t last)
{
    int status = SOLVED;
    for (; first < last; first += BLOCK) {
        size_t order[BLOCK], count = last - first < BLOCK ? last - first : BLOCK;
        int sorted = job->first_arc + job->arcs > 1 && count > LANES;
        if (sorted)
            sort_by_revolutions(job, first, first + count, order);
        for (size_t done = 0; done < count; done += LANES) {
            rows at = rows_from(done, count);
            for (int lane = 0; lane < LANES; lane++)
                at.row[lane] = sorted ? order[at.row[lane]] : first + at.row[lane];
            int worst = solve_rows(job, at);
            status = worst > status ? worst : status;
        }
    }
    return status;
}
