#include "host/client/news.h"

#include <vitalkit/record.h>

static void tell(const vk_client_config *config, const vk_unpacker *body, const vk_client_event *event) {
    if (!body->failed) config->sink(config->user, event);
}

static void tell_readings(const vk_client_config *config, vk_client_event_kind kind, vk_unpacker *body) {
    while (body->size > 0 && !body->failed) {
        vk_client_event event = {.kind = kind, .number = vk_unpack_byte(body)};
        event.value = vk_unpack_reading(body, 0);
        tell(config, body, &event);
    }
}

static void tell_beat(const vk_client_config *config, vk_unpacker *body) {
    vk_client_event event = {.kind = VK_CLIENT_BEAT, .time_ms = (uint32_t)vk_unpack_number(body, UINT32_MAX)};
    event.value = vk_unpack_reading(body, 0);
    tell(config, body, &event);
}

static void tell_trace(const vk_client_config *config, vk_unpacker *body) {
    int32_t samples[VK_PACKET_MOST_BYTES], before[VK_STREAM_MOST_CHANNELS] = {0};
    vk_client_event event = {.kind = VK_CLIENT_TRACE, .frames = samples, .number = vk_unpack_byte(body)};
    event.channel_count = (size_t)vk_unpack_number(body, VK_STREAM_MOST_CHANNELS);
    event.time_ms = (uint32_t)vk_unpack_number(body, UINT32_MAX);
    event.period_us = (uint32_t)vk_unpack_number(body, UINT32_MAX);
    if (event.channel_count == 0) return;
    size_t count = 0;
    for (; body->size > 0 && count < VK_PACKET_MOST_BYTES; count++) {
        int32_t *last = &before[count % event.channel_count];
        samples[count] = vk_unpack_reading(body, *last);
        if (samples[count] != VK_MISSING) *last = samples[count];
    }
    event.size = count / event.channel_count;
    tell(config, body, &event);
}

void vk_tell_news(const vk_client_config *config, uint8_t type, vk_unpacker *body) {
    const vk_fields fields = {body->bytes, body->size};
    switch (type) {
    case VK_MESSAGE_STATUS:
        if (vk_fields_are_valid(fields))
            tell(config, body, &(vk_client_event){.kind = VK_CLIENT_STATUS, .fields = fields});
        break;
    case VK_MESSAGE_PROGRESS:
        tell(config, body, &(vk_client_event){.kind = VK_CLIENT_PROGRESS, .text = vk_unpack_text(body)});
        break;
    case VK_MESSAGE_VITALS: tell_readings(config, VK_CLIENT_VITAL, body); break;
    case VK_MESSAGE_RESULTS: tell_readings(config, VK_CLIENT_RESULT, body); break;
    case VK_MESSAGE_BEAT: tell_beat(config, body); break;
    case VK_MESSAGE_TRACE: tell_trace(config, body); break;
    default: break;
    }
}
