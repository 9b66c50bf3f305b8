/* The chaser as a rigid body: Euler's equations under the jets and the gravity gradient. And the target's swing. */
#include <string.h>

#include "turns.h"

#define FINE_TURN 0.05     /* rad in one Runge-Kutta step, which is then good to 2e-10 rad */
#define COARSE_TURN 0.25   /* once the fine one would take more than `FINE_RATE` steps a second */
#define FINE_RATE 100.0
#define SLOSH_TURN 0.25    /* rad of the slosh's phase in one step, which adds a damping ratio of 7e-6 */
#define FASTEST_SPIN 100.0 /* rad/s; no vehicle survives it, and it bounds the work that a stuck jet makes */

/* What is integrated. Four start each span at zero: the velocity and the distance that thrust adds, inertial; and the
   gyro's and the accelerometer's centripetal totals, in body axes. The slosh's come last, and only if there is any. */
enum { QUATERNION = 0, RATE = 4, ADDED = 7, MOVED = 10, TURNED = 13, SWUNG = 16, OFFSET = 19, SPEED = 22, STATES = 25 };

typedef struct {
    const Body *body;
    const Push *push;
    double position[3], velocity[3], gradient; /* at the span's middle; `gradient` is 3 mu / r^5 */
} Span;

/* Add to `torque` the change of the inertia, for each kg that moves by `offset` from `place`, times `vector`. */
static void add_shifted(const double place[3], const double offset[3], const double vector[3], double torque[3])
{
    for (int i = 0; i < 3; i++)
        torque[i] += 2 * dot(place, offset) * vector[i] - dot(offset, vector) * place[i] - dot(place, vector) * offset[i];
}

/* Add the slosh's rates, and its reaction on the rigid whole's. It is a mass on a rail along each axis.
   The first pass solves the linear equations; the second adds their terms of second order, `lag` and `twist`. */
static void find_slosh(const Slosh *slosh, const double force[3], const double state[STATES], double rates[STATES])
{
    const double *rate = state + RATE, *offset = state + OFFSET, *speed = state + SPEED;
    double sweep[3], inward[3], turning[3], lag[3] = {0, 0, 0}, twist[3] = {0, 0, 0}, one[3], other[3];
    cross(rate, slosh->place, sweep);
    cross(rate, sweep, inward);
    for (int pass = 0; pass < 2; pass++) {
        transform(slosh->yielding, twist, turning);
        for (int i = 0; i < 3; i++) turning[i] = rates[RATE + i] - turning[i];
        cross(turning, slosh->place, one);
        for (int i = 0; i < 3; i++) {
            double spring = slosh->frequency * (slosh->frequency * offset[i] + 2 * slosh->damping * speed[i]);
            other[i] = lag[i] - spring - force[i] - one[i] - inward[i];
        }
        transform(slosh->coupling, other, rates + SPEED);
        cross(slosh->place, rates + SPEED, one);
        transform(slosh->yielding, one, other);
        for (int i = 0; i < 3; i++) turning[i] -= other[i];
        if (pass) break;

        cross(rate, speed, one);
        cross(turning, offset, other);
        for (int i = 0; i < 3; i++) {
            lag[i] = slosh->share * (2 * one[i] + other[i]);
            one[i] = force[i] - slosh->share * rates[SPEED + i];
        }
        cross(offset, one, twist);
        cross(slosh->place, speed, one);
        cross(rate, one, other);
        for (int i = 0; i < 3; i++) twist[i] += other[i];
        add_shifted(slosh->place, offset, turning, twist);
        add_shifted(slosh->place, speed, rate, twist);
    }
    for (int i = 0; i < 3; i++) rates[OFFSET + i] = speed[i], rates[RATE + i] = turning[i], rates[SWUNG + i] -= lag[i];
}

/* `time` counts from the span's middle. */
static inline void find_rates(const Span *span, double time, const double state[STATES], double rates[STATES])
{
    const Body *body = span->body;
    const double *rate = state + RATE;
    double position[3], up[3], moment[3], tide[3], gyroscopic[3], torque[3], force[3] = {0, 0, 0}, sweep[3];
    for (int i = 0; i < 3; i++) position[i] = span->position[i] + time * span->velocity[i];
    rotate_back(state + QUATERNION, position, up);
    transform(body->inertia, up, moment);
    cross(up, moment, tide);
    transform(body->inertia, rate, moment);
    cross(rate, moment, gyroscopic);
    for (int i = 0; i < 3; i++) torque[i] = span->gradient * tide[i] - gyroscopic[i];
    for (int i = 0; i < 3 && span->push; i++) {
        torque[i] += span->push->torque[0][i] + time * span->push->torque[1][i];
        force[i] = span->push->force[0][i] + time * span->push->force[1][i];
    }
    compose(state + QUATERNION, (double[]){0, rate[0] / 2, rate[1] / 2, rate[2] / 2}, rates + QUATERNION);
    transform(body->inverse_inertia, torque, rates + RATE);
    rotate(state + QUATERNION, force, rates + ADDED);
    for (int i = 0; i < 3; i++) rates[MOVED + i] = state[ADDED + i], rates[TURNED + i] = rate[i];
    cross(rate, body->mounts[THE_ACCELEROMETER], sweep);
    cross(rate, sweep, rates + SWUNG);
    if (body->slosh.share) find_slosh(&body->slosh, force, state, rates);
}

static inline void runge_kutta(const Span *span, int count, double time, double step, double state[STATES])
{
    static const double lead[4] = {0, 0.5, 0.5, 1}, weight[4] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    double first[STATES], trial[STATES], rates[STATES] = {0};
    memcpy(first, state, sizeof first);
    for (int stage = 0; stage < 4; stage++) {
        for (int i = 0; i < count; i++) trial[i] = first[i] + lead[stage] * step * rates[i];
        find_rates(span, time + lead[stage] * step, trial, rates);
        for (int i = 0; i < count; i++) state[i] += weight[stage] * step * rates[i];
    }
    normalise(state + QUATERNION);
    double square = dot(state + RATE, state + RATE);
    for (int i = 0; i < 3 && square > FASTEST_SPIN * FASTEST_SPIN; i++) state[RATE + i] *= FASTEST_SPIN / sqrt(square);
}

/* The local state of a `place` on the body. */
void find_point(const Pose *pose, const double place[3], double state[6])
{
    double sweep[3];
    cross(pose->spin, place, sweep);
    rotate(pose->attitude, place, state);
    rotate(pose->attitude, sweep, state + 3);
    for (int i = 0; i < 6; i++) state[i] += pose->centre[i];
}

void pose_between(const Pose *first, const Pose *second, double share, Pose *pose)
{
    between(6, first->centre, second->centre, share, pose->centre);
    between(4, first->attitude, second->attitude, share, pose->attitude);
    between(3, first->spin, second->spin, share, pose->spin);
    normalise(pose->attitude);
}

/* After find_local_state, which leaves the centre of mass in `run->local`. The quaternion keeps its sign.
   The body recoils from its slosh, and the pose is the body's. */
static void find_pose(Run *run)
{
    Body *body = &run->body;
    Pose *pose = &body->pose;
    double frame[4], attitude[4], frame_rate[3];
    quaternion_of(run->axes, frame);
    compose(frame, body->inertial, attitude);
    double sign = copysign(1, attitude[0] * pose->attitude[0] + dot(attitude + 1, pose->attitude + 1));
    for (int i = 0; i < 4; i++) pose->attitude[i] = sign * attitude[i];
    rotate_back(attitude, run->frame_rate, frame_rate);
    for (int i = 0; i < 3; i++) pose->spin[i] = body->rate[i] - frame_rate[i];
    memcpy(pose->centre, run->local, sizeof pose->centre);
    if (body->slosh.share) {
        double recoil[3], speed[3], moved[6];
        for (int i = 0; i < 3; i++) recoil[i] = -body->slosh.share * body->slosh.offset[i];
        find_point(pose, recoil, moved);
        rotate(pose->attitude, body->slosh.speed, speed);
        for (int i = 0; i < 3; i++) moved[3 + i] -= body->slosh.share * speed[i];
        memcpy(pose->centre, moved, sizeof moved);
    }
    find_point(pose, body->port, run->local);
}

void start_body(const World *world, Run *run)
{
    Body *body = &run->body;
    double frame[4], start[4];
    quaternion_of(world->docked, body->docked);
    quaternion_of(world->start, start);
    turn_by(start, body->start_error, body->pose.attitude);
    quaternion_of(run->axes, frame);
    turn_from(frame, body->pose.attitude, body->inertial);
    rotate_back(body->pose.attitude, run->frame_rate, body->rate);
    for (int i = 0; i < 3; i++) body->rate[i] += body->pose.spin[i];
    find_pose(run);
}

/* Advance by `duration`, under a `push` or none. Sets `run->added`, and what the accelerometer and the gyro sum. */
void move_body(const World *world, Run *run, double duration, const Push *push, double felt[3], double turned[3])
{
    Body *body = &run->body;
    Slosh *slosh = &body->slosh;
    Span span = {.body = body, .push = push};
    for (int i = 0; i < 3; i++) {
        span.velocity[i] = run->chaser[3 + i];
        span.position[i] = run->chaser[i] + duration / 2 * span.velocity[i];
    }
    double square = dot(span.position, span.position), state[STATES] = {0}, gained[3] = {0, 0, 0};
    span.gradient = 3 * world->mu / (square * square * sqrt(square));
    memcpy(state + QUATERNION, body->inertial, sizeof body->inertial);
    memcpy(state + RATE, body->rate, sizeof body->rate);
    if (push) transform(body->inverse_inertia, push->torque[0], gained);
    double fastest = smaller(norm(body->rate) + duration * norm(gained), FASTEST_SPIN);
    double pace = larger(smaller(fastest / FINE_TURN, FINE_RATE), fastest / COARSE_TURN);
    int steps = 1 + (int)(duration * larger(pace, slosh->frequency / SLOSH_TURN));
    memcpy(state + OFFSET, slosh->offset, sizeof slosh->offset);
    memcpy(state + SPEED, slosh->speed, sizeof slosh->speed);
    for (int step = 0; step < steps; step++)
        runge_kutta(&span, slosh->share ? STATES : OFFSET, duration * ((double)step / steps - 0.5), duration / steps, state);

    double pushes[2][3], drag[2][3], tangential[3], added[3];
    find_drag(world, run, pushes);
    rotate_back(body->inertial, pushes[1], drag[0]);
    rotate_back(state + QUATERNION, pushes[1], drag[1]);
    for (int i = 0; i < 3; i++) gained[i] = state[RATE + i] - body->rate[i];
    cross(gained, body->mounts[THE_ACCELEROMETER], tangential);
    for (int i = 0; i < 3; i++) {
        double steady = (push ? push->force[0][i] : 0) + (drag[0][i] + drag[1][i]) / 2;
        felt[i] = duration * steady + tangential[i] + state[SWUNG + i] - slosh->share * (state[SPEED + i] - slosh->speed[i]);
        slosh->offset[i] = state[OFFSET + i], slosh->speed[i] = state[SPEED + i];
        turned[i] = state[TURNED + i];
        pushes[1][i] += state[ADDED + i] / duration;
        run->chaser[i] += state[MOVED + i] - state[ADDED + i] * duration / 2; /* a pulse comes early in its step */
    }
    memcpy(body->inertial, state + QUATERNION, sizeof body->inertial);
    memcpy(body->rate, state + RATE, sizeof body->rate);
    transform(run->axes, state + ADDED, added);
    follow_orbits(world, run, duration, pushes);
    find_pose(run);
    misalign((double[]){0, 0, -run->frame_rate[2] * duration / 2}, added, run->added);
}

/* The target pivots about its port, at a steady rate from one side of its deadband to the other on each axis.
   Gives the attitude of its axes in the local frame, and its rates in those axes. */
void find_target(const World *world, const Run *run, double time, double attitude[4], double spin[3])
{
    double angles[3] = {0, 0, 0};
    spin[0] = spin[1] = spin[2] = 0;
    for (int axis = 0; axis < 3 && world->target_deadband > 0; axis++) {
        double phase = run->body.target_phase[axis] + time * world->target_rate / (4 * world->target_deadband);
        phase -= floor(phase);
        angles[axis] = world->target_deadband * (1 - 4 * fabs(phase - 0.5));
        spin[axis] = phase < 0.5 ? world->target_rate : -world->target_rate;
    }
    turn_by(run->body.docked, angles, attitude);
}
