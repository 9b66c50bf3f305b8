
/* ==== The functions of softdock.h =============================================================================== */

#include "softdock.h"

static Table softdock_table;
static Endpoint softdock_endpoint;
static Table softdock_driver_table;
static Driver softdock_driver;

static void softdock_adopt(Table *own, const SoftdockTable *table)
{
    own->words = table->words;
    own->starts = table->starts;
    own->counts = table->counts;
    own->check = table->check;
}

/* Copy words, and hold each within the range that a frame would have been checked for. */
static void softdock_copy(int32_t *target, const int32_t *source, int32_t count)
{
    for (int32_t index = 0; index < count; index++) {
        target[index] = min(max(source[index], -SOFTDOCK_LIMIT), SOFTDOCK_LIMIT);
    }
}

/* Put a frame after the `length` bytes of an answer, and return the new length. */
static size_t softdock_append(uint8_t *answer, size_t length, const uint8_t *frame)
{
    for (size_t index = 0; index < SOFTDOCK_FRAME_BYTES; index++) {
        answer[length + index] = frame[index];
    }
    return length + SOFTDOCK_FRAME_BYTES;
}

void softdock_start(const SoftdockTable *table)
{
    softdock_adopt(&softdock_table, table);
    Endpoint_set_up(&softdock_endpoint, &softdock_table, 0);
    softdock_endpoint.status[SOFTDOCK_STATUS_IMPLEMENTATION] = SOFTDOCK_IN_C;
    softdock_endpoint.status[SOFTDOCK_STATUS_WORD_BITS] = 32;
}

void softdock_step(const int32_t sensors[SOFTDOCK_INPUT_WORDS], int32_t commands[SOFTDOCK_OUTPUT_WORDS])
{
    Endpoint *endpoint = &softdock_endpoint;
    softdock_copy(endpoint->sensors, sensors, SOFTDOCK_INPUT_WORDS);
    Computer_step(endpoint->computer, endpoint->sensors, endpoint->commands);
    for (int32_t index = 0; index < SOFTDOCK_OUTPUT_WORDS; index++) {
        commands[index] = endpoint->commands[index];
    }
}

size_t softdock_receive(uint8_t byte, uint8_t answer[SOFTDOCK_ANSWER_BYTES])
{
    Endpoint *endpoint = &softdock_endpoint;
    size_t length = 0;
    int32_t kind = Endpoint_feed(endpoint, &byte, 1);
    if (kind == SOFTDOCK_NOTHING) {
        return 0;
    }
    Endpoint_answer(endpoint, kind);
    while (Endpoint_next_rider(endpoint)) {
        length = softdock_append(answer, length, endpoint->rider);
    }
    length = softdock_append(answer, length, endpoint->reply);
    if (kind == SOFTDOCK_RESTART) {
        Endpoint_restart(endpoint);
    }
    return length;
}

void softdock_driver_start(const SoftdockTable *table)
{
    softdock_adopt(&softdock_driver_table, table);
    Driver_init(&softdock_driver, &softdock_driver_table);
}

void softdock_driver_report(int32_t sensors[SOFTDOCK_INPUT_WORDS])
{
    Driver_report(&softdock_driver, sensors);
}

const int32_t *softdock_driver_step(const int32_t sensors[SOFTDOCK_INPUT_WORDS], const int32_t *commands)
{
    static int32_t sensed[SOFTDOCK_INPUT_WORDS];
    static int32_t heard[SOFTDOCK_OUTPUT_WORDS];
    softdock_copy(sensed, sensors, SOFTDOCK_INPUT_WORDS);
    if (commands != NULL) {
        softdock_copy(heard, commands, SOFTDOCK_OUTPUT_WORDS);
    }
    int32_t whose = Driver_step(&softdock_driver, sensed, heard, commands != NULL);
    return whose == FROM_COMPUTER ? commands : whose == FROM_DRIVER ? softdock_driver.driven : NULL;
}
