/* Records live from a sensor that does not speak our protocol: one on Bluetooth, or a board that prints numbers.
 * The file is valid at every moment, and keeps what had come if the sensor fails. */
#ifndef VK_CLIENT_FOREIGN_H
#define VK_CLIENT_FOREIGN_H

#include "host/client/capture.h"
#include "host/client/copy.h"
#include "host/client/live.h"
#include "host/client/peripheral.h"

typedef struct {
    /* For the caller to set. */
    vk_live *live;
    const char *name; /* For messages. */
    int64_t patience_ms;
    vk_warnings warnings; /* The caller frees them. */

    /* For each kind of sensor to keep. Times are from the start. */
    int64_t heard_us; /* Of the last measurement; negative before the first. */
    bool is_down;     /* The link is lost. */
    bool is_sporadic; /* It measures now and then, so silence is no failure. */

    /* Private. */
    vk_copy file;
    vk_error *error;
    int64_t start_us, shown_us, safe_us;
    bool has_failed;
} vk_foreign;

/* Whether it offers a measurement that strap.h knows. */
bool vk_foreign_is_strap(const vk_peripheral *peripheral);
bool vk_foreign_record_strap(vk_foreign *job, vk_peripheral *peripheral, vk_error *error);

/* From the serial port `name`. The columns are as for a table; the rate may be 0 if one of them is the time. */
bool vk_foreign_check_columns(const char *columns, double rate_hz, vk_error *error);
bool vk_foreign_record_numbers(vk_foreign *job, const char *columns, double rate_hz, vk_error *error);

/* ---- For each kind of sensor. ---- */

/* Makes the file, starts the clock, and fills in all of the config but its facts. */
bool vk_foreign_begin(vk_foreign *job, vk_capture_config *config, vk_error *error);
int64_t vk_foreign_now_us(const vk_foreign *job);

/* Call it a few times a second. Once the recording is to end, the reason; else NULL. */
const char *vk_foreign_turn(vk_foreign *job);

/* Finishes the capture, if it has begun, and the file. `advice` is for a sensor that sends nothing. */
bool vk_foreign_end(vk_foreign *job, vk_capture *capture, const char *reason, const char *advice);

#endif
