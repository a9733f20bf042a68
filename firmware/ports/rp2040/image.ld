/* The boot stage, and behind it the program that it copies to RAM. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 2M
    RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 256K
}
ENTRY(vk_on_reset)

SECTIONS {
    .boot : { KEEP(*(.boot)) } > FLASH

    /* Lowest, so that an overflow faults before it can reach anything. */
    .stack (NOLOAD) : { . += 16K; vk_stack_end = .; } > RAM
    .program : {
        vk_program = .;
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.* .data .data.*)
        . = ALIGN(16);
        vk_program_end = .;
    } > RAM AT > FLASH
    .bss (NOLOAD) : { *(.bss .bss.* COMMON) . = ALIGN(4); vk_zeroed_end = .; } > RAM
    vk_program_in_flash = LOADADDR(.program);

    /DISCARD/ : { *(.ARM.exidx*) }
}
