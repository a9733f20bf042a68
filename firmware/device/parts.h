/* Every part that a profile can name. */
#ifndef VK_DEVICE_PARTS_H
#define VK_DEVICE_PARTS_H

#include "firmware/device/analysers/body.h"
#include "firmware/device/analysers/heart.h"
#include "firmware/device/analysers/pulse.h"
#include "firmware/device/babe.h"
#include "firmware/device/bluetooth.h"
#include "firmware/device/dock.h"
#include "firmware/device/link.h"
#include "firmware/device/memories.h"
#include "firmware/device/panel.h"
#include "firmware/device/preview.h"
#include "firmware/device/sensors/ecg.h"
#include "firmware/device/sensors/gauges.h"
#include "firmware/device/sensors/mpu9250.h"
#include "firmware/device/sensors/optical.h"
#include "firmware/device/sensors/thermometers.h"
#include "firmware/device/spot_checks.h"
#include "firmware/device/update.h"

#endif
