/* What the plant's source files share. The words of a frame are defined by build.py, from flight/frame.py. */
#pragma once
#include <math.h>

#include "plant.h"

static inline double dot(const double a[3], const double b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/* Unlike fmax and fmin, these are single instructions. */
static inline double larger(double a, double b) { return a > b ? a : b; }
static inline double smaller(double a, double b) { return a < b ? a : b; }

static inline double norm(const double a[3]) { return sqrt(dot(a, a)); }

static inline void cross(const double a[3], const double b[3], double product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* Turn `vector` through the small angles `turn`. */
static inline void misalign(const double turn[3], const double vector[3], double turned[3])
{
    cross(turn, vector, turned);
    for (int axis = 0; axis < 3; axis++) turned[axis] += vector[axis];
}

static inline double now(const World *world, const Run *run) { return run->step * world->step; }

static inline void transform(const double matrix[3][3], const double vector[3], double product[3])
{
    for (int row = 0; row < 3; row++) product[row] = dot(matrix[row], vector);
}

static inline void between(int count, const double *first, const double *second, double share, double *blend)
{
    for (int i = 0; i < count; i++) blend[i] = first[i] + share * (second[i] - first[i]);
}

/* What the jets give in one step, in body axes: the mean, and the slope in time about the step's middle.
   Such a ramp has the pulses' impulse and their centre in time. `force` is over the mass, and `torque` is scaled up
   to the full mass. */
typedef struct {
    double force[2][3], torque[2][3];
} Push;

/* A solid cylinder, from the middle of one end to that of the other. */
typedef struct {
    double base[3], axis[3], length, radius;
} Cylinder;

/* random.c */
double uniform(Stream *stream);
double gaussian(Stream *stream);

/* orbits.c */
void find_local_state(const World *world, Run *run);
void find_drag(const World *world, const Run *run, double pushes[2][3]);
void follow_orbits(const World *world, Run *run, double span, double pushes[2][3]);
void move_vehicles(const World *world, Run *run, double span, const double added[3], double felt[3]);

/* thrusters.c */
void fire_thrusters(const World *world, Run *run, const int32_t *commands);
int fire_jets(const World *world, Run *run, const int32_t *commands, Push *push);

/* rigid.c */
void start_body(const World *world, Run *run);
void move_body(const World *world, Run *run, double span, const Push *push, double felt[3], double turned[3]);
void find_point(const Pose *pose, const double place[3], double state[6]);
void pose_between(const Pose *first, const Pose *second, double share, Pose *pose);
void find_target(const World *world, const Run *run, double time, double attitude[4], double spin[3]);

/* overlap.c */
int overlap(const Cylinder *one, const Cylinder *other);

/* inertial.c */
void feel(const World *world, Run *run, int sensor, double span, const double felt[3]);
void read_totals(const World *world, Run *run, int sensor, int32_t *words);
int track_stars(const World *world, Run *run, int32_t *words);

/* sensors.c */
void remember(const World *world, Run *run, int afresh);
void read_sensors(const World *world, Run *run, int32_t *words);

/* lies.c */
double lie(const World *world, Run *run, int sensor, int channel, double value);
void add_outlier(const World *world, Run *run, int sensor, int channels, const double *sigmas, double *values);
int frozen_channels(const World *world, const Run *run, int sensor, int channels);
int freeze(const World *world, Run *run, int sensor, int channels, int seen, int32_t *words);

/* triggers.c */
void update_triggers(const World *world, Run *run);
int is_active(const World *world, const Run *run, const Trigger *trigger);
const Trigger *in_effect(const World *world, const Run *run, int happening, int which);
int64_t struck(const World *world, const Run *run, int happening);
double next_change(const World *world, const Run *run);

/* ending.c */
void check_contact(const World *world, Run *run, const double before[6], const Pose *pose_before, double began, double span);
void check_ending(const World *world, Run *run);
