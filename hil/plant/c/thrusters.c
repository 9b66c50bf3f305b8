/* Valves with a minimum pulse and a first-order lag; thrust with scale and pointing errors; mass depletion. */
#include "models.h"

/* The share of this step for which a thruster's valve is open. */
static double valve(const World *world, const Run *run, const int32_t *commands, int thruster)
{
    double share = 0;
    if (thruster == MAIN_ENGINE) {
        if (commands && run->open_string != NO_STRING) share = (double)commands[MAIN] / ONE;
    } else if (run->open_string == (thruster < 6 ? STRING_A : STRING_B)) {
        if (commands && !commands[MAIN]) share = (thruster % 2 ? -1.0 : 1.0) * commands[THRUST + thruster % 6 / 2] / ONE;
        if (run->trigger_count && in_effect(world, run, THRUSTER_STUCK_ON, thruster)) share = 1;
    }
    if (share * world->step < world->minimum_pulse * (1 - 1e-9)) return 0;
    if (run->propellant_used >= world->propellant || in_effect(world, run, THRUSTER_OFF, thruster)) return 0;
    return fmin(share, 1);
}

/* The time at full thrust that this step amounts to. The lag delays impulse but loses none. */
static double lagged(const World *world, double *level, double open_for)
{
    double lag = world->valve_lag, before = *level;
    if (lag == 0) return open_for;
    double after = (1 + (before - 1) * exp(-open_for / lag)) * exp((open_for - world->step) / lag);
    *level = after < 1e-9 ? 0 : after;
    return open_for - lag * (*level - before);
}

/* Spend the propellant for a `total` impulse, and return the mean mass meanwhile. */
static double burn(const World *world, Run *run, double total)
{
    double burnt = total / world->exhaust_speed, mean_mass = run->mass - burnt / 2;
    run->dv_used += total / mean_mass;
    run->dv_by_mode[(unsigned)run->mode % MOST_MODES] += total / mean_mass;
    run->mass -= burnt;
    run->propellant_used += burnt;
    return mean_mass;
}

/* Sets `run->added`. With no `commands`, every valve that is not stuck is shut. */
void fire_thrusters(const World *world, Run *run, const int32_t *commands)
{
    double impulse[3] = {0, 0, 0}, total = 0;
    int busy = run->trigger_count > 0;
    if (commands) {
        run->open_string = commands[STRING];
        double pointing[3] = {commands[THRUST], commands[THRUST + 1], commands[THRUST + 2]}, size = norm(pointing);
        busy |= size > 0;
        if (commands[MAIN] && size > 0)
            for (int axis = 0; axis < 3; axis++) run->main_direction[axis] = pointing[axis] / size;
    }
    if (!busy && !run->thrusting) { /* most steps */
        run->added[0] = run->added[1] = run->added[2] = 0;
        return;
    }
    run->thrusting = 0;
    for (int thruster = 0; thruster < THRUSTERS; thruster++) {
        double open_for = busy ? valve(world, run, commands, thruster) * world->step : 0;
        if (open_for == 0 && run->level[thruster] == 0) continue;
        double size = run->thrust[thruster] * lagged(world, &run->level[thruster], open_for);
        const Trigger *weak = in_effect(world, run, THRUSTER_WEAK, thruster);
        if (weak) size *= weak->fraction;
        double nominal[3] = {0, 0, 0}, actual[3];
        nominal[thruster % 6 / 2] = thruster % 2 ? -1 : 1;
        misalign(run->misalignment[thruster], thruster == MAIN_ENGINE ? run->main_direction : nominal, actual);
        for (int axis = 0; axis < 3; axis++) impulse[axis] += size * actual[axis] / norm(actual);
        total += size;
        run->thrusting |= run->level[thruster] != 0;
    }
    double mean_mass = burn(world, run, total);
    for (int axis = 0; axis < 3; axis++) run->added[axis] = impulse[axis] / mean_mass;
}

/* The share of this step for which a jet, or after the last of them the main engine, is told to fire. */
static double pulse(const World *world, const int32_t *commands, int jet)
{
    double share = 0;
    if (jet == world->jet_count)
        share = (double)commands[MAIN] / ONE;
    else if (commands[JETS_FIRING]) {
        uint32_t word = (uint32_t)commands[JETS_AT + JET_PULSES + jet / 2];
        share = (double)(word >> (jet % 2 * PULSE_BITS) & ((1 << PULSE_BITS) - 1)) / WHOLE_PULSE;
    }
    /* The least pulse may be rounded either way to the frame's unit. */
    return (share + 1.0 / WHOLE_PULSE) * world->step <= world->minimum_pulse ? 0 : smaller(share, 1);
}

/* As fire_thrusters, for a vehicle with attitude. Returns whether there is any `push`. */
int fire_jets(const World *world, Run *run, const int32_t *commands, Push *push)
{
    if (commands) run->open_string = commands[STRING] & EVERY_STRING;
    int open = run->propellant_used < world->propellant ? run->open_string : NO_STRING;
    int asked = commands && (commands[JETS_FIRING] || commands[MAIN]);
    int64_t stuck = struck(world, run, THRUSTER_STUCK_ON), dead = struck(world, run, THRUSTER_OFF);
    if (!run->thrusting && !(open && (asked || stuck))) return 0; /* most steps */

    double step = world->step, total = 0;
    *push = (Push){0};
    run->thrusting = 0;
    for (int number = 0; number <= world->jet_count; number++) {
        const Jet *jet = &run->body.jets[number];
        double open_for = 0, before = run->level[number];
        if (jet->strings & open && !(dead >> number & 1))
            open_for = step * (stuck >> number & 1 ? 1 : asked ? pulse(world, commands, number) : 0);
        if (open_for == 0 && before == 0) continue;
        double time = lagged(world, &run->level[number], open_for);
        double early = open_for * (step - open_for / 2) - world->valve_lag * (time - before * step); /* ∫ level (step - t) dt */
        const Trigger *weak = in_effect(world, run, THRUSTER_WEAK, number);
        double left = weak ? weak->fraction : 1;
        double ramp[2] = {left * time / step, left * 12 * (time * step / 2 - early) / (step * step * step)};
        for (int term = 0; term < 2; term++)
            for (int axis = 0; axis < 3; axis++) {
                push->force[term][axis] += ramp[term] * jet->force[axis];
                push->torque[term][axis] += ramp[term] * jet->torque[axis];
            }
        total += left * time * run->thrust[number];
        run->thrusting |= run->level[number] != 0;
    }
    double per_mass = 1 / burn(world, run, total);
    for (int term = 0; term < 2; term++)
        for (int axis = 0; axis < 3; axis++) {
            push->force[term][axis] *= per_mass;
            push->torque[term][axis] *= per_mass * run->body.full_mass;
        }
    return total > 0;
}
