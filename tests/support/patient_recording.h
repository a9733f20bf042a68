/* The synthetic patient through an ideal sensor, for the analysers' tests. One count is 1 uV of ECG, 1 mOhm, 0.01 nA
 * a mA of light, 1 mg, 0.01 degrees a second, 0.001 C or 0.01 % of humidity. What is off is VK_MISSING. */
#ifndef VK_PATIENT_RECORDING_H
#define VK_PATIENT_RECORDING_H

#include "host/recording/recording.h"
#include "sim/patient/patient.h"

/* A patient on the heap (free it). A config that is refused fails the test. */
vk_patient *patient_new(const vk_patient_config *config);

/* `count` samples from time 0, on the heap (free them). */
int32_t *patient_samples(vk_patient *patient, vk_body_signal signal, double rate_hz, size_t count);

typedef struct {
    vk_body_signal signal;
    double rate_hz;
} patient_channel;

/* A recording whose samples are made as they are read, from its own copy of the patient, so it may be of any length.
 * End it with vk_recording_close. */
vk_recording patient_recording(const vk_patient *patient, double seconds, const patient_channel *channels,
                               size_t channel_count);

#endif
