/* Lambert's flight time as a function of x, in the variables of Izzo, Revisiting Lambert's Problem (2015).
 *
 * lambda describes the triangle of the centre and the endpoints, and x the orbit: an ellipse for |x| < 1,
 * a hyperbola above 1. With E = 1 - x^2, y^2 = 1 - lambda^2 E and eta = y - lambda x, the angle psi has
 * cosine x eta + lambda and sine eta sqrt(E). For M revolutions, in units of sqrt(s^3 / 2 mu),
 *     T = (psi + M pi) / E^1.5 + (lambda y - x) / E
 */
#pragma once
#include "lanes.h"

enum { HALVINGS = 16 };

typedef struct {
    real lambda, chord_ratio; /* chord_ratio = c/s = 1 - lambda^2 */
} shape;

/* The flight time at some x, and its first three derivatives. */
typedef struct {
    real value, first, second, third;
} timing;

/* (asin s - s) / s^3 from s^2, for |s^2| up to 0.05. */
INLINE real arcsine_series(real sine_squared)
{
    static const double TERMS[] = {1 / 6.,           3 / 40.,           5 / 112.,
                                   35 / 1152.,       63 / 2816.,        231 / 13312.,
                                   143 / 10240.,     6435 / 557056.,    12155 / 1245184.,
                                   46189 / 5505024., 88179 / 12058624., 676039 / 104857600.};
    return polynomial(TERMS, 12, sine_squared);
}

/* The angle in [0, pi] with this cosine and sine: folded into an octant, then turned to near zero. */
INLINE real angle_of(real cosine, real sine)
{
    const double COS_1 = 0.98078528040323045, SIN_1 = 0.19509032201612827; /* of pi/16 */
    const double COS_3 = 0.83146961230254524, SIN_3 = 0.55557023301960222; /* of 3 pi/16 */
    real across = least(absolute(cosine), sine), along = most(absolute(cosine), sine);
    mask upper = across > 0.3827;
    real rest = choose(upper, across * COS_3 - along * SIN_3, across * COS_1 - along * SIN_1);
    real angle = choose(upper, all(3 * PI / 16), all(PI / 16)) + rest +
                 rest * rest * rest * arcsine_series(rest * rest);
    angle = choose(sine > absolute(cosine), PI / 2 - angle, angle);
    return choose(cosine < 0.0, PI - angle, angle);
}

/* G = (psi - sin psi) / sin^3 psi from cos psi and sin^2 psi; on a hyperbola psi is imaginary.
 * With h = cos(psi/2), G(psi) = (G(psi/2) + 1/(1 + h)) / 4h^3: halve until the series holds. */
INLINE real segment_ratio(real cosine, real sine_squared)
{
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
    return offset + weight * arcsine_series(sine_squared);
}

/* y + b for y^2 - b^2 = gap, without cancellation when b is negative. */
INLINE real stable_sum(real y, real b, real gap) { return choose(b < 0.0, gap / (y - b), y + b); }

INLINE real y_of(shape s, real x) { return root(s.chord_ratio + s.lambda * s.lambda * x * x); }

/* Each derivative follows from those before it. */
INLINE timing with_derivatives(shape s, real x, real value, real eta, real per_y, real per_e)
{
    real ratio = s.lambda * per_y, bend = 2.0 * s.chord_ratio * ratio * ratio * ratio;
    timing time = {.value = value};
    time.first = (3.0 * x * value - 2.0 * (eta + s.lambda * x * s.chord_ratio) * per_y) * per_e;
    time.second = (3.0 * value + bend + 5.0 * x * time.first) * per_e;
    time.third = (8.0 * time.first - 3.0 * bend * ratio * ratio * x + 7.0 * x * time.second) * per_e;
    return time;
}

/* With no whole revolution. T is rearranged into two positive terms, which hold through the parabola:
 *     T = eta^3 G(psi) + (1 + lambda) (y - x) / E */
INLINE timing direct_time(shape s, real x)
{
    real e = (1.0 - x) * (1.0 + x), per_e = 1.0 / e, y = y_of(s, x);
    real eta = stable_sum(y, -s.lambda * x, s.chord_ratio);
    real value = eta * eta * eta * segment_ratio(x * eta + s.lambda, eta * eta * e) +
                 (1.0 + s.lambda) * choose(x < 0.0, (y - x) * per_e, s.chord_ratio / (x + y));
    timing time = with_derivatives(s, x, value, eta, 1.0 / y, per_e);

    mask parabolic = absolute(x - 1.0) < 5e-6;
    if (any(parabolic)) { /* the derivatives are 0/0 at x = 1: use their limits */
        real fifth = s.lambda * s.lambda * s.lambda * s.lambda * s.lambda;
        real slope = -0.4 * (1.0 - fifth), curvature = (6.0 * s.chord_ratio * fifth - 8.0 * slope) / 7.0;
        time.first = choose(parabolic, slope + curvature * (x - 1.0), time.first);
        time.second = choose(parabolic, curvature, time.second);
        time.third = choose(parabolic, all(0), time.third);
    }
    return time;
}

/* With whole revolutions. M pi outweighs any cancellation, so the plain formula serves. */
INLINE timing circling_time(shape s, real x, double revolutions)
{
    real e = (1.0 - x) * (1.0 + x), root_e = root(e), y = y_of(s, x), eta = y - s.lambda * x;
    real inverse = 1.0 / (e * y), per_e = y * inverse;
    real psi = angle_of(x * eta + s.lambda, eta * root_e);
    real value = (psi + revolutions * PI) * (root_e * per_e * per_e) + (s.lambda * y - x) * per_e;
    return with_derivatives(s, x, value, eta, e * inverse, per_e);
}

/* T at x = 1 and, within 1e-4, at x = 0 (arccosine: Abramowitz and Stegun 4.4.45). Both for M = 0. */
INLINE real parabolic_time(shape s) { return 2 / 3. * (1.0 - s.lambda * s.lambda * s.lambda); }
INLINE real rough_least_energy_time(shape s)
{
    static const double ARCCOSINE[] = {1.5707288, -0.2121144, 0.0742610, -0.0187293};
    real size = absolute(s.lambda);
    real angle = root(s.chord_ratio / (1.0 + size)) * polynomial(ARCCOSINE, 4, size);
    return choose(s.lambda < 0.0, PI - angle, angle) + s.lambda * root(s.chord_ratio);
}
