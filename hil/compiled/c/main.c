/* A flight computer on standard input and output: frames in, frames out. Only this file uses the C library. */

#include <stdio.h>

#include "softdock.h"

int main(void)
{
    uint8_t answer[SOFTDOCK_ANSWER_BYTES];
    softdock_start(&softdock_mission);
    for (int byte = getchar(); byte != EOF; byte = getchar()) {
        size_t length = softdock_receive((uint8_t)byte, answer);
        if (length > 0 && (fwrite(answer, 1, length, stdout) != length || fflush(stdout) != 0)) {
            perror("computer: cannot write");
            return 1;
        }
    }
    if (ferror(stdin)) {
        perror("computer: cannot read");
        return 1;
    }
    return 0;
}
