/* Faults and uplinked orders: when they begin, and what they do to this step's frames. */
#include <stddef.h>

#include "models.h"

int is_active(const World *world, const Run *run, const Trigger *trigger)
{
    return trigger->began >= 0 && now(world, run) < trigger->began + trigger->duration - 1e-9;
}

/* The fault of this kind that is in effect now on thruster or sensor `which`, or NULL. A negative one matches any. */
const Trigger *in_effect(const World *world, const Run *run, int happening, int which)
{
    for (const Trigger *each = run->triggers; each < run->triggers + run->trigger_count; each++)
        if (each->happening == happening && (which < 0 || each->which >> which & 1) && is_active(world, run, each))
            return each;
    return NULL;
}

/* A bit for each thruster that a fault of this kind is in effect on. */
int64_t struck(const World *world, const Run *run, int happening)
{
    int64_t which = 0;
    for (const Trigger *each = run->triggers; each < run->triggers + run->trigger_count; each++)
        if (each->happening == happening && is_active(world, run, each)) which |= each->which;
    return which;
}

/* The next time at which something is due to begin or end, or infinity. */
double next_change(const World *world, const Run *run)
{
    double next = INFINITY;
    for (const Trigger *each = run->triggers; each < run->triggers + run->trigger_count; each++) {
        double time = each->began < 0 ? each->at : each->began + each->duration;
        if (each->began < 0 || time > now(world, run)) next = fmin(next, time);
    }
    return next;
}

void update_triggers(const World *world, Run *run)
{
    run->restart = 0;
    run->to_computer = run->from_computer = INTACT;
    if (run->trigger_count == 0) return;
    for (Trigger *each = run->triggers; each < run->triggers + run->trigger_count; each++) {
        if (each->began >= 0 || (now(world, run) < each->at - 1e-9 && norm(run->local) > each->at_range)) continue;
        each->began = run->held_since = now(world, run);
        each->began_at_range = norm(run->local);
        if (each->happening == COMPUTER_RESET) run->restart = 1;
        if (each->happening == UPLINKED_ORDER) run->order = (run->order / ORDER_KINDS + 1) * ORDER_KINDS + (int)each->which;
    }
    const Trigger *corruption = in_effect(world, run, LINK_CORRUPTION, -1);
    if (corruption && uniform(&run->link_noise) < corruption->fraction) run->to_computer = CORRUPT;
    if (corruption && uniform(&run->link_noise) < corruption->fraction) run->from_computer = CORRUPT;
    if (in_effect(world, run, LINK_LOSS, -1) || in_effect(world, run, COMPUTER_RESET, -1))
        run->to_computer = run->from_computer = LOST;
}
