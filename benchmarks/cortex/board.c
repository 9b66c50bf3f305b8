/* The exported flight code on QEMU's mps2-an385, with no C library. Frames pass through semihosting.
 * For each step it writes two words to the file "counts": the SysTick ticks it took, and the stack in use so far. */

#include "softdock.h"

#define SYSTICK ((volatile uint32_t *)0xE000E010) /* control, reload, current */
enum { OPEN = 1, WRITE = 5, READ = 6, EXIT = 0x18, READING = 1, WRITING = 5, STACK_WORDS = 1024 };
enum { DONE = 0x20026, FAILED = 0x20023, TICKS = 0xFFFFFF };

static uint32_t stack[STACK_WORDS] __attribute__((aligned(8))); /* QEMU starts with memory zeroed */
static uint8_t request[SOFTDOCK_FRAME_BYTES], answer[SOFTDOCK_ANSWER_BYTES];

static uint32_t host(uint32_t operation, uint32_t argument)
{
    register uint32_t r0 __asm__("r0") = operation, r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static uint32_t on_file(uint32_t operation, uint32_t first, uint32_t second, uint32_t third)
{
    uint32_t block[] = {first, second, third};
    return host(operation, (uint32_t)block);
}

#define OPENED(name, mode) on_file(OPEN, (uint32_t)(name), mode, sizeof(name) - 1)

static uint32_t stack_used(void)
{
    uint32_t untouched = 0;
    while (untouched < STACK_WORDS && ((volatile uint32_t *)stack)[untouched] == 0) untouched++;
    return 4 * (STACK_WORDS - untouched);
}

static void start(void)
{
    uint32_t input = OPENED(":tt", READING), output = OPENED(":tt", WRITING), counts = OPENED("counts", WRITING);
    uint32_t record[2] = {0, 0};
    SYSTICK[1] = TICKS;
    SYSTICK[0] = 5; /* on, at the processor's clock */
    softdock_start(&softdock_mission);

    uint32_t began = SYSTICK[2]; /* the first record is of 1000 instructions, to check the clock by */
    __asm__ volatile(".rept 1000\n nop\n .endr");
    record[0] = (began - SYSTICK[2]) & TICKS;
    on_file(WRITE, counts, (uint32_t)record, sizeof record);

    for (record[0] = 0;;) {
        uint32_t count = sizeof request - on_file(READ, input, (uint32_t)request, sizeof request);
        if (count == 0) host(EXIT, DONE);
        for (uint32_t at = 0; at < count;) {
            size_t length = 0;
            began = SYSTICK[2];
            while (at < count && length == 0) length = softdock_receive(request[at++], answer);
            record[0] += (began - SYSTICK[2]) & TICKS;
            if (length == 0) continue;
            record[1] = stack_used();
            if (answer[length - SOFTDOCK_FRAME_BYTES + SOFTDOCK_KIND_AT] == SOFTDOCK_COMMANDS) {
                on_file(WRITE, counts, (uint32_t)record, sizeof record);
            }
            on_file(WRITE, output, (uint32_t)answer, length);
            record[0] = 0;
        }
    }
}

static void fault(void)
{
    host(EXIT, FAILED);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack_top;
    void (*handlers[3])(void);
} vectors = {stack + STACK_WORDS, {start, fault, fault}};
