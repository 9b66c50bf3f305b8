/* The accelerometer, the gyro and the star tracker. */
#include <string.h>

#include "turns.h"

#define QUATERNION_ONE 0x1p27

static Meter *meter_of(Run *run, int sensor) { return sensor == THE_GYRO ? &run->body.gyro : &run->accelerometer; }

/* Add what THE_ACCELEROMETER or THE_GYRO has `felt` in `span` to its totals. */
void feel(const World *world, Run *run, int sensor, double span, const double felt[3])
{
    Meter *meter = meter_of(run, sensor);
    double turned[3], walk = (sensor == THE_GYRO ? world->gyro_noise : world->accelerometer_noise) * sqrt(span);
    misalign(meter->misalignment, felt, turned);
    for (int axis = 0; axis < 3; axis++)
        turned[axis] = turned[axis] * (1 + meter->scale[axis]) + meter->bias[axis] * span +
                       walk * gaussian(&run->sensor_noise[sensor]);
    if (run->trigger_count) {
        if (in_effect(world, run, SENSOR_DROPOUT, sensor)) return;
        for (int axis = 0; axis < 3; axis++) turned[axis] = span * lie(world, run, sensor, axis, turned[axis] / span);
        add_outlier(world, run, sensor, 3, (double[]){walk, walk, walk}, turned);
    }
    for (int axis = 0; axis < 3; axis++) meter->total[axis] += turned[axis];
}

void read_totals(const World *world, Run *run, int sensor, int32_t *words)
{
    for (int axis = 0; axis < 3; axis++) {
        double counts = meter_of(run, sensor)->total[axis] * 1e6; /* fmod is slow, and needed only against overflow */
        words[axis] = (int32_t)(llrint(fabs(counts) < 1e18 ? counts : fmod(counts, LIMIT + 1.0)) & LIMIT);
    }
    freeze(world, run, sensor, 3, 1, words);
}

/* Write the quaternion, and return whether there is one. Errors are turns about body axes. A scale error is of the turn
   from the docking attitude, and a frozen channel misses all turning about its axis. */
int track_stars(const World *world, Run *run, int32_t *words)
{
    Body *body = &run->body;
    if (in_effect(world, run, SENSOR_DROPOUT, THE_TRACKER)) return 0;
    double phase = body->outage_phase + now(world, run) / world->outage_interval;
    int seen = (phase - floor(phase)) * world->outage_interval >= world->outage && norm(body->rate) <= world->tracker_max_rate;
    int frozen = frozen_channels(world, run, THE_TRACKER, 3);
    if (!seen && frozen != 7) return 0;

    double errors[3], angles[3], attitude[4], noise = world->tracker_noise;
    for (int axis = 0; axis < 3; axis++)
        errors[axis] = run->sensor_bias[THE_TRACKER][axis] + noise * gaussian(&run->sensor_noise[THE_TRACKER]);
    if (run->trigger_count) {
        angles_from(body->docked, body->pose.attitude, angles);
        for (int axis = 0; axis < 3; axis++) errors[axis] += lie(world, run, THE_TRACKER, axis, angles[axis]) - angles[axis];
        add_outlier(world, run, THE_TRACKER, 3, (double[]){noise, noise, noise}, errors);
    }
    turn_by(body->pose.attitude, errors, attitude);
    if (frozen) {
        angles_from(body->last_tracked, attitude, angles);
        for (int axis = 0; axis < 3; axis++) angles[axis] *= !(frozen >> axis & 1);
        turn_by(body->last_tracked, angles, attitude);
    }
    memcpy(body->last_tracked, attitude, sizeof attitude);
    for (int i = 0; i < 4; i++) words[i] = (int32_t)lrint(attitude[i] * QUATERNION_ONE);
    return run->has_read[THE_TRACKER] = 1;
}
