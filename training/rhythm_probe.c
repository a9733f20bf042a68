/* Lets the scripts that fit the P wave's evidence and the strip's verdict run the product's own code on arrays. */
#include <math.h>
#include <string.h>

#include "host/analysis/atrial.h"
#include "host/analysis/beats.h"
#include "host/analysis/classes.h"
#include "host/analysis/strip/features.h"
#include "host/analysis/waves.h"

static vk_recording recording;
static vk_results results;

static void read_samples(vk_recording *from, int source, int64_t first, size_t count, int32_t *samples) {
    (void)source;
    memcpy(samples, (const int32_t *)from->reader.state + first, count * sizeof *samples);
}

/* Runs the passes that come before AF, and returns the number of beats. The samples must stay until the next call. */
int analyse(int count, int32_t *ecg_uv, int rate_hz) {
    vk_results_free(&results);
    vk_recording_close(&recording);
    recording =
        (vk_recording){.duration_s = (double)count / rate_hz, .reader = {.read = read_samples, .state = ecg_uv}};
    vk_channel *lead = vk_recording_add_channel(&recording, "ECG", "uV", VK_KIND_ECG);
    lead->rate_hz = rate_hz;
    lead->count = count;
    vk_results_init(&results, &recording, 1);
    vk_analyse_beats(&results);
    vk_analyse_classes(&results);
    vk_analyse_waves(&results);
    return (int)results.beat_count;
}

void beat_times(double *times_s) {
    for (size_t i = 0; i < results.beat_count; i++) times_s[i] = results.beats[i].time_s;
}

int measure_atria(int first, int count, float *measures) {
    return vk_measure_atria(&results, (size_t)first, (size_t)count, measures);
}

int describe_strip(float *values) {
    vk_strip_features features;
    vk_strip_describe(&results, &features);
    memcpy(values, features.values, features.count * sizeof *values);
    return (int)features.count;
}
