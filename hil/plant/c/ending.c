/* How a flight ends. The target is a cylinder behind its docking port, which is at the centre of one face. */
#include "turns.h"

#define PATH_SAMPLES 32
#define SKIN 1e-4 /* m that a part must go in, so that a port about to dock is not taken for a blow */

/* Judge a contact by the `state` of the chaser's port, in axes whose y is the target's. */
static void judge(const World *world, Run *run, const double state[6], double time, int latches)
{
    run->touched = 1;
    run->contact_time = time;
    run->closing_speed = state[4];
    run->lateral_speed = hypot(state[3], state[5]);
    run->lateral_offset = hypot(state[0], state[2]);
    int soft = run->closing_speed >= world->min_closing_speed && run->closing_speed <= world->max_closing_speed &&
               run->lateral_speed <= world->max_lateral_speed && run->lateral_offset <= world->max_lateral_offset;
    run->outcome = latches && soft ? DOCKED : COLLISION;
}

static int inside(const World *world, const double state[6])
{
    return state[1] >= 0 && state[1] <= world->target_length && hypot(state[0], state[2]) <= world->target_radius;
}

static void check_point(const World *world, Run *run, const double local_before[6], double began, double span)
{
    double before[6], after[6], state[6];
    for (int at = 0; at < 6; at += 3) {
        transform(world->port_frame, local_before + at, before + at);
        transform(world->port_frame, run->local + at, after + at);
    }
    if (before[1] < 0 && after[1] < 0) return;
    if (before[1] < 0) {
        double share = before[1] / (before[1] - after[1]);
        between(6, before, after, share, state);
        state[1] = 0;
        if (inside(world, state)) judge(world, run, state, began + share * span, 1);
    }
    for (int sample = 1; sample <= PATH_SAMPLES && !run->touched; sample++) {
        double share = (double)sample / PATH_SAMPLES;
        between(6, before, after, share, state);
        if (inside(world, state)) judge(world, run, state, began + share * span, 0);
    }
}

/* The chaser's pose in the axes of the target as it lies, `share` of the way through a span. */
static Pose against_target(const World *world, const Run *run, const Pose *before, double began, double span, double share)
{
    Pose local, pose;
    double target[4], spin[3], sweep[3], own_spin[3];
    pose_between(before, &run->body.pose, share, &local);
    find_target(world, run, began + share * span, target, spin);
    turn_from(target, local.attitude, pose.attitude);
    rotate_back(target, local.centre, pose.centre);
    rotate_back(target, local.centre + 3, pose.centre + 3);
    cross(spin, pose.centre, sweep);
    rotate_back(pose.attitude, spin, own_spin);
    for (int i = 0; i < 3; i++) pose.centre[3 + i] -= sweep[i], pose.spin[i] = local.spin[i] - own_spin[i];
    return pose;
}

/* Whether the hull, or the stem that joins the port to it, is within `margin` of the target. */
static int strikes(const World *world, const Body *body, const Pose *pose, double margin)
{
    Cylinder target = {{-margin, 0, 0}, {1, 0, 0}, world->target_length + 2 * margin, world->target_radius + margin};
    Cylinder parts[2] = {{.length = world->hull_length, .radius = world->hull_radius},
                         {.length = body->port[0] - body->nose[0]}};
    for (int part = 0; part < 2; part++) {
        rotate(pose->attitude, (double[]){-1, 0, 0}, parts[part].axis);
        rotate(pose->attitude, part ? body->port : body->nose, parts[part].base);
        for (int i = 0; i < 3; i++) parts[part].base[i] += pose->centre[i];
        if (overlap(&target, &parts[part])) return 1;
    }
    return 0;
}

static void judge_body(const World *world, Run *run, const Pose *pose, double time, int at_port)
{
    const double *turn = pose->attitude;
    double port[6];
    find_point(pose, run->body.port, port);
    run->pitch_yaw_angle = 2 * atan2(hypot(turn[2], turn[3]), hypot(turn[0], turn[1]));
    run->roll_angle = 2 * atan2(fabs(turn[1]), fabs(turn[0]));
    run->pitch_yaw_rate = hypot(pose->spin[1], pose->spin[2]);
    run->roll_rate = fabs(pose->spin[0]);
    int square = run->pitch_yaw_angle <= world->max_pitch_yaw_angle && run->roll_angle <= world->max_roll_angle &&
                 run->pitch_yaw_rate <= world->max_pitch_yaw_rate && run->roll_rate <= world->max_roll_rate;
    judge(world, run, (double[]){port[2], port[0], port[1], port[5], port[3], port[4]}, time, at_port && square);
}

static void check_body(const World *world, Run *run, const Pose *before, double began, double span)
{
    const Body *body = &run->body;
    Pose last = against_target(world, run, before, began, span, 1), pose;
    double fastest = larger(norm(before->centre + 3), norm(body->pose.centre + 3)) +
                     larger(norm(before->spin), norm(body->pose.spin)) * body->reach +
                     2 * world->target_rate * (norm(last.centre) + body->reach);
    if (!strikes(world, body, &last, span * fastest)) return;

    double from[6], to[6], crossing = INFINITY; /* the share of the span at which the port meets the target's face */
    pose = against_target(world, run, before, began, span, 0);
    find_point(&pose, body->port, from);
    find_point(&last, body->port, to);
    if (from[0] < 0 && to[0] >= 0) {
        double share = from[0] / (from[0] - to[0]), port[3];
        between(3, from, to, share, port);
        if (hypot(port[1], port[2]) <= world->target_radius) crossing = share;
    }
    for (int sample = 1; sample <= PATH_SAMPLES && !run->touched; sample++) {
        double share = smaller((double)sample / PATH_SAMPLES, crossing);
        pose = against_target(world, run, before, began, span, share);
        if (share == crossing || strikes(world, body, &pose, -SKIN))
            judge_body(world, run, &pose, began + share * span, share == crossing);
    }
}

/* Look for contact on the way from `before`, at time `began`, to the present state `span` later. */
void check_contact(const World *world, Run *run, const double before[6], const Pose *pose_before, double began, double span)
{
    double range = norm(run->local);
    run->closest = smaller(run->closest, range);
    if (range < world->keep_out && norm(before) >= world->keep_out) {
        double cosine = -dot(world->port_frame[1], run->local) / range;
        run->entry_angle = larger(run->entry_angle, acos(larger(smaller(cosine, 1), -1)));
    }
    const double *centre = world->rigid ? run->body.pose.centre : run->local;
    double reach = world->target_length + world->target_radius + span * norm(centre + 3);
    if (world->target_radius == 0 || range > reach + (world->rigid ? 2 * run->body.reach : 0)) return;
    if (world->rigid)
        check_body(world, run, pose_before, began, span);
    else
        check_point(world, run, before, began, span);
}

void check_ending(const World *world, Run *run)
{
    double time = now(world, run);
    if (run->mode != HOLD || run->to_computer == LOST) run->held_since = time;
    if (run->outcome != FLYING) return;
    if (norm(run->chaser) < world->radius)
        run->outcome = COLLISION;
    else if (run->mode == PARKED)
        run->outcome = HOLDING;
    else if (run->mode == DRIFT && (norm(run->local) > world->keep_out || time >= run->timeout))
        run->outcome = RETREATED;
    else if (time - run->held_since >= world->hold_time && next_change(world, run) > run->timeout)
        run->outcome = HOLDING;
    else if (time >= run->timeout)
        run->outcome = TIMEOUT;
}
