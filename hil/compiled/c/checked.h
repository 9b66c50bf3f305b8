/* The operations of a checked build. Each takes its place in the Python source, and traps what would allocate or
   raise an error on a board. Their operands have passed already, so a sum cannot overflow before it is looked at. */

#include "arithmetic.h"

/* A length is not an int32_t, so that the compiler knows that storing a word leaves it alone. */
typedef struct { int32_t *first; uint64_t length; } Words;
typedef struct { uint8_t *first; uint64_t length; } Bytes;

/* In the order of _TRAPS in pilots.py. */
enum { checked_OVERFLOW, checked_INDEX, checked_DIVISION, checked_SHIFT, checked_BYTE, checked_STEP, checked_NONE };

/* Whoever uses the translation defines this. */
__attribute__((noreturn, cold, noinline)) static void checked_trap(const char *where, int reason, int64_t value);

#define checked_inline static inline __attribute__((always_inline))

checked_inline int32_t checked_small(int32_t value, const char *where)
{
    if ((uint32_t)value + 0x40000000u >= 0x80000000u) checked_trap(where, checked_OVERFLOW, value);
    return value;
}

checked_inline int32_t checked_multiply(int64_t a, int64_t b, const char *where)
{
    int64_t product = a * b;
    if ((uint64_t)(product + 0x40000000) >= 0x80000000u) checked_trap(where, checked_OVERFLOW, product);
    return (int32_t)product;
}

checked_inline int32_t checked_floor_divide(int32_t value, int32_t divisor, const char *where)
{
    if (divisor == 0) checked_trap(where, checked_DIVISION, value);
    return divisor > 0 ? floor_divide(value, divisor) : checked_small(floor_divide(value, divisor), where);
}

checked_inline int32_t checked_floor_modulo(int32_t value, int32_t divisor, const char *where)
{
    if (divisor == 0) checked_trap(where, checked_DIVISION, value);
    return floor_modulo(value, divisor);
}

checked_inline int32_t checked_shift_left(int32_t value, int32_t count, const char *where)
{
    if ((uint32_t)count > 31u) checked_trap(where, checked_SHIFT, count);
    return checked_multiply(value, (int64_t)1 << count, where);
}

checked_inline int32_t checked_shift_right(int32_t value, int32_t count, const char *where)
{
    if (count < 0) checked_trap(where, checked_SHIFT, count);
    return shift_right(value, count);
}

checked_inline int32_t checked_index(int32_t index, uint64_t length, const char *where)
{
    if ((uint32_t)index >= length) checked_trap(where, checked_INDEX, index);
    return index;
}

checked_inline int32_t *checked_words(Words words, int32_t index, const char *where)
{
    return words.first + (uint32_t)checked_index(index, words.length, where);
}

checked_inline uint8_t *checked_bytes(Bytes bytes, int32_t index, const char *where)
{
    return bytes.first + (uint32_t)checked_index(index, bytes.length, where);
}

checked_inline uint8_t checked_byte(int32_t value, const char *where)
{
    if ((uint32_t)value > 255u) checked_trap(where, checked_BYTE, value);
    return (uint8_t)value;
}

checked_inline int32_t checked_step(int32_t step, const char *where)
{
    if (step == 0) checked_trap(where, checked_STEP, step);
    return step;
}

checked_inline void *checked_object(const void *object, const char *where)
{
    if (object == NULL) checked_trap(where, checked_NONE, 0);
    return (void *)object;
}
