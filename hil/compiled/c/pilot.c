
/* How the plant calls the flight code. This follows the translation, in the same file. */

#include "pilot.h"

#ifdef PILOT_CHECKED
#include <setjmp.h>

static __thread jmp_buf *pilot_way_out;
static __thread PilotTrap *pilot_trap;

static void checked_trap(const char *where, int reason, int64_t value)
{
    *pilot_trap = (PilotTrap){where, reason, value};
    longjmp(*pilot_way_out, 1);
}

#define PILOT_WORDS(first, length) ((Words){first, (uint64_t)(length)})
#define PILOT_CATCH(trap, result) \
    jmp_buf way_out; \
    pilot_way_out = &way_out; \
    pilot_trap = trap; \
    if (setjmp(way_out)) return result
#else
#define PILOT_WORDS(first, length) ((void)(length), first)
#define PILOT_CATCH(trap, result) (void)trap
#endif

typedef int (*PilotAnswer)(void *, int, int, int, int32_t *, int32_t *, int32_t *);
typedef int (*PilotFly)(void *world, void *run, PilotAnswer answer, void *pilot, void *tape);

typedef struct {
    Table table;
    Computer computer;
    Driver driver;
    int32_t sensors[PILOT_INPUT_WORDS];
    int32_t commands[PILOT_OUTPUT_WORDS];
} Pilot;

static int pilot_answer(void *memory, int restart, int reaches, int heard, int32_t *sensors, int32_t *commands,
                        int32_t *driven)
{
    Pilot *pilot = memory;
    if (restart) {
        __builtin_memset(&pilot->computer, 0, sizeof pilot->computer);
        Computer_init(&pilot->computer, &pilot->table);
    }
    __builtin_memcpy(pilot->sensors, sensors, sizeof pilot->sensors);
    Driver_report(&pilot->driver, PILOT_WORDS(pilot->sensors, PILOT_INPUT_WORDS));
    if (reaches) {
        Computer_step(&pilot->computer, PILOT_WORDS(pilot->sensors, PILOT_INPUT_WORDS),
                      PILOT_WORDS(pilot->commands, PILOT_OUTPUT_WORDS));
        __builtin_memcpy(commands, pilot->commands, sizeof pilot->commands);
    }
    int whose = Driver_step(&pilot->driver, PILOT_WORDS(pilot->sensors, PILOT_INPUT_WORDS),
                            PILOT_WORDS(pilot->commands, PILOT_OUTPUT_WORDS), heard);
    if (whose == PILOT_FROM_DRIVER) __builtin_memcpy(driven, pilot->driver.driven, sizeof pilot->driver.driven);
    return whose;
}

size_t pilot_size(void)
{
    return sizeof(Pilot);
}

void pilot_start(void *memory, int32_t *words, int32_t word_count, int32_t *starts, int32_t *counts, int32_t sections,
                 int32_t check, PilotTrap *trap)
{
    Pilot *pilot = memory;
    PILOT_CATCH(trap, );
    pilot->table.words = PILOT_WORDS(words, word_count);
    pilot->table.starts = PILOT_WORDS(starts, sections);
    pilot->table.counts = PILOT_WORDS(counts, sections);
    pilot->table.check = check;
    Computer_init(&pilot->computer, &pilot->table);
    Driver_init(&pilot->driver, &pilot->table);
}

int pilot_fly(void *memory, void (*plant_fly)(void), void *world, void *run, void *tape, PilotTrap *trap)
{
    PILOT_CATCH(trap, -1);
    return ((PilotFly)plant_fly)(world, run, pilot_answer, memory, tape);
}
