/* The plant: everything on the far side of the flight computer's link. SI units; cffi reads this file too. */
#pragma once
#include <stdint.h>

enum Outcome { FLYING, DOCKED, HOLDING, RETREATED, COLLISION, TIMEOUT };
enum Passage { INTACT, LOST, CORRUPT };
enum Happening {
    SENSOR_DROPOUT, SENSOR_OUTLIERS, THRUSTER_OFF, THRUSTER_STUCK_ON,
    LINK_CORRUPTION, LINK_LOSS, COMPUTER_RESET,
    SENSOR_FROZEN, SENSOR_BIAS, SENSOR_DRIFT, SENSOR_SCALE, THRUSTER_WEAK, UPLINKED_ORDER
};

/* Thrusters 0 to 5 push +x, -x, +y, -y, +z, -z on string A, and 6 to 11 the same on string B. */
enum { MAIN_ENGINE = 12, THRUSTERS = 13, MOST_TRIGGERS = 40, HISTORY = 24, MOST_LAYERS = 16, MOST_MODES = 16 };
enum { MOST_SENSORS = 4, THE_ACCELEROMETER = 4 };

/* Who has the valves in a step, as in flight/driver.py. The valve driver leaves the mode as it was if it gives a negative one. */
enum Command { NO_COMMAND, FROM_COMPUTER, FROM_DRIVER };

/* A ranging sensor; ground/scenario/sensors.py describes the fields. */
typedef struct {
    int valid, at, channels, gimballed, noise_adds;
    double range_noise, range_noise_fraction, rate_noise, rate_noise_fraction, angle_noise;
    double range_step, rate_step, angle_step;
    double latency, min_range, max_range, field_of_view;
} Sensor;

/* What every run of a batch shares. */
typedef struct {
    double mu, j2, radius, rotation_rate;
    int layers;
    double altitudes[MOST_LAYERS], log_densities[MOST_LAYERS];
    double step;
    double mass, propellant, exhaust_speed, minimum_pulse, valve_lag;
    int sensor_count;
    Sensor sensors[MOST_SENSORS];
    double accelerometer_noise;
    double target_radius, target_length; /* no radius: no target, to see or to hit */
    double min_closing_speed, max_closing_speed, max_lateral_speed, max_lateral_offset;
    double keep_out, hold_time;
} World;

/* A fault or an order. It begins at time `at`, or when the range first falls to `at_range`. */
typedef struct {
    int happening, which; /* the order; or a bit for each thruster, or each sensor, that it strikes */
    int channels;         /* a bit for each */
    double at, at_range, duration, fraction, size;
    double began; /* negative until then */
} Trigger;

/* A stream of random numbers. Each source of noise has its own, so that none changes another's draws. */
typedef struct {
    uint64_t state[4];
    double spare_gaussian;
} Stream;

typedef struct {
    /* Drawn for this run. */
    Stream sensor_noise[MOST_SENSORS], accelerometer_noise, link_noise;
    double target[6], chaser[6]; /* inertial */
    double mass, gauge_scale, target_drag, chaser_drag_area; /* target_drag is area over mass */
    double thrust[THRUSTERS], misalignment[THRUSTERS][3];
    double accelerometer_bias[3], accelerometer_scale[3], accelerometer_misalignment[3];
    double sensor_bias[MOST_SENSORS][4]; /* range, azimuth, elevation, range rate */
    int trigger_count;
    Trigger triggers[MOST_TRIGGERS];
    double timeout;

    /* Set by plant_sense: what befalls this step's frames, and whether the computer restarts first. */
    int to_computer, from_computer, restart;

    /* The state of the run. */
    int32_t step, executed, open_string, mode, alarms, order, fix_wanted, fix_event, fix[6];
    int outcome, newest, thrusting; /* thrusting: some level is not yet zero */
    double local[6], axes[3][3], history[HISTORY][6];
    double level[THRUSTERS], main_direction[3];
    double added[3], dv_used, propellant_used, accelerometer[3];
    double held_since, closest, entry_angle; /* the widest angle off the axis at which it entered the sphere */
    int32_t last_reading[MOST_SENSORS + 1][4], has_read[MOST_SENSORS + 1];
    int touched;
    double closing_speed, lateral_speed, lateral_offset, contact_time;

    /* For the summary. `arrival` is the local state at the first step after the transfer, if `arrived`. */
    int frames, arrived, restart_owed;
    double dv_by_mode[MOST_MODES], arrival[6], arrival_time;
} Run;

/* A step of the flight computer and its valve driver, without a link. The computer runs only if the frame `reaches`
   it, after a `restart` if one is owed, and its `commands` get back only if `heard`. Returns a Command, which for
   FROM_DRIVER is in `driven`; or -1 if the code failed. */
typedef int (*Answer)(void *pilot, int restart, int reaches, int heard, int32_t *sensors, int32_t *commands,
                      int32_t *driven);

/* The acting words of the COMMANDS frames answered in one call of plant_fly, which pauses after `most_frames`.
   The latest answer is kept whole, with the true local state that it answered. */
enum { TAPE_WORDS = 32768, MOST_FRAME_WORDS = 72 };
typedef struct {
    int most_frames, length;
    int32_t words[TAPE_WORDS], answer[MOST_FRAME_WORDS];
    double state[6];
} Tape;

enum Pause { ENDED, TAPE_FULL, WAITS_FOR_FIX, COMPUTER_FAILED };

void plant_start(const World *world, Run *runs, int count);

/* Write the INPUT_WORDS of each run that is still flying. */
void plant_sense(const World *world, Run *runs, int count, int32_t *sensors);

/* Fly one step, obeying each run's COMMANDS words if `delivered` says whose they are, and then any sleep they ask for.
   Returns the runs still flying; `fixes_wanted` counts those that now wait for a tracking fix. */
int plant_act(const World *world, Run *runs, int count, const int32_t *commands, const uint8_t *delivered,
              int *fixes_wanted);

/* Fly one run in closed loop until a Pause, and return which. A corrupt frame is lost, as its check would have it. */
int plant_fly(const World *world, Run *run, Answer answer, void *pilot, Tape *tape);

/* Coast for `duration` and return the least distance between the vehicles. */
double plant_drift(const World *world, Run *run, double duration);
