/* Whole devices live a random life, and lose their power again and again: mostly while their memory is at work, and
 * also while they recover. After each cut the memory is read as a PC would. VITALKIT_SOAK sets the cuts for each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/record/crc.h"
#include "firmware/device/storage.h"
#include "host/base/memory.h"
#include "host/formats/formats.h"
#include "host/formats/vkr_image.h"
#include "tests/support/rig.h"
#include "tests/support/tape.h"

enum { QUICK_CUTS = 60, CARD_BYTES = 512 << 10, MOST_RECORDINGS = 1024, MOST_CHANNELS = 8, MOST_LOST_S = 5 };

typedef struct {
    rig *rig;
    vk_random random;
    double longest_s; /* Between two cuts. */

    /* What must survive. */
    uint32_t first_id;               /* Those before it were seen to be erased. */
    uint32_t crcs[MOST_RECORDINGS];  /* Of finished recordings, from first_id on; else 0. */
    long safe_subject, last_subject; /* The setting is a number that rises. */
    bool may_be_erased, was_full;
    uint32_t running_id, held_id;
    double held[MOST_CHANNELS]; /* Samples of the recording held_id, at the last cut. */

    long cuts, resumed, erased, filled;
    double worst_loss_s;
} life;

/* What the device knew at the moment of a cut. */
typedef struct {
    vk_store_info memory;
    bool at_rest, measuring;
    double from_s, now_s; /* In the recording's time. */
} moment;

static bool chance(life *l, uint32_t in_100) { return vk_random_below(&l->random, 100) < in_100; }
static long subject_of(const vk_device *device) { return strtol(device->settings.text[VK_SET_SUBJECT], NULL, 10); }
static bool is_writing(const vk_board *board) { return board->device->storage->store.job != 0; }

static void act(life *l) {
    vk_device *device = l->rig->device;
    char subject[24];
    if (vk_device_is_recording(device)) {
        if (chance(l, 40) && vk_device_stop(device, VK_END_PEER) == VK_OK) l->running_id = 0;
        return;
    }
    snprintf(subject, sizeof subject, "%ld", l->last_subject + 1);
    if (chance(l, 40) && vk_device_set(device, "subject", subject) == VK_OK) l->last_subject++;
    if ((l->was_full || l->erased == 0) && chance(l, 40)) {
        for (int i = 0; i < 100 && vk_device_erase(device) == VK_BUSY; i++) rig_run(l->rig, 0.002);
        l->may_be_erased = true;
    } else if (chance(l, 80)) {
        vk_device_start(device, VK_MODE_STORE, device->profile->spot ? 0 : UINT32_MAX);
    }
}

static void live_until_a_bad_moment(life *l) {
    const double length_s = chance(l, 30) ? 0.02 : l->longest_s;
    rig_run(l->rig, length_s * vk_random_uniform(&l->random));
    if (chance(l, 25)) return;
    vk_board_run_until(&l->rig->board, is_writing, (int64_t)((rig_now_s(l->rig) + l->longest_s / 3) * 1e6));
    rig_run(l->rig, 0.002 * vk_random_uniform(&l->random));
}

static moment cut(life *l, bool clock_stops) {
    const vk_device *device = l->rig->device;
    const vk_session *session = &device->session;
    moment m = {.measuring = device->state == VK_DEVICE_MEASURING};
    m.at_rest = vk_device_describe_memory(device, &m.memory) == VK_OK && vk_board_is_idle(&l->rig->board) &&
                !device->storage->working && !device->settings_unsaved;
    if (m.measuring) m.from_s = (double)(session->from_us - session->origin_us) * 1e-6;
    if (m.measuring) m.now_s = rig_now_s(l->rig) - (double)session->origin_us * 1e-6;
    if (m.measuring && session->end == VK_END_NONE) l->running_id = session->id;
    if (session->end != VK_END_NONE) l->running_id = 0;
    if (session->end == VK_END_FULL && !l->was_full) l->filled++;
    l->was_full |= session->end == VK_END_FULL;
    if (m.at_rest) l->safe_subject = subject_of(device);
    vk_board_cut_power(&l->rig->board, clock_stops);
    l->cuts++;
    return m;
}

static tape bytes_of(vk_image *image, const vk_image_recording *recording) {
    tape file = {vk_allocate(recording->size, 1), 0, 0};
    assert_int_equal(recording->lost_size, 0);
    assert_int_equal(vk_image_read(image, recording, 0, file.bytes, recording->size, &file.size), VK_OK);
    return file;
}

static void check_finished(life *l, vk_image *image, const moment *m) {
    const vk_store_info memory = vk_store_describe(&image->store);
    assert_true(memory.first_id >= l->first_id && (!m->at_rest || memory.first_id == m->memory.first_id));
    if (memory.first_id > l->first_id) {
        assert_true(l->may_be_erased);
        memset(l->crcs, 0, sizeof l->crcs);
        l->first_id = memory.first_id;
        l->erased++;
        l->was_full = false;
    }
    l->may_be_erased = false;
    assert_true(image->count < MOST_RECORDINGS && l->crcs[image->count] == 0);
    assert_true(!m->at_rest || image->count == m->memory.count);
    for (size_t i = 0; i < image->count; i++) {
        const tape file = bytes_of(image, &image->recordings[i]);
        const uint32_t crc = image->recordings[i].finished ? vk_crc32(0, file.bytes, file.size) | 1 : 0;
        assert_int_equal(image->recordings[i].id, l->first_id + i);
        assert_true(crc || (i == image->count - 1 && !m->at_rest));
        assert_true(l->crcs[i] == 0 || l->crcs[i] == crc);
        l->crcs[i] = crc;
        free(file.bytes);
    }
}

static double known_samples(vk_recording *recording, const vk_channel *channel) {
    int32_t *samples = vk_allocate((size_t)channel->count, sizeof *samples);
    double known = 0;
    vk_recording_read(recording, channel, 0, (size_t)channel->count, samples);
    for (int64_t i = 0; i < channel->count; i++) known += samples[i] != VK_MISSING;
    free(samples);
    return known;
}

/* Every channel has gained what was measured since the last cut, less what a cut may cost. */
static void check_loss(life *l, vk_recording *recording, const moment *m) {
    for (size_t i = 0; i < recording->channel_count; i++) {
        const vk_channel *channel = &recording->channels[i];
        const double known = known_samples(recording, channel), rate_hz = channel->rate_hz;
        const double lost = ceil(m->now_s * rate_hz) - ceil(m->from_s * rate_hz) - (known - l->held[i]);
        assert_true(i < MOST_CHANNELS && known >= l->held[i]);
        if (lost > (l->rig->profile.journal ? 1 : MOST_LOST_S * rate_hz))
            fail_msg("cut %ld cost %s %g samples", l->cuts, channel->name, lost);
        if (rate_hz > 1) l->worst_loss_s = fmax(l->worst_loss_s, lost / rate_hz);
        l->held[i] = known;
    }
}

static void check_running(life *l, vk_image *image, const moment *m) {
    vk_recording recording;
    vk_error error;
    bool opens = false;
    if (l->held_id != l->running_id) memset(l->held, 0, sizeof l->held);
    l->held_id = l->running_id;
    if (l->running_id - l->first_id < image->count) {
        const tape file = bytes_of(image, &image->recordings[l->running_id - l->first_id]);
        opens = vk_recording_open(&recording, tape_save(&file, "cut.vkr"), &(vk_open_options){0}, &error);
        free(file.bytes);
    } else {
        assert_true(l->rig->profile.spot && m->now_s < 1);
        l->running_id = 0; /* Not a page of it was written. */
    }
    assert_true(opens || (l->held[0] == 0 && m->now_s - m->from_s < MOST_LOST_S));
    if (!opens) return;
    check_loss(l, &recording, m);
    vk_recording_close(&recording);
}

static void check_memory(life *l, const moment *m) {
    const uint32_t chip_size = vk_board_memory_size(&l->rig->profile);
    const tape cells = {l->rig->cells, chip_size ? chip_size : CARD_BYTES, 0};
    vk_image image;
    vk_error error;
    if (!vk_image_open(&image, tape_save(&cells, "cut.img"), &error)) fail_msg("%s", error.text);
    check_finished(l, &image, m);
    if (l->running_id) check_running(l, &image, m);
    vk_image_close(&image);
}

static void check_recovery(life *l, bool clock_stopped) {
    rig *r = l->rig;
    const vk_session *session = &r->device->session;
    vk_store_info memory;
    assert_true(vk_board_run_until(&r->board, vk_board_has_booted, (int64_t)((rig_now_s(r) + 5) * 1e6)));
    assert_int_equal(vk_device_describe_memory(r->device, &memory), VK_OK);
    assert_int_equal(memory.first_id, l->first_id);
    const long subject = subject_of(r->device);
    assert_in_range(subject, l->safe_subject, l->last_subject);
    l->safe_subject = l->last_subject = subject;
    if (!l->running_id || r->profile.spot) return;
    rig_await(r, VK_DEVICE_MEASURING, 5);
    assert_true(session->id == l->running_id && (session->resumed || l->held[0] == 0));
    assert_true(!clock_stopped || session->progress.uncertain || !(session->resumed || session->progress.start.known));
    l->resumed++;
}

static void live(const char *profile, double longest_s) {
    life *l = vk_allocate(1, sizeof *l);
    rig *r = rig_new(profile, &(rig_options){.card_size = CARD_BYTES});
    *l = (life){.rig = r, .random = {1}, .longest_s = longest_s, .first_id = 1};
    rig_run(r, 1);
    while (l->cuts < soak_count(QUICK_CUTS)) {
        const bool clock_stops = chance(l, 20);
        const moment m = cut(l, clock_stops);
        check_memory(l, &m);
        rig_run(r, vk_random_uniform(&l->random));
        r->board.cell.charge_pct = 100;
        vk_board_restore_power(&r->board);
        if (chance(l, 75)) {
            check_recovery(l, clock_stops);
            if (!vk_device_is_recording(r->device))
                vk_device_set_clock(r->device, (int64_t)((RIG_CLOCK_S + rig_now_s(r)) * 1e6));
            if (r->profile.spot) rig_await(r, VK_DEVICE_IDLE, 5);
            act(l);
        }
        live_until_a_bad_moment(l);
    }
    assert_true(l->erased > 0 && l->safe_subject > 0 && (l->resumed > 0 || r->profile.spot));
    print_message("%s: %ld cuts; resumed %ld times, erased %ld, full %ld; a waveform lost at most %.2f s\n", profile,
                  l->cuts, l->resumed, l->erased, l->filled, l->worst_loss_s);
    free(l);
}

static void the_holter_on_its_card(void **state) {
    (void)state;
    live("holter", 12);
}

static void the_six_lead_device_on_its_flash(void **state) {
    (void)state;
    live("sixlead", 9);
}

static void the_band_on_its_small_flash(void **state) {
    (void)state;
    live("band", 9);
}

static void the_patch_on_its_eeprom(void **state) {
    (void)state;
    live("patch", 1800);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_holter_on_its_card), cmocka_unit_test(the_six_lead_device_on_its_flash),
        cmocka_unit_test(the_band_on_its_small_flash), cmocka_unit_test(the_patch_on_its_eeprom)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
