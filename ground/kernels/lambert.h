/* Lambert's problem for any conic and any number of revolutions: find the x of flight_time.h that takes
 * the time asked. The iteration and the velocities follow Izzo (2015). */
#pragma once
#include "flight_time.h"

enum { LAMBERT_ITERATIONS = 100 };

/* Directions closer than this, in radians, differ by rounding alone. */
#define ALIGNED 1e-12

typedef struct {
    shape shape;
    real time, parabolic_time, least_energy_time; /* in units of sqrt(s^3 / 2 mu) */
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

    /* r2 - r1 and the difference of the two directions come from the span, so close endpoints lose no digits.
     */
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
    t.shape.lambda = way * mean_radius * half_cosine * per_semiperimeter;
    t.shape.chord_ratio = chord * per_semiperimeter;
    t.time = 2.0 * time * gamma * per_semiperimeter * per_semiperimeter;
    t.parabolic_time = parabolic_time(t.shape);
    t.least_energy_time = rough_least_energy_time(t.shape);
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

/* A search for x within a bracket. Lanes leave `active` as they converge. */
typedef struct {
    real x, low, high;
    mask active;
} search;

/* `x` if it lies inside the bracket, and otherwise a point that does. */
INLINE real confine(real x, real low, real high)
{
    return choose((x > low) & (x < high), x, choose(is_finite(high), 0.5 * (low + high), 2.0 * low + 3.0));
}

INLINE search begin_search(mask active, real guess, real low, real high)
{
    return (search){confine(guess, low, high), low, high, active};
}

/* One step of Householder's iteration. `slope` is +1 if the time rises with x in the bracket, else -1. */
INLINE void refine(search *s, timing time, real wanted, double slope)
{
    real late = time.value - wanted, square = time.first * time.first;
    real bend = late * time.second, twist = late * late * time.third;
    real next = s->x - late * (square - 0.5 * bend) / (time.first * (square - bend) + twist * (1 / 6.));

    /* Convergence is quartic: after a step this small, only rounding is left. */
    mask close = bend * bend + absolute(twist * time.first) < 1e-8 * square * square;
    close &= absolute(late) < 1e-4 * wanted;
    mask exact = absolute(late) < 4 * EPSILON * wanted;
    s->low = choose(slope * late < 0.0, s->x, s->low);
    s->high = choose(slope * late < 0.0, s->high, s->x);
    s->x = choose(s->active & (close | ~exact), choose(close, next, confine(next, s->low, s->high)), s->x);
    s->active &= ~(close | exact);
}

/* NaN where the search did not converge. */
INLINE real outcome(const search *s) { return choose(s->active, all(NAN), s->x); }

/* The arc with no whole revolution. Its time falls steadily from x = -1 to infinity. */
INLINE real solve_direct(const triangle *t, mask wanted)
{
    real time = t->time, slow = t->least_energy_time, parabolic = t->parabolic_time;
    real exponent = choose(time > slow, all(2 / 3.), 1.0 / rough_log2(slow / parabolic));
    real ellipse = rough_power(slow / time, exponent) - 1.0;
    real square = t->shape.lambda * t->shape.lambda, fifth = square * square * t->shape.lambda;
    real hyperbola = 1.0 + 2.5 * parabolic * (parabolic - time) / (time * (1.0 - fifth));

    search s = begin_search(wanted, choose(time < parabolic, hyperbola, ellipse), all(-1), all(INFINITY));
    for (int iteration = 0; iteration < LAMBERT_ITERATIONS && any(s.active); iteration++)
        refine(&s, direct_time(t->shape, s.x), time, -1);
    return outcome(&s);
}

/* With whole revolutions the time has one minimum, at some x in (0, 1), and an arc on either side.
 * Walks towards it by Halley's iteration until an x is quick enough to part the two arcs, or none can be.
 * Returns the lanes where one is. */
INLINE mask part_branches(const triangle *t, mask wanted, double revolutions, real *parting)
{
    /* From x = 0, T falls no faster than 4x - 1.5 M pi x^2, which bounds the dip to the minimum. */
    real spare = t->time - revolutions * PI - t->least_energy_time;
    double deepest = 8 / (3 * PI * revolutions);
    mask found = wanted & (spare > 1e-3);
    search s = {all(0), all(0), all(1), wanted & ~found & (spare > -deepest - 1e-3)};
    for (int iteration = 0; iteration < LAMBERT_ITERATIONS && any(s.active); iteration++) {
        timing time = circling_time(t->shape, s.x, revolutions);
        found |= s.active & (time.value <= t->time * (1 + 2 * EPSILON));
        /* Near the minimum T is convex, so it dips by less than its slope. */
        s.active &= ~found & (absolute(time.first) > most(time.value - t->time, 1e-8 * time.value));
        real step = time.first * time.second / (time.second * time.second - 0.5 * time.first * time.third);
        s.low = choose(time.first < 0.0, s.x, s.low);
        s.high = choose(time.first < 0.0, s.high, s.x);
        s.x = choose(s.active, confine(s.x - step, s.low, s.high), s.x);
    }
    *parting = s.x;
    return found;
}

/* Roughly the |x| at which turns pi / E^1.5 = time. */
INLINE real guess_size(double turns, real time)
{
    return root(most(1.0 - rough_power(turns * PI / time, all(2 / 3.)), all(1e-4)));
}

/* Both arcs at once, since neither waits for the other. The one left of the minimum has the smaller |x|,
 * hence the smaller semi-major axis. */
INLINE void solve_branches(const triangle *t, mask wanted, double revolutions, real parting, real x[2])
{
    /* Each guess is the asymptote of T at its own end, x = -1 or 1. */
    real left = guess_size(revolutions + 1, t->time + 4 / 3. - t->parabolic_time);
    real right = guess_size(revolutions, t->time - t->parabolic_time);
    search low = begin_search(wanted, -left, all(-1), parting);
    search high = begin_search(wanted, right, parting, all(1));
    for (int iteration = 0; iteration < LAMBERT_ITERATIONS && any(low.active | high.active); iteration++) {
        timing low_time = circling_time(t->shape, low.x, revolutions);
        timing high_time = circling_time(t->shape, high.x, revolutions);
        refine(&low, low_time, t->time, -1);
        refine(&high, high_time, t->time, 1);
    }
    x[0] = outcome(&low), x[1] = outcome(&high);
}
