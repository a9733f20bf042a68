/* Lets training/apnea.py run the product's own code on arrays. */
#include "core/sleep/apnea.h"

static void keep_value(void *user, float log_interval, bool measured) {
    (void)measured;
    float **next = user;
    *(*next)++ = log_interval;
}

/* Each returns how many values or rows it wrote. */
int tachogram(int count, const int64_t *times_us, float *values) {
    float *next = values;
    vk_tachogram even = {.sink = keep_value, .user = &next};
    for (int i = 0; i < count; i++) vk_tachogram_push(&even, times_us[i]);
    return (int)(next - values);
}

int describe(int count, const float *values, int16_t (*inputs)[VK_RECURRENT_INPUTS]) {
    vk_apnea_history history = {0};
    int steps = 0;
    for (int i = 0; i < count; i++) steps += vk_apnea_describe(&history, values[i], inputs[steps]);
    return steps;
}

static void keep_chance(void *user, const vk_apnea_minute *minute) {
    ((float *)user)[minute->time_us / 60000000] = minute->chance;
}

void detect(int count, const int64_t *times_us, float *chances) {
    vk_apnea apnea;
    vk_apnea_init(&apnea, &(vk_apnea_config){.sink = keep_chance, .user = chances});
    for (int i = 0; i < count; i++) vk_apnea_push(&apnea, times_us[i]);
    vk_apnea_flush(&apnea);
}
