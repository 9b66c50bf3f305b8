/* Two-body motion on any conic in universal variables, with the state transition matrix.
 *
 * Battin, An Introduction to the Mathematics and Methods of Astrodynamics, sections 4.5 and 9.7.
 * Units make mu and the starting radius 1. Then alpha = 1/a, sigma = r.v at the start, and chi is the
 * universal anomaly.
 */
#pragma once
#include "lanes.h"

enum { KEPLER_ITERATIONS = 100, QUARTERINGS = 12 };

/* Battin's U0 to U3, and the combination 3 U5 - chi U4 that the transition matrix needs. */
typedef struct {
    real u0, u1, u2, u3, secular;
} universal;

/* Stumpff's series on a quartered argument, then the double-angle formulas back up. */
INLINE universal universal_functions(real alpha, real chi)
{
    static const double C4[] = {
        1 / 24.,        -1 / 720.,         1 / 40320.,          -1 / 3628800.,
        1 / 479001600., -1 / 87178291200., 1 / 20922789888000., -1 / 6402373705728000.};
    static const double C5[] = {
        1 / 120.,        -1 / 5040.,          1 / 362880.,          -1 / 39916800.,
        1 / 6227020800., -1 / 1307674368000., 1 / 355687428096000., -1 / 121645100408832000.};
    real whole = alpha * chi * chi, z = whole;
    mask quartered[QUARTERINGS];
    int depth = 0;
    for (; depth < QUARTERINGS && any(absolute(z) > 1.0); depth++) {
        quartered[depth] = absolute(z) > 1.0;
        z = choose(quartered[depth], 0.25 * z, z);
    }
    real c4 = polynomial(C4, 8, z), c5 = polynomial(C5, 8, z);
    real c2 = 0.5 - z * c4, c3 = 1 / 6. - z * c5;
    while (depth--) {
        real c1 = 1.0 - z * c3;
        c3 = choose(quartered[depth], 0.25 * (c3 + c1 * c2), c3);
        c2 = choose(quartered[depth], 0.5 * c1 * c1, c2);
        z = choose(quartered[depth], 4.0 * z, z);
    }
    real square = chi * chi, cube = square * chi;
    real secular = choose(absolute(whole) > 1.0, (c2 - 3.0 * c3) / whole, 3.0 * c5 - c4);
    return (universal){1.0 - z * c2, chi * (1.0 - z * c3), square * c2, cube * c3, square * cube * secular};
}

/* The anomaly of a circle, a straight line, a parabola or an asymptote, whichever fits.
 * `bound` gets one that is surely too large, so that no iteration strays far up an exponential. */
INLINE real guess_anomaly(real alpha, real sigma, real time, real *bound)
{
    real parabolic = rough_power(6.0 * time + 1e-300, all(1 / 3.));
    real chi = most(alpha * time, least(time, parabolic));
    *bound = choose(alpha > 0.0, 2 * PI / root(alpha), 1.6 * parabolic);
    if (any(alpha < 0.0)) {
        /* Dropping H from e sinh H - H = M leaves a quadratic in the growth of exp H. */
        real speed = root(-alpha), mean = -alpha * speed * time, e_sinh = mean + sigma * speed;
        real e_squared = 1.0 - alpha * most(2.0 - alpha - sigma * sigma, all(0));
        real far = root(e_sinh * e_sinh + e_squared) + absolute(e_sinh);
        real near = 1.0 - alpha + absolute(sigma) * speed;
        real growth =
            choose(e_sinh < 0.0, e_squared / far, far) / choose(sigma < 0.0, e_squared / near, near);
        chi = choose((alpha < 0.0) & (growth > 2.0), 0.693 * rough_log2(growth) / speed, chi);
        *bound = choose(alpha < 0.0, least(*bound, 1.4 * rough_log2(2.0 * mean + 8.0) / speed), *bound);
    }
    return least(chi, *bound);
}

/* Solves Kepler's equation, time = U1 + sigma U2 + U3, for a time from zero to half a period.
 * Laguerre's iteration, kept inside a bracket. A lane that does not converge gives NaN. */
INLINE real solve_anomaly(real alpha, real sigma, real time)
{
    real low = all(0), high, chi = guess_anomaly(alpha, sigma, time, &high);
    mask active = is_finite(alpha + time);
    for (int iteration = 0; iteration < KEPLER_ITERATIONS && any(active); iteration++) {
        universal u = universal_functions(alpha, chi);
        real late = u.u1 + sigma * u.u2 + u.u3 - time;
        real first = u.u0 + sigma * u.u1 + u.u2; /* the derivatives of `late`; this one is the radius */
        real second = sigma * u.u0 + (1.0 - alpha) * u.u1, third = 1.0 - alpha * first;
        real step = -5.0 * late / (first + root(absolute(16.0 * first * first - 20.0 * late * second)));

        /* Convergence is cubic: after a step this small, only rounding is left. */
        mask close = step * step * (absolute(third) * first + second * second) < 1e-11 * first * first;
        close &= absolute(step) <= 1e-4 * chi;
        mask exact = absolute(late) <= 2 * EPSILON * (absolute(u.u1) + absolute(sigma * u.u2) + u.u3);
        low = choose(late < 0.0, chi, low);
        high = choose(late < 0.0, high, chi);
        real next = chi + step;
        next = choose(close | ((next > low) & (next < high)), next, 0.5 * (low + high));
        chi = choose(active & (close | ~exact), next, chi);
        active &= ~(close | exact);
    }
    return choose(active, all(NAN), chi);
}

/* A solved arc: both ends, Lagrange's coefficients and their rates, and Battin's C. */
typedef struct {
    vector r0, v0, r, v, dr, dv; /* dr = r - r0 and dv = v - v0, free of cancellation */
    real radius, one_minus_f, g, f_rate, g_rate, c;
} conic_arc;

INLINE conic_arc solve_arc(vector r0, vector v0, real time)
{
    real alpha = 2.0 - dot(v0, v0), sigma = dot(r0, v0);

    /* Set whole revolutions aside, and solve a backward arc as its mirror image. */
    real root_alpha = root(most(alpha, all(0))), mean_motion = alpha * root_alpha;
    real turns = nearest(time * mean_motion * (0.5 / PI));
    real whole_time = choose(turns != 0.0, 2 * PI * turns / mean_motion, all(0));
    real rest = choose(absolute(turns) < 0x1p50, time - whole_time, all(NAN)), way = sign(rest);
    universal u = universal_functions(alpha, way * solve_anomaly(alpha, way * sigma, way * rest));

    conic_arc arc = {.r0 = r0, .v0 = v0};
    arc.radius = u.u0 + sigma * u.u1 + u.u2;
    real inverse = 1.0 / arc.radius;
    arc.one_minus_f = u.u2;
    arc.g = u.u1 + sigma * u.u2;
    arc.f_rate = -u.u1 * inverse;
    arc.g_rate = 1.0 - u.u2 * inverse;
    arc.c = u.secular - rest * u.u2 - choose(turns != 0.0, 3.0 * whole_time / alpha, all(0));
    arc.dr = blend(-u.u2, r0, arc.g, v0);
    arc.dv = blend(arc.f_rate, r0, -u.u2 * inverse, v0);
    arc.r = plus(r0, arc.dr);
    arc.v = plus(v0, arc.dv);
    return arc;
}

/* Writes the 3x3 block unit * (a b' + c d' + diagonal I), and returns the sum of its entries. */
INLINE real store_block(double *corner, rows at, real unit, vector a, vector b, vector c, vector d,
                        real diagonal)
{
    a = scaled(unit, a), c = scaled(unit, c);
    vector x = blend(a.x, b, c.x, d), y = blend(a.y, b, c.y, d), z = blend(a.z, b, c.z, d);
    x.x += unit * diagonal, y.y += unit * diagonal, z.z += unit * diagonal;
    store_vector(corner, 36, at, x);
    store_vector(corner + 6, 36, at, y);
    store_vector(corner + 12, 36, at, z);
    vector sum = plus(x, plus(y, z));
    return sum.x + sum.y + sum.z;
}

/* Battin's equations 9.84 to 9.87, each gathered into two outer products. Tells which lanes are finite. */
INLINE mask store_transition(double *matrices, rows at, const conic_arc *arc, real time_unit)
{
    vector r0 = arc->r0, v0 = arc->v0, r = arc->r, v = arc->v, dv = arc->dv;
    real inverse = 1.0 / arc->radius, square = inverse * inverse, cube = square * inverse;
    real u2 = arc->one_minus_f, c = arc->c, f_rate = arc->f_rate;

    real sum =
        store_block(matrices, at, all(1), scaled(arc->radius, dv), dv, blend(u2, r, c, v), r0, 1.0 - u2);
    sum +=
        store_block(matrices + 3, at, time_unit, blend(u2, arc->dr, c, v), v0, scaled(-u2, dv), r0, arc->g);

    /* The position at the end is f r0 + g v0, which folds the term in r r' into the other two. */
    vector turning = blend(f_rate * inverse * dot(r, v) - square, r, -f_rate * arc->radius, v);
    vector on_r0 = blend(all(-1), dv, -c * cube - f_rate * square * (1.0 - u2), r);
    on_r0 = plus(on_r0, scaled(f_rate, turning));
    vector on_v0 = blend(-u2 * inverse, turning, -f_rate * square * arc->g, r);
    sum += store_block(matrices + 18, at, 1.0 / time_unit, on_r0, r0, on_v0, v0, f_rate);

    sum +=
        store_block(matrices + 21, at, all(1), dv, dv, scaled(cube, r), blend(u2, r0, -c, v0), arc->g_rate);
    return is_finite(sum);
}

INLINE int kepler_batch(const struct coast_job *job, size_t first, size_t last)
{
    int status = SOLVED;
    for (; first < last; first += LANES) {
        rows at = rows_from(first, last);
        vector position = load_vector(job->states, job->state_stride, at);
        vector velocity = load_vector(job->states + 3, job->state_stride, at);
        real time = load(job->times, job->time_stride, at);

        real radius = length(position), inverse = 1.0 / radius;
        real speed_unit = root(job->mu * inverse), time_unit = radius / speed_unit;
        conic_arc arc = solve_arc(scaled(inverse, position), scaled(time_unit * inverse, velocity),
                                  time * speed_unit * inverse);
        position = plus(position, scaled(radius, arc.dr));
        velocity = plus(velocity, scaled(speed_unit, arc.dv));
        store_vector(job->ends, 6, at, position);
        store_vector(job->ends + 3, 6, at, velocity);

        mask sound = is_finite(dot(position, position) + dot(velocity, velocity) + time);
        if (job->matrices)
            sound &= store_transition(job->matrices, at, &arc, time_unit);
        status = worsen(status, ~sound, OUT_OF_RANGE);
    }
    return status;
}
