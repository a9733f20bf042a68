/* How much of a few seconds of ECG is one rolling wave, as in ventricular flutter or fibrillation. */
#ifndef VK_ECG_WAVINESS_H
#define VK_ECG_WAVINESS_H

enum { VK_WAVINESS_RATE_HZ = 64, VK_WAVINESS_S = 4, VK_WAVINESS_SAMPLES = VK_WAVINESS_S * VK_WAVINESS_RATE_HZ };

/* The share of the power that lies near one frequency from 2.75 to 9 Hz, less a penalty where sharp QRS complexes stand
 * out of it; 0 where the RMS is under `least_rms`. Beats, motion and muscle seldom reach 0.6. It spoils the samples. */
float vk_waviness(float samples[VK_WAVINESS_SAMPLES], float least_rms);

#endif
