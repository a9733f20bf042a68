#include "app/bridge/results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "app/bridge/message.h"
#include "host/base/memory.h"
#include "host/report/findings.h"
#include "host/report/kinds.h"
#include "host/report/words.h"

static void tell_recording(const vk_recording *recording) {
    vk_message_number("duration_s", recording->duration_s);
    vk_message_text("duration", vk_say_duration(recording->duration_s).text);
    vk_message_text("start", vk_say_start(recording).text);
    if (vk_tells_clock_time(recording)) vk_message_number("start_of_day_s", vk_start_of_day_s(recording));
    vk_message_send("recording");
    for (size_t i = 0; i < recording->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        vk_message_number("index", (double)i);
        vk_message_text("name", channel->name);
        vk_message_number("kind", channel->kind);
        vk_message_number("rate_hz", channel->rate_hz);
        vk_message_number("in_mv", vk_channel_count_in(channel, "mV") != 0);
        vk_message_send("channel");
    }
    for (size_t i = 0; i < recording->warnings.count; i++) {
        vk_message_text("text", recording->warnings.lines[i]);
        vk_message_send("warning");
    }
}

static void tell_findings(const vk_results *results) {
    vk_findings findings = vk_list_findings(results);
    for (size_t i = 0; i < findings.count; i++) {
        vk_message_text("topic", findings.items[i].topic);
        vk_message_text("text", findings.items[i].text);
        vk_message_number("notable", findings.items[i].notable);
        vk_message_send("finding");
    }
    vk_findings_free(&findings);
    for (size_t i = 0; i < results->figure_count; i++) {
        const vk_figure *figure = &results->figures[i];
        if (figure->reason) continue;
        vk_message_text("key", figure->key);
        vk_message_text("text", figure->text);
        vk_message_number("number", figure->text ? NAN : figure->number);
        vk_message_send("figure");
    }
}

static void tell_episode(const char *name, const char *tone, const char *detail, double start_s, double end_s) {
    vk_message_text("name", name);
    vk_message_text("tone", tone);
    vk_message_text("detail", detail);
    vk_message_number("start_s", start_s);
    vk_message_number("end_s", end_s);
    vk_message_send("episode");
}

static void tell_episodes(const vk_results *results) {
    for (size_t i = 0; i < results->recording->mark_count; i++) {
        const vk_mark *mark = &results->recording->marks[i];
        if (mark->kind != VK_MARK_SYMPTOM && mark->kind != VK_MARK_NOTE) continue;
        tell_episode(mark->kind == VK_MARK_NOTE ? "Note" : "Symptom", "amber", mark->text, mark->start_s, mark->end_s);
    }
    for (const vk_episode_kind *kind = vk_episode_kinds; kind < vk_episode_kinds + vk_episode_kind_count; kind++) {
        if (kind->timelines == VK_OF_POSTURE || strcmp(kind->kind, "still") == 0) continue; /* No findings. */
        for (const vk_episode *at = NULL; (at = vk_next_episode(results, kind->kind, at));) {
            const vk_words detail = at->reason ? vk_say_reason(at->reason) : vk_say_duration(at->end_s - at->start_s);
            tell_episode(kind->name, kind->tone, detail.text, at->start_s, at->end_s);
        }
    }
}

static void tell_beats(const vk_results *results) {
    const size_t count = results->beat_count;
    double *times_s = vk_allocate(count, sizeof *times_s);
    float *rates_bpm = vk_allocate(count, sizeof *rates_bpm);
    char *labels = vk_allocate(count, 1);
    for (size_t i = 0; i < count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        times_s[i] = beat->time_s;
        rates_bpm[i] = i == 0 || beat->follows_gap ? NAN : (float)(60 / (beat->time_s - times_s[i - 1]));
        labels[i] = beat->label;
    }
    vk_message_doubles("times_s", times_s, count);
    vk_message_floats("rates_bpm", rates_bpm, count);
    vk_message_bytes("labels", labels, count);
    vk_message_send("beats");
    free(times_s);
    free(rates_bpm);
    free(labels);
}

void vk_app_tell_results(const vk_results *results) {
    tell_findings(results);
    tell_episodes(results);
    tell_beats(results);
    for (size_t i = 0; i < results->trend_count; i++) {
        vk_message_text("name", results->trends[i].name);
        vk_message_number("start_s", vk_results_row_time(results, 0));
        vk_message_number("step_s", results->step_s);
        vk_message_floats("values", results->trends[i].values, results->row_count);
        vk_message_send("trend");
    }
    tell_recording(results->recording);
}
