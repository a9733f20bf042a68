/* The beat is cut into cells of four samples, each with a state. Layer by layer a cell adds to its state a mix of its
 * own and those of two others, near at first, then far, then near again. Last, it scores each boundary at each of its
 * samples. */
#include "host/analysis/waves/network.h"

#include <math.h>
#include <string.h>

#include "core/dsp/maths.h"
#include "core/dsp/wide.h"
#include "host/base/memory.h"

enum {
    CELL = 4,
    CELLS = VK_WAVE_LENGTH / CELL,
    STEM = 12, /* The samples that a cell starts from. */
    WIDTH = 24,
    SCORES = VK_BOUNDARIES * CELL,
    FURTHEST = 16,
    QRS_REACH = 25,
    T_INTO_P = 8, /* At high rates the two overlap. */
    NEXT_BEAT_SCORE = 6,
    LEVEL_GAIN = 8,
    SLOPE_GAIN = 40,
    NEGLIGIBLE_SCORE = 12 /* Below the best. */
};

static const int REACHES[VK_WAVE_LAYERS] = {1, 2, 4, 8, FURTHEST, 4, 2, 1};

typedef float cell_state[WIDTH];

struct vk_wave_network {
    union {
        struct {
            cell_state stem[2 * STEM], places[CELLS], biases[VK_WAVE_LAYERS];
            cell_state head[WIDTH], head_biases; /* The first SCORES of each. */
            cell_state mixes[VK_WAVE_LAYERS][3][WIDTH];
        };
        float all[WIDTH * (2 * STEM + CELLS + VK_WAVE_LAYERS + WIDTH + 1 + VK_WAVE_LAYERS * 3 * WIDTH)];
    };
};

vk_wave_network *vk_wave_network_new(void) {
    vk_wave_network *network = vk_allocate(1, sizeof *network);
    size_t filled = 0;
    for (const vk_wave_weights *part = vk_wave_weight_parts; part < vk_wave_weight_parts + VK_WAVE_WEIGHT_PARTS; part++)
        for (size_t n = 0; n < part->count; n++) network->all[filled++] = part->step * (float)part->values[n];
    return network;
}

static void add_product(float *restrict sum, const float *restrict values, const cell_state *restrict rows) {
    for (int row = 0; row < WIDTH; row++)
        for (int k = 0; k < WIDTH; k++) sum[k] += values[row] * rows[row][k];
}

static void rectify(float *active, const float *state) {
    for (int k = 0; k < WIDTH; k++) active[k] = vk_maxf(state[k], 0);
}

/* So that a P wave shows beside the QRS. */
static float squeeze(float x) { return x / sqrtf(1 + fabsf(x)); }

static void start_cells(const vk_wave_network *network, const float *beat, cell_state *cells) {
    _Static_assert(2 * STEM == WIDTH, "add_product takes WIDTH values");
    float low = INFINITY, high = -INFINITY, inputs[2 * (VK_WAVE_LENGTH + STEM - CELL)] = {0};
    for (int n = VK_WAVE_PEAK - QRS_REACH; n <= VK_WAVE_PEAK + QRS_REACH; n++) {
        low = vk_minf(low, beat[n]);
        high = vk_maxf(high, beat[n]);
    }
    const float scale = high > low ? 1 / (high - low) : 0;
    for (int n = 0; n < VK_WAVE_LENGTH; n++) {
        inputs[2 * n + STEM - CELL] = squeeze(LEVEL_GAIN * scale * beat[n]);
        inputs[2 * n + STEM - CELL + 1] = squeeze(SLOPE_GAIN * scale * (beat[n] - beat[n ? n - 1 : 0]));
    }
    memcpy(cells, network->places, sizeof network->places);
    for (int cell = 0; cell < CELLS; cell++) add_product(cells[cell], inputs + 2 * CELL * cell, network->stem);
}

static void mix_cells(const vk_wave_network *network, int layer, cell_state *cells) {
    cell_state active[CELLS];
    for (int cell = 0; cell < CELLS; cell++) rectify(active[cell], cells[cell]);
    for (int cell = 0; cell < CELLS; cell++) {
        for (int k = 0; k < WIDTH; k++) cells[cell][k] += network->biases[layer][k];
        for (int side = 0; side < 3; side++) {
            const int other = cell + (side - 1) * REACHES[layer];
            if (other >= 0 && other < CELLS) add_product(cells[cell], active[other], network->mixes[layer][side]);
        }
    }
}

/* Scores are log odds against the boundary's being absent. */
static vk_wave_mark read_scores(const float *scores) {
    float best = -INFINITY;
    for (int n = 0; n < VK_WAVE_LENGTH; n++) best = vk_maxf(best, scores[n]);
    double total = 0, sum = 0, squares = 0;
    for (int n = 0; n < VK_WAVE_LENGTH; n++) {
        if (scores[n] < best - NEGLIGIBLE_SCORE) continue;
        const double odds = vk_expf(scores[n] - best);
        total += odds;
        sum += odds * n;
        squares += odds * n * n;
    }
    const double at = sum / total;
    return (vk_wave_mark){(float)(total / (total + vk_expf(-best))), (float)at,
                          (float)sqrt(fmax(squares / total - at * at, 0))};
}

VK_WIDE void vk_wave_network_mark(const vk_wave_network *network, const float *beat, float interval,
                                  vk_wave_mark marks[VK_BOUNDARIES]) {
    cell_state cells[CELLS];
    start_cells(network, beat, cells);
    for (int layer = 0; layer < VK_WAVE_LAYERS; layer++) mix_cells(network, layer, cells);
    float scores[VK_BOUNDARIES][VK_WAVE_LENGTH];
    for (int cell = 0; cell < CELLS; cell++) {
        cell_state active, own;
        rectify(active, cells[cell]);
        memcpy(own, network->head_biases, sizeof own);
        add_product(own, active, network->head);
        for (int k = 0; k < SCORES; k++) scores[k / CELL][cell * CELL + k % CELL] = own[k];
    }
    for (int mark = 0; mark < VK_T_END; mark++) marks[mark] = read_scores(scores[mark]);
    const float first = marks[VK_P_ONSET].chance > 0.9f ? marks[VK_P_ONSET].at + T_INTO_P : marks[VK_QRS_ONSET].at;
    for (int n = vk_round(vk_minf(first + interval, VK_WAVE_LENGTH)); n < VK_WAVE_LENGTH; n++)
        scores[VK_T_END][n] -= NEXT_BEAT_SCORE;
    marks[VK_T_END] = read_scores(scores[VK_T_END]);
}
