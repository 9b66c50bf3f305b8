/* The gravity of an oblate body whose pole is the z axis: a point mass plus J2. */
#pragma once
#include <math.h>

/* Acceleration in m/s^2 at `position` in m, for `mu` in m^3/s^2 and equatorial `radius` in m. */
static inline void gravity(double mu, double j2, double radius, const double position[3],
                           double acceleration[3])
{
    double x = position[0], y = position[1], z = position[2];
    double inverse_square = 1 / (x * x + y * y + z * z);
    double central = -mu * inverse_square * sqrt(inverse_square);
    double bulge = 1.5 * j2 * radius * radius * inverse_square;
    double inward = central * (1 + bulge * (1 - 5 * z * z * inverse_square));
    acceleration[0] = inward * x;
    acceleration[1] = inward * y;
    acceleration[2] = (inward + 2 * central * bulge) * z;
}
