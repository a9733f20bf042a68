/* A recording's ECG on paper that is true to scale: A4 across, 25 mm/s, 10 mm/mV. */
#ifndef VK_HOST_PDF_H
#define VK_HOST_PDF_H

#include "host/recording/recording.h"

/* Draws up to twelve leads from one time to another, with the recording's marks. */
bool vk_write_pdf(vk_recording *recording, double from_s, double to_s, const char *path, vk_error *error);

#endif
