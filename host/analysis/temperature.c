#include "host/analysis/temperature.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/sleep/skin.h"
#include "host/analysis/readings.h"
#include "host/base/memory.h"

enum { BIN_S = 60, HOUR_S = 3600, HOURS = 24, FEWEST_HOURS = 18, NIGHT_END = 6, DAY_START = 9, DAY_END = 21 };
#define SMOOTHING_S 1800.0 /* The Gaussian's deviation. */

typedef struct {
    double time_s, celsius;
} reading;

typedef struct {
    vk_results *results;
    vk_gatherer worn;
    reading *readings; /* Those of skin. */
    size_t count, judged;
    double bin_s, off_since_s;
} wearing;

static void end_off_body(wearing *seen, double time_s) {
    if (!isnan(seen->off_since_s)) vk_results_add_episode(seen->results, "off_body", NULL, seen->off_since_s, time_s);
    seen->off_since_s = NAN;
}

static void take_reading(void *user, const vk_skin_reading *judged) {
    wearing *seen = user;
    if (judged->millicelsius == VK_MISSING) return;
    seen->judged++;
    if (!judged->worn) {
        seen->off_since_s = fmin(seen->off_since_s, fmax(0, judged->time_s - seen->bin_s / 2));
        return;
    }
    end_off_body(seen, judged->time_s - seen->bin_s / 2);
    vk_gather(&seen->worn, judged->time_s, seen->bin_s, judged->millicelsius / 1e3);
    *VK_APPEND(seen->readings, seen->count) = (reading){judged->time_s, judged->millicelsius / 1e3};
}

/* Only where there is a reading: smoothing does not bridge a stretch off the body. */
static void smooth(const wearing *seen) {
    vk_gatherer smoothed = vk_gather_start(seen->results, "smooth_temperature_c", 2);
    const reading *first = seen->readings, *end = first + seen->count;
    for (const reading *now = first; now < end; now++) {
        while (now->time_s - first->time_s > 3 * SMOOTHING_S) first++;
        double sum = 0, weights = 0;
        for (const reading *near = first; near < end && near->time_s - now->time_s <= 3 * SMOOTHING_S; near++) {
            double apart = (near->time_s - now->time_s) / SMOOTHING_S, weight = exp(-apart * apart / 2);
            sum += weight * near->celsius, weights += weight;
        }
        vk_gather(&smoothed, now->time_s, seen->bin_s, sum / weights);
    }
}

static double hour_of(const vk_recording *recording, double time_s) {
    double start_s =
        recording->has_start ? recording->start_s + (recording->has_zone ? 60 * recording->zone_minutes : 0) : 0;
    return fmod(fmod(start_s + time_s, VK_DAY_S) + VK_DAY_S, VK_DAY_S) / HOUR_S;
}

/* Least squares for mesor + a cos + b sin, over a period of 24 h. */
static void fit_cosinor(const wearing *seen) {
    static const char *const keys[] = {"temperature.mesor_c", "temperature.amplitude_k", "temperature.peak_hour",
                                       "temperature.cosinor_r2"};
    double n = (double)seen->count, mean = seen->worn.sum / n, c = 0, s = 0, cc = 0, ss = 0, cs = 0, cy = 0, sy = 0,
           yy = 0;
    uint32_t hours = 0;
    for (size_t i = 0; i < seen->count; i++) {
        double hour = hour_of(seen->results->recording, seen->readings[i].time_s), y = seen->readings[i].celsius - mean;
        double cosine = cos(2 * M_PI * hour / HOURS), sine = sin(2 * M_PI * hour / HOURS);
        c += cosine, s += sine, cc += cosine * cosine, ss += sine * sine, cs += cosine * sine;
        cy += cosine * y, sy += sine * y, yy += y * y;
        hours |= 1U << (int)hour;
    }
    cc -= c * c / n, ss -= s * s / n, cs -= c * s / n;
    double a = (cy * ss - sy * cs) / (cc * ss - cs * cs), b = (sy * cc - cy * cs) / (cc * ss - cs * cs);
    double values[] = {mean - (a * c + b * s) / n, hypot(a, b), fmod(atan2(b, a) / (2 * M_PI) * HOURS + HOURS, HOURS),
                       (a * cy + b * sy) / yy};
    const char *reason =
        __builtin_popcount(hours) >= FEWEST_HOURS ? NULL : "a daily rhythm needs readings in 18 hours of the day";
    for (size_t i = 0; i < VK_COUNT(keys); i++) vk_results_set_figure(seen->results, keys[i], values[i], 2, reason);
}

/* NAN with less than an hour of readings. */
static double mean_between(const wearing *seen, int from_hour, int to_hour) {
    double sum = 0, count = 0;
    for (size_t i = 0; i < seen->count; i++) {
        double hour = hour_of(seen->results->recording, seen->readings[i].time_s);
        if (hour >= from_hour && hour < to_hour) sum += seen->readings[i].celsius, count++;
    }
    return count * seen->bin_s >= HOUR_S ? sum / count : NAN;
}

static void compare_night_with_day(const wearing *seen) {
    static const char *const keys[] = {"temperature.night_c", "temperature.day_c", "temperature.night_minus_day_k"};
    double night = mean_between(seen, 0, NIGHT_END), day = mean_between(seen, DAY_START, DAY_END),
           values[] = {night, day, night - day};
    const char *reason = seen->results->recording->has_start ? NULL : "the recording does not tell the time of day";
    for (size_t i = 0; i < VK_COUNT(keys); i++) vk_results_set_figure(seen->results, keys[i], values[i], 2, reason);
}

static void analyse_skin(vk_results *results, const vk_channel *channel) {
    vk_recording *recording = results->recording;
    const bool is_fahrenheit = strcmp(channel->unit, "degF") == 0;
    wearing seen = {results, vk_gather_start(results, "temperature_c", 2), .off_since_s = NAN,
                    .bin_s = fmax(1, round(BIN_S * channel->rate_hz)) / vk_channel_true_rate(channel)};
    vk_skin skin;
    vk_skin_init(&skin, take_reading, &seen);
    for (vk_readings bins = {recording, channel, BIN_S, -40, 200, .next = 0}; vk_next_reading(&bins);) {
        double celsius = is_fahrenheit ? (bins.value - 32) / 1.8 : bins.value;
        vk_skin_push(&skin, (int32_t)round(bins.time_s + (bins.length_s - 1 / channel->rate_hz) / 2),
                     isnan(celsius) ? VK_MISSING : (int32_t)round(celsius * 1e3));
    }
    vk_skin_flush(&skin);
    end_off_body(&seen, recording->duration_s);
    vk_gather_mean(&seen.worn, results, "temperature.mean_c", 2,
                   seen.judged ? "no reading is as warm as skin: the sensor was not worn"
                               : "the sensor gave no reading");
    vk_results_set_number(results, "temperature.worn_pct", 100 * (double)seen.count / (double)seen.judged, 1);
    if (seen.count == 0) return;
    vk_results_set_number(results, "temperature.lowest_c", seen.worn.lowest, 2);
    vk_results_set_number(results, "temperature.highest_c", seen.worn.highest, 2);
    smooth(&seen);
    fit_cosinor(&seen);
    compare_night_with_day(&seen);
    free(seen.readings);
}

static void analyse_humidity(vk_results *results, const vk_channel *channel) {
    vk_gatherer worn = vk_gather_start(results, "humidity_pct", 1);
    for (vk_readings bins = {results->recording, channel, BIN_S, 0, 100, .next = 0}; vk_next_reading(&bins);) {
        double time_s = bins.time_s + (bins.length_s - 1 / channel->rate_hz) / 2;
        if (!isnan(bins.value) && vk_results_episode_time(results, "off_body", time_s, time_s + 1) == 0)
            vk_gather(&worn, time_s, bins.length_s, bins.value);
    }
    vk_gather_mean(&worn, results, "humidity.mean_pct", 1, "the sensor gave no reading on the skin");
}

void vk_analyse_temperature(vk_results *results) {
    const vk_channel *temperature = vk_recording_find(results->recording, VK_KIND_TEMPERATURE, NULL);
    const vk_channel *humidity = vk_recording_find(results->recording, VK_KIND_HUMIDITY, NULL);
    if (temperature) analyse_skin(results, temperature);
    if (humidity) analyse_humidity(results, humidity);
}
