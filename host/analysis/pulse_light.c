#include "host/analysis/pulse_light.h"

#include <math.h>

#include "host/analysis/lead_reader.h"
#include "host/analysis/pulse.h"

vk_light vk_light_of(vk_recording *recording) {
    const vk_channel *main = vk_ppg_channel(recording), *red = vk_recording_find(recording, VK_KIND_RED, NULL);
    if (!main) return (vk_light){.recording = recording};
    const bool has_red = main->kind == VK_KIND_INFRARED && red && red->rate_hz == main->rate_hz;
    return (vk_light){recording, main, has_red ? red : NULL, vk_millihertz(main), vk_excess_bits(recording, main)};
}

int64_t vk_light_second(const vk_light *light, size_t second) {
    return (int64_t)fmin(round((double)second * light->main->rate_hz), (double)light->main->count);
}

int32_t vk_light_count(const vk_light *light, const vk_channel *channel, int32_t sample) {
    const int64_t zero = channel->kind != VK_KIND_PPG && fabs(channel->zero) < INT32_MAX ? (int64_t)channel->zero : 0;
    return sample == VK_MISSING ? VK_MISSING : (int32_t)((sample - zero) >> light->shift);
}

void vk_light_read(const vk_light *light, const vk_channel *channel, int64_t first, size_t count, int32_t *samples) {
    vk_recording_read(light->recording, channel, first, count, samples);
    if (light->shift == 0 && channel->zero == 0) return;
    for (size_t i = 0; i < count; i++) samples[i] = vk_light_count(light, channel, samples[i]);
}
