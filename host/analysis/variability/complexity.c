/* Sample entropy and detrended fluctuation. */
#include <math.h>
#include <stdint.h>

#include "core/dsp/wide.h"
#include "host/analysis/variability/measures.h"

static const double TOLERANCE_SD = 0.2;
static const double LEAST_VARIATION_MS = 0.01; /* Less is the rounding of a rhythm that is paced or made up. */

VK_WIDE double vk_sample_entropy(const vk_hrv_window *window) {
    const float *values = window->interval_ms;
    const size_t count = window->count;
    double mean = 0, squares = 0, twos = 0, threes = 0;
    for (size_t i = 0; i < count; i++) mean += values[i] / (double)count;
    for (size_t i = 0; i < count; i++) squares += (values[i] - mean) * (values[i] - mean);
    const double deviation = sqrt(squares / (double)count);
    if (!(deviation > LEAST_VARIATION_MS)) return NAN;
    const float tolerance = (float)(TOLERANCE_SD * deviation);
    for (size_t lag = 1; lag + 2 < count; lag++) {
        const size_t pairs = count - lag;
        uint8_t near[VK_HRV_MOST_INTERVALS];
        uint16_t two = 0, three = 0; /* Narrow, and without branches, so that both loops vectorise. */
        for (size_t i = 0; i < pairs; i++) near[i] = fabsf(values[i] - values[i + lag]) <= tolerance;
        for (size_t i = 0; i + 2 < pairs; i++) {
            two += near[i] & near[i + 1];
            three += near[i] & near[i + 1] & near[i + 2];
        }
        twos += two;
        threes += three;
    }
    return threes > 0 ? log(twos / threes) : NAN;
}

/* The root mean square of the running sum about a straight line in each box. That line also takes out whatever
 * constant the values or their sum are shifted by, so each box is summed alone. */
static double fluctuation(const float *values, size_t count, size_t box) {
    const double size = (double)box, spread = size * (size * size - 1) / 12;
    const size_t boxes = count / box;
    double left = 0;
    for (const float *first = values; first < values + boxes * box; first += box) {
        double level = 0, sum = 0, sum_of_sums = 0, squares = 0;
        for (size_t i = 0; i < box; i++) {
            level += first[i] - first[0];
            sum += level;
            sum_of_sums += sum;
            squares += level * level;
        }
        const double tilt = (size + 1) / 2 * sum - sum_of_sums;
        left += squares - sum * sum / size - tilt * tilt / spread;
    }
    return sqrt(fmax(left, 0) / ((double)boxes * size));
}

double vk_fluctuation_exponent(const float *values, size_t count, size_t smallest, size_t largest) {
    const double sizes = (double)(largest - smallest + 1);
    double sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0;
    for (size_t box = smallest; box <= largest; box++) {
        const double size = fluctuation(values, count, box);
        if (!(size > LEAST_VARIATION_MS)) return NAN;
        const double x = log((double)box), y = log(size);
        sum_x += x, sum_y += y, sum_xx += x * x, sum_xy += x * y;
    }
    return (sizes * sum_xy - sum_x * sum_y) / (sizes * sum_xx - sum_x * sum_x);
}
