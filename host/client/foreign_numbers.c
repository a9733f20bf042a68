/* printout.h on a serial port. */
#include <stdlib.h>
#include <unistd.h>

#include "host/base/memory.h"
#include "host/base/tty.h"
#include "host/client/foreign.h"
#include "host/client/printout.h"

enum { TURN_MS = 250 };

static const speed_t speeds[] = {B115200, B9600, B57600, B230400, B38400, B19200};

bool vk_foreign_check_columns(const char *columns, double rate_hz, vk_error *error) {
    vk_printout *printout = vk_allocate(1, sizeof *printout);
    const bool fits = vk_printout_init(printout, columns, rate_hz, error);
    free(printout);
    return fits;
}

static const char *follow(vk_foreign *job, vk_printout *printout, int descriptor) {
    const char *reason = NULL;
    for (size_t speed = 0; !(reason = vk_foreign_turn(job));) {
        uint8_t bytes[4096];
        const ssize_t count = vk_tty_read(descriptor, bytes, sizeof bytes, TURN_MS);
        job->is_down = count < 0;
        if (count < 0) return "link";
        if (!vk_printout_take(printout, bytes, (size_t)count, vk_foreign_now_us(job))) {
            vk_tty_set_speed(descriptor, speeds[++speed % VK_COUNT(speeds)]);
            tcflush(descriptor, TCIFLUSH);
        }
        job->heard_us = printout->heard_us;
    }
    return reason;
}

/* A sketch's delay() makes a slower rate than its author reckons, and the heart rate is then wrong by as much. */
static void check_rate(vk_foreign *job, const vk_printout *printout, double given_hz) {
    const double rate_hz = vk_printout_other_rate(printout);
    if (rate_hz > 0)
        vk_warn(&job->warnings,
                "%s: it printed %.1f lines a second, not %g, so all times and rates in %s are wrong; "
                "correct --rate, or print millis() as time_ms",
                job->name, rate_hz, given_hz, job->live->path);
}

bool vk_foreign_record_numbers(vk_foreign *job, const char *columns, double rate_hz, vk_error *error) {
    const int descriptor = vk_tty_open(job->name, speeds[0], error);
    if (descriptor < 0) return false;
    vk_printout *printout = vk_allocate(1, sizeof *printout);
    bool done = vk_printout_init(printout, columns, rate_hz, error) && vk_foreign_begin(job, &printout->config, error);
    if (done) {
        const char *reason = follow(job, printout, descriptor);
        vk_printout_flush(printout);
        job->heard_us = printout->heard_us;
        check_rate(job, printout, rate_hz);
        done =
            vk_foreign_end(job, &printout->capture, reason,
                           printout->odd_lines > 0 ? "check that each of its lines has a number for each of --columns"
                                                   : "check that its sketch prints lines, at 9600 to 230400 bit/s");
    }
    close(descriptor);
    free(printout);
    return done;
}
