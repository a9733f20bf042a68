#include "host/cli/simulate_replay.h"

#include <math.h>

/* What a channel without a unit is scaled to, as a deviation around its mean, and what lies under it. */
#define ECG_DEVIATION_V 0.25e-3
#define BREATH_DEVIATION_OHM 0.35
#define PULSE_DEVIATION 0.006 /* Of the steady light. */
#define CHEST_OHM 500.0
#define RED_NA_A_MA 550.0
#define INFRARED_NA_A_MA 700.0

enum { NEIGHBOURS = 4, LOOK_BACK = 256, SURVEYED_WINDOWS = 16 };

static int64_t nearest_in(const vk_channel *channel, int64_t sample) {
    return sample < 0 ? 0 : sample < channel->count ? sample : channel->count - 1;
}

/* A cubic through the four samples around it. Before the first sample and after the last, they last. */
static double sample_at(vk_recording *recording, vk_replayed_signal *signal, double place) {
    const vk_channel *channel = signal->channel;
    const double whole = floor(place), part = place - whole;
    const int64_t first = nearest_in(channel, (int64_t)whole - 1), last = nearest_in(channel, (int64_t)whole + 2);
    if (first < signal->first || last >= signal->first + VK_REPLAY_WINDOW) {
        signal->first = first - LOOK_BACK;
        vk_recording_read(recording, channel, signal->first, VK_REPLAY_WINDOW, signal->window);
    }
    double y[NEIGHBOURS];
    for (int i = 0; i < NEIGHBOURS; i++) {
        const int32_t sample = signal->window[nearest_in(channel, (int64_t)whole - 1 + i) - signal->first];
        y[i] = sample == VK_MISSING ? (double)NAN : sample;
    }
    if (isnan(y[0] + y[1] + y[2] + y[3])) return y[part < 0.5 ? 1 : 2];
    const double bend = 2 * y[0] - 5 * y[1] + 4 * y[2] - y[3], twist = 3 * (y[1] - y[2]) + y[3] - y[0];
    return y[1] + part / 2 * (y[2] - y[0] + part * (bend + part * twist));
}

static double sense(void *self, vk_body_signal which, double time_s) {
    vk_replay *replay = self;
    vk_replayed_signal *signal = &replay->signals[which];
    if (!signal->channel) return signal->level;
    const double place = vk_channel_sample(signal->channel, time_s);
    if (time_s > replay->recording->duration_s + 1) return NAN;
    return signal->level + signal->scale * (sample_at(replay->recording, signal, place) - signal->zero);
}

/* Over stretches spread through the channel. The mean goes to `zero`; the answer is the deviation. */
static double survey(vk_recording *recording, vk_replayed_signal *signal) {
    double count = 0, mean = 0, squares = 0;
    for (int64_t k = 0; k < SURVEYED_WINDOWS; k++) {
        const int64_t first = signal->channel->count * k / SURVEYED_WINDOWS;
        vk_recording_read(recording, signal->channel, first, VK_REPLAY_WINDOW, signal->window);
        for (size_t i = 0; i < VK_REPLAY_WINDOW; i++) {
            if (signal->window[i] == VK_MISSING) continue;
            const double step = signal->window[i] - mean;
            mean += step / ++count;
            squares += step * (signal->window[i] - mean);
        }
    }
    signal->zero = mean;
    return squares > 0 ? sqrt(squares / count) : 1;
}

/* Up to `count` channels of a kind go to that many signals. With no unit that converts, they get this deviation. */
static void assign(vk_replay *replay, vk_kind kind, vk_body_signal first, int count, const char *unit,
                   double deviation) {
    const vk_channel *channel = vk_recording_find(replay->recording, kind, NULL);
    for (int i = 0; i < count && channel; i++, channel = vk_recording_find(replay->recording, kind, channel)) {
        vk_replayed_signal *signal = &replay->signals[(int)first + i];
        const double size = unit ? vk_channel_count_in(channel, unit) : 0;
        if (signal->channel || channel->count == 0 || (size == 0 && deviation == 0)) continue;
        signal->channel = channel;
        signal->zero = channel->zero;
        signal->scale = size != 0 ? size : deviation / survey(replay->recording, signal);
        if (isnan(signal->level) || size != 0) signal->level = 0;
    }
}

/* Raw light keeps the ratio of its pulse to its steady part, which is what tells the oxygen. */
static void assign_light(vk_replay *replay, vk_kind kind, vk_body_signal which) {
    vk_replayed_signal *signal = &replay->signals[which];
    assign(replay, kind, which, 1, NULL, signal->level * PULSE_DEVIATION);
    if (signal->channel && signal->zero > signal->channel->zero)
        signal->scale = signal->level / (signal->zero - signal->channel->zero);
}

bool vk_replay_init(vk_replay *replay, vk_recording *recording) {
    *replay = (vk_replay){.body = {sense, replay}, .recording = recording};
    vk_replayed_signal *signals = replay->signals;
    signals[VK_BODY_ECG_1].level = signals[VK_BODY_ECG_2].level = signals[VK_BODY_ECG_3].level = NAN;
    signals[VK_BODY_IMPEDANCE].level = signals[VK_BODY_TEMPERATURE].level = signals[VK_BODY_HUMIDITY].level = NAN;
    signals[VK_BODY_RED].level = RED_NA_A_MA;
    signals[VK_BODY_INFRARED].level = INFRARED_NA_A_MA;
    signals[VK_BODY_ACCELERATION_Y].level = 1;

    assign(replay, VK_KIND_ECG, VK_BODY_ECG_1, 3, "V", ECG_DEVIATION_V);
    assign(replay, VK_KIND_RESPIRATION, VK_BODY_IMPEDANCE, 1, NULL, BREATH_DEVIATION_OHM);
    signals[VK_BODY_IMPEDANCE].level += CHEST_OHM;
    assign_light(replay, VK_KIND_RED, VK_BODY_RED);
    assign_light(replay, VK_KIND_INFRARED, VK_BODY_INFRARED);
    /* A monitor's curve rises with the pulse, as the light falls. The red has none, so no oxygen is made up. */
    assign(replay, VK_KIND_PPG, VK_BODY_INFRARED, 1, NULL, -INFRARED_NA_A_MA * PULSE_DEVIATION);
    assign(replay, VK_KIND_ACCELERATION, VK_BODY_ACCELERATION_X, 3, "g", 0);
    assign(replay, VK_KIND_ROTATION, VK_BODY_ROTATION_X, 3, "deg/s", 0);
    assign(replay, VK_KIND_TEMPERATURE, VK_BODY_TEMPERATURE, 1, "degC", 0);
    assign(replay, VK_KIND_HUMIDITY, VK_BODY_HUMIDITY, 1, "%", 0);

    bool has_any = false;
    for (size_t i = 0; i < VK_BODY_SIGNALS; i++) {
        signals[i].first = -2 * VK_REPLAY_WINDOW;
        has_any |= signals[i].channel != NULL;
    }
    return has_any;
}
