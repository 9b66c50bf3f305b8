/* The plant's entry points, each over a batch of runs. */
#include <stddef.h>
#include <string.h>

#include "models.h"

#define LONGEST_STRIDE 5.0 /* s; the integrator is then good to 2 mm an orbit */

/* A point mass gains `added`; a body gets `push`, or NULL. */
static void advance(const World *world, Run *run, int steps, const double added[3], const Push *push)
{
    double before[6], felt[3], turned[3], began = now(world, run), span = steps * world->step;
    Pose pose_before;
    memcpy(before, run->local, sizeof before);
    if (world->rigid) {
        pose_before = run->body.pose;
        move_body(world, run, span, push, felt, turned);
        feel(world, run, THE_GYRO, span, turned);
    } else
        move_vehicles(world, run, span, added, felt);
    feel(world, run, THE_ACCELEROMETER, span, felt);
    run->step += steps;
    check_contact(world, run, before, &pose_before, began, span);
}

/* How long a stride may be, for a contact or the closest approach not to be missed. */
static double safe_stride(const World *world, const Run *run)
{
    if (!world->rigid) return 0.1 * norm(run->local) / norm(run->local + 3);
    const double *centre = run->body.pose.centre;
    double gap = norm(centre) - run->body.reach - world->target_length - world->target_radius;
    return world->target_radius > 0 ? 0.1 * larger(gap, 0) / norm(centre + 3) : LONGEST_STRIDE;
}

/* Coast without frames until time `until`, in strides that shorten near the target. */
static void coast(const World *world, Run *run, double until)
{
    static const double none[3] = {0, 0, 0};
    while (run->outcome == FLYING && now(world, run) < until - world->step / 2) {
        double stride = fmin(fmin(LONGEST_STRIDE, until - now(world, run)), safe_stride(world, run));
        advance(world, run, (int)fmax(rint(stride / world->step), 1), none, NULL);
    }
    remember(world, run, 1);
}

/* Fly one step under `commands`, or none. Returns whether anything pushed. */
static int fire(const World *world, Run *run, const int32_t *commands)
{
    Push push;
    int pushed;
    if (world->rigid)
        pushed = fire_jets(world, run, commands, &push);
    else {
        fire_thrusters(world, run, commands);
        pushed = run->added[0] != 0 || run->added[1] != 0 || run->added[2] != 0;
    }
    advance(world, run, 1, run->added, pushed ? &push : NULL);
    remember(world, run, 0);
    return pushed;
}

/* Add an answer to the tape. With attitude, the estimate is of the centre of mass, from where it is when docked. */
static void record(const World *world, const Run *run, Tape *tape)
{
    memcpy(tape->words + tape->length, tape->answer, MODE * sizeof(int32_t)); /* the words before MODE act */
    tape->length += MODE;
    memcpy(tape->state, world->rigid ? run->body.pose.centre : run->local, sizeof tape->state);
    if (!world->rigid) return;
    for (int axis = 0; axis < 3; axis++) tape->state[axis] += dot(world->docked[axis], run->body.port);
    if (!tape->answer[JETS_FIRING]) return;
    memcpy(tape->words + tape->length, tape->answer + JETS_AT + JET_PULSES, MOST_JETS / 2 * sizeof(int32_t));
    tape->length += MOST_JETS / 2;
}

static void note_progress(const World *world, Run *run)
{
    run->frames++;
    if (run->arrived || run->mode < ACQUIRE) return;
    run->arrived = 1;
    run->arrival_time = now(world, run);
    memcpy(run->arrival, run->local, sizeof run->arrival);
}

void plant_start(const World *world, Run *runs, int count)
{
    for (Run *run = runs; run < runs + count; run++) {
        run->executed = run->fix_wanted = run->fix_event = -1;
        run->open_string = world->rigid ? NO_STRING : STRING_A;
        find_local_state(world, run);
        if (world->rigid) start_body(world, run);
        remember(world, run, 1);
        run->closest = norm(run->local);
    }
}

void plant_sense(const World *world, Run *runs, int count, int32_t *sensors)
{
    for (int index = 0; index < count; index++) {
        if (runs[index].outcome != FLYING) continue;
        update_triggers(world, &runs[index]);
        read_sensors(world, &runs[index], sensors + index * INPUT_WORDS);
    }
}

int plant_act(const World *world, Run *runs, int count, const int32_t *commands, const uint8_t *delivered,
              int *fixes_wanted)
{
    int flying = 0;
    *fixes_wanted = 0;
    for (int index = 0; index < count; index++) {
        Run *run = &runs[index];
        if (run->outcome != FLYING) continue;
        const int32_t *words = commands + index * OUTPUT_WORDS;
        if (!delivered[index] || words[STEP] != run->step) words = NULL;
        if (words) {
            if (delivered[index] == FROM_COMPUTER) run->executed = run->step;
            if (words[MODE] >= 0) run->mode = words[MODE];
            run->alarms |= words[ALARMS];
            run->fix_wanted = words[FIX_WANTED];
        }
        note_progress(world, run);
        int quiet = !fire(world, run, words);
        if (words && words[SLEEP] > 0 && quiet) {
            double wake = now(world, run) + words[SLEEP] * world->step;
            coast(world, run, fmin(fmin(wake, next_change(world, run)), run->timeout));
        }
        check_ending(world, run);
        flying += run->outcome == FLYING;
        *fixes_wanted += run->outcome == FLYING && run->fix_wanted >= 0 && run->fix_wanted != run->fix_event;
    }
    return flying;
}

int plant_fly(const World *world, Run *run, Answer answer, void *pilot, Tape *tape)
{
    _Static_assert(OUTPUT_WORDS <= MOST_FRAME_WORDS, "the tape must hold a whole answer");
    _Static_assert(MOST_JETS < MOST_THRUSTERS, "a run must hold every jet, and the main engine");
    int32_t sensors[INPUT_WORDS], driven[OUTPUT_WORDS], *commands = tape->answer;
    tape->length = 0;
    for (int frames = 0; frames < tape->most_frames && tape->length + OUTPUT_WORDS <= TAPE_WORDS;) {
        plant_sense(world, run, 1, sensors);
        run->restart_owed |= run->restart;
        int reaches = run->to_computer == INTACT, heard = reaches && run->from_computer == INTACT;
        int command = answer(pilot, reaches && run->restart_owed, reaches, heard, sensors, commands, driven);
        if (command < 0) return COMPUTER_FAILED;
        if (reaches) {
            run->restart_owed = 0;
            record(world, run, tape);
            frames++;
        }
        uint8_t delivered = (uint8_t)command;
        int waits;
        if (!plant_act(world, run, 1, command == FROM_DRIVER ? driven : commands, &delivered, &waits)) return ENDED;
        if (waits) return WAITS_FOR_FIX;
    }
    return TAPE_FULL;
}

double plant_drift(const World *world, Run *run, double duration)
{
    World point = *world;
    Run copy = *run;
    point.rigid = 0;
    find_local_state(&point, &copy);
    copy.outcome = FLYING;
    copy.touched = 0;
    copy.closest = norm(copy.local);
    coast(&point, &copy, now(world, &copy) + duration);
    return copy.touched ? 0 : copy.closest;
}
