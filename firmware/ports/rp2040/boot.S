/* The boot stage. The ROM loads these 256 bytes to the top of RAM, checks their sum and jumps to the first.
 * They map the flash with the read command that every flash chip knows, and copy the program to RAM, where it runs. */
    .syntax unified
    .cpu cortex-m0plus
    .thumb

    .equ SSI, 0x18000000
    .equ CTRLR0, 0x00
    .equ CTRLR1, 0x04
    .equ SSIENR, 0x08
    .equ BAUDR, 0x14
    .equ SPI_CTRLR0, 0xF4
    .equ FRAMES_OF_32_BITS, 31 << 16
    .equ SEND_THEN_RECEIVE, 3 << 8
    .equ READ_COMMAND, 0x03 << 24
    .equ COMMAND_OF_8_BITS, 2 << 8
    .equ ADDRESS_OF_24_BITS, 6 << 2
    .equ DIVIDER, 2 /* Of the ring oscillator, which gives 12 MHz at most. */
    .equ VTOR, 0xE000ED08

    .macro store offset, value
    ldr r1, =\offset
    ldr r2, =\value
    str r2, [r0, r1]
    .endm

    .section .boot, "ax"
    ldr r0, =SSI
    store SSIENR, 0
    store BAUDR, DIVIDER
    store CTRLR0, (FRAMES_OF_32_BITS | SEND_THEN_RECEIVE)
    store CTRLR1, 0
    store SPI_CTRLR0, (READ_COMMAND | COMMAND_OF_8_BITS | ADDRESS_OF_24_BITS)
    store SSIENR, 1

    ldr r0, =vk_program_in_flash
    ldr r1, =vk_program
    ldr r2, =vk_program_end
copy:
    ldmia r0!, {r4-r7}
    stmia r1!, {r4-r7}
    cmp r1, r2
    blo copy

    ldr r2, =vk_zeroed_end
    movs r4, #0
zero:
    stmia r1!, {r4}
    cmp r1, r2
    blo zero

    ldr r0, =vk_program
    ldr r1, =VTOR
    str r0, [r1]
    ldmia r0!, {r1, r2}
    msr msp, r1
    bx r2

    .ltorg
    .org 256 /* scripts/pico_image.py puts the sum in the last four. */
