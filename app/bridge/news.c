#include "app/bridge/news.h"

#include <math.h>

#include "app/bridge/fields.h"
#include "app/bridge/message.h"
#include "host/analysis/leads.h"
#include "host/base/memory.h"

enum { MOST_CHANNELS = 32, LAST_VITAL_IN_THOUSANDTHS = 11, ELECTRODES_OFF_VITAL = 15 };

/* A live trace cannot wait for the filters of the analysis, so its level is followed with this lag, as on a bedside
 * monitor. Breathing is slower than that, and is followed more slowly. */
static const double LEVEL_LAG_S = 0.8, BREATHING_LAG_S = 6;
static const double BREATHING_SMOOTHING_S = 0.1;

static vk_recording described;
static uint32_t leads_off; /* Bit n for ECG lead n. */
static double levels[MOST_CHANNELS], smoothed[MOST_CHANNELS];

void vk_app_describe_channel(size_t number, const char *name, const char *unit, vk_kind kind, double gain) {
    if (number == 0) vk_recording_close(&described);
    if (number != described.channel_count || number >= MOST_CHANNELS) return;
    vk_channel *channel = vk_recording_add_channel(&described, name, unit, kind);
    channel->gain = gain;
    levels[number] = smoothed[number] = NAN;
}

static void send_trace(const vk_client_event *event, const char *name, vk_kind kind, const float *values) {
    vk_message_text("name", name);
    vk_message_number("kind", kind);
    vk_message_number("start_s", event->time_ms * 1e-3);
    vk_message_number("step_s", event->period_us * 1e-6);
    vk_message_floats("values", values, event->size);
    vk_message_send("trace");
}

/* Such a lead shows no heart, and nor would those derived from it. */
static bool is_off(size_t number) {
    unsigned lead = 0;
    for (size_t i = 0; i < number; i++) lead += described.channels[i].kind == VK_KIND_ECG;
    return described.channels[number].kind == VK_KIND_ECG && (leads_off >> lead & 1);
}

static double follow(double *level, double sample, double share) {
    return *level = isnan(*level) ? sample : *level + (sample - *level) * fmin(1, share);
}

/* An ECG comes out in millivolts. */
static void level_off(const vk_client_event *event, size_t column, float *values) {
    const size_t number = event->number + column;
    const bool is_breathing = described.channels[number].kind == VK_KIND_RESPIRATION;
    const double count_mv = vk_channel_count_in(&described.channels[number], "mV"), step_s = event->period_us * 1e-6;
    for (size_t i = 0; i < event->size; i++) {
        const int32_t count = event->frames[i * event->channel_count + column];
        double sample = count == VK_MISSING || is_off(number) ? NAN : (double)count;
        if (is_breathing) sample = follow(&smoothed[number], sample, step_s / BREATHING_SMOOTHING_S);
        sample -= follow(&levels[number], sample, step_s / (is_breathing ? BREATHING_LAG_S : LEVEL_LAG_S));
        values[i] = (float)(sample * (count_mv != 0 ? count_mv : 1));
    }
}

static void derive_limb_leads(const vk_client_event *event, const float *columns) {
    static const char *const leads[] = {"III", "aVR", "aVL", "aVF"};
    for (size_t n = 0; n < VK_COUNT(leads); n++) {
        const vk_channel *from[2];
        double weights[2];
        float values[VK_PACKET_MOST_BYTES];
        if (vk_find_lead(&described, leads[n]) || !vk_limb_lead_recipe(&described, leads[n], from, weights)) continue;
        const size_t a = (size_t)from[0]->source - event->number, b = (size_t)from[1]->source - event->number;
        if (a >= event->channel_count || b >= event->channel_count) continue;
        for (size_t i = 0; i < event->size; i++)
            values[i] = (float)(weights[0] * columns[a * event->size + i] + weights[1] * columns[b * event->size + i]);
        vk_message_number("derived", true);
        send_trace(event, leads[n], VK_KIND_ECG, values);
    }
}

static void tell_trace(const vk_client_event *event) {
    float columns[VK_PACKET_MOST_BYTES];
    if (event->number + event->channel_count > described.channel_count) return;
    if (event->size * event->channel_count > VK_COUNT(columns)) return;
    for (size_t i = 0; i < event->channel_count; i++) {
        const vk_channel *channel = &described.channels[event->number + i];
        level_off(event, i, columns + i * event->size);
        send_trace(event, channel->name, channel->kind, columns + i * event->size);
    }
    derive_limb_leads(event, columns);
}

static void tell_vital(const vk_client_event *event) {
    const double per_unit = event->number <= LAST_VITAL_IN_THOUSANDTHS ? 1000 : 1;
    if (event->number == ELECTRODES_OFF_VITAL) leads_off = event->value == VK_MISSING ? 0 : (uint32_t)event->value;
    vk_message_number("number", (double)event->number);
    if (event->value != VK_MISSING) vk_message_number("value", event->value / per_unit);
    vk_message_send("vital");
}

void vk_app_tell(void *user, const vk_client_event *event) {
    (void)user;
    switch (event->kind) {
    case VK_CLIENT_GREETED:
    case VK_CLIENT_FETCHED:
        vk_message_number("status", event->status);
        vk_message_send(event->kind == VK_CLIENT_GREETED ? "greeted" : "fetched");
        break;
    case VK_CLIENT_BYTES:
        vk_message_bytes("bytes", event->bytes, event->size);
        vk_message_send("bytes");
        break;
    case VK_CLIENT_SKIPPED:
        vk_message_number("size", (double)event->size);
        vk_message_send("skipped");
        break;
    case VK_CLIENT_STATUS:
        vk_message_fields(event->fields);
        vk_message_send("status");
        break;
    case VK_CLIENT_VITAL: tell_vital(event); break;
    case VK_CLIENT_TRACE: tell_trace(event); break;
    default: break;
    }
}
