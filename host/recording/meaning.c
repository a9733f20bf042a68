#include "host/recording/meaning.h"

#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"

typedef enum { VOLTAGE, TIME, ACCELERATION, ROTATION, CELSIUS, FAHRENHEIT, SHARE, RATE, RESISTANCE } quantity;

static const struct unit {
    const char *spelling, *others;
    quantity measures;
    double size;
} units[] = {
    {"V", "volt|volts", VOLTAGE, 1},
    {"mV", "millivolt|millivolts", VOLTAGE, 1e-3},
    {"uV", "µV|μV|microvolt|microvolts", VOLTAGE, 1e-6},
    {"nV", "nanovolt|nanovolts", VOLTAGE, 1e-9},
    {"h", "hour|hours|hr", TIME, 3600},
    {"min", "minute|minutes|mins", TIME, 60},
    {"s", "sec|secs|second|seconds", TIME, 1},
    {"ms", "msec|msecs|millis|millisecond|milliseconds", TIME, 1e-3},
    {"us", "µs|μs|usec|micros|microsecond|microseconds", TIME, 1e-6},
    {"ns", "nanos|nanosecond|nanoseconds", TIME, 1e-9},
    {"g", "gs", ACCELERATION, 1},
    {"mg", "millig", ACCELERATION, 1e-3},
    {"m/s2", "m/s^2|m/s²|m/(s^2)|m/s/s|ms2|ms-2|mps2", ACCELERATION, 1 / 9.80665},
    {"deg/s", "dps|°/s", ROTATION, 1},
    {"rad/s", "rads", ROTATION, 57.29577951308232},
    {"degC", "C|°C|ºC|℃|deg C|° C|celsius|degrees C|degrees celsius|deg_C", CELSIUS, 1},
    {"degF", "F|°F|ºF|℉|deg F|° F|fahrenheit|degrees F|degrees fahrenheit|deg_F", FAHRENHEIT, 1},
    {"%", "pct|percent|%RH", SHARE, 1},
    {"bpm", "/min|1/min|beats/min", RATE, 1},
    {"ohm", "ohms|Ω", RESISTANCE, 1},
};

static const struct unit *find_unit(const char *text) {
    for (size_t i = 0; i < VK_COUNT(units); i++)
        if (vk_same_text(text, units[i].spelling) || vk_is_one_of(text, units[i].others)) return &units[i];
    return NULL;
}

const char *vk_unit_spelling(const char *unit) {
    const struct unit *found = find_unit(unit);
    return found ? found->spelling : NULL;
}

double vk_unit_ratio(const char *from, const char *to) {
    const struct unit *a = find_unit(from), *b = find_unit(to);
    if (!a || !b) return *from && vk_same_text(from, to);
    return a->measures == b->measures ? a->size / b->size : 0;
}

double vk_channel_count_in(const vk_channel *channel, const char *unit) {
    return vk_unit_ratio(channel->unit, unit) / channel->gain;
}

const char *vk_kind_name(vk_kind kind) {
    static const char *const names[] = {"unknown",     "ecg",          "ppg",        "red",         "ir",
                                        "respiration", "acceleration", "rotation",   "temperature", "humidity",
                                        "spo2",        "pulse_rate",   "heart_rate", "intervals"};
    return (size_t)kind < VK_COUNT(names) ? names[kind] : names[0];
}

bool vk_names_other_signal(const char *name) {
    return vk_has_word(name, "eeg|emg|eog|eda|gsr|abp|art|bp|nbp|cvp|pap|icp|co|snore|mic|audio|pcg|light|lux|ambient|"
                             "mag|magnetometer|marker|status|event|trigger|battery|hrv|quality|confidence|valid|"
                             "hrvalid|reminder|error|blocker|contact|position|motion|ext|external|room|ac");
}

static bool is_lead_name(const char *name) {
    if (vk_starts_with(name, "lead")) name += 4 + strspn(name + 4, " _-");
    return vk_is_one_of(name, "I|II|III|aVR|aVL|aVF|V|V1|V2|V3|V4|V5|V6|V7|V8|V9|V3R|V4R|Vx|Vy|Vz|MLI|MLII|MLIII|ML2|"
                              "ML5|MCL|MCL1|MCL6|MV1|MV2|MV5|CM2|CM4|CM5|CC5|CS5|D3|D4|DI|DII|DIII|ES|AS|AI|E-S|A-S|"
                              "A-I|mod.V1|V1-V2|V2-V3|V4-V5");
}

vk_kind vk_kind_of(const char *name, const char *unit) {
    /* The first that fits wins: "PPG red" is red, and "ECG heart rate" a rate. */
    static const struct {
        vk_kind kind;
        const char *words;
    } rules[] = {
        {VK_KIND_INTERVALS, "rr|rri|ibi|nn|ppi|interval|intervals"},
        {VK_KIND_SPO2, "spo|sao|osat|oxygen|saturation"},
        {VK_KIND_HEART_RATE, "hr|heartrate|heart|bpm"},
        {VK_KIND_PULSE_RATE, "pr|pulserate|pulse"},
        {VK_KIND_INFRARED, "ir|infrared"},
        {VK_KIND_RED, "red"},
        {VK_KIND_PPG, "ppg|pleth|plethysmogram|bvp|green"},
        {VK_KIND_RESPIRATION, "resp|respiration|respiratory|breathing|impedance|pzt|rip|thor|thorax"},
        {VK_KIND_ECG, "ecg|ekg|ecgbit|lead"},
        {VK_KIND_ACCELERATION, "acc|accel|acceleration|accelerometer|ax|ay|az|accx|accy|accz"},
        {VK_KIND_ROTATION, "gyro|gyroscope|rotation|gx|gy|gz"},
        {VK_KIND_TEMPERATURE, "temp|temperature|temperatura|temperatur"},
        {VK_KIND_HUMIDITY, "humidity|rh"},
    };
    if (is_lead_name(name)) return VK_KIND_ECG;
    if (vk_names_other_signal(name)) return VK_KIND_UNKNOWN;
    bool is_rate = vk_has_word(name, "rate") || vk_unit_ratio(unit, "bpm") > 0;
    for (size_t i = 0; i < VK_COUNT(rules); i++) {
        vk_kind kind = rules[i].kind;
        if (!vk_has_word(name, rules[i].words)) continue;
        if (is_rate && kind != VK_KIND_HEART_RATE && kind != VK_KIND_PULSE_RATE) return VK_KIND_UNKNOWN;
        return kind;
    }
    if (vk_unit_ratio(unit, "g") > 0) return VK_KIND_ACCELERATION;
    return vk_unit_ratio(unit, "deg/s") > 0 ? VK_KIND_ROTATION : VK_KIND_UNKNOWN;
}

char *vk_telling_name(const vk_channel *channel) {
    if (channel->kind == VK_KIND_UNKNOWN || vk_kind_of(channel->name, channel->unit) == channel->kind)
        return vk_copy_text(channel->name);
    return vk_format_text("%s %s", vk_kind_name(channel->kind), channel->name);
}
