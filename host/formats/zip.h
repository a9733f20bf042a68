/* The archives that Apple Health, Withings and Fitbit hand out, for the ECGs in them. */
#ifndef VK_FORMATS_ZIP_H
#define VK_FORMATS_ZIP_H

#include "host/formats/formats.h"

extern const vk_format vk_zip_format;

#endif
