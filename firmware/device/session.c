#include "firmware/device/session.h"

#include <string.h>

#include "firmware/device/control.h"
#include "firmware/device/decimal.h"
#include "firmware/device/saved.h"
#include "firmware/device/storage.h"

enum {
    FINGER_WAIT_S = 30,
    SYNC_MS = 2000,          /* With blocks as long and a card that is busy for 0.5 s, a power cut costs under 5 s. */
    LAST_SAMPLES_MS = 250,   /* A converter hands over its samples up to this late. */
    PEER_WAIT_S = 30,        /* A recording that is only streamed waits this long for a lost peer. */
    MEMORY_WAIT_S = 30,      /* And one that is stored, for a memory that has failed. */
    STOPPED_CLOCK_MS = 1000, /* The gap that stands for a loss of power of unknown length. */
    FACT_BYTES = 64
};

static bool stores(const vk_device *device) { return vk_mode_stores(device->session.mode); }

/* A short measurement never goes on after a loss of power. */
static bool is_resumed(const vk_device *device) { return !vk_profile_of(device)->spot && device->session.resumed; }

/* Before it measures: the store already holds the recording open. */
static bool has_claimed_memory(const vk_device *device) {
    return !vk_profile_of(device)->spot && device->session.id != 0;
}

/* ---- What goes into a recording. ---- */

static vk_status take_block(void *user, const uint8_t *block, size_t size) {
    vk_device *device = user;
    if (stores(device)) {
        const vk_status status = vk_storage_append(device, block, size);
        if (status != VK_OK) {
            device->session.refusal = status;
            return status;
        }
    }
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_BLOCK, .bytes = block, .count = size});
    device->session.size += size;
    device->step_again = true;
    return VK_OK;
}

static vk_status take_draft(void *user, const uint8_t *block, size_t size) {
    return vk_store_draft(vk_storage_change(user), block, size);
}

void vk_session_add_fact(vk_device *device, const char *key, const char *value) {
    vk_session *session = &device->session;
    if (value && *value && session->fact_count < VK_MOST_FACTS)
        session->facts[session->fact_count++] = (vk_record_fact){key, value};
}

void vk_session_event(vk_device *device, vk_event event) {
    vk_session *session = &device->session;
    if (!session->open) return;
    event.time_us = vk_later(vk_sooner(event.time_us, session->end_us), session->from_us) - session->origin_us;
    vk_recorder_event(&session->recorder, &event);
}

void vk_session_keep(vk_device *device, vk_vital vital, int32_t value, int64_t time_us) {
    if (value == VK_MISSING) return;
    const int32_t thousandths = value * (1000 / vk_vital_scale(vital));
    vk_session_event(device, (vk_event){.type = VK_EVENT_VALUE,
                                        .text = vk_vital_name(vital),
                                        .time_us = time_us,
                                        .value_count = 1,
                                        .values = {thousandths}});
}

static void keep_fact(vk_device *device, const char *key, const char *value, int64_t time_us) {
    char text[FACT_BYTES];
    const size_t key_length = strlen(key);
    memcpy(text, key, key_length + 1);
    text[key_length] = '=';
    memcpy(text + key_length + 1, value, strlen(value) + 1);
    vk_session_event(device, (vk_event){.type = VK_EVENT_FACT, .text = text, .time_us = time_us});
}

static void keep_battery(vk_device *device, const char *key, int64_t time_us) {
    char percent[VK_DECIMAL_BYTES];
    if (vk_profile_of(device)->spot || device->vitals[VK_VITAL_BATTERY] == VK_MISSING) return;
    vk_decimal_write(percent, (device->vitals[VK_VITAL_BATTERY] + 500) / 1000);
    keep_fact(device, key, percent, time_us);
}

void vk_session_keep_setting(vk_device *device, vk_setting setting) {
    char value[VK_SETTING_TEXT_BYTES];
    vk_setting_format(&device->settings, setting, value);
    keep_fact(device, vk_setting_name(setting), value, device->session.from_us);
}

int64_t vk_session_next_slot(const vk_device *device, int64_t period_us) {
    const vk_session *session = &device->session;
    return session->origin_us + (session->from_us - session->origin_us + period_us - 1) / period_us * period_us;
}

vk_status vk_device_mark(vk_device *device, vk_event event) {
    if (device->state != VK_DEVICE_MEASURING) return VK_ERR_STATE;
    vk_session_event(device, event);
    return VK_OK;
}

/* ---- Beginning. ---- */

static void describe(vk_device *device) {
    vk_session *session = &device->session;
    session->stream_count = session->channel_count = session->fact_count = 0;
    session->has_working_sensor = false;
    session->reserve = 2 * sizeof session->events;
    vk_session_add_fact(device, "device", vk_profile_of(device)->name);
    vk_session_add_fact(device, "serial", device->port->serial_number);
    vk_session_add_fact(device, "subject", device->settings.text[VK_SET_SUBJECT]);
    vk_device_tell(device, &(vk_notice){.kind = VK_NOTICE_DESCRIBE});
}

static void open_recorder(vk_device *device) {
    vk_session *session = &device->session;
    const vk_recorder_config config = {.streams = session->streams,
                                       .stream_count = session->stream_count,
                                       .facts = session->facts,
                                       .fact_count = session->fact_count,
                                       .progress = session->progress,
                                       .buffer = session->events,
                                       .buffer_size = sizeof session->events,
                                       .sink = take_block,
                                       .draft = vk_profile_of(device)->journal && stores(device) ? take_draft : NULL,
                                       .user = device};
    session->open = vk_recorder_init(&session->recorder, &config) != VK_ERR_ARGUMENT;
    session->sync_us = device->now_us;
}

static void set_start(vk_device *device) {
    vk_session *session = &device->session;
    vk_record_start *start = &session->progress.start;
    session->origin_us = session->from_us;
    start->known = start->has_zone = vk_device_clock(device, &start->time_us);
    start->time_us = start->known ? start->time_us + session->origin_us - vk_device_time(device) : 0;
    start->zone_minutes = (int16_t)(start->known ? vk_device_setting(device, VK_SET_ZONE_MINUTES) : 0);
}

static void keep_first_facts(vk_device *device) {
    char mode[VK_SETTING_TEXT_BYTES];
    const int64_t time_us = device->session.from_us;
    keep_fact(device, "firmware", VK_VERSION, time_us);
    vk_setting_format_number(VK_SET_MODE, (int32_t)device->session.mode, mode);
    keep_fact(device, "mode", mode, time_us);
    keep_battery(device, "battery_start_pct", time_us);
}

static int64_t planned_end(const vk_device *device) {
    const uint32_t duration_ms = device->plan.duration_ms;
    return duration_ms ? device->session.origin_us + duration_ms * VK_US_PER_MS : VK_NEVER_US;
}

static void give_up(vk_device *device, vk_end why) {
    device->session.end = why;
    device->attended_us = device->now_us;
    if (why == VK_END_FULL) vk_device_announce(device, VK_PROGRESS_MEMORY_FULL);
    if (why == VK_END_NO_FINGER) vk_device_announce(device, VK_PROGRESS_NO_FINGER);
    vk_device_enter(device, VK_DEVICE_IDLE);
}

/* The open blocks, the last descriptions and the events of the end must still fit. */
static bool is_full(const vk_device *device, uint32_t bytes_to_come) {
    return vk_store_describe(&device->storage->store).room < device->session.reserve + bytes_to_come;
}

/* VK_END_NONE, with *ready false, while it has to wait. A long recording waits for a first page, which is empty: from
 * then on the memory knows of it, and it goes on after any loss of power. */
static vk_end claim_memory(vk_device *device, bool *ready) {
    vk_session *session = &device->session;
    *ready = !stores(device) || is_resumed(device);
    if (*ready) return VK_END_NONE;
    if (has_claimed_memory(device)) {
        *ready = !device->storage->working || vk_part_has_failed(&device->storage->part);
        return VK_END_NONE;
    }
    if (vk_storage_status(device) != VK_OK || vk_part_has_failed(&device->storage->part)) return VK_END_FAULT;
    if (device->storage->working || vk_saved_is_behind(device)) return VK_END_NONE; /* The plan goes first. */
    if (is_full(device, session->reserve)) return VK_END_FULL;
    const vk_status status = vk_store_begin(vk_storage_change(device), &session->id);
    *ready = status == VK_OK && vk_profile_of(device)->spot;
    if (status == VK_OK && !*ready) vk_store_sync(&device->storage->store);
    if (status == VK_OK || status == VK_BUSY) return VK_END_NONE;
    return status == VK_ERR_FULL ? VK_END_FULL : VK_END_FAULT;
}

static void begin(vk_device *device) {
    vk_session *session = &device->session;
    bool ready = false;
    describe(device);
    vk_end refusal = session->stream_count == 0 ? VK_END_NO_CHANNELS : VK_END_FAULT;
    if (session->has_working_sensor || has_claimed_memory(device)) refusal = claim_memory(device, &ready);
    if (refusal != VK_END_NONE) give_up(device, refusal);
    if (!ready) return;

    session->from_us = vk_device_time(device) + vk_profile_of(device)->settle_ms * VK_US_PER_MS;
    if (!is_resumed(device)) set_start(device);
    session->end_us = planned_end(device);
    open_recorder(device);
    if (!is_resumed(device)) keep_first_facts(device);
    device->peer_lost_us = device->now_us;
    vk_device_enter(device, VK_DEVICE_MEASURING);
}

static vk_end forbidden(const vk_device *device) {
    const int32_t battery_mv = device->vitals[VK_VITAL_BATTERY_VOLTAGE];
    if (vk_device_pin(device, VK_PIN_CABLE)) return VK_END_CABLE;
    return battery_mv != VK_MISSING && battery_mv < vk_profile_of(device)->empty_mv ? VK_END_BATTERY : VK_END_NONE;
}

static bool waits_for_finger(const vk_device *device) {
    for (size_t i = 0; i < vk_profile_of(device)->part_count; i++)
        if (vk_profile_of(device)->parts[i].waits_for_finger) return vk_device_setting(device, VK_SET_OPTICAL);
    return false;
}

static void prepare(vk_device *device, vk_mode mode) {
    memset(&device->session, 0, sizeof device->session);
    device->session.mode = mode;
    device->session.from_us = device->session.end_us = device->self_start_us = VK_NEVER_US;
    device->session.end = forbidden(device);
    device->progress = VK_PROGRESS_NONE;
}

vk_status vk_device_start(vk_device *device, vk_mode mode, uint32_t duration_ms) {
    vk_store_info memory;
    const vk_status mounted = vk_device_describe_memory(device, &memory);
    if (mode > VK_MODE_BUTTON) return VK_ERR_ARGUMENT;
    if (device->state == VK_DEVICE_BOOTING || device->state == VK_DEVICE_TESTING || memory.erasing) return VK_BUSY;
    if (vk_device_is_recording(device)) return VK_ERR_STATE;
    vk_device_attend(device);
    if (mode == 0) mode = (vk_mode)vk_device_setting(device, VK_SET_MODE);
    if (mode == VK_MODE_BOTH && (!device->storage || device->storage->part.health == VK_ERR_NOT_FOUND))
        mode = VK_MODE_STREAM; /* It was built without a memory. */
    prepare(device, mode);
    if (device->session.end == VK_END_BATTERY) vk_device_announce(device, VK_PROGRESS_BATTERY_EMPTY);
    if (device->session.end != VK_END_NONE) return VK_ERR_STATE;
    if (stores(device) && mounted != VK_OK) {
        device->session.end = VK_END_FAULT;
        return mounted;
    }
    if (duration_ms == 0) duration_ms = (uint32_t)vk_device_setting(device, VK_SET_DURATION_S) * 1000;
    device->plan = (vk_plan){.duration_ms = duration_ms};
    if (stores(device) && !vk_profile_of(device)->spot) device->settings_unsaved = true;
    if (!waits_for_finger(device)) {
        vk_device_enter(device, VK_DEVICE_STARTING);
    } else {
        vk_device_enter(device, VK_DEVICE_WAITING);
        vk_device_announce(device, VK_PROGRESS_WAITING_FOR_FINGER);
    }
    return VK_OK;
}

/* ---- Ending. ---- */

vk_status vk_device_stop(vk_device *device, vk_end why) {
    vk_session *session = &device->session;
    if (!vk_device_is_recording(device)) return VK_ERR_STATE;
    if (session->end != VK_END_NONE) return VK_OK;
    session->end = why;
    session->end_us = vk_sooner(session->end_us, vk_device_time(device));
    device->step_again = true;
    return VK_OK;
}

static void finish(vk_device *device) {
    vk_session *session = &device->session;
    session->end_us = vk_later(session->end_us, session->from_us);
    vk_device_enter(device, VK_DEVICE_ENDING);
}

/* The sensors and the analysers have had their last word, and the store's queue has room. */
static void seal(vk_device *device) {
    vk_session *session = &device->session;
    keep_battery(device, "battery_end_pct", session->end_us);
    if (session->open)
        vk_recorder_finish(&session->recorder, session->end_us - session->origin_us, vk_end_name(session->end));
    session->open = false;
    session->sealed = device->step_again = true;
    if (stores(device)) vk_store_finish(vk_storage_change(device));
    if (session->end == VK_END_FULL) vk_device_announce(device, VK_PROGRESS_MEMORY_FULL);
}

/* A recording that was cut off, and is not to go on, ends where it was cut. */
static void finish_cut_off(vk_device *device) {
    vk_session *session = &device->session;
    session->stream_count = session->fact_count = 0;
    session->from_us = session->end_us = session->origin_us + session->progress.time_us;
    if (session->progress.blocks > 0 || session->size == 0) open_recorder(device);
    finish(device);
}

/* How long ago the recording began. */
static int64_t elapsed_us(vk_device *device) {
    vk_record_progress *progress = &device->session.progress;
    int64_t clock_us = 0;
    if (progress->start.known && vk_device_clock(device, &clock_us)) {
        const uint64_t start_us = (uint64_t)progress->start.time_us + (uint64_t)device->plan.clock_shift_us;
        const int64_t by_clock_us = (int64_t)((uint64_t)clock_us - start_us);
        if (by_clock_us >= progress->time_us - vk_profile_of(device)->settle_ms * VK_US_PER_MS) return by_clock_us;
    }
    progress->uncertain = true;
    return progress->time_us + STOPPED_CLOCK_MS * VK_US_PER_MS;
}

void vk_session_resume(vk_device *device) {
    vk_session *session = &device->session;
    vk_store *store = NULL;
    vk_store_entry entry = {0};
    prepare(device, vk_mode_when_alone(device));
    vk_status status = vk_device_open_store(device, &store);
    const vk_store_info memory = vk_store_describe(store);
    session->id = memory.first_id + memory.count - 1;
    if (status == VK_OK) status = vk_store_find(store, session->id, &entry);
    if (status == VK_OK) status = vk_store_summarise(store, session->id, &session->progress);
    if (status == VK_BUSY) return;

    session->resumed = session->progress.blocks > 0; /* With no whole block, its time 0 is yet to come. */
    session->size = entry.size;
    if (status == VK_OK && session->end == VK_END_NONE && !vk_profile_of(device)->spot) {
        if (!session->resumed) device->plan.clock_shift_us = 0;
        session->origin_us = vk_device_time(device) - (session->resumed ? elapsed_us(device) : 0);
        if (device->now_us < planned_end(device)) {
            vk_device_enter(device, VK_DEVICE_STARTING);
            return;
        }
    }
    if (session->end == VK_END_NONE) session->end = VK_END_POWER;
    finish_cut_off(device);
}

/* ---- Under way. ---- */

static bool memory_is_lost(const vk_device *device) {
    const vk_storage *storage = device->storage;
    return storage->part.failures > 0 && device->now_us >= storage->failed_us + MEMORY_WAIT_S * VK_US_PER_S;
}

static void watch_memory(vk_device *device) {
    vk_session *session = &device->session;
    if (session->refusal == VK_BUSY && !session->has_lost_blocks) {
        session->has_lost_blocks = true;
        vk_device_log(device, device->storage->part.fitting->type->hardware, VK_ERR_TIMEOUT);
        vk_device_announce(device, VK_PROGRESS_MEMORY_FAILED);
    }
    if (session->refusal == VK_ERR_FULL || is_full(device, 0)) vk_device_stop(device, VK_END_FULL);
    if (memory_is_lost(device)) vk_device_stop(device, VK_END_FAULT);
}

static int64_t measure(vk_device *device) {
    vk_session *session = &device->session;
    int64_t next_us = session->end_us == VK_NEVER_US ? VK_NEVER_US : session->end_us + LAST_SAMPLES_MS * VK_US_PER_MS;
    if (device->now_us >= next_us) vk_device_stop(device, VK_END_DONE);
    if (!session->open) vk_device_stop(device, VK_END_FAULT);
    if (stores(device)) {
        watch_memory(device);
    } else if (!device->has_peer) {
        const int64_t deadline_us = device->peer_lost_us + PEER_WAIT_S * VK_US_PER_S;
        if (device->now_us >= deadline_us) vk_device_stop(device, VK_END_LINK);
        next_us = vk_sooner(next_us, deadline_us);
    }
    if (session->end != VK_END_NONE) finish(device);
    if (session->end != VK_END_NONE || session->recorder.config.draft) return next_us;
    if (device->now_us >= session->sync_us) {
        session->sync_us = device->now_us + SYNC_MS * VK_US_PER_MS;
        vk_recorder_flush_events(&session->recorder);
        if (stores(device)) vk_store_sync(vk_storage_change(device));
    }
    return vk_sooner(next_us, session->sync_us);
}

static void wind_down(vk_device *device) {
    if (stores(device) && device->storage->working && !memory_is_lost(device)) return;
    if (!device->session.sealed) {
        seal(device);
        return;
    }
    device->attended_us = device->now_us;
    vk_device_enter(device, VK_DEVICE_IDLE);
}

int64_t vk_session_step(vk_device *device) {
    const vk_session *session = &device->session;
    if (device->state == VK_DEVICE_MEASURING) return measure(device);
    if (device->state == VK_DEVICE_ENDING) {
        wind_down(device);
    } else if (session->end != VK_END_NONE) {
        if (has_claimed_memory(device))
            finish_cut_off(device);
        else
            give_up(device, session->end);
    } else if (device->state == VK_DEVICE_WAITING) {
        const int64_t deadline_us = device->state_us + FINGER_WAIT_S * VK_US_PER_S;
        if (device->now_us < deadline_us) return deadline_us;
        give_up(device, VK_END_NO_FINGER);
    } else if (vk_device_parts_settled(device)) {
        begin(device);
    }
    return VK_NEVER_US;
}
