/* softdock's flight code, for a cFS application, an RTOS task or a bare main loop.
 *
 * Call softdock_start once. Then either call softdock_step at the table's rate, or hand each byte from the link to
 * softdock_receive. No call blocks, allocates or calls a library, and every loop has a fixed bound.
 * The state is static: there is one computer and one valve driver, and each must be called from one task at a time.
 */

#ifndef SOFTDOCK_H
#define SOFTDOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "softdock_words.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A mission's table, which the ground has checked. It is only read, and must outlive its use. */
typedef struct {
    const int32_t *words;
    const int32_t *starts; /* by section: where it stands in `words` */
    const int32_t *counts; /* by section: how many records it has */
    int32_t check;         /* the CRC-24 of the table's file */
} SoftdockTable;

extern const SoftdockTable softdock_mission; /* in table.c */

/* Start the computer afresh, as after a reset. */
void softdock_start(const SoftdockTable *table);

/* Fly one step. softdock_words.h names the words. A sensor word beyond ±SOFTDOCK_LIMIT is held to that.
 * The words of a rider are meant only if its own first word is this step. */
void softdock_step(const int32_t sensors[SOFTDOCK_INPUT_WORDS], int32_t commands[SOFTDOCK_OUTPUT_WORDS]);

/* Take one byte from the link. If it ends a request, write the frames that answer it and return their length in
 * bytes; otherwise return 0. Damaged frames are skipped. */
enum { SOFTDOCK_ANSWER_BYTES = SOFTDOCK_OUTPUT_WORDS / SOFTDOCK_FRAME_WORDS * SOFTDOCK_FRAME_BYTES };
size_t softdock_receive(uint8_t byte, uint8_t answer[SOFTDOCK_ANSWER_BYTES]);

/* The valve driver fires the escape if commands stop, so it belongs on the valves' side of the link. In each step,
 * let it add its report to the sensors' words before they leave for the computer. Then give it those words, and the
 * computer's answer or NULL if none came. It returns the commands for the valves to obey, or NULL for none. */
void softdock_driver_start(const SoftdockTable *table);
void softdock_driver_report(int32_t sensors[SOFTDOCK_INPUT_WORDS]);
const int32_t *softdock_driver_step(const int32_t sensors[SOFTDOCK_INPUT_WORDS], const int32_t *commands);

#ifdef __cplusplus
}
#endif

#endif
