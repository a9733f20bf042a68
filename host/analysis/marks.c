#include "host/analysis/marks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"

const char *vk_rhythm_name(const char *kind) {
    static const char *const names[][2] = {{"af", "(AFIB"}, {"ventricular_fibrillation", "(VFL"}};
    for (size_t i = 0; i < VK_COUNT(names); i++)
        if (strcmp(kind, names[i][0]) == 0) return names[i][1];
    return NULL;
}

static void add_moment(vk_recording *recording, vk_mark_kind kind, double time_s, const char *text) {
    vk_recording_add_mark(recording, kind, VK_EVERY_CHANNEL, time_s, time_s, text);
}

/* A reader of annotations would count every beat twice. */
static void drop_earlier_findings(vk_recording *recording) {
    size_t kept = 0;
    for (size_t i = 0; i < recording->mark_count; i++) {
        const vk_mark mark = recording->marks[i];
        if (mark.kind == VK_MARK_BEAT || mark.kind == VK_MARK_RHYTHM)
            free(mark.text);
        else
            recording->marks[kept++] = mark;
    }
    if (kept < recording->mark_count)
        vk_warn(&recording->warnings, "%s: the findings take the place of its own %zu marks of beats and rhythms",
                recording->paths[0], recording->mark_count - kept);
    recording->mark_count = kept;
}

void vk_results_to_marks(const vk_results *results, vk_recording *recording) {
    if (results->beat_count > 0) drop_earlier_findings(recording);
    for (size_t i = 0; i < results->beat_count; i++)
        add_moment(recording, VK_MARK_BEAT, results->beats[i].time_s, (char[]){results->beats[i].label, '\0'});
    double rhythm_end_s = NAN;
    for (size_t i = 0; i < results->episode_count; i++) {
        const vk_episode *episode = &results->episodes[i];
        const char *rhythm = vk_rhythm_name(episode->kind);
        if (rhythm) {
            if (rhythm_end_s < episode->start_s) add_moment(recording, VK_MARK_RHYTHM, rhythm_end_s, "(N");
            add_moment(recording, VK_MARK_RHYTHM, episode->start_s, rhythm);
            rhythm_end_s = episode->end_s;
            continue;
        }
        char *text = vk_format_text("%s%s%s", episode->kind, episode->reason ? ": " : "",
                                    episode->reason ? episode->reason : "");
        vk_recording_add_mark(recording, VK_MARK_NOTE, VK_EVERY_CHANNEL, episode->start_s, episode->end_s, text);
        free(text);
    }
    if (rhythm_end_s < results->recording->duration_s) add_moment(recording, VK_MARK_RHYTHM, rhythm_end_s, "(N");
    vk_recording_sort_marks(recording);
}
