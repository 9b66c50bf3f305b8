/* A flight computer and its valve driver, for one run. cffi reads this file too. */

typedef struct {
    const char *where; /* NULL, until a checked build traps */
    int reason;
    int64_t value;
} PilotTrap;

size_t pilot_size(void);

/* Start a pilot in that much zeroed memory. The table's arrays must outlive it. */
void pilot_start(void *memory, int32_t *words, int32_t word_count, int32_t *starts, int32_t *counts, int32_t sections,
                 int32_t check, PilotTrap *trap);

/* Call the plant's `plant_fly`, with this pilot to answer it. */
int pilot_fly(void *memory, void (*plant_fly)(void), void *world, void *run, void *tape, PilotTrap *trap);
