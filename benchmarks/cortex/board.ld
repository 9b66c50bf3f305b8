/* The memory of QEMU's mps2-an385. Nothing copies initial values to RAM, so there may be none. */
SECTIONS
{
    .text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
    .bss 0x20000000 : { *(.bss*) *(COMMON) }
    .data : { *(.data*) }
    ASSERT(SIZEOF(.data) == 0, "the flight code must need no initialised data")
}
