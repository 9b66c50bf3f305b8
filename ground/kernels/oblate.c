/* Motion under a point mass and J2, with its transition matrix, by Taylor series in time.
 *
 * Each step builds the series of the position by recurrence and goes as far as its last terms allow.
 * The series is also the interpolant, so the steps do not depend on the times asked for.
 *
 * Units make mu and the starting radius 1. With k = 1.5 J2 R^2 and e the pole, the field of gravity.h is
 *     acceleration = A r + B z e          A = -1/r^3 - k/r^5 + 5k z^2/r^7      B = -2k/r^5
 *     gradient = A I + B e e' + C r r' + D z (r e' + e r')
 *                                         C = 3/r^5 + 5k/r^7 - 35k z^2/r^9     D = 10k/r^7
 */
#include <math.h>
#include <string.h>

#include "kernels.h"

enum { ORDER = 20, MOST_STEPS = 4000000 };
static const double TOLERANCE = 1e-17; /* of the last terms, against the radius */

typedef double series[ORDER + 1];

typedef struct {
    const double *origin;          /* the state it began from, in SI units */
    double length_unit, time_unit; /* m, s */
    double bulge;                  /* k */
    double direction;              /* of time: +1 or -1 */
    double time, reach;            /* the series are about `time`, and hold within `reach` of it */
    double revolution_rate;        /* of the starting orbit; zero if it is open */
    long steps;
    int with_matrix;
    series position[3];
    double sensitivity[ORDER + 1][3][6]; /* of the position to the starting state */
} integrator;

/* What the gradient shares with the acceleration. inverse[n] is 1/r^(2n + 3). */
typedef struct {
    series square, z_squared, inverse[4], a, b;
} field;

/* Term n of the product of two series. */
static inline double product(const double *left, const double *right, int n)
{
    double sum = 0;
    for (int j = 0; j <= n; j++)
        sum += left[j] * right[n - j];
    return sum;
}

/* Term n of each odd inverse power of r, from (r^2) p' = exponent (r^2)' p. */
static inline void extend_inverse_powers(field *f, int n)
{
    double per_square = 1 / f->square[0], sums[4] = {0};
    if (n == 0) {
        double power = sqrt(per_square);
        for (int p = 0; p < 4; p++)
            f->inverse[p][0] = power *= per_square;
        return;
    }
    for (int j = 0; j < n; j++)
        for (int p = 0; p < 4; p++)
            sums[p] -= ((p + 1.5) * (n - j) + j) * f->square[n - j] * f->inverse[p][j];
    for (int p = 0; p < 4; p++)
        f->inverse[p][n] = sums[p] * (per_square / n);
}

static void expand_position(integrator *self, field *f)
{
    double *x = self->position[0], *y = self->position[1], *z = self->position[2], k = self->bulge;
    for (int n = 0; n <= ORDER - 2; n++) {
        f->z_squared[n] = product(z, z, n);
        f->square[n] = product(x, x, n) + product(y, y, n) + f->z_squared[n];
        extend_inverse_powers(f, n);
        f->a[n] = -f->inverse[0][n] - k * f->inverse[1][n] + 5 * k * product(f->z_squared, f->inverse[2], n);
        f->b[n] = -2 * k * f->inverse[1][n];
        double twice_integrated = 1.0 / ((n + 1) * (n + 2));
        x[n + 2] = product(f->a, x, n) * twice_integrated;
        y[n + 2] = product(f->a, y, n) * twice_integrated;
        z[n + 2] = (product(f->a, z, n) + product(f->b, z, n)) * twice_integrated;
    }
}

/* The variational equations: sensitivity'' = gradient sensitivity. */
static void expand_sensitivity(integrator *self, const field *f)
{
    series c, c_position[3], d_z;
    double gradient[ORDER + 1][3][3], k = self->bulge;
    for (int n = 0; n <= ORDER - 2; n++) {
        c[n] = 3 * f->inverse[1][n] + 5 * k * f->inverse[2][n] -
               35 * k * product(f->z_squared, f->inverse[3], n);
        d_z[n] = 10 * k * product(f->inverse[2], self->position[2], n);
        double (*g)[3] = gradient[n];
        for (int i = 0; i < 3; i++) {
            c_position[i][n] = product(c, self->position[i], n);
            for (int j = 0; j <= i; j++)
                g[i][j] = g[j][i] = product(c_position[i], self->position[j], n);
        }
        for (int i = 0; i < 3; i++) {
            double polar = product(d_z, self->position[i], n);
            g[i][i] += f->a[n];
            g[i][2] += polar;
            g[2][i] += polar;
        }
        g[2][2] += f->b[n];

        for (int i = 0; i < 3; i++) {
            double sums[6] = {0};
            for (int m = 0; m <= n; m++) {
                double *row = gradient[m][i], (*term)[6] = self->sensitivity[n - m];
                for (int j = 0; j < 6; j++)
                    sums[j] += row[0] * term[0][j] + row[1] * term[1][j] + row[2] * term[2][j];
            }
            for (int j = 0; j < 6; j++)
                self->sensitivity[n + 2][i][j] = sums[j] * (1.0 / ((n + 1) * (n + 2)));
        }
    }
}

/* Fills in the series from their first two terms, and finds how far they hold. */
static void expand(integrator *self)
{
    field f;
    expand_position(self, &f);
    if (self->with_matrix)
        expand_sensitivity(self, &f);
    self->reach = INFINITY;
    for (int n = ORDER - 1; n <= ORDER; n++) {
        double size = fabs(self->position[0][n]) + fabs(self->position[1][n]) + fabs(self->position[2][n]);
        double reach = pow(TOLERANCE * sqrt(f.square[0]) / size, 1.0 / n);
        if (!(reach >= self->reach)) /* NaN too */
            self->reach = reach;
    }
}

/* Sums the series `elapsed` from their centre. The matrix is left alone unless it is carried. */
static void evaluate(const integrator *self, double elapsed, double state[6], double matrix[6][6])
{
    memset(state, 0, sizeof(double[6]));
    for (int n = ORDER; n >= 0; n--)
        for (int i = 0; i < 3; i++) {
            state[i + 3] = state[i + 3] * elapsed + state[i];
            state[i] = state[i] * elapsed + self->position[i][n];
        }
    if (!self->with_matrix)
        return;
    memset(matrix, 0, sizeof(double[6][6]));
    for (int n = ORDER; n >= 0; n--)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 6; j++) {
                matrix[i + 3][j] = matrix[i + 3][j] * elapsed + matrix[i][j];
                matrix[i][j] = matrix[i][j] * elapsed + self->sensitivity[n][i][j];
            }
}

static void centre_on(integrator *self, double time, const double state[6], double matrix[6][6])
{
    self->time = time;
    for (int i = 0; i < 3; i++) {
        self->position[i][0] = state[i];
        self->position[i][1] = state[i + 3];
    }
    if (self->with_matrix)
        memcpy(self->sensitivity, matrix, sizeof(double[6][6]));
    expand(self);
}

static void begin(integrator *self, const double *origin, double direction, double mu, double j2,
                  double radius)
{
    double length = sqrt(origin[0] * origin[0] + origin[1] * origin[1] + origin[2] * origin[2]);
    self->origin = origin;
    self->length_unit = length;
    self->time_unit = length * sqrt(length / mu);
    self->bulge = 1.5 * j2 * (radius / length) * (radius / length);
    self->direction = direction;
    self->steps = 0;
    double state[6], matrix[6][6] = {{0}};
    for (int i = 0; i < 6; i++) {
        state[i] = origin[i] / length * (i < 3 ? 1 : self->time_unit);
        matrix[i][i] = 1;
    }
    double alpha = fmax(2 - (state[3] * state[3] + state[4] * state[4] + state[5] * state[5]), 0);
    self->revolution_rate = alpha * sqrt(alpha) / 6.283185307179586;
    centre_on(self, 0, state, matrix);
}

/* Steps until the series cover `time`. */
static int advance(integrator *self, double time)
{
    if (!isfinite(time))
        return OUT_OF_RANGE;
    while (!(fabs(time - self->time) <= self->reach)) {
        double next = self->time + self->direction * self->reach, state[6], matrix[6][6];
        /* On a fall into the centre the steps shrink to nothing. */
        if (!isfinite(next) || next == self->time || ++self->steps > MOST_STEPS)
            return OUT_OF_RANGE;
        evaluate(self, next - self->time, state, matrix);
        centre_on(self, next, state, matrix);
    }
    return SOLVED;
}

/* Writes one row of the job's results, in SI units. */
static int store(const integrator *self, double time, const struct coast_job *job, size_t row)
{
    double state[6], matrix[6][6], sum = 0, per_time = 1 / self->time_unit;
    evaluate(self, time - self->time, state, matrix);
    for (int i = 0; i < 6; i++) {
        double end = time == 0 ? self->origin[i] : state[i] * self->length_unit * (i < 3 ? 1 : per_time);
        sum += job->ends[6 * row + i] = end;
        for (int j = 0; self->with_matrix && j < 6; j++) {
            double unit = (i < 3) == (j < 3) ? 1 : i < 3 ? self->time_unit : per_time;
            sum += job->matrices[36 * row + 6 * i + j] = matrix[i][j] * unit;
        }
    }
    return isfinite(sum) ? SOLVED : OUT_OF_RANGE;
}

int oblate_rows(const struct coast_job *job, double j2, double radius, double most_revolutions,
                const int64_t *order, size_t first, size_t last)
{
    integrator self;
    self.with_matrix = job->matrices != NULL;
    double previous = 0;
    for (size_t visit = first; visit < last; visit++) {
        size_t row = order ? (size_t)order[visit] : visit;
        const double *origin = job->states + row * job->state_stride;
        double seconds = job->times[row * job->time_stride];
        if (visit == first || memcmp(origin, self.origin, sizeof(double[6])) ||
            (seconds - previous) * self.direction < 0)
            begin(&self, origin, seconds < 0 ? -1 : 1, job->mu, j2, radius);
        previous = seconds;

        double time = seconds / self.time_unit;
        if (fabs(time) * self.revolution_rate > most_revolutions)
            return TOO_MANY_REVOLUTIONS;
        int status = advance(&self, time);
        if (status == SOLVED)
            status = store(&self, time, job, row);
        if (status != SOLVED)
            return status;
    }
    return SOLVED;
}
