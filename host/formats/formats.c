#include "host/formats/formats.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/input.h"
#include "host/base/memory.h"
#include "host/base/path.h"
#include "host/base/progress.h"
#include "host/base/text.h"
#include "host/formats/edf/edf.h"
#include "host/formats/kardia.h"
#include "host/formats/movesense.h"
#include "host/formats/patch.h"
#include "host/formats/table/layout.h"
#include "host/formats/table/table.h"
#include "host/formats/vkr.h"
#include "host/formats/wfdb/wfdb.h"
#include "host/formats/zip.h"
#include "host/recording/cache.h"
#include "host/recording/choose.h"

enum { HEAD_BYTES = 64 << 10 };

/* In the order of asking: those with a sure sign first. */
static const vk_format *const formats[] = {
    &vk_vkr_format,       &vk_edf_format,  &vk_bdf_format,   &vk_kardia_format, &vk_zip_format,
    &vk_movesense_format, &vk_wfdb_format, &vk_patch_format, &vk_table_format,
};

static const vk_format *format_by_extension(const char *path) {
    for (size_t i = 0; i < VK_COUNT(formats); i++)
        if (formats[i]->extension && vk_path_has_extension(path, formats[i]->extension)) return formats[i];
    return NULL;
}

/* WFDB's own tools take a record's name, and a record has several files. */
static bool point_to_header(const char *path, vk_error *error) {
    char *header = vk_path_with_extension(path, ".hea");
    if (!vk_path_same_file(header, path) && vk_path_exists(header))
        vk_error_set(error, "%s: belongs to a WFDB record; name its header, %s", path, header);
    free(header);
    return false;
}

/* What people often have in place of a recording. Some of it is text, in which a table could be imagined. */
static const char *known_mistake(const uint8_t *bytes) {
    static const char *const mistakes[][2] = {
        {"\x1F\x8B", "is packed with gzip; unpack it first"},
        {"%PDF-", "is a PDF, which holds only a picture of a signal; export the recording as CSV or EDF"},
        {"<?xml", "is XML; export the recording as CSV or EDF, or name Apple Health's whole export.zip"},
        {"\xD0\xCF\x11\xE0", "is a spreadsheet's own file; save it as CSV"}};
    for (size_t i = 0; i < VK_COUNT(mistakes); i++)
        if (strncmp((const char *)bytes, mistakes[i][0], strlen(mistakes[i][0])) == 0) return mistakes[i][1];
    return NULL;
}

/* Where the content does not tell, as when its beginning is damaged, the name may. */
static bool recognise(const char *path, const vk_format **format, vk_error *error) {
    vk_input input;
    if (!vk_input_open(&input, path, error)) return !*vk_path_extension(path) && point_to_header(path, error);
    uint8_t *bytes = vk_allocate(HEAD_BYTES + 1, 1);
    vk_file_head head = {path, bytes, vk_input_read(&input, 0, bytes, HEAD_BYTES)};
    vk_input_close(&input);
    *format = NULL;
    for (size_t i = 0; i < VK_COUNT(formats) && !*format && head.size > 0; i++)
        if (formats[i]->recognise && formats[i]->recognise(&head)) *format = formats[i];
    const char *mistake = known_mistake(bytes);
    free(bytes);
    if (head.size == 0) return vk_fail(error, "%s: is empty; export or copy it again", path);
    if (!*format) *format = format_by_extension(path);
    if (*format && !(mistake && *format == &vk_table_format)) return true;
    vk_error_set(error, "%s: %s", path,
                 mistake ? mistake
                         : "is not a recording in a format that vitalkit reads; export it as EDF, WFDB or CSV");
    return point_to_header(path, error);
}

static bool measure(vk_recording *recording, vk_error *error) {
    const char *path = recording->paths[0];
    bool has_samples = false, states_end = recording->duration_s > 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        vk_channel *channel = &recording->channels[i];
        if (channel->kind == VK_KIND_INTERVALS && channel->rate_hz > 0)
            channel->kind = VK_KIND_UNKNOWN; /* A monitor's "RR". */
        if (!*channel->name) snprintf(channel->name, sizeof channel->name, "signal %zu", i);
        if (!(channel->rate_hz <= VK_HIGHEST_RATE_HZ && vk_channel_true_rate(channel) <= 2 * VK_HIGHEST_RATE_HZ))
            return vk_fail(error, "%s: %s has %.6g samples a second, and the limit is %d; check the rate and its unit",
                           path, channel->name, vk_channel_true_rate(channel), VK_HIGHEST_RATE_HZ);
        /* The last value of a slow channel does not outlast an end that the file states. */
        double end_s = vk_channel_time(channel, (double)channel->count - (states_end && channel->rate_hz < 1));
        if (channel->rate_hz > 0) recording->duration_s = fmax(recording->duration_s, end_s);
        has_samples = has_samples || channel->count > 0;
    }
    if (!has_samples && recording->mark_count == 0)
        return vk_fail(error, "%s: holds no samples; export it again", path);
    if (recording->duration_s <= VK_LONGEST_DAYS * VK_DAY_S) return true;
    return vk_fail(error, "%s: lasts %.6g days, and the limit is %d; check its rate and times, or split it", path,
                   recording->duration_s / VK_DAY_S, VK_LONGEST_DAYS);
}

static bool has_chosen_record(const vk_recording *recording, const vk_open_options *options, vk_error *error) {
    return options->record <= 1 || vk_recording_fact(recording, "record") ||
           vk_fail(error, "%s: holds one recording; leave out --record", recording->paths[0]);
}

/* What is forgotten here reaches no output. */
static void forget_identity(vk_recording *recording) {
    vk_fact *facts = recording->facts;
    size_t count = recording->fact_count;
    recording->facts = NULL, recording->fact_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!vk_is_one_of(facts[i].key, "name|birth_date"))
            vk_recording_add_fact(recording, facts[i].key, facts[i].value);
        free(facts[i].key);
        free(facts[i].value);
    }
    free(facts);
}

bool vk_recording_open(vk_recording *recording, const char *path, const vk_open_options *options, vk_error *error) {
    *recording = (vk_recording){0};
    const vk_format *format;
    if (!recognise(path, &format, error)) return false;
    vk_progress_stage("reading", 0, 1);
    recording->format = format->name;
    vk_recording_add_path(recording, path);
    if (format->open(recording, path, options, error) && has_chosen_record(recording, options, error) &&
        measure(recording, error) && vk_recording_choose(recording, options->channels, error)) {
        vk_recording_sort_marks(recording);
        if (options->cache_mib > 0 && format == &vk_vkr_format) vk_recording_cache(recording, options->cache_mib);
        if (!options->identify) forget_identity(recording);
        return true;
    }
    vk_recording_close(recording);
    return false;
}

bool vk_can_write(const char *path) {
    const vk_format *format = format_by_extension(path);
    return format && format->write;
}

bool vk_recording_write(vk_recording *recording, const char *path, vk_error *error) {
    if (!vk_can_write(path))
        return vk_fail(error, "%s: is no format that vitalkit writes; use .vkr, .hea, .edf, .bdf or .csv", path);
    vk_progress_stage("writing", 0, 1);
    return vk_recording_spares(recording, path, error) && format_by_extension(path)->write(recording, path, error);
}

bool vk_open_options_check(const vk_open_options *options, vk_error *error) {
    return !options->columns || vk_check_column_names(options->columns, error);
}

bool vk_choose_record(vk_recording *recording, const vk_open_options *options, size_t count, size_t *chosen,
                      vk_error *error) {
    const char *path = recording->paths[0];
    *chosen = options->record ? options->record - 1 : 0;
    if (count == 0) return vk_fail(error, "%s: holds no ECG; record one, and export again", path);
    if (count == 1) return *chosen == 0 || has_chosen_record(recording, options, error);
    if (*chosen >= count) return vk_fail(error, "%s: holds %zu recordings; give --record 1 to %zu", path, count, count);
    char place[48];
    snprintf(place, sizeof place, "%zu of %zu", *chosen + 1, count);
    vk_recording_add_fact(recording, "record", place);
    if (!options->record)
        vk_warn(&recording->warnings, "%s: holds %zu recordings, and the first is read; --record N picks another", path,
                count);
    return true;
}
