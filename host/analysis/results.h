/* What an analysis finds. Times are true seconds from the start of the recording; an unknown number is NAN. */
#ifndef VK_HOST_RESULTS_H
#define VK_HOST_RESULTS_H

#include <math.h>

#include "host/recording/recording.h"

typedef enum { VK_P_ONSET, VK_P_END, VK_QRS_ONSET, VK_QRS_END, VK_T_END, VK_BOUNDARIES } vk_boundary;

typedef struct {
    double time_s;
    float boundary_s[VK_BOUNDARIES]; /* From time_s. */
    char label;                      /* AAMI: N, S, V, F or Q. */
    bool follows_gap;                /* Beats before it may have been missed: it ends no interval. */
    uint8_t family;                  /* Beats of one shape share a number, from 1; 0 where there is none. */
    uint8_t noise;                   /* From 0, clean, to 255, barely readable. */
} vk_found_beat;

typedef struct {
    const char *kind;   /* A literal, as in episodes.csv: "unreadable", "af", ... */
    const char *reason; /* A literal, or NULL: "lead_off", "flat", "clipped", "noise", "missing". */
    double start_s, end_s;
    bool in_motion; /* Found during strong motion. */
} vk_episode;

/* A row of pulses.csv or breaths.csv. */
typedef struct {
    double time_s;
    bool follows_gap;
    float arrival_s; /* Of a pulse, after its beat. */
} vk_moment;

/* A curve for the report, such as a median beat or a spectrum: value n belongs to first + n * step. */
typedef struct {
    char *name;
    double first, step;
    float *values;
    size_t count;
} vk_series;

typedef struct {
    double time_s, systolic_mmhg, diastolic_mmhg;
} vk_cuff;

/* A column of trends.csv. Row n describes the signal around vk_results_row_time(n). */
typedef struct {
    const char *name; /* A literal that ends in its unit: "heart_rate_bpm". */
    int decimals;
    float *values;
} vk_trend;

/* A value of summary.json: text where that is not NULL, else the number; with a reason, it is null. */
typedef struct {
    char *key; /* "ecg.heart_rate_bpm" is key heart_rate_bpm in object ecg; objects may nest. */
    double number;
    int decimals;
    char *text, *reason;
} vk_figure;

typedef struct {
    vk_recording *recording; /* Borrowed. Its warnings are the analysis's too. */
    const vk_channel *lead;  /* The ECG lead that reads best, or NULL. */
    vk_cuff *cuffs;          /* The user's readings. */
    size_t cuff_count;
    vk_found_beat *beats; /* By time. */
    size_t beat_count;
    vk_moment *pulses, *breaths; /* By time. */
    size_t pulse_count, breath_count;
    vk_episode *episodes; /* By start, once the analysis is done. */
    size_t episode_count;
    double step_s;
    size_t row_count;
    vk_trend *trends;
    size_t trend_count;
    vk_figure *figures;
    size_t figure_count;
    vk_series *series;
    size_t series_count;
} vk_results;

void vk_results_init(vk_results *results, vk_recording *recording, double step_s);
void vk_results_free(vk_results *results);

/* Adding findings. A new beat has no boundaries, a new trend or series no values. A figure replaces one of the same
 * key. Keys, text and a series's name are copied. */
vk_found_beat *vk_results_add_beat(vk_results *results, double time_s, char label, bool follows_gap);
void vk_results_add_pulse(vk_results *results, double time_s, bool follows_gap);
void vk_results_add_breath(vk_results *results, double time_s, bool follows_gap);
void vk_results_add_episode(vk_results *results, const char *kind, const char *reason, double start_s, double end_s);
float *vk_results_add_trend(vk_results *results, const char *name, int decimals);
float *vk_results_add_series(vk_results *results, const char *name, size_t count, double first, double step);
void vk_results_set_number(vk_results *results, const char *key, double number, int decimals);
void vk_results_set_text(vk_results *results, const char *key, const char *text);
void vk_results_set_unknown(vk_results *results, const char *key, const char *reason);
/* The number; or unknown, where the reason is not NULL. */
void vk_results_set_figure(vk_results *results, const char *key, double number, int decimals, const char *reason);

/* Looking them up: NULL or NAN where there is none. */
const vk_figure *vk_results_figure(const vk_results *results, const char *key);
double vk_results_number(const vk_results *results, const char *key);
const float *vk_results_trend(const vk_results *results, const char *name);
const vk_series *vk_results_series(const vk_results *results, const char *name);
double vk_results_row_time(const vk_results *results, size_t row);
/* The row that a time lies in, or the nearest. */
size_t vk_results_row_at(const vk_results *results, double time_s);

/* The index of the first beat at or after a time; beat_count if there is none. */
size_t vk_results_beat_from(const vk_results *results, double time_s);

/* The interval that a beat ends; NAN after a gap, and where there is no such beat. */
static inline double vk_results_interval_s(const vk_results *results, size_t beat) {
    if (beat == 0 || beat >= results->beat_count || results->beats[beat].follows_gap) return NAN;
    return results->beats[beat].time_s - results->beats[beat - 1].time_s;
}
/* The next episode of a kind after `after` (NULL: the first), or NULL. */
const vk_episode *vk_next_episode(const vk_results *results, const char *kind, const vk_episode *after);
/* The seconds that episodes of a kind cover between two times. */
double vk_results_episode_time(const vk_results *results, const char *kind, double start_s, double end_s);
/* The seconds for which the ECG was unreadable for one reason. */
double vk_results_lost_time(const vk_results *results, const char *reason);
/* By start; of those that start together, the longer first. */
void vk_sort_episodes(vk_episode *episodes, size_t count);

/* Whether the recording has a channel of a kind; and whether it has an ECG or beat intervals. */
bool vk_results_have(const vk_results *results, vk_kind kind);
bool vk_has_heart(const vk_results *results);

#endif
