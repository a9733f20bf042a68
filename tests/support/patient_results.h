/* Results that hold the synthetic patient's true beats, for testing the passes that come after the detector. */
#ifndef VK_PATIENT_RESULTS_H
#define VK_PATIENT_RESULTS_H

#include "host/analysis/results.h"
#include "tests/support/patient_recording.h"

typedef struct {
    vk_recording recording;
    vk_results results;     /* Its lead is the first channel; its rows are 10 s apart. */
    vk_patient_beat *truth; /* One for each of its beats. */
} patient_results;

patient_results *patient_results_new(const vk_patient_config *config, double seconds, const patient_channel *channels,
                                     size_t channel_count);
void patient_results_free(patient_results *made);

#endif
