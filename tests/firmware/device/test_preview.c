#include <string.h>

#include "host/base/memory.h"
#include "tests/support/phone.h"

enum { MOST_FRAMES = 8192 };

/* Of the stream that has the channel in question, from from_s of the recording on. */
static struct {
    rig *rig;
    size_t channel, count;
    double from_s, latest_s, covered_s, period_s;
    double times_s[MOST_FRAMES];
    int32_t samples[MOST_FRAMES];
} trace;

static void draw(void *user, const vk_client_event *event) {
    (void)user;
    if (event->kind != VK_CLIENT_TRACE || trace.channel - event->number >= event->channel_count) return;
    const double now_s = rig_now_s(trace.rig) - (double)trace.rig->device->session.origin_us * 1e-6;
    if (event->time_ms * 1e-3 < trace.from_s) return;
    trace.period_s = event->period_us * 1e-6;
    trace.latest_s = fmax(trace.latest_s, now_s - event->time_ms * 1e-3);
    trace.covered_s += (double)event->size * trace.period_s;
    for (size_t i = 0; i < event->size && trace.count < MOST_FRAMES; i++) {
        trace.times_s[trace.count] = event->time_ms * 1e-3 + (double)i * trace.period_s;
        trace.samples[trace.count++] = event->frames[i * event->channel_count + trace.channel - event->number];
    }
}

/* Watches 10 s from from_s on, and fetches the blocks meanwhile. Returns the channel's gain. */
static double watch(phone *p, const char *name, uint16_t trace_hz, double from_s) {
    vk_connection *connection = phone_open(p)->connection;
    memset(&trace, 0, sizeof trace);
    trace.rig = p->rig;
    trace.from_s = from_s;
    rig_start(p->rig, VK_MODE_BOTH, from_s + 10);
    vk_reply channel;
    for (;; trace.channel++) {
        channel = phone_ask_number(p, VK_ASK_CHANNEL, VK_KEY_INDEX, (int64_t)trace.channel);
        assert_int_equal(channel.status, VK_OK);
        if (strcmp(vk_reply_text(&channel, VK_KEY_NAME, ""), name) == 0) break;
    }
    connection->listener = draw;
    vk_client_watch(&connection->client, (vk_client_interests){.vitals = true, .trace_hz = trace_hz});
    vk_client_fetch(&connection->client, &(vk_fetch){.id = 1, .until = VK_TO_THE_END});
    while (vk_device_is_recording(p->rig->device)) phone_listen(p, 0.5);
    double gain = 0;
    size_t size = 0;
    memcpy(&gain, vk_field_bytes(vk_reply_fields(&channel), VK_KEY_GAIN, &size), sizeof gain);
    return gain;
}

static void the_trace_is_whole_and_under_250_ms_late(void **state) {
    static const struct {
        const char *profile, *channel;
    } cases[] = {{"holter", "II"}, {"sixlead", "II"}, {"band", "I"}, {"watch", "I"}, {"band", "red"}, {"watch", "red"}};
    static const uint16_t mtus[] = {23, 247, 0};
    (void)state;
    for (size_t i = 0; i < VK_COUNT(cases) * VK_COUNT(mtus); i++) {
        const size_t k = i / VK_COUNT(mtus);
        watch(phone_new(rig_new(cases[k].profile, NULL), (phone_options){.mtu = mtus[i % VK_COUNT(mtus)]}),
              cases[k].channel, 125, 2);
        print_message("%s %s, MTU %u: %.0f samples a second, at most %.0f ms late\n", cases[k].profile,
                      cases[k].channel, mtus[i % VK_COUNT(mtus)], 1 / trace.period_s, 1000 * trace.latest_s);
        assert_true(trace.latest_s < 0.25);
        assert_near(trace.covered_s, 10, 0.25);
    }
}

static void at_the_full_rate_it_is_the_recording_itself(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    const double gain = watch(phone_new(r, (phone_options){.mtu = 247}), "II", 250, 2);
    rig_download(r);
    assert_near((double)trace.count, 2500, 40);
    for (size_t i = 0; i + 1 < trace.count; i += 7)
        assert_near(trace.samples[i] / gain, rig_value(r, "II", trace.times_s[i]), 1e-9);
}

static void a_link_too_slow_for_the_blocks_still_gets_a_coarser_trace(void **state) {
    (void)state;
    rig *r = rig_new("holter", NULL);
    phone *p = phone_new(r, (phone_options){.mtu = 23});
    rig_set(r, "ecg_rate_hz", "2000");
    p->central.stubborn = true;
    p->central.packets_an_event = 3;
    watch(p, "II", 1000, 5);
    print_message("%.0f samples a second, at most %.0f ms late\n", 1 / trace.period_s, 1000 * trace.latest_s);
    assert_true(p->source.connection->client.fetch.offset < r->device->session.size / 2);
    assert_in_range(llround(1 / trace.period_s), 30, 130);
    assert_near(trace.covered_s, 10, 0.3);
    assert_true(trace.latest_s < 0.35);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_trace_is_whole_and_under_250_ms_late),
                                       cmocka_unit_test(at_the_full_rate_it_is_the_recording_itself),
                                       cmocka_unit_test(a_link_too_slow_for_the_blocks_still_gets_a_coarser_trace)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
