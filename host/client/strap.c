#include "host/client/strap.h"

#include <math.h>

#include "host/client/health.h"

#define STANDARD(number) "0000" #number "-0000-1000-8000-00805f9b34fb"
#define POLAR(number) "fb005c" #number "-02e7-f387-1cad-8acd2d8df0c8"

const vk_strap_uuid vk_strap_uuids[VK_STRAP_CHARACTERISTICS] = {
    [VK_STRAP_HEART_RATE] = {STANDARD(180d), STANDARD(2a37)},
    [VK_STRAP_OXIMETER] = {STANDARD(1822), STANDARD(2a5f)},
    [VK_STRAP_OXIMETER_SPOT] = {STANDARD(1822), STANDARD(2a5e)},
    [VK_STRAP_TEMPERATURE] = {STANDARD(1809), STANDARD(2a1c)},
    [VK_STRAP_POLAR_CONTROL] = {POLAR(80), POLAR(81)},
    [VK_STRAP_POLAR_DATA] = {POLAR(80), POLAR(82)},
    [VK_STRAP_WATCH_ECG] = {STANDARD(babe), STANDARD(ecda)},
    [VK_STRAP_WATCH_BATTERY] = {STANDARD(babe), STANDARD(ecba)},
    [VK_STRAP_BATTERY] = {STANDARD(180f), STANDARD(2a19)},
    [VK_STRAP_WATCH_START] = {STANDARD(babe), STANDARD(ecec)}};

enum { POLAR_HZ = 130, POLAR_BITS = 14, POLAR_ECG = 0, POLAR_START = 2, POLAR_STOP = 3 };
enum { POLAR_REPLY = 0xF0, POLAR_ALREADY = 6, POLAR_HEAD_BYTES = 10, POLAR_SAMPLE_BYTES = 3, POLAR_MOST_SAMPLES = 170 };
enum { WATCH_HZ = 500, WATCH_SAMPLES = 100, WATCH_HIGHEST = 4095 };
enum {
    POLAR_CLOCK_JUMP_US = 30000000, /* No radio is this late: its clock has been set, or has restarted. */
    LOST_BEATS_US = 3000000,        /* A beat is told within two notifications, a second apart. */
    LONGEST_PADDING = 16            /* Frames that cost less as missing samples than as a new block. */
};

#define POLAR_CLOCK_TOLERANCE 0.01 /* Its samples are paced less exactly than its stamps. */
#define SLOT_TOLERANCE 0.75        /* Over a half, so that jitter at the edge of a second does not lose every other. */

/* Polar's settings are each a kind, a count and 16 bits. */
const vk_strap_command vk_strap_commands[VK_STRAP_COMMANDS] = {
    {VK_STRAP_POLAR_CONTROL,
     {POLAR_START, POLAR_ECG, 0, 1, POLAR_HZ, 0, 1, 1, POLAR_BITS, 0},
     10,
     {POLAR_STOP, POLAR_ECG},
     2},
    {VK_STRAP_WATCH_START, {1}, 1, {0}, 1}};

static const vk_channel_info polar_ecg = {"ECG", "mV", VK_KIND_ECG, .gain = 1000};
/* A gain of 752.4, into 12 bits of 3.3 V. */
static const vk_channel_info watch_ecg = {"I", "mV", VK_KIND_ECG, 752.4 / 3300 * 4096, 2048, 0, WATCH_HIGHEST};
static const vk_channel_info intervals = {"RR", "s", VK_KIND_INTERVALS, .gain = 1024};
static const vk_channel_info heart_rate = {"heart rate", "bpm", VK_KIND_HEART_RATE, .gain = 1000};
static const vk_channel_info oximetry[] = {{"SpO2", "%", VK_KIND_SPO2, .gain = 1000},
                                           {"pulse", "bpm", VK_KIND_PULSE_RATE, .gain = 1000}};
static const vk_channel_info temperature = {"temperature", "degC", VK_KIND_TEMPERATURE, .gain = 1000};

static int64_t not_before_start(int64_t time_us) { return time_us < 0 ? 0 : time_us; }

/* ---- The standard services. ---- */

/* Readings carry no time, so each takes the second in which it came. Those that come more often are left out. */
static void place_reading(vk_strap *strap, size_t stream, const int32_t *frame, int64_t time_us) {
    vk_capture *capture = &strap->capture;
    if (capture->frame_counts[stream] == 0) vk_capture_stamp(capture, stream, time_us);
    const double late = vk_capture_frames_until(capture, stream, time_us);
    uint64_t gap = late > SLOT_TOLERANCE ? (uint64_t)(late + 0.5) : 0;
    if (late < -SLOT_TOLERANCE) return;
    for (; gap > 0 && gap <= LONGEST_PADDING; gap--)
        vk_capture_push(capture, stream, (const int32_t[]){VK_MISSING, VK_MISSING}, 1);
    vk_capture_skip(capture, stream, gap);
    vk_capture_stamp(capture, stream, vk_capture_due_us(capture, stream));
    vk_capture_push(capture, stream, frame, 1);
}

static int64_t interval_us(int32_t interval) { return interval * INT64_C(15625) / 16; }

/* Intervals follow one another, unless their sum has fallen behind the clock: then some were lost. */
static void place_intervals(vk_strap *strap, const vk_heart_value *value, int64_t time_us) {
    vk_capture *capture = &strap->capture;
    int64_t first_us = time_us;
    for (size_t i = 0; i < value->interval_count; i++) first_us -= interval_us(value->intervals[i]);
    if (!strap->beats_follow || first_us > strap->beat_us + LOST_BEATS_US) {
        if (capture->frame_counts[strap->intervals] > 0) vk_capture_skip(capture, strap->intervals, 1);
        if (first_us > strap->beat_us) strap->beat_us = first_us;
        vk_capture_stamp(capture, strap->intervals, strap->beat_us);
    }
    strap->beats_follow = true;
    vk_capture_push(capture, strap->intervals, value->intervals, value->interval_count);
    for (size_t i = 0; i < value->interval_count; i++) {
        strap->beat_us += interval_us(value->intervals[i]);
        if (strap->heard & VK_STRAP_BIT(POLAR_DATA)) continue;
        vk_capture_tell(capture, &(vk_client_event){.kind = VK_CLIENT_BEAT,
                                                    .time_ms = (uint32_t)(strap->beat_us / 1000),
                                                    .value = (int32_t)(interval_us(value->intervals[i]) / 1000)});
    }
}

static bool take_heart(vk_strap *strap, const uint8_t *bytes, size_t size, int64_t time_us) {
    vk_heart_value value;
    if (!vk_read_heart_value(bytes, size, &value)) return false;
    if (value.lost_contact) strap->beats_follow = false;
    if (value.interval_count > 0) place_intervals(strap, &value, time_us);
    place_reading(strap, strap->heart, &value.rate, time_us);
    if (strap->heard & VK_STRAP_BIT(POLAR_DATA)) return true;
    vk_capture_vital(&strap->capture, VK_SIGN_HEART_RATE, value.rate);
    vk_capture_vital(&strap->capture, VK_SIGN_ECG_QUALITY, value.lost_contact ? VK_ECG_LEAD_OFF : VK_MISSING);
    return true;
}

static bool take_oximeter(vk_strap *strap, const uint8_t *bytes, size_t size, bool is_spot, int64_t time_us) {
    vk_oximeter_value value;
    if (!vk_read_oximeter_value(bytes, size, is_spot, &value)) return false;
    place_reading(strap, strap->oximeter, (const int32_t[]){value.spo2, value.pulse_rate}, time_us);
    vk_capture_vital(&strap->capture, VK_SIGN_SPO2, value.spo2);
    vk_capture_vital(&strap->capture, VK_SIGN_PULSE_RATE, value.pulse_rate);
    return true;
}

static bool take_temperature(vk_strap *strap, const uint8_t *bytes, size_t size, int64_t time_us) {
    int32_t celsius = VK_MISSING;
    if (!vk_read_temperature_value(bytes, size, &celsius)) return false;
    place_reading(strap, strap->thermometer, &celsius, time_us);
    vk_capture_vital(&strap->capture, VK_SIGN_TEMPERATURE, celsius);
    return true;
}

static bool take_battery(const vk_strap *strap, int32_t charge) {
    vk_capture_vital(&strap->capture, VK_SIGN_BATTERY, charge < 100000 ? charge : 100000);
    return true;
}

/* ---- Polar's ECG. ---- */

/* A frame has no number, only the time of its last sample: what that has gained beyond the frame's own was lost. */
static void place_polar_frame(vk_strap *strap, uint64_t stamp_ns, size_t count, int64_t time_us) {
    vk_capture *capture = &strap->capture;
    const double length_us = strap->polar_period_us * (double)count;
    double step_us = (double)(int64_t)(stamp_ns - strap->polar_stamp_ns) / 1000;
    const double arrival_step_us = (double)(time_us - strap->polar_us);
    const bool is_first = capture->frame_counts[strap->ecg] == 0;
    if (is_first || step_us < length_us / 2 || fabs(step_us - arrival_step_us) > POLAR_CLOCK_JUMP_US)
        step_us = arrival_step_us > length_us ? arrival_step_us : length_us;
    const bool follows = fabs(step_us - length_us) < length_us / 2;
    if (!follows && !is_first)
        vk_capture_skip(capture, strap->ecg, (uint64_t)((step_us - length_us) / strap->polar_period_us + 0.5));
    const double period_us = step_us / (double)count;
    if (!is_first && fabs(period_us * POLAR_HZ / 1e6 - 1) < POLAR_CLOCK_TOLERANCE) strap->polar_period_us = period_us;
    strap->polar_stamp_ns = stamp_ns;
    strap->polar_us += (int64_t)(step_us + 0.5);
    vk_capture_stamp(capture, strap->ecg, strap->polar_us - (int64_t)(strap->polar_period_us * (double)(count - 1)));
}

static bool take_polar_frame(vk_strap *strap, const uint8_t *bytes, size_t size, int64_t time_us) {
    int32_t samples[POLAR_MOST_SAMPLES];
    const size_t count = size > POLAR_HEAD_BYTES ? (size - POLAR_HEAD_BYTES) / POLAR_SAMPLE_BYTES : 0;
    if (count == 0 || count > POLAR_MOST_SAMPLES || bytes[0] != POLAR_ECG || bytes[POLAR_HEAD_BYTES - 1] != 0)
        return false;
    for (size_t i = 0; i < count; i++) {
        const uint64_t sample = vk_le(bytes + POLAR_HEAD_BYTES + i * POLAR_SAMPLE_BYTES, POLAR_SAMPLE_BYTES);
        samples[i] = (int32_t)(sample ^ 0x800000) - 0x800000;
    }
    place_polar_frame(strap, vk_le(bytes + 1, sizeof(uint64_t)), count, time_us);
    vk_capture_push(&strap->capture, strap->ecg, samples, count);
    return true;
}

static bool take_polar_reply(vk_strap *strap, const uint8_t *bytes, size_t size) {
    if (size < 4 || bytes[0] != POLAR_REPLY || bytes[1] != POLAR_START || bytes[2] != POLAR_ECG) return false;
    strap->polar_refusal = bytes[3] == POLAR_ALREADY ? 0 : bytes[3];
    return true;
}

/* ---- The watch's prototype. ---- */

/* It sends no times. A small MTU cuts each hundred samples short, and the rest are then missing. */
static bool take_watch_samples(vk_strap *strap, const uint8_t *bytes, size_t size, int64_t time_us) {
    vk_capture *capture = &strap->capture;
    const int64_t first_us = not_before_start(time_us - WATCH_SAMPLES * 1000000 / WATCH_HZ);
    const size_t count = size / 2;
    int32_t samples[WATCH_SAMPLES];
    if (count == 0 || count > WATCH_SAMPLES) return false;
    if (capture->frame_counts[strap->ecg] == 0) vk_capture_stamp(capture, strap->ecg, first_us);
    const double late = vk_capture_frames_until(capture, strap->ecg, first_us);
    if (!strap->watch_follows && late > 0) vk_capture_skip(capture, strap->ecg, (uint64_t)late);
    strap->watch_follows = true;
    for (size_t i = 0; i < count; i++) samples[i] = (int32_t)vk_le(bytes + 2 * i, 2);
    vk_capture_stamp(capture, strap->ecg, vk_capture_due_us(capture, strap->ecg));
    vk_capture_push(capture, strap->ecg, samples, count);
    vk_capture_skip(capture, strap->ecg, WATCH_SAMPLES - count);
    return true;
}

/* ---- All of them. ---- */

bool vk_strap_init(vk_strap *strap, unsigned offered, const vk_capture_config *config) {
    vk_capture *capture = &strap->capture;
    if (!(offered & VK_STRAP_BIT(POLAR_CONTROL))) offered &= ~VK_STRAP_BIT(POLAR_DATA);
    if (offered & VK_STRAP_BIT(POLAR_DATA)) offered &= ~VK_STRAP_BIT(WATCH_ECG);
    *strap = (vk_strap){.offered = offered, .polar_period_us = 1e6 / POLAR_HZ};
    if (offered & VK_STRAP_BIT(POLAR_DATA)) strap->ecg = vk_capture_add(capture, &polar_ecg, 1, POLAR_HZ, 1);
    if (offered & VK_STRAP_BIT(WATCH_ECG)) strap->ecg = vk_capture_add(capture, &watch_ecg, 1, WATCH_HZ, 1);
    if (offered & VK_STRAP_BIT(HEART_RATE)) {
        strap->intervals = vk_capture_add(capture, &intervals, 1, 0, 1);
        strap->heart = vk_capture_add(capture, &heart_rate, 1, 1, 1);
    }
    if (offered & (VK_STRAP_BIT(OXIMETER) | VK_STRAP_BIT(OXIMETER_SPOT)))
        strap->oximeter = vk_capture_add(capture, oximetry, 2, 1, 1);
    if (offered & VK_STRAP_BIT(TEMPERATURE)) strap->thermometer = vk_capture_add(capture, &temperature, 1, 1, 1);
    if (capture->stream_count > 0) vk_capture_begin(capture, config);
    return capture->stream_count > 0;
}

static bool take(vk_strap *strap, vk_strap_characteristic which, const uint8_t *value, size_t size, int64_t time_us) {
    switch (which) {
    case VK_STRAP_HEART_RATE: return take_heart(strap, value, size, time_us);
    case VK_STRAP_OXIMETER: return take_oximeter(strap, value, size, false, time_us);
    case VK_STRAP_OXIMETER_SPOT: return take_oximeter(strap, value, size, true, time_us);
    case VK_STRAP_TEMPERATURE: return take_temperature(strap, value, size, time_us);
    case VK_STRAP_POLAR_CONTROL: return take_polar_reply(strap, value, size);
    case VK_STRAP_POLAR_DATA: return take_polar_frame(strap, value, size, time_us);
    case VK_STRAP_WATCH_ECG: return take_watch_samples(strap, value, size, time_us);
    case VK_STRAP_WATCH_BATTERY: return size == 4 && take_battery(strap, (int32_t)vk_le(value + 2, 2) * 1000 / 256);
    case VK_STRAP_BATTERY: return size == 1 && take_battery(strap, value[0] * 1000);
    default: return false;
    }
}

void vk_strap_take(vk_strap *strap, vk_strap_characteristic which, const uint8_t *value, size_t size, int64_t time_us) {
    if ((unsigned)which >= VK_STRAP_CHARACTERISTICS || !(strap->offered >> which & 1)) return;
    if (take(strap, which, value, size, not_before_start(time_us))) strap->heard |= 1U << which;
    vk_capture_tick(&strap->capture, time_us);
}

void vk_strap_break(vk_strap *strap) { strap->beats_follow = strap->watch_follows = false; }

void vk_strap_finish(vk_strap *strap, const char *reason) { vk_capture_finish(&strap->capture, reason); }
