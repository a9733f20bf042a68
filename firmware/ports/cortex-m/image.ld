/* An image for QEMU's MPS2 boards. The link defines the sizes of the two stacks. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}
ENTRY(vk_on_reset)

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text .text.*) } > FLASH
    .rodata : { *(SORT_BY_ALIGNMENT(.rodata*)) . = ALIGN(4); } > FLASH

    /* Lowest, so that an overflow cannot reach the data. */
    .stack (NOLOAD) : {
        vk_loop_stack = .; . += vk_loop_stack_size; vk_loop_stack_end = .;
        vk_interrupt_stack = .; . += vk_interrupt_stack_size; vk_interrupt_stack_end = .;
    } > RAM
    .data : { vk_data = .; *(.data .data.*) . = ALIGN(4); vk_data_end = .; } > RAM AT > FLASH
    .bss (NOLOAD) : { vk_zeroed = .; *(.bss .bss.* COMMON) . = ALIGN(4); vk_zeroed_end = .; } > RAM
    vk_data_image = LOADADDR(.data);

    /DISCARD/ : { *(.ARM.exidx*) }
}

vk_tape = 0x21000000;
vk_timer = 0x40000000;
vk_interrupts_enabled = 0xE000E100;
vk_interrupts_pending = 0xE000E200;
vk_core_configuration = 0xE000ED14;
vk_coprocessor_access = 0xE000ED88;
