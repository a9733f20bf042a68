#include "tests/support/patient_recording.h"

#include <stdlib.h>

#include "host/base/memory.h"
#include "tests/support/testing.h"

static const struct {
    const char *name, *unit;
    vk_kind kind;
    double gain; /* Counts in one unit, which is the body's but for the ECG. */
} SENSORS[VK_BODY_SIGNALS] = {
    [VK_BODY_ECG_1] = {NULL, "mV", VK_KIND_ECG, 1000},
    [VK_BODY_ECG_2] = {NULL, "mV", VK_KIND_ECG, 1000},
    [VK_BODY_ECG_3] = {NULL, "mV", VK_KIND_ECG, 1000},
    [VK_BODY_IMPEDANCE] = {"resp", "Ohm", VK_KIND_RESPIRATION, 1000},
    [VK_BODY_RED] = {"red", "nA", VK_KIND_RED, 100},
    [VK_BODY_INFRARED] = {"ir", "nA", VK_KIND_INFRARED, 100},
    [VK_BODY_ACCELERATION_X] = {"ax", "g", VK_KIND_ACCELERATION, 1000},
    [VK_BODY_ACCELERATION_Y] = {"ay", "g", VK_KIND_ACCELERATION, 1000},
    [VK_BODY_ACCELERATION_Z] = {"az", "g", VK_KIND_ACCELERATION, 1000},
    [VK_BODY_ROTATION_X] = {"gx", "deg/s", VK_KIND_ROTATION, 100},
    [VK_BODY_ROTATION_Y] = {"gy", "deg/s", VK_KIND_ROTATION, 100},
    [VK_BODY_ROTATION_Z] = {"gz", "deg/s", VK_KIND_ROTATION, 100},
    [VK_BODY_TEMPERATURE] = {"temperature", "degC", VK_KIND_TEMPERATURE, 1000},
    [VK_BODY_HUMIDITY] = {"humidity", "%", VK_KIND_HUMIDITY, 100},
};

typedef struct {
    vk_patient patient;
    patient_channel channels[];
} source;

static void sample(vk_patient *patient, patient_channel channel, int64_t first, size_t count, int32_t *samples) {
    const double gain = SENSORS[channel.signal].gain * (SENSORS[channel.signal].kind == VK_KIND_ECG ? 1000 : 1);
    for (size_t i = 0; i < count; i++) {
        const double value = vk_patient_sense(patient, channel.signal, (double)(first + (int64_t)i) / channel.rate_hz);
        samples[i] = isnan(value) ? VK_MISSING : (int32_t)lrint(value * gain);
    }
}

vk_patient *patient_new(const vk_patient_config *config) {
    vk_patient *patient = vk_allocate(1, sizeof *patient);
    assert_int_equal(vk_patient_init(patient, config), VK_OK);
    return patient;
}

int32_t *patient_samples(vk_patient *patient, vk_body_signal signal, double rate_hz, size_t count) {
    int32_t *samples = vk_allocate(count, sizeof *samples);
    sample(patient, (patient_channel){signal, rate_hz}, 0, count, samples);
    return samples;
}

static void read_samples(vk_recording *recording, int channel, int64_t first, size_t count, int32_t *samples) {
    source *from = recording->reader.state;
    sample(&from->patient, from->channels[channel], first, count, samples);
}

vk_recording patient_recording(const vk_patient *patient, double seconds, const patient_channel *channels,
                               size_t channel_count) {
    source *from = vk_allocate(1, sizeof *from + channel_count * sizeof *channels);
    from->patient = *patient;
    vk_recording recording = {.format = "patient", .duration_s = seconds, .reader = {read_samples, free, from}};
    vk_recording_add_path(&recording, "patient");
    for (size_t i = 0; i < channel_count; i++) {
        const vk_body_signal signal = channels[i].signal;
        const char *name = SENSORS[signal].name;
        if (!name) name = vk_patient_lead_name(patient->config.placement, (int)signal - VK_BODY_ECG_1);
        vk_channel *channel = vk_recording_add_channel(&recording, name, SENSORS[signal].unit, SENSORS[signal].kind);
        channel->gain = SENSORS[signal].gain;
        channel->rate_hz = channels[i].rate_hz;
        channel->count = llround(seconds * channels[i].rate_hz);
        from->channels[i] = channels[i];
    }
    return recording;
}
