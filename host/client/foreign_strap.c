/* strap.h on a peripheral. */
#include <stdlib.h>

#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/client/foreign.h"
#include "host/client/strap.h"

enum { TURN_MS = 250, WATCH_DONE_US = 2000000 /* The watch ends a measurement by sending no more. */ };

static const unsigned MEASUREMENTS = (VK_STRAP_BIT(WATCH_BATTERY) - 1) & ~VK_STRAP_BIT(POLAR_CONTROL);
static const unsigned SPORADIC = VK_STRAP_BIT(OXIMETER_SPOT) | VK_STRAP_BIT(TEMPERATURE);

static const char *uuid_of(vk_strap_characteristic which) { return vk_strap_uuids[which].characteristic; }

static unsigned offer_of(const vk_peripheral *peripheral) {
    unsigned offered = 0;
    for (vk_strap_characteristic which = 0; which < VK_STRAP_CHARACTERISTICS; which++)
        if (vk_peripheral_has(peripheral, uuid_of(which))) offered |= 1U << which;
    return offered;
}

bool vk_foreign_is_strap(const vk_peripheral *peripheral) { return offer_of(peripheral) & MEASUREMENTS; }

static void start(vk_peripheral *peripheral) {
    for (const vk_strap_command *command = vk_strap_commands; command < vk_strap_commands + VK_STRAP_COMMANDS;
         command++)
        vk_peripheral_write(peripheral, uuid_of(command->to), command->start, command->start_size, false);
    vk_peripheral_read(peripheral, uuid_of(VK_STRAP_BATTERY));
}

static void stop(vk_foreign *job, vk_peripheral *peripheral, const vk_strap *strap) {
    for (const vk_strap_command *command = vk_strap_commands; command < vk_strap_commands + VK_STRAP_COMMANDS;
         command++)
        vk_peripheral_write(peripheral, uuid_of(command->to), command->stop, command->stop_size, false);
    if (!vk_peripheral_confirm(peripheral) && strap->offered & VK_STRAP_BIT(POLAR_DATA))
        vk_warn(&job->warnings, "%s: its ECG could not be stopped; take it off its strap, to spare its battery",
                job->name);
    if (strap->polar_refusal)
        vk_warn(&job->warnings, "%s: it refuses to send its ECG (error %d); update its firmware with Polar's app",
                job->name, strap->polar_refusal);
    else if (job->heard_us >= 0 && strap->offered & ~strap->heard & VK_STRAP_BIT(POLAR_DATA))
        vk_warn(&job->warnings, "%s: none of its ECG came; disconnect it from any phone, and record again", job->name);
}

static const char *follow(vk_foreign *job, vk_peripheral *peripheral, vk_strap *strap) {
    const char *reason = NULL;
    for (vk_notification value; !(reason = vk_foreign_turn(job));) {
        const vk_transport_event event = vk_peripheral_wait(peripheral, vk_steady_ms() + TURN_MS, &value);
        const int64_t now_us = vk_foreign_now_us(job);
        if (event == VK_TRANSPORT_CHANGED) {
            job->is_down = value.size == 0;
            vk_strap_break(strap);
            if (!job->is_down) start(peripheral);
        }
        if (event == VK_TRANSPORT_PACKET) {
            vk_strap_take(strap, (vk_strap_characteristic)value.which, value.bytes, value.size, now_us);
            if (strap->heard & MEASUREMENTS & 1U << value.which) job->heard_us = now_us;
        }
        vk_capture_tick(&strap->capture, now_us);
        job->is_sporadic = strap->heard & SPORADIC && !(strap->heard & MEASUREMENTS & ~SPORADIC);
        if (strap->watch_follows && now_us >= job->heard_us + WATCH_DONE_US) return "done";
    }
    return reason;
}

bool vk_foreign_record_strap(vk_foreign *job, vk_peripheral *peripheral, vk_error *error) {
    const vk_record_fact facts[] = {{"device", vk_peripheral_describe(peripheral)->name}};
    vk_capture_config config = {.facts = facts, .fact_count = VK_COUNT(facts)};
    static const char *heard[VK_STRAP_WATCH_START];
    for (vk_strap_characteristic which = 0; which < VK_COUNT(heard); which++) heard[which] = uuid_of(which);
    if (!vk_foreign_is_strap(peripheral))
        return vk_fail(error, "%s: offers no measurement that vitalkit knows; choose another from vitalkit scan",
                       job->name);
    if (!vk_peripheral_listen(peripheral, heard, VK_COUNT(heard), false, error) ||
        !vk_foreign_begin(job, &config, error))
        return false;
    vk_strap *strap = vk_allocate(1, sizeof *strap);
    vk_strap_init(strap, offer_of(peripheral), &config);
    const char *reason = follow(job, peripheral, strap);
    const bool done =
        vk_foreign_end(job, &strap->capture, reason, "check that it is worn, and wet a strap's electrodes");
    stop(job, peripheral, strap);
    free(strap);
    return done;
}
