/* Arithmetic on LANES problems at once, through the vector extension of gcc and clang.
 *
 * A `real` holds one double for each problem, and + - * / act on all of them. A comparison gives a
 * `mask`, and `choose` takes the place of `if`. No lane's result may depend on its neighbours: a loop
 * runs while `any` lane needs it, and leaves the finished lanes as they are.
 *
 * The including file defines LANES, and TARGET, ROOT and ANY for its instruction set.
 */
#pragma once

#define INLINE TARGET static inline __attribute__((always_inline))
#define PI 3.14159265358979323846
#define EPSILON 0x1p-52

typedef double real __attribute__((vector_size(8 * LANES)));
typedef __typeof__((real){0} < (real){0}) mask;
typedef uint64_t bits __attribute__((vector_size(8 * LANES)));

INLINE real all(double value) { return value - (real){0}; }
INLINE int any(mask condition) { return ANY(condition); }
INLINE real root(real x) { return ROOT(x); }
INLINE real choose(mask condition, real yes, real no)
{
    return (real)((condition & (mask)yes) | (~condition & (mask)no));
}
INLINE real absolute(real x) { return (real)((mask)x & INT64_MAX); }
INLINE real least(real a, real b) { return choose(a < b, a, b); }
INLINE real most(real a, real b) { return choose(a > b, a, b); }
INLINE real sign(real x) { return choose(x < 0.0, all(-1), all(1)); }
INLINE mask is_finite(real x) { return absolute(x) < (double)INFINITY; }

/* The nearest whole number, for |x| < 2^51: the sum has no bits left for a fraction. */
INLINE real nearest(real x) { return (x + 0x1.8p52) - 0x1.8p52; }

/* Horner's rule on the even and odd terms side by side, which halves the wait. `count` is even. */
INLINE real polynomial(const double *coefficients, int count, real x)
{
    real square = x * x, even = all(coefficients[count - 2]), odd = all(coefficients[count - 1]);
    for (int k = count - 4; k >= 0; k -= 2) {
        even = even * square + coefficients[k];
        odd = odd * square + coefficients[k + 1];
    }
    return even + odd * x;
}

/* log2 and exp2 to about three digits, for first guesses: the exponent field, and a cubic between. */
INLINE real rough_log2(real x)
{
    real exponent = (real)((bits)x >> 52 | (bits)all(0x1p52)) - (0x1p52 + 1023);
    real fraction = (real)((bits)x << 12 >> 12 | (bits)all(1)) - 1.0;
    return exponent + fraction * (1.4229 + fraction * (-0.5821 + fraction * 0.1592));
}
INLINE real rough_exp2(real x)
{
    real whole = nearest(x - 0.5), fraction = x - whole;
    real scale = (real)((bits)(whole + (0x1p52 + 1023)) << 52);
    return scale * (1.0 + fraction * (0.6954 + fraction * (0.2264 + fraction * 0.0782)));
}
INLINE real rough_power(real x, real exponent) { return rough_exp2(exponent * rough_log2(x)); }

typedef struct {
    real x, y, z;
} vector;

INLINE vector scaled(real k, vector a) { return (vector){k * a.x, k * a.y, k * a.z}; }
INLINE vector plus(vector a, vector b) { return (vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
INLINE vector minus(vector a, vector b) { return (vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
INLINE vector blend(real j, vector a, real k, vector b) { return plus(scaled(j, a), scaled(k, b)); }
INLINE real dot(vector a, vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE real length(vector a) { return root(dot(a, a)); }
INLINE vector cross(vector a, vector b)
{
    return (vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
INLINE vector choose_vector(mask condition, vector yes, vector no)
{
    return (vector){choose(condition, yes.x, no.x), choose(condition, yes.y, no.y),
                    choose(condition, yes.z, no.z)};
}

/* The rows that fill the lanes. Spare lanes repeat the last row, and store the same result again. */
typedef struct {
    size_t row[LANES];
} rows;

INLINE rows rows_from(size_t first, size_t last)
{
    rows at;
    for (int lane = 0; lane < LANES; lane++)
        at.row[lane] = first + lane < last ? first + lane : last - 1;
    return at;
}
INLINE real load(const double *column, size_t stride, rows at)
{
    real x = {0};
    for (int lane = 0; lane < LANES; lane++)
        x[lane] = column[at.row[lane] * stride];
    return x;
}
INLINE vector load_vector(const double *columns, size_t stride, rows at)
{
    return (vector){load(columns, stride, at), load(columns + 1, stride, at), load(columns + 2, stride, at)};
}
INLINE void store_vector(double *columns, size_t stride, rows at, vector a)
{
    for (int lane = 0; lane < LANES; lane++) {
        double *row = columns + at.row[lane] * stride;
        row[0] = a.x[lane], row[1] = a.y[lane], row[2] = a.z[lane];
    }
}

/* The worse of `status` and, if any lane failed, `failure`. */
INLINE int worsen(int status, mask failed, int failure)
{
    return failure > status && any(failed) ? failure : status;
}
