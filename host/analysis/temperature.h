/* Skin temperature and humidity: when the sensor was worn, and the daily rhythm. */
#ifndef VK_HOST_TEMPERATURE_H
#define VK_HOST_TEMPERATURE_H

#include "host/analysis/results.h"

void vk_analyse_temperature(vk_results *results);

#endif
