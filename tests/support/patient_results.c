#include "tests/support/patient_results.h"

#include <stdlib.h>

#include "host/base/memory.h"

patient_results *patient_results_new(const vk_patient_config *config, double seconds, const patient_channel *channels,
                                     size_t channel_count) {
    patient_results *made = vk_allocate(1, sizeof *made);
    vk_patient *patient = patient_new(config);
    made->recording = patient_recording(patient, seconds, channels, channel_count);
    vk_results_init(&made->results, &made->recording, 10);
    made->results.lead = made->recording.channels;
    const size_t count = vk_patient_beats(patient, 0, seconds, NULL, 0);
    made->truth = vk_allocate(count + 1, sizeof *made->truth);
    vk_patient_beats(patient, 0, seconds, made->truth, count);
    for (size_t b = 0; b < count; b++)
        vk_results_add_beat(&made->results, made->truth[b].time_s, made->truth[b].label, b == 0);
    free(patient);
    return made;
}

void patient_results_free(patient_results *made) {
    vk_results_free(&made->results);
    vk_recording_close(&made->recording);
    free(made->truth);
    free(made);
}
