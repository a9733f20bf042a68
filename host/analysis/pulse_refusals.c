#include "host/analysis/pulse_refusals.h"

#include "host/base/memory.h"

static const struct {
    const char *name, *words;
} reasons[] = {
    [VK_PULSE_MISSING] = {"missing", "the samples are missing"},
    [VK_PULSE_NO_FINGER] = {"no_finger", "no finger or skin is on the sensor"},
    [VK_PULSE_TOO_SHORT] = {"too_short", "the signal is too short to show three pulses"},
    [VK_PULSE_NO_PULSE] = {"no_pulse", "no pulse can be told from the noise; the sensor may not have been worn"},
    [VK_PULSE_DISAGREE] = {"estimates_disagree", "the two estimates of the pulse rate disagree"},
    [VK_PULSE_MOTION] = {"motion", "the sensor was moving"},
    [VK_PULSE_CLIPPED] = {"clipped", "the signal is clipped"},
    [VK_PULSE_LOW_PERFUSION] = {"low_perfusion", "the pulse is too weak: the perfusion index is below 0.1 %"},
    [VK_PULSE_NO_RED] = {"no_red", "the signal has been filtered, and lacks the steady light"},
    [VK_PULSE_OFF_CURVE] = {"off_curve", "R lies beyond the SpO2 curve"},
};

const char *vk_main_refusal(const vk_refusals *refusals) {
    size_t longest = VK_PULSE_TOO_SHORT;
    for (size_t quality = VK_PULSE_MISSING; quality < VK_COUNT(reasons); quality++)
        if (refusals->seconds[quality] > refusals->seconds[longest]) longest = quality;
    return reasons[longest].words;
}

const char *vk_refusal_name(vk_pulse_quality quality) { return reasons[quality].name; }
