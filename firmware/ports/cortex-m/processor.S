/* The three things that C cannot say. */
    .syntax unified
    .thumb
    .text

    .macro function name
    .global \name
    .type \name, %function
\name:
    .endm

/* The main loop leaves the first stack to the interrupt, and takes one of its own. */
function vk_on_reset
    ldr r0, =vk_loop_stack_end
    msr psp, r0
    movs r0, #2
    msr control, r0
    isb
    bl vk_start

function vk_barrier
    dsb
    isb
    bx lr

function vk_semihost
    bkpt 0xAB
    bx lr
