/* Finds the beats in an array of ECG samples. */
#include <stdio.h>

#include <vitalkit/beats.h>

enum { RATE_HZ = 250, SECONDS = 12, SAMPLES_PER_BEAT = 200 };

static void print_beat(void *count, const vk_beats_event *event) {
    if (event->kind != VK_BEATS_BEAT) return;
    printf("beat at %.3f s\n", (double)event->time_us / 1e6);
    ++*(int *)count;
}

static int32_t triangle(int from_peak, int half_width, int height) {
    int distance = from_peak < 0 ? -from_peak : from_peak;
    return distance < half_width ? height * (half_width - distance) / half_width : 0;
}

int main(void) {
    /* Your samples go here, at any scale and either way up. These are a sketch of P, R and T at 75 a minute. */
    static int32_t ecg[RATE_HZ * SECONDS];
    for (int i = 0; i < RATE_HZ * SECONDS; i++) {
        int phase = i % SAMPLES_PER_BEAT;
        ecg[i] = triangle(phase - 40, 12, 100) + triangle(phase - 80, 7, 1000) + triangle(phase - 145, 25, 250);
    }

    int count = 0;
    vk_beats detector;
    vk_beats_lead lead;
    const vk_beats_config config = {
        .rate_millihertz = RATE_HZ * 1000, .lead_count = 1, .leads = &lead, .sink = print_beat, .user = &count};
    if (vk_beats_init(&detector, &config) != VK_OK) return 1;
    vk_beats_push(&detector, ecg, RATE_HZ * SECONDS);
    vk_beats_flush(&detector);
    printf("%d beats\n", count);
    return 0;
}
