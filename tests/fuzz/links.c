/* Both ends of the link, a device's characteristics, and other makers' sensors. */
#include <stdlib.h>
#include <string.h>

#include "core/link/frame.h"
#include "host/base/memory.h"
#include "host/client/client.h"
#include "host/client/printout.h"
#include "host/client/strap.h"
#include "host/formats/formats.h"
#include "tests/fuzz/targets.h"
#include "tests/support/phone.h"
#include "tests/support/tape.h"

enum { MOST_STEPS = 120, CARD_BYTES = 512 << 10, STEP_MS = 10, WAIT_UNIT_MS = 8, LONGEST_MS = 3000 };
enum { MOST_FRAMES = 100000 }; /* A short line may stand for seconds of gap. */

typedef enum { PACKET, RAW, WAIT, ASK, RESTART, ACTIONS } action;

typedef struct {
    action action;
    uint8_t *bytes; /* On the heap, so that reading past them shows. */
    size_t size, count;
} step;

/* Begin with a zeroed step. Every step has at least one byte. */
static bool next_step(vk_unpacker *input, step *s) {
    free(s->bytes);
    s->action = (action)(vk_unpack_byte(input) % ACTIONS);
    s->size = (size_t)vk_unpack_byte(input) % VK_PACKET_MOST_BYTES + 1;
    if (s->size > input->size || ++s->count > MOST_STEPS) return false;
    s->bytes = vk_allocate(s->size, 1);
    for (size_t i = 0; i < s->size; i++) s->bytes[i] = vk_unpack_byte(input);
    return true;
}

static void note_tag(void *tag, const uint8_t *packet, size_t size) {
    require(size > 0 && size <= VK_PACKET_MOST_BYTES);
    if (packet[0] == VK_MESSAGE_REQUEST) *(uint8_t *)tag = packet[1];
}

static void read_event(void *user, const vk_client_event *event) {
    size_t size = 0;
    (void)user;
    vk_crc32(0, event->fields.bytes, event->fields.size);
    const uint8_t *data = vk_field_bytes(event->fields, VK_KEY_DATA, &size);
    if (data) vk_crc32(0, data, size);
    require(strlen(vk_field_text(event->fields, VK_KEY_NAME, event->text ? event->text : "")) < VK_PACKET_MOST_BYTES);
    if (event->bytes) vk_crc32(0, event->bytes, event->size);
    if (event->frames)
        vk_crc32(0, (const uint8_t *)event->frames, event->size * event->channel_count * sizeof(int32_t));
}

static void take_line(vk_client *client, const step *s, int64_t now_ms) {
    uint8_t frame[VK_PACKET_FEWEST_BYTES + VK_FRAME_EXTRA_BYTES];
    for (size_t i = 0, filled = 0; i < s->size; i++) {
        const size_t size = vk_frame_take(frame, sizeof frame, &filled, s->bytes[i]);
        if (size > 0) vk_client_receive(client, frame, size, now_ms);
    }
}

void fuzz_client(uint8_t *bytes, size_t size) {
    vk_unpacker input = {.bytes = bytes, .size = size};
    vk_client client;
    uint8_t tag = 0;
    int64_t now_ms = 0;
    vk_client_init(&client, &(vk_client_config){note_tag, read_event, &tag, 1});
    vk_client_connect(&client, VK_PACKET_MOST_BYTES);
    vk_client_watch(&client, (vk_client_interests){true, true, 125});
    for (step s = {0}; vk_client_tick(&client, now_ms), next_step(&input, &s); now_ms += STEP_MS) {
        if (s.action == PACKET && s.size > 1 && s.bytes[0] == VK_MESSAGE_REPLY) s.bytes[1] = tag;
        if (s.action == PACKET) vk_client_receive(&client, s.bytes, s.size, now_ms);
        if (s.action == RAW) take_line(&client, &s, now_ms);
        if (s.action == WAIT) now_ms += (int64_t)s.bytes[0] * WAIT_UNIT_MS;
        if (s.action == ASK && s.size > 1) vk_client_ask(&client, s.bytes[0], (vk_fields){s.bytes + 1, s.size - 1});
        if (s.action == ASK && s.size == 1) vk_client_fetch(&client, &(vk_fetch){s.bytes[0], .until = VK_TO_THE_END});
        if (s.action == RESTART) vk_client_connect(&client, s.bytes[0] ? VK_PACKET_FEWEST_BYTES : 0);
    }
}

static void keep_bytes(void *file, const vk_client_event *event) {
    read_event(NULL, event);
    if (event->kind == VK_CLIENT_BYTES) tape_append(file, event->bytes, event->size);
}

/* Whatever a sensor sends, the file that comes of it opens. */
static void open_captured(tape *file) {
    vk_recording recording;
    vk_error error;
    if (vk_recording_open(&recording, put_file("live.vkr", file->bytes, file->size), &(vk_open_options){0}, &error))
        vk_recording_close(&recording);
    else
        require(strstr(error.text, "holds no samples"));
    free(file->bytes);
}

/* The first byte says what the sensor offers. */
void fuzz_strap(uint8_t *bytes, size_t size) {
    static vk_strap strap;
    vk_unpacker input = {.bytes = bytes, .size = size};
    tape file = {0};
    int64_t now_ms = 0;
    if (!vk_strap_init(&strap, vk_unpack_byte(&input) | VK_STRAP_BIT(BATTERY),
                       &(vk_capture_config){.sink = keep_bytes, .user = &file}))
        return;
    for (step s = {0}; next_step(&input, &s); now_ms += STEP_MS) {
        if (s.action == WAIT) now_ms += (int64_t)s.bytes[0] * s.bytes[0] * WAIT_UNIT_MS;
        if (s.action == RESTART) vk_strap_break(&strap);
        if (s.action == PACKET) vk_strap_take(&strap, s.bytes[0], s.bytes + 1, s.size - 1, now_ms * 1000);
    }
    vk_strap_finish(&strap, "peer");
    open_captured(&file);
}

/* The first byte chooses the columns and the rate. */
void fuzz_printout(uint8_t *bytes, size_t size) {
    static const struct {
        const char *columns;
        double rate_hz;
    } kinds[] = {{"ecg", 250}, {"time_ms,ecg", 0}, {"time_s,-,red,ir", 25}, {"rr_ms", 0}, {"temperature_c,spo2", 0.5}};
    static vk_printout printout;
    vk_unpacker input = {.bytes = bytes, .size = size};
    const size_t kind = vk_unpack_byte(&input) % VK_COUNT(kinds);
    tape file = {0};
    int64_t now_ms = 0;
    require(vk_printout_init(&printout, kinds[kind].columns, kinds[kind].rate_hz, &(vk_error){""}));
    printout.config = (vk_capture_config){.sink = keep_bytes, .user = &file};
    for (step s = {0}; next_step(&input, &s); now_ms += STEP_MS) {
        if (s.action == WAIT) now_ms += (int64_t)s.bytes[0] * WAIT_UNIT_MS;
        if (s.action != WAIT && printout.capture.frame_counts[0] < MOST_FRAMES)
            vk_printout_take(&printout, s.bytes, s.size, now_ms * 1000);
    }
    vk_printout_flush(&printout);
    require(vk_printout_other_rate(&printout) >= 0);
    if (printout.heard_us < 0) return;
    vk_capture_finish(&printout.capture, "peer");
    open_captured(&file);
}

/* In place of cryptography, which no fuzzer could get past. */
static bool believe(const uint8_t *key, const uint8_t *signature, const uint8_t *bytes, size_t size) {
    (void)key, (void)bytes, (void)size;
    return signature[0] != 0;
}

static void hash_ends(const uint8_t *bytes, size_t size, uint8_t *digest) {
    memset(digest, bytes[0] != bytes[size - 1], VK_DIGEST_BYTES);
}

/* A device with one recording and, given an MTU, a bonded phone. It is made once, and copied back for each input. */
static rig *fresh_rig(const char *profile, uint16_t mtu) {
    static rig *r, saved;
    static uint8_t *memory, *cells, slots[VK_SLOTS_BYTES];
    memset(slots, 0xFF, sizeof slots);
    if (!r) {
        r = rig_new(profile, &(rig_options){.card_size = CARD_BYTES, .slots = {slots, NULL, believe, hash_ends}});
        if (r->device->state == VK_DEVICE_IDLE) rig_record(r, 2);
        if (mtu) phone_pair(phone_new(r, (phone_options){.mtu = mtu}));
        if (mtu) vk_gatt_subscribe(r->device, VK_GATT_UART_TX, true);
    }
    const size_t memory_size = vk_profile_memory_size(&r->profile), chip_size = vk_board_memory_size(&r->profile);
    const size_t cells_size = chip_size ? chip_size : CARD_BYTES;
    if (!memory) {
        saved = *r;
        memory = memcpy(vk_allocate(memory_size, 1), r->board.config.memory, memory_size);
        cells = memcpy(vk_allocate(cells_size, 1), r->cells, cells_size);
    }
    *r = saved;
    memcpy(r->board.config.memory, memory, memory_size);
    memcpy(r->cells, cells, cells_size);
    return r;
}

static void use_line(rig *r, const step *s) {
    uint8_t frame[VK_LINE_QUEUE_BYTES];
    memcpy(frame + VK_FRAME_HEAD_BYTES, s->bytes, s->size);
    if (s->action == PACKET) vk_line_send(&r->board.line, frame, vk_frame_wrap(frame, s->size));
    if (s->action == RAW) vk_line_send(&r->board.line, s->bytes, s->size);
    vk_line_receive(&r->board.line, frame, sizeof frame);
}

static void use_radio(rig *r, const step *s) {
    const vk_gatt_characteristic which = s->bytes[0] % (VK_GATT_CHARACTERISTICS + 1);
    uint8_t value[VK_GATT_MOST_BYTES];
    size_t size;
    if (s->action == PACKET) vk_gatt_write(r->device, VK_GATT_UART_RX, s->bytes, s->size);
    if (s->action == RAW) vk_gatt_write(r->device, which, s->bytes + 1, s->size - 1);
    if (s->action == ASK && s->size == 1) vk_gatt_read(r->device, which, value, &size);
    if (s->action == ASK && s->size > 1) vk_gatt_subscribe(r->device, which, s->bytes[1] != 0);
}

static void drive(rig *r, void (*use)(rig *r, const step *s), vk_unpacker input) {
    const double end_s = rig_now_s(r) + LONGEST_MS / 1e3;
    for (step s = {0}; next_step(&input, &s);) {
        use(r, &s);
        if (s.action == RESTART && s.bytes[0] == RESTART) {
            vk_board_cut_power(&r->board, s.size > 1);
            vk_board_restore_power(&r->board);
        }
        rig_run(r, (s.action == WAIT && rig_now_s(r) < end_s ? s.bytes[0] * WAIT_UNIT_MS : STEP_MS) / 1e3);
    }
}

void fuzz_holter(uint8_t *bytes, size_t size) {
    drive(fresh_rig("holter", 0), use_line, (vk_unpacker){.bytes = bytes, .size = size});
}

void fuzz_patch(uint8_t *bytes, size_t size) {
    drive(fresh_rig("patch", 0), use_line, (vk_unpacker){.bytes = bytes, .size = size});
}

void fuzz_band(uint8_t *bytes, size_t size) {
    drive(fresh_rig("band", 23), use_radio, (vk_unpacker){.bytes = bytes, .size = size});
}

void fuzz_gatt(uint8_t *bytes, size_t size) {
    drive(fresh_rig("watch", 247), use_radio, (vk_unpacker){.bytes = bytes, .size = size});
}
