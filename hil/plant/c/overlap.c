/* Whether two solid cylinders meet, by Gilbert, Johnson and Keerthi's search of their difference for the origin. */
#include <string.h>

#include "models.h"

#define TOUCHING 1e-5 /* m */
#define MOST_ROUNDS 64

/* Its point that lies farthest along `way`. */
static void farthest(const Cylinder *cylinder, const double way[3], double point[3])
{
    double side[3], outward[3];
    cross(cylinder->axis, way, side);
    cross(side, cylinder->axis, outward);
    double size = norm(outward), along = dot(way, cylinder->axis) > 0 ? cylinder->length : 0;
    double out = size > 1e-12 * norm(way) ? cylinder->radius / size : 0;
    for (int i = 0; i < 3; i++) point[i] = cylinder->base[i] + along * cylinder->axis[i] + out * outward[i];
}

/* Find the point nearest the origin on the flat through `count` corners. Returns whether it lies among them. */
static int nearest_among(double corners[4][3], int count, double point[3])
{
    double edges[3][3], slant[3][3], weights[3], total = 0;
    memcpy(point, corners[0], sizeof corners[0]);
    for (int k = 0; k < count - 1; k++) { /* Gram-Schmidt */
        for (int i = 0; i < 3; i++) edges[k][i] = corners[k + 1][i] - corners[0][i];
        for (int j = 0; j < k; j++) {
            slant[j][k] = dot(edges[j], edges[k]) / dot(edges[j], edges[j]);
            for (int i = 0; i < 3; i++) edges[k][i] -= slant[j][k] * edges[j][i];
        }
        if (norm(edges[k]) < 1e-10) return 0;
        weights[k] = -dot(point, edges[k]) / dot(edges[k], edges[k]);
        for (int i = 0; i < 3; i++) point[i] += weights[k] * edges[k][i];
    }
    for (int k = count - 2; k >= 0; k--) {
        for (int later = k + 1; later < count - 1; later++) weights[k] -= slant[k][later] * weights[later];
        if (weights[k] < 0) return 0;
        total += weights[k];
    }
    return total <= 1;
}

int overlap(const Cylinder *one, const Cylinder *other)
{
    double kept[4][3], nearest[3];
    int count = 0;
    memcpy(nearest, one->axis, sizeof nearest);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double corners[4][3], older[4][3], far[3], point[3], least = INFINITY;
        farthest(one, (double[]){-nearest[0], -nearest[1], -nearest[2]}, corners[0]);
        farthest(other, nearest, far);
        for (int i = 0; i < 3; i++) corners[0][i] -= far[i];
        if (dot(corners[0], nearest) > 0) return 0; /* a plane parts them */
        memcpy(older, kept, count * sizeof kept[0]);
        for (int choice = 0, choices = 1 << count; choice < choices; choice++) {
            int chosen = 1;
            for (int k = 0; k < 3; k++)
                if (choice >> k & 1) memcpy(corners[chosen++], older[k], sizeof older[k]);
            if (!nearest_among(corners, chosen, point) || norm(point) >= least) continue;
            least = norm(point);
            count = chosen;
            memcpy(nearest, point, sizeof point);
            memcpy(kept, corners, chosen * sizeof kept[0]);
        }
        if (count == 4 || least < TOUCHING) break;
    }
    return 1;
}
