/* Lambert's problem for any conic and any number of revolutions.
 *
 * The variables, first guesses and derivatives are those of Izzo, Revisiting Lambert's Problem (2015):
 * lambda describes the triangle, and x the orbit (an ellipse for |x| < 1, a hyperbola above 1).
 * The flight time is rearranged into positive terms, so one formula holds through the parabola.
 */
#pragma once
#include "lanes.h"

enum { LAMBERT_ITERATIONS = 100, HALVINGS = 16 };

/* Directions closer than this, in radians, differ by rounding alone. */
#define ALIGNED 1e-12

typedef struct {
    real lambda, chord_ratio; /* chord_ratio = c/s = 1 - lambda^2 */
    real time;                /* in units of sqrt(s^3 / 2 mu) */
    real rho, sigma, start_speed, end_speed;
    vector start_radial, start_forward, end_radial, end_forward;
    mask out_of_range, same_direction, no_direction;
} triangle;

/* Finds the plane and the way round, and reduces the endpoints to Izzo's parameters. */
INLINE triangle make_triangle(vector start, vector end, vector normal, real time, double mu)
{
    triangle t;
    vector span = minus(end, start);
    real r1 = length(start), r2 = length(end), chord = length(span), per_r1 = 1.0 / r1, per_r2 = 1.0 / r2;
    real semiperimeter = 0.5 * (r1 + r2 + chord), mean_radius = root(r1 * r2);
    t.start_radial = scaled(per_r1, start);
    t.end_radial = scaled(per_r2, end);

    /* r2 - r1 and the difference of the two directions come from the span, so close endpoints lose no digits. */
    real rise = dot(span, plus(start, end)) / (r1 + r2);
    vector inner = choose_vector(r1 < r2, t.start_radial, t.end_radial);
    vector difference = scaled(least(per_r1, per_r2), minus(span, scaled(rise, inner)));
    vector sum = plus(t.end_radial, t.start_radial);
    real half_cosine = 0.5 * length(sum), half_sine = 0.5 * length(difference); /* of the transfer angle */

    /* Near 0 and 180 degrees rounding tilts the endpoints' own plane, so the given one is kept if it
     * holds them both. */
    vector own = cross(t.start_radial, choose_vector(half_cosine < half_sine, sum, difference));
    vector given = minus(normal, scaled(dot(normal, t.start_radial), t.start_radial));
    real sine = 2.0 * half_sine * half_cosine, given_size = length(given), normal_size = length(normal);
    mask keep_given = (sine < 1e-3) & (absolute(dot(given, t.end_radial)) <= ALIGNED * given_size);
    real agreement = dot(own, given), way = sign(agreement); /* -1 goes the long way round */
    vector pole = scaled(choose(keep_given, all(1), way) / choose(keep_given, given_size, length(own)),
                         choose_vector(keep_given, given, own));
    t.start_forward = cross(pole, t.start_radial);
    t.end_forward = cross(pole, t.end_radial);

    real per_semiperimeter = 1.0 / semiperimeter, per_chord = 1.0 / chord;
    real gamma = root(0.5 * mu * semiperimeter);
    t.lambda = way * mean_radius * half_cosine * per_semiperimeter;
    t.chord_ratio = chord * per_semiperimeter;
    t.time = 2.0 * time * gamma * per_semiperimeter * per_semiperimeter;
    t.rho = -rise * per_chord;
    t.sigma = 2.0 * mean_radius * half_sine * per_chord;
    t.start_speed = gamma * per_r1;
    t.end_speed = gamma * per_r2;

    t.out_of_range = ~(is_finite(t.time + half_sine + normal_size) & (t.time > 0.0));
    t.same_direction = half_sine < ALIGNED;
    t.no_direction = (given_size <= 1e-8 * normal_size) |
                     (~keep_given & (absolute(agreement) <= ALIGNED * sine * normal_size));
    return t;
}

/* (psi - sin psi) / sin^3 psi from cos psi and sin^2 psi; on a hyperbola psi is imaginary.
 * With h = cos(psi/2), G(psi) = (G(psi/2) + 1/(1 + h)) / 4h^3: halve until the arcsine's series is short. */
INLINE real segment_ratio(real cosine, real sine_squared)
{
    static const double ARCSINE[] = {1 / 6.,           3 / 40.,           5 / 112.,           35 / 1152.,
                                     63 / 2816.,       231 / 13312.,      143 / 10240.,       6435 / 557056.,
                                     12155 / 1245184., 46189 / 5505024.,  88179 / 12058624.,  676039 / 104857600.};
    real square = choose(cosine < 0.0, sine_squared / (2.0 - 2.0 * cosine), 0.5 + 0.5 * cosine);
    real offset = all(0), weight = all(1);
    mask wide = all(0) == 0.0; /* every lane halves once */
    for (int halving = 0; halving < HALVINGS && any(wide); halving++) {
        real h = root(square), share = weight / (4.0 * square * (h + square));
        offset = choose(wide, offset + share, offset);
        weight = choose(wide, share * (1.0 + h), weight);
        sine_squared = choose(wide, 1.0 - square, sine_squared);
        wide &= absolute(sine_squared) > 0.05;
        square = 0.5 + 0.5 * h;
    }
    return offset + weight * polynomial(ARCSINE, 12, sine_squared);
}

/* y + b for y^2 - b^2 = gap, without cancellation when b is negative. */
INLINE real stable_sum(real y, real b, real gap) { return choose(b < 0.0, gap / (y - b), y + b); }

INLINE real y_of(const triangle *t, real x) { return root(t->chord_ratio + t->lambda * t->lambda * x * x); }

/* The flight time at x, and its first three derivatives. */
typedef struct {
    real value, first, second, third;
} timing;

INLINE timing flight_time(const triangle *t, real x, double revolutions)
{
    real lambda = t->lambda, ratio = t->chord_ratio, lambda3 = lambda * lambda * lambda;
    real energy = (1.0 - x) * (1.0 + x), per_energy = 1.0 / energy; /* s/2a */
    real y = y_of(t, x), per_y = 1.0 / y, eta = stable_sum(y, -lambda * x, ratio);

    timing time;
    time.value = eta * eta * eta * segment_ratio(x * eta + lambda, eta * eta * energy) +
                 (1.0 + lambda) * choose(x < 0.0, (y - x) * per_energy, ratio / (x + y));
    if (revolutions > 0)
        time.value += revolutions * PI * per_energy * root(per_energy);

    real bend = 2.0 * ratio * lambda3 * per_y * per_y * per_y;
    real twist = 3.0 * bend * lambda * lambda * x * per_y * per_y;
    time.first = (3.0 * time.value * x - 2.0 * (eta + lambda * x * ratio) * per_y) * per_energy;
    time.second = (3.0 * time.value + 5.0 * x * time.first + bend) * per_energy;
    time.third = (7.0 * x * time.second + 8.0 * time.first - twist) * per_energy;

    mask parabolic = (absolute(energy) < 1e-5) & (x > 0.0);
    if (revolutions == 0 && any(parabolic)) { /* those quotients are 0/0 at x = 1: use their limits */
        real slope = -0.4 * (1.0 - lambda3 * lambda * lambda), curvature = (twist - 8.0 * slope) / 7.0;
        time.first = choose(parabolic, slope + curvature * (x - 1.0), time.first);
        time.second = choose(parabolic, curvature, time.second);
        time.third = choose(parabolic, all(0), time.third);
    }
    return time;
}

/* `x` if it lies inside the bracket, and otherwise a point that does. */
INLINE real confine(real x, real low, real high)
{
    return choose((x > low) & (x < high), x, choose(is_finite(high), 0.5 * (low + high), 2.0 * low + 3.0));
}

/* Householder's iteration for the one x between `low` and `high` that takes the time asked.
 * `slope` is +1 if the time rises with x there, else -1. A lane that does not converge gives NaN. */
INLINE real solve_x(const triangle *t, mask active, double revolutions, real x, real low, real high, double slope)
{
    x = confine(x, low, high);
    for (int iteration = 0; iteration < LAMBERT_ITERATIONS && any(active); iteration++) {
        timing time = flight_time(t, x, revolutions);
        real late = time.value - t->time, inverse = 1.0 / time.first, newton = late * inverse;
        real bend = newton * time.second * inverse, twist = newton * newton * time.third * inverse;
        real next = x - newton * (1.0 - 0.5 * bend) / (1.0 - bend + twist * (1 / 6.));

        /* Convergence is quartic: after a step this small, only rounding is left. */
        mask close = (bend * bend + absolute(twist) < 1e-8) & (absolute(late) < 1e-4 * t->time);
        mask exact = absolute(late) < 4 * EPSILON * t->time;
        low = choose(slope * late < 0.0, x, low);
        high = choose(slope * late < 0.0, high, x);
        x = choose(active & (close | ~exact), choose(close, next, confine(next, low, high)), x);
        active &= ~(close | exact);
    }
    return choose(active, all(NAN), x);
}

/* The time of the least-energy arc, x = 0, within 1e-4 (arccosine: Abramowitz and Stegun 4.4.45). */
INLINE real rough_least_energy_time(const triangle *t)
{
    static const double ARCCOSINE[] = {1.5707288, -0.2121144, 0.0742610, -0.0187293};
    real size = absolute(t->lambda);
    real angle = root(t->chord_ratio / (1.0 + size)) * polynomial(ARCCOSINE, 4, size);
    return choose(t->lambda < 0.0, PI - angle, angle) + t->lambda * root(t->chord_ratio);
}

INLINE real solve_direct(const triangle *t, mask active)
{
    real lambda3 = t->lambda * t->lambda * t->lambda, time = t->time;
    real slow = rough_least_energy_time(t), parabolic = 2 / 3. * (1.0 - lambda3);
    real exponent = choose(time > slow, all(2 / 3.), 1.0 / rough_log2(slow / parabolic));
    real ellipse = rough_power(slow / time, exponent) - 1.0;
    real hyperbola = 1.0 + 2.5 * parabolic * (parabolic - time) / (time * (1.0 - lambda3 * t->lambda * t->lambda));
    return solve_x(t, active, 0, choose(time < parabolic, hyperbola, ellipse), all(-1), all(INFINITY), -1);
}

/* With whole revolutions the time has one minimum, at some x in (0, 1), and an arc on either side.
 * Walks towards it by Halley's iteration until an x is quick enough to part the two arcs.
 * Returns the lanes where one is. */
INLINE mask part_branches(const triangle *t, mask wanted, double revolutions, real *parting)
{
    real spare = t->time - revolutions * PI, x = all(0), low = all(0), high = all(1);
    mask found = wanted & (spare > rough_least_energy_time(t) + 1e-3);
    mask active = wanted & ~found & (spare > 0.0);
    for (int iteration = 0; iteration < LAMBERT_ITERATIONS && any(active); iteration++) {
        timing time = flight_time(t, x, revolutions);
        found |= active & (time.value <= t->time * (1 + 4 * EPSILON));
        active &= ~found & (absolute(time.first) > 1e-8 * time.value);
        real step = time.first * time.second / (time.second * time.second - 0.5 * time.first * time.third);
        low = choose(time.first < 0.0, x, low);
        high = choose(time.first < 0.0, high, x);
        x = choose(active, confine(x - step, low, high), x);
    }
    *parting = x;
    return found;
}

/* The arc left of the minimum always has the smaller |x|, hence the smaller semi-major axis. */
INLINE real solve_branch(const triangle *t, mask active, double revolutions, int high, real parting)
{
    real ratio = high ? 8.0 * t->time / (revolutions * PI) : (revolutions + 1) * PI / (8.0 * t->time);
    real power = rough_power(ratio, all(2 / 3.)), guess = (power - 1.0) / (power + 1.0);
    return solve_x(t, active, revolutions, guess, high ? parting : all(-1), high ? all(1) : parting, high ? 1 : -1);
}

/* Writes the velocities of the arc with this x. Returns the lanes, among `solved`, where they are finite. */
INLINE mask store_arc(const struct lambert_job *job, rows at, size_t slot, const triangle *t, real x, mask solved)
{
    real y = y_of(t, x), difference = t->lambda * y - x, sum = t->lambda * y + x;
    real forward = t->sigma * stable_sum(y, t->lambda * x, t->chord_ratio);
    vector start = scaled(t->start_speed, blend(difference - t->rho * sum, t->start_radial, forward, t->start_forward));
    vector end = scaled(t->end_speed, blend(-difference - t->rho * sum, t->end_radial, forward, t->end_forward));
    solved &= is_finite(dot(start, start) + dot(end, end));

    vector zero = {all(0), all(0), all(0)};
    store_vector(job->start_velocities + 3 * slot, 3 * job->arcs, at, choose_vector(solved, start, zero));
    store_vector(job->end_velocities + 3 * slot, 3 * job->arcs, at, choose_vector(solved, end, zero));
    for (int lane = 0; lane < at.count; lane++)
        job->solved[(at.first + lane) * job->arcs + slot] = solved[lane] & 1;
    return solved;
}

INLINE int lambert_batch(const struct lambert_job *job, size_t first, size_t last)
{
    int status = SOLVED;
    for (; first < last; first += LANES) {
        rows at = rows_from(first, last);
        triangle t = make_triangle(load_vector(job->starts, job->start_stride, at),
                                   load_vector(job->ends, job->end_stride, at),
                                   load_vector(job->normals, job->normal_stride, at),
                                   load(job->times, job->time_stride, at), job->mu);
        status = worsen(status, t.out_of_range, OUT_OF_RANGE);
        status = worsen(status, t.same_direction, SAME_DIRECTION);
        status = worsen(status, t.no_direction, NO_DIRECTION);

        mask sound = ~(t.out_of_range | t.same_direction | t.no_direction), exists = sound;
        real parting = all(0);
        for (size_t slot = 0; slot < job->arcs; slot++) {
            size_t arc = job->first_arc + slot;
            double revolutions = (double)((arc + 1) / 2);
            int high = arc % 2 == 0;
            if (arc > 0 && (!high || slot == 0))
                exists = part_branches(&t, exists, revolutions, &parting);
            real x = arc == 0 ? solve_direct(&t, exists) : solve_branch(&t, exists, revolutions, high, parting);
            mask solved = store_arc(job, at, slot, &t, x, exists);
            status = worsen(status, sound & ~exists, TOO_FEW_SECONDS);
            status = worsen(status, exists & ~solved, OUT_OF_RANGE);
        }
    }
    return status;
}
