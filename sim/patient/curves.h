/* The few curves that all of the patient's signals are made of. They are polynomials: quick, and the same on every
 * target. */
#ifndef VK_SIM_PATIENT_CURVES_H
#define VK_SIM_PATIENT_CURVES_H

#include <math.h>
#include <stdint.h>

/* floor(), which is a library call on many processors. */
static inline int64_t vk_whole(double x) {
    int64_t whole = (int64_t)x;
    return whole - (x < (double)whole);
}

static inline double vk_between(double from, double to, double share) { return from + (to - from) * share; }
static inline double vk_share(double x) { return x < 0 ? 0 : x > 1 ? 1 : x; }

/* 0 below 0 and 1 above 1, with no corner. */
static inline double vk_ease(double x) {
    x = vk_share(x);
    return x * x * (3 - 2 * x);
}

/* 1 at `peak`, and exactly 0 outside onset to end: that is what gives a wave true boundaries. */
static inline double vk_bump(double x, double onset, double peak, double end) {
    if (x <= onset || x >= end) return 0;
    double away = (x - peak) / (x < peak ? peak - onset : end - peak);
    double near = 1 - away * away;
    return near * near;
}

/* The sine of 2 pi turns, within 1e-4. */
static inline double vk_sine(double turns) {
    double x = turns + 0.25;
    x = 1 - 4 * fabs(x - (double)vk_whole(x) - 0.5);
    double square = x * x;
    return x * (1.5703202 + square * (-0.6421132 + square * 0.0718609));
}

static inline double vk_cosine(double turns) { return vk_sine(turns + 0.25); }

/* Random bits for each key and index, which need no memory. */
static inline uint64_t vk_lot_bits(uint64_t key, int64_t index) {
    uint64_t bits = (key + (uint64_t)index) * 0x9E3779B97F4A7C15u;
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93u;
    return (bits ^ bits >> 32) * 0xD6E8FEB86659FD93u;
}

/* The same as a number from -1 to 1. */
static inline double vk_lot(uint64_t key, int64_t index) {
    return (double)(int32_t)(vk_lot_bits(key, index) >> 33) * 0x1p-30 - 1;
}

/* Smooth noise with an RMS of 1, never beyond 2.02, that takes a new course at every whole x. */
static inline double vk_drift(uint64_t key, double x) {
    const double to_unit_rms = 2.01;
    int64_t index = vk_whole(x);
    return to_unit_rms * vk_between(vk_lot(key, index), vk_lot(key, index + 1), vk_ease(x - (double)index));
}

#endif
