#include "host/report/tables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/memory.h"
#include "host/base/number.h"

enum { TIME_DECIMALS = 3, ROW_SIZE = 12 * VK_NUMBER_SIZE };

static char *next_cell(char *end, double number, int decimals) {
    *end++ = ',';
    return vk_put_number(end, number, decimals);
}

static void end_row(char *row, char *end, FILE *file) {
    *end++ = '\n';
    fwrite(row, 1, (size_t)(end - row), file);
}

void vk_write_beats(const vk_results *results, FILE *file) {
    fputs("time_s,label,p_onset_s,p_end_s,qrs_onset_s,qrs_end_s,t_end_s,rr_ms,family\n", file);
    for (size_t i = 0; i < results->beat_count; i++) {
        const vk_found_beat *beat = &results->beats[i];
        char row[ROW_SIZE], *end = vk_put_number(row, beat->time_s, TIME_DECIMALS);
        *end++ = ',';
        *end++ = beat->label;
        for (int b = 0; b < VK_BOUNDARIES; b++) end = next_cell(end, beat->time_s + beat->boundary_s[b], TIME_DECIMALS);
        end = next_cell(end, 1000 * vk_results_interval_s(results, i), 1);
        end_row(row, next_cell(end, beat->family ? (double)beat->family : NAN, 0), file);
    }
}

static void write_moments(const vk_moment *moments, size_t count, bool with_arrival, FILE *file) {
    fprintf(file, "time_s,interval_ms%s\n", with_arrival ? ",arrival_ms" : "");
    for (size_t i = 0; i < count; i++) {
        const vk_moment *moment = &moments[i];
        char row[ROW_SIZE], *end = vk_put_number(row, moment->time_s, TIME_DECIMALS);
        end = next_cell(end, i == 0 || moment->follows_gap ? NAN : 1000 * (moment->time_s - moment[-1].time_s), 0);
        end_row(row, with_arrival ? next_cell(end, 1000 * moment->arrival_s, 1) : end, file);
    }
}

void vk_write_pulses(const vk_results *results, FILE *file) {
    write_moments(results->pulses, results->pulse_count, true, file);
}

void vk_write_breaths(const vk_results *results, FILE *file) {
    write_moments(results->breaths, results->breath_count, false, file);
}

void vk_write_episodes(const vk_results *results, FILE *file) {
    bool knows_motion = vk_results_have(results, VK_KIND_ACCELERATION);
    fputs("kind,start_s,end_s,reason,in_motion\n", file);
    for (size_t i = 0; i < results->episode_count; i++) {
        const vk_episode *episode = &results->episodes[i];
        fprintf(file, "%s,%.3f,%.3f,%s,%s\n", episode->kind, episode->start_s, episode->end_s,
                episode->reason ? episode->reason : "",
                !knows_motion        ? ""
                : episode->in_motion ? "1"
                                     : "0");
    }
}

/* The columns that scripts may count on come first, whatever the recording holds. */
void vk_write_trends(const vk_results *results, FILE *file) {
    static const char *const promised[] = {"heart_rate_bpm", "pulse_rate_bpm", "breath_rate_bpm", "systolic_mmhg"};
    vk_trend *columns = vk_allocate(VK_COUNT(promised) + results->trend_count, sizeof *columns);
    size_t count = 0;
    for (; count < VK_COUNT(promised); count++) columns[count].name = promised[count];
    for (size_t i = 0; i < results->trend_count; i++) {
        size_t place = 0;
        while (place < count && strcmp(columns[place].name, results->trends[i].name) != 0) place++;
        columns[place] = results->trends[i];
        count += place == count;
    }
    fputs("time_s", file);
    for (size_t i = 0; i < count; i++) fprintf(file, ",%s", columns[i].name);
    fputc('\n', file);
    char *text = vk_allocate(count + 2, VK_NUMBER_SIZE);
    for (size_t row = 0; row < results->row_count; row++) {
        char *end = vk_put_short_number(text, vk_results_row_time(results, row), TIME_DECIMALS);
        for (size_t i = 0; i < count; i++)
            end = next_cell(end, columns[i].values ? columns[i].values[row] : NAN, columns[i].decimals);
        end_row(text, end, file);
    }
    free(text);
    free(columns);
}
