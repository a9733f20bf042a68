/* Opens and analyses the one recording of a worker, reads stretches of it to draw, and writes it in other forms. */
#include <math.h>
#include <stdlib.h>

#include "app/bridge/message.h"
#include "app/bridge/results.h"
#include "host/analysis/analysis.h"
#include "host/analysis/trace.h"
#include "host/base/memory.h"
#include "host/base/progress.h"
#include "host/formats/formats.h"
#include "host/report/folder.h"

static vk_recording recording;
static vk_results results;

static void tell_failure(const vk_error *error) {
    vk_message_text("text", error->text);
    vk_message_send("failure");
}

static void tell_progress(const char *activity, double share) {
    vk_message_text("activity", activity);
    vk_message_number("share", share);
    vk_message_send("progress");
}

/* Empty and 0 leave it to the file. */
VK_EXPORT void vk_reader_open(const char *path, const char *columns, double rate_hz, size_t record, size_t cache_mib) {
    const vk_open_options options = {
        .columns = *columns ? columns : NULL, .rate_hz = rate_hz, .record = record, .cache_mib = cache_mib};
    vk_error error;
    vk_watch_progress(tell_progress);
    if (!vk_open_options_check(&options, &error) || !vk_recording_open(&recording, path, &options, &error)) {
        tell_failure(&error);
        return;
    }
    vk_analyse(&results, &recording, &(vk_analysis_options){0});
    vk_app_tell_results(&results);
}

/* As it was recorded, where the report's trace would be filtered. */
static vk_trace read_plain(const vk_channel *channel, double start_s, double end_s) {
    const int64_t first = (int64_t)floor(vk_channel_sample(channel, start_s));
    const size_t count = (size_t)fmax(2, vk_channel_sample(channel, end_s) - (double)first + 2);
    vk_trace trace = {vk_allocate(count, sizeof(float)), count, .start_s = vk_channel_time(channel, (double)first)};
    int32_t *samples = vk_allocate(count, sizeof *samples);
    trace.step_s = (vk_channel_time(channel, (double)first + (double)count) - trace.start_s) / (double)count;
    vk_recording_read(&recording, channel, first, count, samples);
    for (size_t i = 0; i < count; i++)
        trace.values[i] = samples[i] == VK_MISSING ? NAN : (float)((samples[i] - channel->zero) / channel->gain);
    free(samples);
    return trace;
}

VK_EXPORT void vk_reader_trace(size_t index, double start_s, double end_s) {
    const vk_channel *channel = &recording.channels[index];
    vk_trace trace = channel->kind == VK_KIND_ECG ? vk_trace_read(&recording, channel, start_s, end_s)
                                                  : read_plain(channel, start_s, end_s);
    vk_message_text("name", channel->name);
    vk_message_number("kind", channel->kind);
    vk_message_number("start_s", trace.start_s);
    vk_message_number("step_s", trace.step_s);
    vk_message_floats("values", trace.values, trace.count);
    vk_message_send("trace");
    vk_trace_free(&trace);
}

/* The files of `vitalkit analyze --out FOLDER`. */
VK_EXPORT void vk_reader_write_results(const char *folder) {
    vk_error error;
    if (!vk_write_results(&results, folder, &error)) tell_failure(&error);
}

VK_EXPORT void vk_reader_convert(const char *path) {
    vk_error error;
    if (!vk_recording_write(&recording, path, &error)) tell_failure(&error);
}
