/* The protocol's client, for the page to drive. On a serial line it also makes and finds the frames. */
#include <string.h>

#include "app/bridge/fields.h"
#include "app/bridge/message.h"
#include "app/bridge/news.h"
#include "core/link/frame.h"

enum { TRACE_HZ = 250, FRAME_BYTES = VK_PACKET_MOST_BYTES + VK_FRAME_EXTRA_BYTES };

static vk_client client;
static bool is_serial;
static uint8_t frame[FRAME_BYTES], request_bytes[VK_REQUEST_MOST_BYTES];
static size_t frame_filled;
static vk_packer request = {.bytes = request_bytes, .capacity = sizeof request_bytes};
static int64_t asked_channel; /* Negative if the request is for something else. */

static void send_packet(void *user, const uint8_t *packet, size_t size) {
    (void)user;
    uint8_t framed[FRAME_BYTES];
    memcpy(framed + VK_FRAME_HEAD_BYTES, packet, size);
    vk_message_bytes("bytes", is_serial ? framed : packet, is_serial ? vk_frame_wrap(framed, size) : size);
    vk_message_send("packet");
}

static void note_channel(vk_fields fields) {
    size_t size = 0;
    double gain = 1;
    const uint8_t *bytes = vk_field_bytes(fields, VK_KEY_GAIN, &size);
    if (bytes && size == sizeof gain) memcpy(&gain, bytes, size);
    vk_app_describe_channel((size_t)asked_channel, vk_field_text(fields, VK_KEY_NAME, ""),
                            vk_field_text(fields, VK_KEY_UNIT, ""), (vk_kind)vk_field_number(fields, VK_KEY_KIND, 0),
                            gain);
}

static void take_event(void *user, const vk_client_event *event) {
    if (event->kind != VK_CLIENT_REPLY) {
        vk_app_tell(user, event);
        return;
    }
    if (asked_channel >= 0 && event->status == VK_OK) note_channel(event->fields);
    vk_message_fields(event->fields);
    vk_message_number("status", event->status);
    vk_message_text("status_text", vk_status_text(event->status));
    vk_message_send("reply");
}

VK_EXPORT void vk_phone_tick(void) { vk_client_tick(&client, (int64_t)vk_page_now_ms()); }

VK_EXPORT void vk_phone_begin(uint32_t session, bool serial) {
    is_serial = serial;
    vk_client_init(&client, &(vk_client_config){send_packet, take_event, NULL, session});
    vk_client_watch(&client, (vk_client_interests){.vitals = true, .trace_hz = TRACE_HZ});
}

VK_EXPORT void vk_phone_connect(bool up) {
    vk_client_connect(&client, !up ? 0 : is_serial ? VK_PACKET_MOST_BYTES : VK_PACKET_FEWEST_BYTES);
}

VK_EXPORT void vk_phone_receive(const uint8_t *bytes, size_t size) {
    const int64_t now_ms = (int64_t)vk_page_now_ms();
    if (!is_serial) vk_client_receive(&client, bytes, size, now_ms);
    for (size_t i = 0; is_serial && i < size; i++) {
        const size_t packet_size = vk_frame_take(frame, sizeof frame, &frame_filled, bytes[i]);
        if (packet_size > 0) vk_client_receive(&client, frame, packet_size, now_ms);
    }
    vk_phone_tick();
}

/* These two gather the fields of the next request. */
VK_EXPORT void vk_phone_put_number(const char *key, double number) {
    vk_put_number_field(&request, vk_app_key(key), (int64_t)number);
}

VK_EXPORT void vk_phone_put_text(const char *key, const char *text) {
    vk_put_text_field(&request, vk_app_key(key), text);
}

VK_EXPORT void vk_phone_ask(const char *name) {
    const vk_operation operation = vk_app_operation(name);
    const vk_fields fields = {request.bytes, request.size};
    asked_channel = operation == VK_ASK_CHANNEL ? vk_field_number(fields, VK_KEY_INDEX, -1) : -1;
    if (request.size > request.capacity || !vk_fields_are_valid(fields) || !vk_client_ask(&client, operation, fields))
        take_event(NULL, &(vk_client_event){.kind = VK_CLIENT_REPLY, .status = VK_ERR_ARGUMENT});
    request = (vk_packer){.bytes = request_bytes, .capacity = sizeof request_bytes};
    vk_phone_tick();
}

/* `tail` is what the page holds just before the offset. */
VK_EXPORT void vk_phone_fetch(uint32_t id, double offset, const uint8_t *tail, size_t size) {
    vk_fetch fetch = {.id = id, .offset = (uint64_t)offset, .until = VK_TO_THE_END};
    fetch.tail_size = size < VK_CHECK_BYTES ? size : VK_CHECK_BYTES;
    memcpy(fetch.tail, tail + size - fetch.tail_size, fetch.tail_size);
    vk_client_fetch(&client, &fetch);
}

VK_EXPORT void vk_phone_cancel(void) { vk_client_cancel(&client); }

VK_EXPORT void vk_phone_leave(void) { vk_client_leave(&client); }
