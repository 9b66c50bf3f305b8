/* Ranging sensors: noise, bias, quantisation, latency, field of view and range limits. And the frames' other words. */
#include <string.h>

#include "turns.h"

#define FULL_TURN 6.283185307179586
#define MARKER_COSINE 0.17364817766693 /* a marker shows within 80 degrees of the target's axis */

static int slot(const Run *run, int age) { return (run->newest + HISTORY - age) % HISTORY; }

/* Keep the local state for the sensors' latency. `afresh` invents a past, at the start and after a sleep. */
void remember(const World *world, Run *run, int afresh)
{
    run->newest = (run->newest + 1) % HISTORY;
    for (int age = 0; age < (afresh ? HISTORY : 1); age++) {
        double *past = run->history[slot(run, age)], time = -age * world->step;
        if (world->rigid) {
            const Pose *pose = &run->body.pose;
            Pose *then = &run->body.history[slot(run, age)];
            const double angles[3] = {time * pose->spin[0], time * pose->spin[1], time * pose->spin[2]};
            *then = *pose;
            turn_by(pose->attitude, angles, then->attitude);
            past = then->centre;
        } else
            memcpy(past, run->local, sizeof run->local);
        for (int axis = 0; axis < 3; axis++) past[axis] += time * past[3 + axis];
    }
}

static int32_t word(double value, double step, double unit)
{
    double counts = rint((step > 0 ? step * rint(value / step) : value) / unit);
    return (int32_t)(counts > LIMIT ? LIMIT : counts < -LIMIT ? -LIMIT : counts);
}

/* Find a mounted sensor's `state` from its marker, in axes that turn with the body and are the port frame's when it is
   docked; and the `angles` of its pose. Returns whether the marker shows from there. */
static int look(const World *world, const Run *run, int number, const Pose *pose, double state[6], double angles[3])
{
    const Sensor *sensor = &world->sensors[number];
    double local[6], seen[6];
    find_point(pose, run->body.mounts[number], local);
    if (sensor->pose_at) {
        double target[4], spin[3], marker[3], axis[3];
        if (norm(local) > sensor->max_range + norm(sensor->marker)) return 0;
        find_target(world, run, now(world, run) - sensor->latency, target, spin);
        rotate(target, sensor->marker, marker);
        for (int i = 0; i < 3; i++) local[i] -= marker[i];
        rotate(target, (double[]){-1, 0, 0}, axis);
        if (dot(axis, local) < MARKER_COSINE * norm(local)) return 0;
        angles_from(target, pose->attitude, angles);
    }
    for (int at = 0; at < 6; at += 3) {
        rotate_back(pose->attitude, local + at, seen + at);
        state[at] = -seen[at + 2], state[at + 1] = seen[at], state[at + 2] = -seen[at + 1];
    }
    return 1;
}

/* Write range, azimuth, elevation, and then any range rate or pose. Returns whether the target is in view. */
static int measure(const World *world, Run *run, int number, int32_t *words)
{
    const Sensor *sensor = &world->sensors[number];
    Stream *noise = &run->sensor_noise[number];
    double age = sensor->latency / world->step, state[6], angles[3] = {0, 0, 0};
    int newer = slot(run, (int)age), older = slot(run, (int)age + 1);
    if (world->rigid) {
        Pose pose;
        pose_between(&run->body.history[newer], &run->body.history[older], age - (int)age, &pose);
        if (!look(world, run, number, &pose, state, angles)) return 0;
    } else
        between(6, run->history[newer], run->history[older], age - (int)age, state);

    double range = norm(state);
    if (range <= sensor->min_range || range > sensor->max_range) return 0;
    double rate = dot(state, state + 3) / range, elevation = asin(-state[2] / range);
    double ahead = world->rigid ? state[1] : dot(world->port_frame[1], state);
    double off_centre = sensor->gimballed ? fabs(elevation) : acos(larger(smaller(-ahead / range, 1), -1));
    if (off_centre > sensor->field_of_view || fabs(rate) > LIMIT * 1e-6) return 0;

    double spread = sensor->range_noise_fraction * range;
    double values[MOST_CHANNELS] = {range, atan2(-state[0], -state[1]), elevation, rate};
    double sigmas[MOST_CHANNELS] = {
        sensor->noise_adds ? sensor->range_noise + spread : larger(sensor->range_noise, spread), sensor->angle_noise,
        sensor->angle_noise, larger(sensor->rate_noise, sensor->rate_noise_fraction * fabs(rate))};
    for (int i = 0; i < 3 && sensor->pose_at; i++) values[3 + i] = angles[i], sigmas[3 + i] = sensor->attitude_noise;
    int channels = sensor->channels;
    for (int i = 0; i < channels; i++) values[i] += run->sensor_bias[number][i] + sigmas[i] * gaussian(noise);

    for (int i = 0; i < channels && run->trigger_count; i++) values[i] = lie(world, run, number, i, values[i]);
    add_outlier(world, run, number, channels, sigmas, values);
    words[RANGE] = word(fabs(values[0]), sensor->range_step, 1e-3);
    words[AZIMUTH] = word(values[1], sensor->angle_step, FULL_TURN / TURN);
    words[ELEVATION] = word(values[2], sensor->angle_step, FULL_TURN / TURN);
    for (int i = 3; i < channels; i++) words[i] = word(values[i], sensor->rate_step, 1e-6);
    return 1;
}

void read_sensors(const World *world, Run *run, int32_t *words)
{
    memset(words, 0, INPUT_WORDS * sizeof *words);
    words[STEP] = words[MORE_AT + STEP] = run->step;
    words[EXECUTED] = run->executed;
    words[OPEN_STRING] = run->open_string;
    words[MASS] = word(1 - run->gauge_scale * run->propellant_used / world->mass, 0, 1.0 / ONE);
    words[ORDER] = run->order;
    read_totals(world, run, THE_ACCELEROMETER, words + ACCELEROMETER);
    if (world->rigid) {
        read_totals(world, run, THE_GYRO, words + GYRO);
        words[VALID] = GYRO_FITTED | TRACKER_VALID * track_stars(world, run, words + STAR_TRACKER);
    }
    words[FIX_PART] = -1;
    if (run->fix_wanted >= 0 && run->fix_wanted == run->fix_event) {
        words[FIX_PART] = 6 * run->fix_event + run->step % 6;
        words[FIX_VALUE] = run->fix[run->step % 6];
    }
    for (int number = 0; number < world->sensor_count && world->target_radius > 0; number++) {
        const Sensor *sensor = &world->sensors[number];
        if (in_effect(world, run, SENSOR_DROPOUT, number)) continue;
        int32_t reading[MOST_CHANNELS];
        if (!freeze(world, run, number, sensor->channels, measure(world, run, number, reading), reading)) continue;
        words[VALID] |= sensor->valid;
        for (int i = 0; i < sensor->channels; i++)
            words[i >= 3 && sensor->pose_at ? sensor->pose_at + i - 3 : sensor->at + i] = reading[i];
    }
}
