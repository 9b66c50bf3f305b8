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

/* Thrusters 0 to 5 push +x, -x, +y, -y, +z, -z on string A, and 6 to 11 the same on string B.
   With attitude they are the jets, and then the main engine. */
enum { MAIN_ENGINE = 12, THRUSTERS = 13, MOST_THRUSTERS = 33 };
enum { MOST_TRIGGERS = 40, HISTORY = 24, MOST_LAYERS = 16, MOST_MODES = 16 };
enum { MOST_SENSORS = 4, THE_ACCELEROMETER = 4, THE_GYRO, THE_TRACKER, EVERY_SENSOR, MOST_CHANNELS = 6 };

/* Who has the valves in a step, as in flight/driver.py. The valve driver leaves the mode as it was if it gives a negative one. */
enum Command { NO_COMMAND, FROM_COMPUTER, FROM_DRIVER };

/* A ranging sensor; ground/scenario/sensors.py describes the fields. With attitude, one that has a `pose_at` adds three
   channels there; it measures to its `marker`, which is in the target's axes. */
typedef struct {
    int valid, at, channels, gimballed, noise_adds, pose_at;
    double range_noise, range_noise_fraction, rate_noise, rate_noise_fraction, angle_noise;
    double range_step, rate_step, angle_step;
    double latency, min_range, max_range, field_of_view;
    double attitude_noise, marker[3];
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
    double port_frame[3][3]; /* its axes in the local frame */

    /* With attitude. The target's axes are the chaser's when docked: its cylinder lies along +x. */
    int rigid, jet_count;
    double docked[3][3], start[3][3]; /* body to local */
    double hull_radius, hull_length;
    double gyro_noise, tracker_noise, outage, outage_interval, tracker_max_rate;
    double target_deadband, target_rate;
    double max_pitch_yaw_angle, max_roll_angle, max_pitch_yaw_rate, max_roll_rate;
} World;

/* A fault or an order. It begins at time `at`, or when the range first falls to `at_range`. */
typedef struct {
    int happening, channels; /* a bit for each */
    int64_t which;           /* the order; or a bit for each thruster, or each sensor, that it strikes */
    double at, at_range, duration, fraction, size;
    double began, began_at_range; /* `began` is negative until then */
} Trigger;

/* A stream of random numbers. Each source of noise has its own, so that none changes another's draws. */
typedef struct {
    uint64_t state[4];
    double spare_gaussian;
} Stream;

/* An accelerometer or a gyro: three axes, each with a running total. */
typedef struct {
    double bias[3], scale[3], misalignment[3], total[3];
} Meter;

/* A jet, or the main engine of a vehicle with attitude: what it gives at full thrust, and the strings that feed it. */
typedef struct {
    int strings;
    double force[3], torque[3];
} Jet;

/* A body in the local frame: the state of its centre of mass; the quaternion, w first, that turns a body vector into
   that frame; and its rates against that frame, in body axes. */
typedef struct {
    double centre[6], attitude[4], spin[3];
} Pose;

/* Propellant that moves: a `share` of the mass, on a spring at `place`. `offset` and `speed` are against the body.
   Its acceleration is `coupling` times what it would be in a body that did not recoil.
   `yielding` is its mass times the inverse inertia. */
typedef struct {
    double share, frequency, damping, place[3], coupling[3][3], yielding[3][3];
    double offset[3], speed[3];
} Slosh;

/* What a run with attitude adds. Places are in body axes, from the true centre of mass. */
typedef struct {
    /* Drawn for this run, with `pose.spin`. `inertia` is that at `full_mass`, and `reach` takes in every part. */
    double inertia[3][3], inverse_inertia[3][3], full_mass;
    double port[3], nose[3], reach, mounts[MOST_SENSORS + 1][3];
    double start_error[3], outage_phase, target_phase[3];
    Jet jets[MOST_THRUSTERS];
    Meter gyro;
    Slosh slosh;

    double inertial[4], rate[3]; /* the attitude and its rates against the stars */
    double docked[4], last_tracked[4];
    Pose pose, history[HISTORY];
} Body;

typedef struct {
    /* Drawn for this run. */
    Stream sensor_noise[EVERY_SENSOR], link_noise;
    double target[6], chaser[6]; /* inertial */
    double mass, gauge_scale, target_drag, chaser_drag_area; /* target_drag is area over mass */
    double thrust[MOST_THRUSTERS], misalignment[THRUSTERS][3];
    Meter accelerometer;
    double sensor_bias[EVERY_SENSOR][MOST_CHANNELS]; /* range, azimuth, elevation, then range rate or the pose */
    int trigger_count;
    Trigger triggers[MOST_TRIGGERS];
    double timeout;

    /* Set by plant_sense: what befalls this step's frames, and whether the computer restarts first. */
    int to_computer, from_computer, restart;

    /* The state of the run. */
    int32_t step, executed, open_string, mode, alarms, order, fix_wanted, fix_event, fix[6];
    int outcome, newest, thrusting; /* thrusting: some level is not yet zero */
    double local[6], axes[3][3], frame_rate[3], history[HISTORY][6]; /* `local` is of the chaser's port */
    double level[MOST_THRUSTERS], main_direction[3];
    double added[3], dv_used, propellant_used;
    double held_since, closest, entry_angle; /* the widest angle off the axis at which it entered the sphere */
    int32_t last_reading[EVERY_SENSOR][MOST_CHANNELS], has_read[EVERY_SENSOR];
    int touched;
    double closing_speed, lateral_speed, lateral_offset, contact_time;
    double pitch_yaw_angle, roll_angle, pitch_yaw_rate, roll_rate;

    /* For the summary. `arrival` is the local state at the first step after the transfer, if `arrived`. */
    int frames, arrived, restart_owed;
    double dv_by_mode[MOST_MODES], arrival[6], arrival_time;

    Body body;
} Run;

/* A step of the flight computer and its valve driver, without a link. The computer runs only if the frame `reaches`
   it, after a `restart` if one is owed, and its `commands` get back only if `heard`. Returns a Command, which for
   FROM_DRIVER is in `driven`; or -1 if the code failed. */
typedef int (*Answer)(void *pilot, int restart, int reaches, int heard, int32_t *sensors, int32_t *commands,
                      int32_t *driven);

/* The acting words of the COMMANDS and JETS frames answered in one call of plant_fly, which pauses after `most_frames`.
   The latest answer is kept whole, with the true value of the state that it estimates. */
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

/* Fly one step, obeying each run's OUTPUT_WORDS if `delivered` says whose they are, and then any sleep they ask for.
   Returns the runs still flying; `fixes_wanted` counts those that now wait for a tracking fix. */
int plant_act(const World *world, Run *runs, int count, const int32_t *commands, const uint8_t *delivered,
              int *fixes_wanted);

/* Fly one run in closed loop until a Pause, and return which. A corrupt frame is lost, as its check would have it. */
int plant_fly(const World *world, Run *run, Answer answer, void *pilot, Tape *tape);

/* Coast for `duration` and return the least distance between the vehicles. Only the centre of mass is flown. */
double plant_drift(const World *world, Run *run, double duration);
