#include "host/cli/record.h"

#include <string.h>
#include <unistd.h>

#include <vitalkit/beats.h>

#include "firmware/device/settings.h"
#include "firmware/device/vitals.h"
#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/cli/device_text.h"
#include "host/client/bluetooth.h"
#include "host/client/control.h"
#include "host/client/foreign.h"
#include "host/client/live.h"

enum { USUAL_WAIT_S = 120, LOGGED_EVERY_MS = 5000 /* Where the line cannot be rewritten. */ };

static volatile sig_atomic_t interrupted;

static void interrupt(int number) { interrupted = number; }

/* A second one ends the program at once, which leaves a file that opens. */
static void catch_interruptions(void) {
    struct sigaction action = {.sa_handler = interrupt, .sa_flags = (int)SA_RESETHAND}, inherited;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, NULL, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, NULL); /* As under nohup. */
    signal(SIGPIPE, SIG_IGN);
}

static void print_readings(const int32_t *readings) {
    static const struct {
        vk_vital vital;
        int decimals;
        const char *label, *unit;
    } shown[] = {{VK_VITAL_HEART_RATE, 0, "heart", " bpm"}, {VK_VITAL_PULSE_RATE, 0, "pulse", " bpm"},
                 {VK_VITAL_SPO2, 0, "SpO2", " %"},          {VK_VITAL_BREATH_RATE, 0, "breaths", "/min"},
                 {VK_VITAL_TEMPERATURE, 2, "skin", " C"},   {VK_VITAL_STEPS, 0, "steps", ""},
                 {VK_VITAL_BATTERY, 0, "battery", " %"}};
    if (readings[VK_VITAL_AF] == 1) fputs("  AF", stdout);
    for (size_t i = 0; i < VK_COUNT(shown); i++) {
        const int32_t value = readings[shown[i].vital];
        if (value == VK_MISSING) continue;
        printf("  %s %.*f%s", shown[i].label, shown[i].decimals, (double)value / vk_vital_scale(shown[i].vital),
               shown[i].unit);
    }
}

static void print_trouble(const int32_t *vitals) {
    static const char *const qualities[] = {[VK_ECG_LEAD_OFF] = "electrode off",
                                            [VK_ECG_FLAT] = "ECG flat",
                                            [VK_ECG_CLIPPED] = "ECG clipped",
                                            [VK_ECG_NOISE] = "ECG noisy",
                                            [VK_ECG_MISSING] = "ECG missing"};
    const int32_t quality = vitals[VK_VITAL_ECG_QUALITY], leads_off = vitals[VK_VITAL_LEADS_OFF];
    for (int lead = 0; leads_off > 0 && lead < VK_BEATS_MOST_LEADS; lead++)
        if (leads_off >> lead & 1) printf("  lead %d off", lead + 1);
    if (leads_off <= 0 && quality > VK_ECG_READABLE && (size_t)quality < VK_COUNT(qualities))
        printf("  %s", qualities[quality]);
}

static void print_line(const vk_live *live) {
    const char *state = vk_reply_text(&live->status, VK_KEY_STATE, "");
    if (live->is_silent) {
        fputs("the link is lost; waiting for it", stdout);
    } else if (strcmp(state, "measuring") != 0) {
        fputs(strcmp(state, "waiting") == 0 ? "put a finger on the sensor" : vk_device_words(state).text, stdout);
    } else {
        fputs(vk_duration_words(live->elapsed_ms < 0 ? 0 : live->elapsed_ms).text, stdout);
        print_trouble(live->vitals);
        print_readings(live->vitals);
    }
}

/* Without wrapping, so that a narrow terminal still has one line. */
static void rewrite_line(const vk_live *live) {
    fputs("\r\033[K\033[?7l", stdout);
    print_line(live);
    fputs("\033[?7h", stdout);
    fflush(stdout);
}

static void log_line(const vk_live *live) {
    static int64_t next_ms;
    if (live->elapsed_ms < next_ms) return;
    next_ms = live->elapsed_ms - live->elapsed_ms % LOGGED_EVERY_MS + LOGGED_EVERY_MS;
    print_line(live);
    putchar('\n');
    fflush(stdout);
}

static void print_outcome(const vk_live *live) {
    const char *end = vk_reply_text(&live->status, VK_KEY_END, NULL);
    bool has_results = false;
    for (size_t i = 0; i < VK_LIVE_VITALS; i++) has_results |= live->is_whole && live->results[i] != VK_MISSING;
    printf("%s  %s", live->path, vk_size_words(live->size).text);
    if (live->is_whole && end) printf("  (it ended: %s)", vk_end_words(end));
    puts(live->is_whole ? "" : "  (the device goes on recording)");
    if (has_results) {
        fputs("result:", stdout);
        print_readings(live->results);
        putchar('\n');
    }
    if (live->lost_size > 0)
        vk_print_warning("%s: %s never arrived, and the device stored nothing; use --mode both next time", live->path,
                         vk_size_words(live->lost_size).text);
}

static bool record_device(vk_source *source, const vk_foreign *job, vk_error *error) {
    bool done =
        vk_fail(error, "%s: a memory alone makes no recording; copy those that it holds with download", source->name);
    if (source->connection) {
        source->connection->patience_ms = job->patience_ms;
        catch_interruptions();
        done = vk_live_record(job->live, source, error);
    }
    vk_source_close(source);
    return done;
}

/* Some other makers' sensors have the Nordic UART Service too, for ends of their own. */
static bool record_bluetooth(vk_foreign *job, vk_error *error) {
    vk_peripheral *peripheral = vk_peripheral_open(job->name, error);
    if (!peripheral) return false;
    if (vk_bluetooth_may_speak(peripheral) &&
        (vk_peripheral_describe(peripheral)->is_ours || !vk_foreign_is_strap(peripheral))) {
        vk_source source = {job->name, .connection = vk_bluetooth_connect(peripheral, job->name, error)};
        return source.connection && record_device(&source, job, error);
    }
    catch_interruptions();
    const bool done = vk_foreign_record_strap(job, peripheral, error);
    vk_peripheral_close(peripheral);
    return done;
}

static bool record(vk_foreign *job, const char *columns, double rate_hz, vk_error *error) {
    vk_source source;
    if (columns) {
        catch_interruptions();
        return vk_foreign_record_numbers(job, columns, rate_hz, error);
    }
    if (vk_source_is_bluetooth(job->name)) return record_bluetooth(job, error);
    if (vk_source_open(&source, job->name, error)) return record_device(&source, job, error);
    if (!vk_source_is_port(job->name) || !strstr(error->text, "does not answer")) return false;
    const vk_error silence = *error;
    return vk_fail(error, "%s. For a board that prints numbers, give --columns", silence.text);
}

static int run(const vk_call *call) {
    const bool on_terminal = isatty(STDOUT_FILENO);
    const char *columns = vk_call_flag(call, "columns");
    vk_live live = {
        .path = vk_call_flag(call, "out"), .stop = &interrupted, .show = on_terminal ? rewrite_line : log_line};
    double wait_s = USUAL_WAIT_S, rate_hz = 0;
    vk_error error;
    if (!vk_call_recording_plan(call, &live.mode, &live.duration_ms) ||
        !vk_call_number(call, "wait", 1, 1e6, &wait_s) || !vk_call_number(call, "rate", 0.001, 20000, &rate_hz))
        return VK_EXIT_USAGE;
    if (live.mode && !vk_mode_streams((vk_mode)live.mode))
        return vk_call_misused(call, "mode %s does not stream: start it with vitalkit device", vk_mode_name(live.mode));
    if (vk_can_write(live.path) && !vk_path_has_extension(live.path, ".vkr"))
        return vk_call_misused(call, "it writes .vkr, not %s; convert that afterwards", vk_path_extension(live.path));
    if (rate_hz > 0 && !columns) return vk_call_misused(call, "--rate needs --columns");
    if (columns && !vk_foreign_check_columns(columns, rate_hz, &error)) return vk_call_misused(call, "%s", error.text);
    vk_foreign job = {.live = &live, .name = call->operands[0], .patience_ms = (int64_t)(wait_s * 1000)};
    const bool done = record(&job, columns, rate_hz, &error);
    if (on_terminal) fputs("\r\033[K", stdout);
    fflush(stdout);
    vk_print_warnings(&job.warnings);
    vk_warnings_free(&job.warnings);
    if (!done) return vk_print_error(&error);
    print_outcome(&live);
    return VK_EXIT_DONE;
}

const vk_command vk_record_command = {
    .name = "record",
    .operands = "SOURCE",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Record live from a device into a file",
    .details =
        "SOURCE is a serial port, ble:NAME-OR-ADDRESS or auto.\n\n"
        "It starts a recording, shows the vital signs, and ends it when the time is over or on Ctrl-C. What the\n"
        "link loses is fetched from the device's memory. A recording that is under way is copied from its start\n"
        "and left running. After an interruption, the same command completes the same file.\n\n"
        "Over Bluetooth it also takes a Polar H10, and any standard heart-rate strap, oximeter or thermometer.\n"
        "With --columns it takes a board, such as an Arduino, that prints a line of numbers for each sample.",
    .example = "vitalkit record auto --seconds 60 --out rest.vkr",
    .flags = (const vk_flag[]){{"out", "FILE", "the .vkr file", true},
                               {"seconds", "N", "for how long; by default as the device is set", false},
                               {"mode", "MODE", "both (the device stores it too; the default), stream or check", false},
                               {"wait", "S", "for how long a lost link is waited for (120)", false},
                               {"columns", "LIST", "what a board's numbers are, as for analyze: time_ms,ecg", false},
                               {"rate", "HZ", "how many lines it prints a second, if none of them is the time", false},
                               {0}},
    .run = run,
};
