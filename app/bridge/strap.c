/* Records another maker's sensor, whose characteristics the page knows by their places in vk_strap_uuids. */
#include "host/client/strap.h"

#include "app/bridge/message.h"
#include "app/bridge/news.h"
#include "host/base/text.h"

static vk_strap strap;
static double start_ms;
static bool is_recording;

static int64_t elapsed_us(void) { return (int64_t)((vk_page_now_ms() - start_ms) * 1000); }

VK_EXPORT void vk_foreign_list(void) {
    for (size_t which = 0; which < VK_STRAP_CHARACTERISTICS; which++) {
        vk_message_number("which", (double)which);
        vk_message_text("service", vk_strap_uuids[which].service);
        vk_message_text("uuid", vk_strap_uuids[which].characteristic);
        vk_message_number("measures", which < VK_STRAP_WATCH_BATTERY);
        for (const vk_strap_command *at = vk_strap_commands; at < vk_strap_commands + VK_STRAP_COMMANDS; at++) {
            if (at->to != which) continue;
            vk_message_bytes("start", at->start, at->start_size);
            vk_message_bytes("stop", at->stop, at->stop_size);
        }
        vk_message_send("characteristic");
    }
}

static void describe_channels(void) {
    size_t number = 0;
    for (const vk_stream *at = strap.capture.streams; at < strap.capture.streams + strap.capture.stream_count; at++)
        for (const vk_channel_info *channel = at->channels; channel < at->channels + at->channel_count; channel++) {
            vk_message_text("name", channel->name);
            vk_message_number("kind", channel->kind);
            vk_message_send("source");
            vk_app_describe_channel(number++, channel->name, channel->unit, channel->kind, channel->gain);
        }
}

VK_EXPORT void vk_foreign_begin(unsigned offered, const char *name, double time_us, int zone_minutes) {
    static char kept_name[64];
    static const vk_record_fact device = {"device", kept_name};
    const vk_record_start start = {true, true, (int16_t)zone_minutes, (int64_t)time_us};
    vk_set_clean_text(kept_name, sizeof kept_name, name);
    start_ms = vk_page_now_ms();
    is_recording = vk_strap_init(&strap, offered, &(vk_capture_config){vk_app_tell, NULL, start, &device, 1});
    if (is_recording) describe_channels();
}

VK_EXPORT void vk_foreign_take(vk_strap_characteristic which, const uint8_t *value, size_t size) {
    if (!is_recording) return;
    const uint8_t refusal = strap.polar_refusal;
    vk_strap_take(&strap, which, value, size, elapsed_us());
    if (strap.polar_refusal == refusal || strap.polar_refusal == 0) return;
    vk_message_text("text", "The strap refuses to send its ECG, so only its beats are recorded. Update its firmware.");
    vk_message_send("warning");
}

VK_EXPORT void vk_foreign_tick(void) {
    if (is_recording) vk_capture_tick(&strap.capture, elapsed_us());
}

VK_EXPORT void vk_foreign_break(void) {
    if (is_recording) vk_strap_break(&strap);
}

VK_EXPORT void vk_foreign_mark(vk_event_type type, int32_t systolic_mmhg, int32_t diastolic_mmhg) {
    const vk_event event = {.type = type,
                            .value_count = type == VK_EVENT_CUFF ? 2 : 0,
                            .values = {systolic_mmhg, diastolic_mmhg},
                            .time_us = elapsed_us()};
    if (is_recording) vk_capture_mark(&strap.capture, &event);
}

VK_EXPORT void vk_foreign_finish(void) {
    if (is_recording) vk_strap_finish(&strap, "peer");
    is_recording = false;
}
