/* What an analysis finds. Times are true seconds from the start of the recording; an unknown number is NAN. */
#ifndef VK_HOST_RESULTS_H
#define VK_HOST_RESULTS_H

#include "host/recording/recording.h"

typedef enum { VK_P_ONSET, VK_P_END, VK_QRS_ONSET, VK_QRS_END, VK_T_END, VK_BOUNDARIES } vk_boundary;

typedef struct {
    double time_s;
    float boundary_s[VK_BOUNDARIES]; /* From time_s. */
    char label;                      /* AAMI: N, S, V, F or Q. */
    bool follows_gap;                /* Beats before it may have been missed: it ends no interval. */
} vk_found_beat;

typedef struct {
    const char *kind;   /* A literal, as in episodes.csv: "unreadable", "af", ... */
    const char *reason; /* A literal, or NULL: "lead_off", "flat", "clipped", "noise", "missing". */
    double start_s, end_s;
} vk_episode;

/* A column of trends.csv. Row n describes the signal around vk_results_row_time(n). */
typedef struct {
    const char *name; /* A literal that ends in its unit: "heart_rate_bpm". */
    int decimals;
    float *values;
} vk_trend;

/* A value of summary.json: text where that is not NULL, else the number; with a reason, it is null. */
typedef struct {
    const char *key; /* A literal: "ecg.heart_rate_bpm" is key heart_rate_bpm in object ecg. */
    double number;
    int decimals;
    char *text, *reason;
} vk_figure;

typedef struct {
    vk_recording *recording; /* Borrowed. Its warnings are the analysis's too. */
    const vk_channel *lead;  /* The ECG lead that reads best, or NULL. */
    vk_found_beat *beats;    /* By time. */
    size_t beat_count;
    vk_episode *episodes; /* By start, once the analysis is done. */
    size_t episode_count;
    double step_s;
    size_t row_count;
    vk_trend *trends;
    size_t trend_count;
    vk_figure *figures;
    size_t figure_count;
} vk_results;

void vk_results_init(vk_results *results, vk_recording *recording, double step_s);
void vk_results_free(vk_results *results);

/* Adding findings. A new beat has no boundaries, a new trend no values. A figure replaces one of the same key. */
vk_found_beat *vk_results_add_beat(vk_results *results, double time_s, char label, bool follows_gap);
void vk_results_add_episode(vk_results *results, const char *kind, const char *reason, double start_s, double end_s);
float *vk_results_add_trend(vk_results *results, const char *name, int decimals);
void vk_results_set_number(vk_results *results, const char *key, double number, int decimals);
void vk_results_set_text(vk_results *results, const char *key, const char *text);
void vk_results_set_unknown(vk_results *results, const char *key, const char *reason);

/* Looking them up: NULL or NAN where there is none. */
const vk_figure *vk_results_figure(const vk_results *results, const char *key);
double vk_results_number(const vk_results *results, const char *key);
const float *vk_results_trend(const vk_results *results, const char *name);
double vk_results_row_time(const vk_results *results, size_t row);

/* The index of the first beat at or after a time; beat_count if there is none. */
size_t vk_results_beat_from(const vk_results *results, double time_s);

/* The seconds that episodes of a kind cover between two times. */
double vk_results_episode_time(const vk_results *results, const char *kind, double start_s, double end_s);

#endif
