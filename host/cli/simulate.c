#include "host/cli/simulate.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "firmware/device/control.h"
#include "host/base/calendar.h"
#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/base/progress.h"
#include "host/cli/simulate_image.h"
#include "host/cli/simulate_options.h"
#include "host/cli/simulate_replay.h"
#include "host/cli/simulate_serial.h"
#include "host/cli/simulate_slots.h"
#include "host/cli/simulate_summary.h"
#include "host/cli/terminal.h"
#include "sim/board/wearer.h"
#include "sim/patient/patient.h"

enum { SLICE_S = 60 /* Of virtual time, between two looks at the keyboard. */ };

static const uint64_t CARD_BYTES = UINT64_C(32) << 30;
static const vk_date FIRST_DAY = {2026, 1, 1, 0, 0, 0};

typedef struct {
    const vk_call *call;
    vk_simulate_options options;
    vk_recording recording;
    vk_replay replay;
    vk_patient patient;
    vk_body body;
    vk_image_file image;
    vk_slots_file slots;
    vk_board board;
} simulation;

static volatile sig_atomic_t stopping;

static void ask_to_stop(int signal_number) { stopping = signal_number; }

static bool is_not_busy(const vk_board *board) {
    vk_store_info memory;
    if (!board->device) return true;
    vk_device_describe_memory(board->device, &memory);
    return vk_board_is_idle(board) && !memory.erasing;
}

static bool is_measuring_or_idle(const vk_board *board) {
    return vk_board_is_idle(board) || board->device->state == VK_DEVICE_MEASURING;
}

/* When the memory's last recording ended, in seconds since 1970; 0 if that is not known. */
static double end_of_last_recording(vk_board *board) {
    vk_store_info memory;
    vk_store *store = NULL;
    vk_record_progress progress = {0};
    vk_status status = vk_device_describe_memory(board->device, &memory);
    if (status != VK_OK || memory.count == 0) return 0;
    do {
        vk_board_run(board, vk_board_now_us(board) + 10 * VK_US_PER_MS);
        status = board->device ? vk_device_open_store(board->device, &store) : VK_ERR_IO;
        if (status == VK_OK) status = vk_store_summarise(store, memory.first_id + memory.count - 1, &progress);
    } while (status == VK_BUSY);
    return progress.start.known ? ((double)progress.start.time_us + (double)progress.time_us) * 1e-6 : 0;
}

/* The scenario's hour, on the first day on which the device is free. The same command always gives the same bytes. */
static double usual_start_s(simulation *sim) {
    const double start_s = vk_date_seconds(&FIRST_DAY) + sim->options.scenario->config.start_hour * 3600.0;
    return start_s + VK_DAY_S * fmax(0, ceil((end_of_last_recording(&sim->board) - start_s) / VK_DAY_S));
}

static bool check_memory(simulation *sim, vk_error *error) {
    vk_store_info memory;
    const vk_status status = vk_device_describe_memory(sim->board.device, &memory);
    if (status == VK_OK || !sim->options.records) return true;
    if (status == VK_ERR_FOREIGN)
        return vk_fail(error,
                       "%s: it holds something other than a %s's memory, and was left alone; name another file, "
                       "or erase it with `vitalkit device SOURCE format`",
                       sim->image.path, sim->options.profile->name);
    return vk_fail(error, "%s: the %s cannot use this memory (%s); download what it holds, and name another file",
                   sim->image.path, sim->options.profile->name, vk_status_text(status));
}

static void make_patient(simulation *sim, int placement, double start_s) {
    static const vk_patient_placement placements[VK_PLACEMENT_OTHER + 1] = {
        [VK_PLACEMENT_CHEST] = VK_PATIENT_CHEST, [VK_PLACEMENT_EASI] = VK_PATIENT_EASI};
    vk_patient_config config = sim->options.scenario->config;
    config.seed = sim->options.seed;
    vk_wear(sim->options.profile, &config);
    config.placement = placements[placement];
    config.start_hour = (float)(fmod(start_s, VK_DAY_S) / 3600);
    vk_patient_init(&sim->patient, &config);
}

/* Whoever says that the device is on the right wrist wears it there, which turns lead I over. */
static double sense(void *self, vk_body_signal signal, double time_s) {
    simulation *sim = self;
    const vk_device *device = sim->board.device;
    const bool turned = signal == VK_BODY_ECG_1 && device && vk_device_setting(device, VK_SET_WRIST) == VK_WRIST_RIGHT;
    const double value = sim->options.replay ? sim->replay.body.sense(&sim->replay, signal, time_s)
                                             : vk_patient_sense(&sim->patient, signal, time_s);
    return turned ? -value : value;
}

/* What a person would do before the recording: end one that was cut off, set the device up, and put it on. */
static bool prepare(simulation *sim, vk_error *error) {
    vk_board *board = &sim->board;
    vk_device *device = board->device;
    vk_board_run_until(board, vk_board_has_booted, VK_NEVER_US);
    vk_device_stop(device, VK_END_POWER);
    vk_board_run_until(board, is_not_busy, VK_NEVER_US);
    if (!check_memory(sim, error)) return false;
    const double start_s = sim->options.has_start ? sim->options.start_s : usual_start_s(sim);
    vk_board_set_clock(board, (int64_t)(start_s * 1e6));

    /* A replayed recording's leads are whatever they are. */
    if (sim->options.replay || vk_device_setting(device, VK_SET_PLACEMENT) == VK_PLACEMENT_OTHER)
        vk_device_set(device, "placement", sim->options.replay ? "other" : "limb");
    for (size_t i = 0; i < sim->options.setting_count; i++)
        vk_device_set(device, vk_setting_name(sim->options.settings[i].setting), sim->options.settings[i].value);
    make_patient(sim, vk_device_setting(device, VK_SET_PLACEMENT), start_s);
    return true;
}

static uint32_t duration_ms(const simulation *sim) {
    double seconds = sim->options.seconds;
    if (seconds == 0 && sim->options.replay) seconds = fmin(sim->recording.duration_s, VK_SIMULATE_LONGEST_S);
    if (seconds == 0) seconds = vk_device_setting(sim->board.device, VK_SET_DURATION_S);
    if (seconds == 0) seconds = sim->options.scenario->seconds;
    return (uint32_t)fmax(1, round(seconds * 1000));
}

static bool explain_refusal(const simulation *sim, vk_error *error) {
    const char *path = sim->image.path, *name = sim->options.profile->name;
    switch (sim->board.device ? sim->board.device->session.end : VK_END_BATTERY) {
    case VK_END_FULL:
        return vk_fail(error, "%s: the %s's memory is full; download its recordings and erase it, or name another file",
                       path, name);
    case VK_END_NO_CHANNELS: return vk_fail(error, "%s: every channel is switched off; switch one on with --set", path);
    case VK_END_NO_FINGER: return vk_fail(error, "the %s saw no finger; choose another scenario or input", name);
    case VK_END_BATTERY: return vk_fail(error, "the %s's battery is empty; give it more with --battery", name);
    default:
        return vk_fail(error, "%s: the %s could not start its sensors or its memory; see `vitalkit device %s log`",
                       path, name, path);
    }
}

static bool record(simulation *sim, vk_error *error) {
    vk_board *board = &sim->board;
    vk_device *device = board->device;
    const uint32_t planned_ms = duration_ms(sim);
    const vk_simulate_baseline baseline = vk_simulate_take_baseline(board);
    if (vk_device_start(device, VK_MODE_STORE, planned_ms) == VK_OK)
        vk_board_run_until(board, is_measuring_or_idle, VK_NEVER_US);
    if (vk_board_is_idle(board)) return explain_refusal(sim, error);

    vk_show_progress();
    vk_progress_stage("simulating", 0, 1);
    while (!vk_board_run_until(board, vk_board_is_idle, vk_board_now_us(board) + SLICE_S * VK_US_PER_S)) {
        if (stopping || sim->image.failure) vk_device_stop(device, VK_END_BUTTON);
        vk_progress_reach((double)(vk_board_now_us(board) - device->session.origin_us) / 1000, planned_ms);
    }
    vk_progress_stage("", 0, 0);
    if (!sim->image.failure) vk_simulate_print_summary(board, &baseline, sim->image.path);
    return true;
}

static bool run_board(simulation *sim, vk_error *error) {
    const vk_simulate_options *options = &sim->options;
    if (!vk_slots_file_open(&sim->slots, options->storage, vk_call_flag(sim->call, "trust"), error)) return false;
    if (!vk_image_file_open(&sim->image, options->storage, vk_board_memory_size(options->profile), error)) return false;
    void *memory = vk_allocate(1, vk_profile_memory_size(options->profile));
    sim->body = (vk_body){sense, sim};
    make_patient(sim, VK_PLACEMENT_LIMB, 0);
    vk_board_init(&sim->board, &(vk_board_config){.profile = options->profile,
                                                  .memory = memory,
                                                  .body = &sim->body,
                                                  .body_waits = true,
                                                  .cells = vk_image_file_cells(&sim->image),
                                                  .card_size = CARD_BYTES,
                                                  .slots = sim->slots.config,
                                                  .absent = options->absent,
                                                  .instant_line = true,
                                                  .seed = options->seed});
    if (options->battery_mah > 0) sim->board.cell.capacity_mah = options->battery_mah;
    signal(SIGINT, ask_to_stop);
    signal(SIGTERM, ask_to_stop);
    signal(SIGHUP, ask_to_stop);

    bool done = prepare(sim, error) && (!options->records || record(sim, error));
    fflush(stdout);
    if (done && options->serial && !stopping) {
        done = vk_simulate_serial(&sim->board, options->serial, options->speed, &stopping, error);
        if (sim->board.device) vk_device_stop(sim->board.device, VK_END_BUTTON);
        vk_board_run_until(&sim->board, vk_board_is_idle, VK_NEVER_US);
        vk_board_run(&sim->board, vk_board_now_us(&sim->board) + VK_US_PER_S); /* Settings may yet be unsaved. */
    }
    free(memory);
    return vk_image_file_close(&sim->image, error) && done;
}

static bool check_replay(simulation *sim, vk_error *error) {
    for (size_t i = 0; i < sim->recording.path_count; i++)
        if (vk_path_same_file(sim->recording.paths[i], sim->options.storage))
            return vk_fail(error, "%s: it is the input; name another file for --storage", sim->options.storage);
    if (vk_replay_init(&sim->replay, &sim->recording)) return true;
    return vk_fail(error,
                   "%s: it has no signal that a sensor could sense; replay ECG, PPG, breathing, motion or temperature",
                   sim->options.replay);
}

static bool simulate(simulation *sim, vk_error *error) {
    if (!sim->options.replay) return run_board(sim, error);
    if (!vk_recording_open(&sim->recording, sim->options.replay, &sim->call->input, error)) return false;
    const bool done = check_replay(sim, error) && run_board(sim, error);
    if (done) vk_print_warnings(&sim->recording.warnings);
    vk_recording_close(&sim->recording);
    return done;
}

static int run(const vk_call *call) {
    simulation *sim = vk_allocate(1, sizeof *sim);
    vk_error error;
    sim->call = call;
    int status = VK_EXIT_USAGE;
    if (vk_simulate_read_options(call, &sim->options))
        status = simulate(sim, &error) ? VK_EXIT_DONE : vk_print_error(&error);
    vk_slots_file_close(&sim->slots);
    free(sim);
    return status;
}

const vk_command vk_simulate_command = {
    .name = "simulate",
    .operands = "PROFILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .summary = "Run a device's firmware on simulated chips",
    .details =
        "PROFILE is holter, band, watch, sixlead, patch or kit. It adds one recording to the image of its memory,\n"
        "as fast as it can. With --serial it then stays alive in real time for download, record and device,\n"
        "and makes no recording of its own unless --seconds is given.",
    .example = "vitalkit simulate holter --storage card.img --scenario arrhythmias --set ecg_rate_hz=500",
    .flags =
        (const vk_flag[]){
            {"storage", "FILE", "the image of the device's memory; made if it is missing", true},
            {"seconds", "N", "the recording's length; by default the profile's, the scenario's or the input's", false},
            {"seed", "N", "chooses the patient's beats and all noise", false},
            {"scenario", "NAME", "rest, arrhythmias, run, af, apnea-night, day, pressure, arrest or noisy", false},
            {"replay", "INPUT", "put a real recording on the sensors, in place of the patient", false},
            {"set", "NAME=VALUE", "change a setting, which the image keeps; may repeat", false},
            {"start", "TIME", "set the device's clock, as 2026-03-01T22:00:00 in UTC", false},
            {"without", "PART", "leave a chip off the board, such as mpu9250; may repeat", false},
            {"battery", "MAH", "the battery's capacity", false},
            {"serial", "PATH", "stay alive behind a pseudo-terminal that is linked at PATH", false},
            {"speed", "X", "with --serial: run X times as fast as real time", false},
            {"trust", "KEY", "take updates that this public key verifies; FILE.slots keeps them", false},
            {0},
        },
    .reads_input = true,
    .run = run,
};
