/* Answers the peer's requests. */
#include <string.h>

#include "firmware/device/link_jobs.h"

enum {
    REQUEST_HEAD_BYTES = 3, /* Its type, its tag and its operation. A reply has the status in place of the last. */
    MOST_MMHG = 400,
    MOST_NOTE_BYTES = 96
};

#define LATEST_TIME_S INT64_C(253402300799) /* The end of the year 9999. */

typedef vk_status handler(vk_link_part *link, vk_fields request, vk_packer *reply);

static void put_known_text(vk_packer *reply, vk_key key, const char *text) {
    if (text && *text) vk_put_text_field(reply, key, text);
}

/* One that is past everything, if it is missing or absurd. */
static size_t index_in(vk_fields request) {
    const int64_t index = vk_field_number(request, VK_KEY_INDEX, -1);
    return index >= 0 && index < UINT16_MAX ? (size_t)index : UINT16_MAX;
}

/* ---- Who and how it is. ---- */

static vk_status hello(vk_link_part *link, vk_fields request, vk_packer *reply) {
    const vk_port *port = link->part.device->port;
    const uint32_t session = (uint32_t)vk_field_number(request, VK_KEY_SESSION, 0);
    vk_put_number_field(reply, VK_KEY_PROTOCOL, VK_PROTOCOL_VERSION);
    if (vk_field_number(request, VK_KEY_PROTOCOL, 0) < VK_PROTOCOL_VERSION) return VK_ERR_VERSION;
    if (link->part.device->state == VK_DEVICE_BOOTING) return VK_BUSY;
    if (session == 0 || session != link->session) link->last_change = 0;
    link->session = session;
    link->greeted = true;
    link->bye_due = false;
    vk_link_start_afresh(link);
    vk_put_number_field(reply, VK_KEY_PACKET_BYTES, (int64_t)vk_link_packet_bytes(link));
    vk_put_number_field(reply, VK_KEY_REQUEST_BYTES, VK_REQUEST_MOST_BYTES);
    if (!link->on_radio && port->serial.bytes_per_s > 0)
        vk_put_number_field(reply, VK_KEY_LINE_BYTES_PER_S, port->serial.bytes_per_s);
    return VK_OK;
}

static vk_status about(vk_link_part *link, vk_fields request, vk_packer *reply) {
    const vk_device *device = link->part.device;
    (void)request;
    vk_put_text_field(reply, VK_KEY_DEVICE, vk_profile_of(device)->name);
    put_known_text(reply, VK_KEY_NAME, device->settings.text[VK_SET_NAME]);
    put_known_text(reply, VK_KEY_SERIAL, device->port->serial_number);
    put_known_text(reply, VK_KEY_HARDWARE, device->port->hardware);
    vk_put_text_field(reply, VK_KEY_FIRMWARE, VK_VERSION);
    vk_put_number_field(reply, VK_KEY_SPOT, vk_profile_of(device)->spot);
    return VK_OK;
}

static void put_session(const vk_device *device, vk_packer *message) {
    const vk_session *session = &device->session;
    if (session->mode == 0) return;
    vk_put_number_field(message, VK_KEY_MODE, session->mode);
    if (session->end != VK_END_NONE) vk_put_text_field(message, VK_KEY_END, vk_end_name(session->end));
    if (vk_link_has_session(device)) vk_put_number_field(message, VK_KEY_RECORDING, session->id);
    if (device->state != VK_DEVICE_MEASURING) return;
    vk_put_number_field(message, VK_KEY_ELAPSED_MS, (device->now_us - session->origin_us) / VK_US_PER_MS);
    if (device->plan.duration_ms > 0) vk_put_number_field(message, VK_KEY_DURATION_MS, device->plan.duration_ms);
}

static void put_memory(const vk_device *device, vk_packer *message) {
    vk_store_info memory;
    const vk_status status = vk_device_describe_memory(device, &memory);
    vk_put_number_field(message, VK_KEY_RESULT, status);
    if (status != VK_OK) return;
    vk_put_number_field(message, VK_KEY_VOLUME, memory.volume);
    vk_put_number_field(message, VK_KEY_FIRST_RECORDING, memory.first_id);
    vk_put_number_field(message, VK_KEY_RECORDINGS, memory.count);
    vk_put_number_field(message, VK_KEY_MEMORY_BYTES, (int64_t)memory.size);
    vk_put_number_field(message, VK_KEY_FREE_BYTES, (int64_t)memory.room);
    if (memory.erasing) vk_put_number_field(message, VK_KEY_ERASING, true);
}

void vk_link_put_status(const vk_device *device, vk_packer *message) {
    const int32_t battery = device->vitals[VK_VITAL_BATTERY], battery_mv = device->vitals[VK_VITAL_BATTERY_VOLTAGE];
    int64_t clock_us = 0;
    vk_put_text_field(message, VK_KEY_STATE, vk_device_state_name(device->state));
    vk_put_number_field(message, VK_KEY_ACTIVE, vk_device_is_recording(device));
    put_session(device, message);
    if (device->progress != VK_PROGRESS_NONE)
        vk_put_text_field(message, VK_KEY_PROGRESS, vk_progress_name(device->progress));
    if (vk_device_clock(device, &clock_us)) vk_put_number_field(message, VK_KEY_TIME_US, clock_us);
    if (battery != VK_MISSING) vk_put_number_field(message, VK_KEY_BATTERY_PCT, (battery + 500) / 1000);
    if (battery_mv != VK_MISSING) vk_put_number_field(message, VK_KEY_BATTERY_MV, battery_mv);
    if (device->charging) vk_put_number_field(message, VK_KEY_CHARGING, true);
    put_memory(device, message);
}

static vk_status give_status(vk_link_part *link, vk_fields request, vk_packer *reply) {
    (void)request;
    vk_link_put_status(link->part.device, reply);
    return VK_OK;
}

/* ---- Lists, an entry at a time. ---- */

static vk_status recording(vk_link_part *link, vk_fields request, vk_packer *reply) {
    const int64_t id = vk_field_number(request, VK_KEY_RECORDING, 0);
    if (id < 1 || id > UINT32_MAX) return VK_ERR_NOT_FOUND;
    vk_store *store = NULL;
    vk_store_entry entry;
    vk_record_progress progress;
    vk_status status = vk_device_open_store(link->part.device, &store);
    if (status == VK_OK) status = vk_store_find(store, (uint32_t)id, &entry);
    if (status != VK_OK) return status;
    vk_put_number_field(reply, VK_KEY_SIZE_BYTES, (int64_t)entry.size);
    vk_put_number_field(reply, VK_KEY_FINISHED, entry.finished);
    if (!entry.finished) vk_put_number_field(reply, VK_KEY_STORED_BYTES, (int64_t)entry.stored_size);
    status = vk_store_summarise(store, (uint32_t)id, &progress);
    if (status != VK_OK) return status == VK_BUSY ? status : VK_OK; /* A damaged one can still be fetched. */
    vk_put_number_field(reply, VK_KEY_DURATION_MS, progress.time_us / VK_US_PER_MS);
    if (progress.start.known) vk_put_number_field(reply, VK_KEY_TIME_US, progress.start.time_us);
    if (progress.start.has_zone) vk_put_number_field(reply, VK_KEY_ZONE_MIN, progress.start.zone_minutes);
    if (progress.uncertain) vk_put_number_field(reply, VK_KEY_UNCERTAIN, true);
    return VK_OK;
}

static vk_status setting(vk_link_part *link, vk_fields request, vk_packer *reply) {
    const vk_device *device = link->part.device;
    size_t index = index_in(request);
    for (vk_setting which = 0; which < VK_SETTINGS; which++) {
        if (!vk_device_has_setting(device, which) || index-- > 0) continue;
        char value[VK_SETTING_TEXT_BYTES];
        vk_setting_format(&device->settings, which, value);
        vk_put_text_field(reply, VK_KEY_NAME, vk_setting_name(which));
        vk_put_text_field(reply, VK_KEY_VALUE, value);
        put_known_text(reply, VK_KEY_CHOICES, vk_setting_choices(which));
        return VK_OK;
    }
    return VK_ERR_NOT_FOUND;
}

void vk_link_put_fault(const vk_store_error *fault, vk_packer *fields) {
    if (fault->time_s > 0 && fault->time_s < LATEST_TIME_S)
        vk_put_number_field(fields, VK_KEY_TIME_US, fault->time_s * VK_US_PER_S);
    vk_put_text_field(fields, VK_KEY_NAME, vk_hardware_name((vk_hardware)fault->code));
    vk_put_number_field(fields, VK_KEY_DETAIL, fault->detail);
}

static vk_status logged_error(vk_link_part *link, vk_fields request, vk_packer *reply) {
    vk_store_error fault;
    if (!vk_device_logged_error(link->part.device, index_in(request), &fault)) return VK_ERR_NOT_FOUND;
    vk_link_put_fault(&fault, reply);
    return VK_OK;
}

static vk_status test_result(vk_link_part *link, vk_fields request, vk_packer *reply) {
    vk_hardware hardware;
    vk_status result;
    if (link->part.device->state == VK_DEVICE_TESTING) return VK_BUSY;
    if (!vk_device_test_result(link->part.device, index_in(request), &hardware, &result)) return VK_ERR_NOT_FOUND;
    vk_put_text_field(reply, VK_KEY_NAME, vk_hardware_name(hardware));
    vk_put_number_field(reply, VK_KEY_RESULT, result);
    return VK_OK;
}

static void put_real(vk_packer *reply, vk_key key, const double *real) {
    uint8_t bytes[sizeof *real];
    uint64_t bits;
    memcpy(&bits, real, sizeof bits);
    vk_set_le(bytes, sizeof bytes, bits);
    vk_put_bytes_field(reply, key, bytes, sizeof bytes);
}

static vk_status channel(vk_link_part *link, vk_fields request, vk_packer *reply) {
    const vk_session *session = &link->part.device->session;
    size_t index = index_in(request);
    for (size_t i = 0; i < session->stream_count; index -= session->streams[i++].channel_count) {
        const vk_stream *stream = &session->streams[i];
        if (index >= stream->channel_count) continue;
        const vk_channel_info *info = &stream->channels[index];
        vk_put_text_field(reply, VK_KEY_NAME, info->name);
        vk_put_number_field(reply, VK_KEY_KIND, info->kind);
        put_known_text(reply, VK_KEY_UNIT, info->unit);
        put_real(reply, VK_KEY_GAIN, &info->gain);
        put_real(reply, VK_KEY_ZERO, &info->zero);
        vk_put_number_field(reply, VK_KEY_FRAMES, stream->frames);
        vk_put_number_field(reply, VK_KEY_SECONDS, stream->seconds);
        return VK_OK;
    }
    return VK_ERR_NOT_FOUND;
}

/* ---- Changes. Their replies have no fields, so that they can be given again. ---- */

static vk_status set(vk_device *device, vk_fields request) {
    const char *name = vk_field_text(request, VK_KEY_NAME, NULL), *value = vk_field_text(request, VK_KEY_VALUE, NULL);
    return name && value ? vk_device_set(device, name, value) : VK_ERR_ARGUMENT;
}

static vk_status start(vk_link_part *link, vk_fields request) {
    const int64_t mode = vk_field_number(request, VK_KEY_MODE, 0);
    const int64_t duration_ms = vk_field_number(request, VK_KEY_DURATION_MS, 0);
    if (mode < 0 || mode > VK_MODE_BUTTON || duration_ms < 0 || duration_ms > UINT32_MAX) return VK_ERR_ARGUMENT;
    const vk_status status = vk_device_start(link->part.device, (vk_mode)mode, (uint32_t)duration_ms);
    if (status == VK_OK) link->transfer = (vk_link_transfer){0};
    return status;
}

static vk_status mark(vk_device *device, vk_fields request) {
    const int64_t kind = vk_field_number(request, VK_KEY_KIND, VK_EVENT_SYMPTOM);
    const int64_t systolic = vk_field_number(request, VK_KEY_SYSTOLIC_MMHG, 0);
    const int64_t diastolic = vk_field_number(request, VK_KEY_DIASTOLIC_MMHG, 0);
    vk_event event = {.time_us = device->now_us, .text = vk_field_text(request, VK_KEY_TEXT, "")};
    if (kind != VK_EVENT_SYMPTOM && kind != VK_EVENT_NOTE && kind != VK_EVENT_CUFF) return VK_ERR_ARGUMENT;
    if (strlen(event.text) > MOST_NOTE_BYTES) return VK_ERR_ARGUMENT;
    event.type = (vk_event_type)kind;
    if (kind == VK_EVENT_CUFF) {
        if (diastolic < 1 || systolic <= diastolic || systolic > MOST_MMHG) return VK_ERR_ARGUMENT;
        event.values[event.value_count++] = (int32_t)systolic;
        event.values[event.value_count++] = (int32_t)diastolic;
    }
    return vk_device_mark(device, event);
}

/* The peer names the newest recording that it knows of, so that it cannot erase one that it has never seen. */
static vk_status erase(vk_link_part *link, vk_fields request) {
    vk_store_info memory;
    const int64_t newest = vk_field_number(request, VK_KEY_RECORDING, -1);
    const vk_status status = vk_device_describe_memory(link->part.device, &memory);
    if (status != VK_OK) return status;
    if (newest < 0) return VK_ERR_ARGUMENT;
    return newest == (int64_t)memory.first_id + memory.count - 1 ? vk_link_erase(link, false) : VK_ERR_IDENTITY;
}

static vk_status change(vk_link_part *link, uint8_t operation, vk_fields request) {
    vk_device *device = link->part.device;
    switch (operation) {
    case VK_ASK_SET: return set(device, request);
    case VK_ASK_SET_CLOCK: return vk_device_set_clock(device, vk_field_number(request, VK_KEY_TIME_US, -1));
    case VK_ASK_START: return start(link, request);
    case VK_ASK_STOP: return vk_device_stop(device, VK_END_PEER);
    case VK_ASK_MARK: return mark(device, request);
    case VK_ASK_TEST: return vk_device_test(device);
    case VK_ASK_ERASE: return erase(link, request);
    case VK_ASK_FORMAT: return vk_link_erase(link, true);
    default: return VK_ERR_UNSUPPORTED;
    }
}

static vk_status change_once(vk_link_part *link, uint8_t operation, vk_fields request) {
    const uint32_t crc = vk_crc32(0, link->request, link->request_size) | 1; /* Zero stands for none. */
    if (crc == link->last_change) return (vk_status)link->last_status;
    const vk_status status = change(link, operation, request);
    if (status == VK_BUSY) return status;
    link->last_change = crc;
    link->last_status = (uint8_t)status;
    link->part.device->step_again = true;
    return status;
}

static vk_status answer(vk_link_part *link, vk_packer *reply) {
    static handler *const questions[] = {[VK_ASK_HELLO] = hello,        [VK_ASK_ABOUT] = about,
                                         [VK_ASK_STATUS] = give_status, [VK_ASK_RECORDING] = recording,
                                         [VK_ASK_OPEN] = vk_link_open,  [VK_ASK_SETTING] = setting,
                                         [VK_ASK_LOG] = logged_error,   [VK_ASK_TEST_RESULT] = test_result,
                                         [VK_ASK_CHANNEL] = channel,    [VK_ASK_WATCH] = vk_link_watch};
    const uint8_t operation = link->request[2];
    const vk_fields request = {link->request + REQUEST_HEAD_BYTES, link->request_size - REQUEST_HEAD_BYTES};
    if (!vk_fields_are_valid(request)) return VK_ERR_ARGUMENT;
    if (link->answer_update && (operation == VK_ASK_FIRMWARE || operation >= VK_ASK_UPDATE_BEGIN))
        return link->answer_update(link, operation, request, reply);
    if (operation >= VK_ASK_SET) return change_once(link, operation, request);
    if (operation == 0 || operation >= sizeof questions / sizeof questions[0]) return VK_ERR_UNSUPPORTED;
    if (operation != VK_ASK_HELLO && operation != VK_ASK_WATCH && operation != VK_ASK_OPEN) link->last_change = 0;
    return questions[operation](link, request, reply);
}

/* A request that has to wait is tried again at every step, and answered with VK_BUSY only when the peer repeats it. */
void vk_link_compose_reply(vk_link_part *link, vk_packer *message) {
    message->size = REQUEST_HEAD_BYTES;
    const vk_status status = answer(link, message);
    if (status == VK_BUSY) message->size = link->asked_again ? REQUEST_HEAD_BYTES : 0;
    if (status != VK_BUSY) link->request_size = 0;
    link->asked_again = false;
    message->bytes[0] = VK_MESSAGE_REPLY;
    message->bytes[1] = link->request[1];
    message->bytes[2] = (uint8_t)status;
}
