#include "host/client/foreign.h"

#include <string.h>
#include <unistd.h>

#include "host/base/clock.h"

enum { SHOW_US = 250000, SAFE_US = 5000000, SILENT_US = 5000000 };

static void take_event(void *user, const vk_client_event *event) {
    vk_foreign *job = user;
    if (event->kind == VK_CLIENT_VITAL) job->live->vitals[event->number] = event->value;
    if (event->kind == VK_CLIENT_BYTES && !job->has_failed)
        job->has_failed = !vk_copy_append(&job->file, event->bytes, event->size, job->error);
}

static void set_status(vk_live *live, vk_key key, const char *text) {
    vk_packer fields = {.bytes = live->status.bytes, .capacity = sizeof live->status.bytes};
    vk_put_text_field(&fields, key, text);
    live->status.size = fields.size;
}

bool vk_foreign_begin(vk_foreign *job, vk_capture_config *config, vk_error *error) {
    vk_live *live = job->live;
    if (!vk_copy_open(&job->file, live->path, true, error)) return false;
    if (job->file.size > 0) {
        vk_copy_close(&job->file);
        return vk_fail(error, "%s: exists, and is not overwritten; choose another name", live->path);
    }
    for (size_t i = 0; i < VK_LIVE_VITALS; i++) live->vitals[i] = live->results[i] = VK_MISSING;
    set_status(live, VK_KEY_STATE, "measuring");
    job->error = error;
    job->heard_us = -1;
    job->start_us = vk_clock_us(CLOCK_MONOTONIC);
    config->sink = take_event;
    config->user = job;
    config->start = (vk_record_start){true, true, (int16_t)vk_zone_minutes(), vk_clock_us(CLOCK_REALTIME)};
    return true;
}

int64_t vk_foreign_now_us(const vk_foreign *job) { return vk_clock_us(CLOCK_MONOTONIC) - job->start_us; }

static bool has_fallen_silent(const vk_foreign *job) {
    return !job->is_sporadic && (job->is_down || vk_foreign_now_us(job) >= job->heard_us + SILENT_US);
}

const char *vk_foreign_turn(vk_foreign *job) {
    vk_live *live = job->live;
    const int64_t now_us = vk_foreign_now_us(job);
    if (now_us >= job->shown_us + SHOW_US && live->show) {
        job->shown_us = now_us;
        live->elapsed_ms = now_us / 1000;
        live->is_silent = has_fallen_silent(job);
        live->show(live);
    }
    if (now_us >= job->safe_us + SAFE_US && !job->has_failed) {
        job->safe_us = now_us;
        job->has_failed = !vk_copy_make_safe(&job->file, job->error);
    }
    if (job->has_failed) return "fault";
    if (live->stop && *live->stop) return "peer";
    if (live->duration_ms > 0 && now_us / 1000 >= live->duration_ms) return "done";
    return (now_us - job->heard_us) / 1000 >= job->patience_ms ? "link" : NULL;
}

static void warn_of_gaps(vk_foreign *job, const vk_capture *capture) {
    if (capture->lost_frames == 0) return;
    vk_warn(&job->warnings, "%s: %.1f s of the signal never arrived, and are marked as missing", job->live->path,
            (double)capture->lost_frames * capture->streams[0].seconds / capture->streams[0].frames);
}

bool vk_foreign_end(vk_foreign *job, vk_capture *capture, const char *reason, const char *advice) {
    vk_live *live = job->live;
    const bool was_heard = job->heard_us >= 0;
    const bool is_lost = has_fallen_silent(job) || (strcmp(reason, "link") == 0 && !job->is_sporadic);
    const char *trouble = job->is_down ? "the link is lost"
                          : was_heard  ? "it has fallen silent"
                                       : "it sends no measurement";
    if (job->is_down) advice = "check that it is on and near";
    if (was_heard) vk_capture_finish(capture, is_lost ? "link" : reason);
    if (was_heard) warn_of_gaps(job, capture);
    job->has_failed = job->has_failed || !vk_copy_make_safe(&job->file, job->error);
    live->size = job->file.size;
    live->is_whole = true;
    set_status(live, VK_KEY_END, reason);
    if (!was_heard) unlink(live->path);
    vk_copy_close(&job->file);
    if (job->has_failed) return false;
    if (!was_heard) return vk_fail(job->error, "%s: %s; %s", job->name, trouble, advice);
    return !is_lost || vk_fail(job->error, "%s: %s; %s. %s keeps the %.0f s that had come", job->name, trouble, advice,
                               live->path, (double)job->heard_us / 1e6);
}
