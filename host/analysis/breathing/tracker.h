/* Follows the breathing rate through a run of spectra, forwards and backwards. */
#ifndef VK_HOST_BREATHING_TRACKER_H
#define VK_HOST_BREATHING_TRACKER_H

#include "host/analysis/breathing/spectrum.h"

typedef struct {
    float shares[VK_BREATH_BINS]; /* Given, as is */
    int bins;                     /* how many of them count; 0 where the window shows nothing. */
    float rate_bpm;               /* Found; NAN where no rate stands out. */
    float clarity, likelihood[VK_BREATH_BINS], belief[VK_BREATH_BINS]; /* The tracker's own. */
} vk_breath_window;

/* The windows lie hop_s apart. */
void vk_track_breathing(vk_breath_window *windows, size_t count, double hop_s);

#endif
