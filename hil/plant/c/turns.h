/* Unit quaternions, w first, and rotation vectors. */
#pragma once
#include "models.h"

/* The turn that applies `second` to a vector, and then `first`. */
static inline void compose(const double first[4], const double second[4], double product[4])
{
    double across[3];
    cross(first + 1, second + 1, across);
    product[0] = first[0] * second[0] - dot(first + 1, second + 1);
    for (int i = 1; i < 4; i++) product[i] = first[0] * second[i] + second[0] * first[i] + across[i - 1];
}

/* What to compose `from` with, to get `to`. */
static inline void turn_from(const double from[4], const double to[4], double turn[4])
{
    compose((double[]){from[0], -from[1], -from[2], -from[3]}, to, turn);
}

static inline void rotate(const double turn[4], const double vector[3], double turned[3])
{
    double once[3], twice[3];
    cross(turn + 1, vector, once);
    cross(turn + 1, once, twice);
    for (int i = 0; i < 3; i++) turned[i] = vector[i] + 2 * (turn[0] * once[i] + twice[i]);
}

static inline void rotate_back(const double turn[4], const double vector[3], double turned[3])
{
    rotate((double[]){-turn[0], turn[1], turn[2], turn[3]}, vector, turned);
}

static inline void normalise(double turn[4])
{
    double scale = 1 / sqrt(turn[0] * turn[0] + dot(turn + 1, turn + 1));
    for (int i = 0; i < 4; i++) turn[i] *= scale;
}

/* `attitude` after a further turn by the rotation vector `angles`, in its own axes. */
static inline void turn_by(const double attitude[4], const double angles[3], double turned[4])
{
    double square = dot(angles, angles), cosine, scale;
    if (square < 1e-4) {
        cosine = 1 - square * (1.0 / 8 - square / 384);
        scale = 0.5 - square * (1.0 / 48 - square / 3840);
    } else {
        cosine = cos(sqrt(square) / 2);
        scale = sin(sqrt(square) / 2) / sqrt(square);
    }
    compose(attitude, (double[]){cosine, scale * angles[0], scale * angles[1], scale * angles[2]}, turned);
}

/* The shorter rotation vector by which to turn `from` into `to`. */
static inline void angles_from(const double from[4], const double to[4], double angles[3])
{
    double turn[4];
    turn_from(from, to, turn);
    double sine = norm(turn + 1), scale = sine > 0 ? copysign(2, turn[0]) * atan2(sine, fabs(turn[0])) / sine : 0;
    for (int i = 0; i < 3; i++) angles[i] = scale * turn[i + 1];
}

/* Shepperd's method: of four multiples of the quaternion, take the largest. */
static inline void quaternion_of(const double m[3][3], double turn[4])
{
    double multiples[4][4] = {
        {1 + m[0][0] + m[1][1] + m[2][2], m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]},
        {m[2][1] - m[1][2], 1 + m[0][0] - m[1][1] - m[2][2], m[0][1] + m[1][0], m[0][2] + m[2][0]},
        {m[0][2] - m[2][0], m[0][1] + m[1][0], 1 - m[0][0] + m[1][1] - m[2][2], m[1][2] + m[2][1]},
        {m[1][0] - m[0][1], m[0][2] + m[2][0], m[1][2] + m[2][1], 1 - m[0][0] - m[1][1] + m[2][2]},
    };
    int best = 0;
    for (int i = 1; i < 4; i++)
        if (multiples[i][i] > multiples[best][best]) best = i;
    for (int i = 0; i < 4; i++) turn[i] = multiples[best][i];
    normalise(turn);
}
