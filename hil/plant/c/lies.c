/* What the sensor faults do to a reading. `sensor` is a ranging sensor's number, THE_ACCELEROMETER, THE_GYRO
   or THE_TRACKER. */
#include "models.h"

static int strikes(const World *world, const Run *run, const Trigger *fault, int sensor, int channel)
{
    return (fault->which >> sensor & 1) && (fault->channels >> channel & 1) && is_active(world, run, fault);
}

/* A channel's value after every bias, drift and scale error. */
double lie(const World *world, Run *run, int sensor, int channel, double value)
{
    for (const Trigger *each = run->triggers; each < run->triggers + run->trigger_count; each++) {
        if (each->size == 0 || !strikes(world, run, each, sensor, channel)) continue;
        double age = now(world, run) - each->began;
        value += each->size * (each->happening == SENSOR_DRIFT ? age : each->happening == SENSOR_SCALE ? value : 1);
    }
    return value;
}

/* Perhaps put one channel off by 10 to 1000 sigma. */
void add_outlier(const World *world, Run *run, int sensor, int channels, const double *sigmas, double *values)
{
    const Trigger *fault = in_effect(world, run, SENSOR_OUTLIERS, sensor);
    Stream *noise = &run->sensor_noise[sensor];
    if (!fault || uniform(noise) >= fault->fraction) return;
    int channel = (int)(uniform(noise) * channels);
    for (int tried = 0; tried < channels && !(fault->channels >> channel & 1); tried++) channel = (channel + 1) % channels;
    double size = larger(sigmas[channel], 1e-3) * pow(10, 1 + 2 * uniform(noise));
    values[channel] += uniform(noise) < 0.5 ? size : -size;
}

/* A bit for each. A sensor cannot freeze before its first reading. */
int frozen_channels(const World *world, const Run *run, int sensor, int channels)
{
    int frozen = 0;
    for (const Trigger *each = run->triggers; each < run->triggers + run->trigger_count; each++)
        for (int channel = 0; channel < channels && each->happening == SENSOR_FROZEN; channel++)
            if (run->has_read[sensor] && strikes(world, run, each, sensor, channel)) frozen |= 1 << channel;
    return frozen;
}

/* Repeat the last reading of each frozen channel, and remember the rest. Returns whether there is a reading:
   a sensor that is frozen whole goes on giving one, whether or not it has `seen` the target. */
int freeze(const World *world, Run *run, int sensor, int channels, int seen, int32_t *words)
{
    int frozen = frozen_channels(world, run, sensor, channels);
    if (!seen && frozen != (1 << channels) - 1) return 0;
    for (int channel = 0; channel < channels; channel++) {
        if (frozen >> channel & 1) words[channel] = run->last_reading[sensor][channel];
        run->last_reading[sensor][channel] = words[channel];
    }
    return run->has_read[sensor] = 1;
}
