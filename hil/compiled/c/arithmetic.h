/* Python's integer operations, for values within ±2^30. None has undefined behaviour there. */

#ifndef SOFTDOCK_ARITHMETIC_H
#define SOFTDOCK_ARITHMETIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* C leaves these three to the compiler, and the flight code relies on them. One that differs stops here. */
typedef char softdock_needs_a_32_bit_int[sizeof(int) >= 4 ? 1 : -1];
typedef char softdock_needs_right_shifts_to_keep_the_sign[(-3 >> 1) == -2 ? 1 : -1];
typedef char softdock_needs_twos_complement[(int32_t)0xFFFFFFFEu == -2 && (-2 & 3) == 2 ? 1 : -1];

static inline int32_t min(int32_t a, int32_t b)
{
    return b < a ? b : a;
}

static inline int32_t max(int32_t a, int32_t b)
{
    return b > a ? b : a;
}

static inline int32_t absolute(int32_t value)
{
    return value < 0 ? -value : value;
}

/* `//`, which rounds down. Where Python would raise an error, this and the next three give 0 or the sign. */
static inline int32_t floor_divide(int32_t value, int32_t divisor)
{
    if (divisor > 0) {
        uint32_t sign = (uint32_t)(value >> 31); /* ~(~value / divisor), if the value is negative */
        return (int32_t)(sign ^ ((sign ^ (uint32_t)value) / (uint32_t)divisor));
    }
    if (divisor == 0) {
        return 0;
    }
    return value > 0 ? (value - 1) / divisor - 1 : value / divisor;
}

/* `%`, which has the divisor's sign. */
static inline int32_t floor_modulo(int32_t value, int32_t divisor)
{
    return divisor == 0 ? 0 : value - floor_divide(value, divisor) * divisor;
}

/* `<<`, of a value that may be negative. */
static inline int32_t shift_left(int32_t value, int32_t count)
{
    return (uint32_t)count < 32u ? (int32_t)((uint32_t)value << count) : 0;
}

/* `>>`, by a count that may exceed the word. */
static inline int32_t shift_right(int32_t value, int32_t count)
{
    return value >> ((uint32_t)count < 31u ? count : 31);
}

static inline void clear_words(int32_t *words, int32_t count)
{
    for (int32_t index = 0; index < count; index++) {
        words[index] = 0;
    }
}

static inline void clear_bytes(uint8_t *bytes, int32_t count)
{
    for (int32_t index = 0; index < count; index++) {
        bytes[index] = 0;
    }
}

#endif
