/* Both vehicles in inertial space, under J2 and the drag of an atmosphere that turns with the body. */
#include "gravity.h"
#include "models.h"

static double density(const World *world, double altitude)
{
    if (world->layers == 0 || altitude >= world->altitudes[world->layers - 1]) return 0;
    int layer = 0;
    while (altitude > world->altitudes[layer + 1]) layer++;
    const double *heights = world->altitudes + layer, *logs = world->log_densities + layer;
    return exp(logs[0] + (logs[1] - logs[0]) * larger(altitude - heights[0], 0) / (heights[1] - heights[0]));
}

static void drag(const World *world, const double state[6], double area_over_mass, double acceleration[3])
{
    double wind[3] = {state[3] + world->rotation_rate * state[1], state[4] - world->rotation_rate * state[0],
                      state[5]};
    double size = -0.5 * density(world, norm(state) - world->radius) * area_over_mass * norm(wind);
    for (int axis = 0; axis < 3; axis++) acceleration[axis] = size * wind[axis];
}

/* One fourth-order Runge-Kutta-Nyström step for both vehicles, each under a `push` held constant through it.
   They go through the stages together, so that the processor works on one while the other's square root is due. */
static void integrate(const World *world, double *const states[2], double span, double push[2][3])
{
    double first[2][3], middle[2][3], last[2][3], trial[3];
    for (int k = 0; k < 2; k++) gravity(world->mu, world->j2, world->radius, states[k], first[k]);
    for (int k = 0; k < 2; k++) {
        const double *position = states[k], *velocity = states[k] + 3;
        for (int i = 0; i < 3; i++)
            trial[i] = position[i] + span * (velocity[i] / 2 + span * (first[k][i] + push[k][i]) / 8);
        gravity(world->mu, world->j2, world->radius, trial, middle[k]);
    }
    for (int k = 0; k < 2; k++) {
        const double *position = states[k], *velocity = states[k] + 3;
        for (int i = 0; i < 3; i++)
            trial[i] = position[i] + span * (velocity[i] + span * (middle[k][i] + push[k][i]) / 2);
        gravity(world->mu, world->j2, world->radius, trial, last[k]);
    }
    for (int k = 0; k < 2; k++) {
        double *position = states[k], *velocity = states[k] + 3;
        for (int i = 0; i < 3; i++) {
            position[i] += span * (velocity[i] + span * ((first[k][i] + 2 * middle[k][i]) / 6 + push[k][i] / 2));
            velocity[i] += span * ((first[k][i] + 4 * middle[k][i] + last[k][i]) / 6 + push[k][i]);
        }
    }
}

/* The local axes, and the chaser's state in them. Oblateness rolls the frame about x as it turns about z. */
void find_local_state(const World *world, Run *run)
{
    double (*axes)[3] = run->axes, momentum[3], offset[6], swept[3];
    cross(run->target, run->target + 3, momentum);
    double radius = norm(run->target), size = norm(momentum), square = radius * radius;
    for (int i = 0; i < 3; i++) axes[0][i] = run->target[i] / radius, axes[2][i] = momentum[i] / size;
    cross(axes[2], axes[0], axes[1]);
    double normal_pull =
        -3 * world->j2 * world->mu * world->radius * world->radius / (square * square) * axes[0][2] * axes[2][2];
    run->frame_rate[0] = radius * normal_pull / size;
    run->frame_rate[2] = size / square;
    for (int i = 0; i < 6; i++) offset[i] = run->chaser[i] - run->target[i];
    for (int i = 0; i < 3; i++) run->local[i] = dot(axes[i], offset);
    cross(run->frame_rate, run->local, swept);
    for (int i = 0; i < 3; i++) run->local[3 + i] = dot(axes[i], offset + 3) - swept[i];
}

/* The target's, and then the chaser's. */
void find_drag(const World *world, const Run *run, double pushes[2][3])
{
    drag(world, run->target, run->target_drag, pushes[0]);
    drag(world, run->chaser, run->chaser_drag_area / run->mass, pushes[1]);
}

void follow_orbits(const World *world, Run *run, double span, double pushes[2][3])
{
    integrate(world, (double *[]){run->target, run->chaser}, span, pushes);
    find_local_state(world, run);
}

/* Advance a point mass by `span` while thrust adds `added` (local). `felt` is what an accelerometer sums: thrust and drag. */
void move_vehicles(const World *world, Run *run, double span, const double added[3], double felt[3])
{
    double pushes[2][3], *push = pushes[1];
    find_drag(world, run, pushes);
    double half_turn = 0.5 * span * dot(run->axes[1], run->target + 3) / dot(run->axes[0], run->target);
    double midway[3], turn[3] = {0, 0, half_turn}; /* thrust is fixed in axes that turn during the step */
    misalign(turn, added, midway);
    for (int axis = 0; axis < 3; axis++) felt[axis] = added[axis] + span * dot(run->axes[axis], push);
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < 3; i++) push[i] += midway[axis] * run->axes[axis][i] / span;
    follow_orbits(world, run, span, pushes);
}
