#include "host/analysis/beats.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "host/analysis/beat_feed.h"
#include "host/base/memory.h"

enum {
    TRIALS = 6,
    TRIAL_S = 10,
    LONG_SILENCE_S = 15, /* The detector waits longer than this before it calls a quiet signal flat. */
    MOST_STRAYS = 20,
    STRAY_NOISE_PCT = 90, /* So few beats amid so much noise are chance. */
    BEAT_S = 1            /* A beat's waves are over by then. */
};

/* A device's sensors start and stop a few samples apart, which loses nothing. */
static const double sliver_s = 0.2;
/* Of leads that read about equally well, II is the one that readers expect, and it shows P waves best. */
static const double lead_ii_bonus = 1.25;

typedef struct {
    vk_results *results;
    vk_ecg_quality quality;
    double since_s, noise_s;
    size_t beats_by_lead[VK_BEATS_MOST_LEADS];
} findings;

static bool has_usable_rate(const vk_channel *lead) {
    return lead->rate_hz >= VK_BEATS_LOWEST_RATE_HZ && lead->rate_hz <= VK_BEATS_HIGHEST_RATE_HZ;
}

static bool is_lead_ii(const vk_channel *lead) {
    return strcasecmp(lead->name, "II") == 0 || strcasecmp(lead->name, "MLII") == 0;
}

static void add_merit(void *user, const vk_beats_event *event, double time_s) {
    (void)time_s;
    if (event->kind == VK_BEATS_BEAT) *(double *)user += (event->confidence_pct - 50) * (100 - event->noise_pct);
}

/* How clearly a lead alone shows beats, in a few strips spread over the recording. */
static double merit_of(vk_recording *recording, const vk_channel *lead) {
    double merit = 0;
    const vk_beat_feed feed = {recording, {lead}, 1, add_merit, &merit};
    const int trials = (int)fmin(TRIALS, ceil(recording->duration_s / TRIAL_S));
    for (int trial = 0; trial < trials; trial++) {
        const double start_s = recording->duration_s * trial / trials;
        vk_beat_feed_run(&feed, start_s, fmin(start_s + TRIAL_S, recording->duration_s));
    }
    return is_lead_ii(lead) ? merit * lead_ii_bonus : merit;
}

static const vk_channel *best_of(vk_recording *recording, const vk_channel *const *leads, size_t count) {
    const vk_channel *best = leads[0];
    double best_merit = 0;
    for (size_t i = 0; count > 1 && i < count; i++) {
        const double merit = merit_of(recording, leads[i]);
        if (merit > best_merit) best = leads[i], best_merit = merit;
    }
    return best;
}

/* Neighbouring leads share electrodes and fail together, so of many the best of each third is taken. The detector
 * keeps to the first until another is clearly better; lead I stands first only by custom, and gives way to II. */
static void choose_leads(vk_beat_feed *feed, const vk_channel *const *leads, size_t count) {
    feed->lead_count = count < VK_BEATS_MOST_LEADS ? count : VK_BEATS_MOST_LEADS;
    for (size_t i = 0; i < feed->lead_count; i++) {
        const size_t first = count * i / feed->lead_count, end = count * (i + 1) / feed->lead_count;
        const vk_channel *lead = best_of(feed->recording, leads + first, end - first);
        feed->leads[i] = lead;
        if (is_lead_ii(lead) && strcasecmp(leads[0]->name, "I") == 0)
            feed->leads[i] = feed->leads[0], feed->leads[0] = lead;
    }
}

static bool is_edge_sliver(const findings *found, double end_s) {
    const bool is_first = found->since_s == 0, is_last = end_s == found->results->recording->duration_s;
    return found->quality != VK_ECG_NOISE && is_first != is_last && end_s - found->since_s < sliver_s;
}

static void close_episode(findings *found, double end_s) {
    if (found->quality != VK_ECG_READABLE && end_s > found->since_s && !is_edge_sliver(found, end_s))
        vk_results_add_episode(found->results, "unreadable", vk_ecg_quality_name(found->quality), found->since_s,
                               end_s);
    if (found->quality == VK_ECG_NOISE) found->noise_s += end_s - found->since_s;
    found->since_s = end_s;
}

/* With hindsight, a silence that turned out flat was so from its beginning. */
static double start_of_change(const findings *found, vk_ecg_quality quality, double time_s) {
    const vk_results *results = found->results;
    if (quality != VK_ECG_FLAT || found->quality != VK_ECG_READABLE || results->beat_count == 0) return time_s;
    const double silent_s = fmax(results->beats[results->beat_count - 1].time_s + BEAT_S, found->since_s);
    return time_s - silent_s > LONG_SILENCE_S ? silent_s : time_s;
}

static void add_finding(void *user, const vk_beats_event *event, double time_s) {
    findings *found = user;
    const double duration_s = found->results->recording->duration_s;
    if (event->kind == VK_BEATS_QUALITY) {
        close_episode(found, fmin(fmax(start_of_change(found, event->quality, time_s), 0), duration_s));
        found->quality = event->quality;
    } else if (time_s >= 0 && time_s <= duration_s) {
        vk_found_beat *beat = vk_results_add_beat(found->results, time_s, 'N', event->follows_gap);
        beat->noise = (uint8_t)(event->noise_pct * UINT8_MAX / 100);
        found->beats_by_lead[event->lead]++;
    }
}

/* A stream must decide within seconds; the whole recording shows when a few beats were only the luck of noise. */
static void drop_strays(const findings *found, size_t first_episode) {
    vk_results *results = found->results;
    const double duration_s = results->recording->duration_s;
    if (results->beat_count == 0 || results->beat_count > MOST_STRAYS) return;
    if (100 * found->noise_s < STRAY_NOISE_PCT * duration_s) return;
    results->beat_count = 0;
    results->episode_count = first_episode;
    vk_results_add_episode(results, "unreadable", vk_ecg_quality_name(VK_ECG_NOISE), 0, duration_s);
}

static void find_beats(vk_results *results, const vk_channel *const *leads, size_t count) {
    findings found = {.results = results, .quality = VK_ECG_MISSING};
    vk_beat_feed feed = {.recording = results->recording, .sink = add_finding, .user = &found};
    const size_t first_episode = results->episode_count;
    choose_leads(&feed, leads, count);
    vk_beat_feed_run(&feed, 0, results->recording->duration_s);
    close_episode(&found, results->recording->duration_s);
    drop_strays(&found, first_episode);
    size_t best = 0;
    for (size_t i = 1; i < feed.lead_count; i++)
        if (found.beats_by_lead[i] > found.beats_by_lead[best]) best = i;
    results->lead = feed.leads[best];
}

static void refuse_rate(vk_results *results, const vk_channel *lead, bool is_fatal) {
    char *reason = vk_format_text("lead %s has %g samples a second, and finding beats needs %d to %d", lead->name,
                                  lead->rate_hz, VK_BEATS_LOWEST_RATE_HZ, VK_BEATS_HIGHEST_RATE_HZ);
    vk_warn(&results->recording->warnings, "%s", reason);
    if (is_fatal) {
        vk_results_set_unknown(results, "ecg.heart_rate_bpm", reason);
        vk_results_add_episode(results, "unreadable", NULL, 0, results->recording->duration_s);
    }
    free(reason);
}

void vk_analyse_beats(vk_results *results) {
    const vk_channel *usable[VK_MOST_CHANNELS], *refused = NULL;
    size_t count = 0;
    for (const vk_channel *lead = NULL; (lead = vk_recording_find(results->recording, VK_KIND_ECG, lead));) {
        if (!has_usable_rate(lead))
            refused = refused ? refused : lead;
        else if (count < VK_COUNT(usable))
            usable[count++] = lead;
    }
    if (refused) refuse_rate(results, refused, count == 0);
    if (count > 0) find_beats(results, usable, count);
}
