/* The second look at a peak: how it compares with the lead's templates, and with the peaks on either side. */
#include <stdlib.h>

#include "core/ecg/beats/lead.h"

enum {
    RANGES = 4,
    REPEATED = 5 * VK_ONE / 4, /* A lighter template may hold nothing but the peak itself. */
    SIDE_TICKS = 8,
    CLARITY_FADING = VK_ONE / 4, /* A tick: a lead that shows no beat loses its say in about five seconds. */
    TRAIT_STEP = VK_ONE / 32,
    SURE = 2 * VK_ONE
};

/* Where a rival lies: inside the same complex, at a P or T wave's distance, at a fast beat's, or at a slow beat's. */
static const int32_t range_ends[RANGES] = {VK_TRACE_MS(200), VK_TRACE_MS(360), VK_TRACE_MS(640), VK_TRACE_MS(1160)};

static int16_t *describe_fit(const vk_template_fit *fit, const int16_t *window, int32_t level, int16_t *input) {
    *input++ = vk_held(4 * fit->correlation - 2 * VK_ONE);
    *input++ = vk_held(4 * vk_template_match_detail(fit, window) - 2 * VK_ONE);
    *input++ = vk_held(level - fit->model->level);
    *input++ = vk_held(abs(level - fit->model->level));
    *input++ = vk_held(vk_level((uint32_t)(fit->model->weight + VK_ONE)) / 2 - 5 * VK_ONE);
    *input++ = vk_held(8 * fit->model->fit - 7 * VK_ONE);
    *input++ = vk_held(abs(fit->shift - VK_TEMPLATE_SLACK) * VK_ONE / 4);
    return input;
}

/* The usual beat, and the best of the other shapes that have come more than once. */
static int16_t *describe_templates(const vk_beat_lead *lead, const vk_beat_peak *peak, vk_beat_vote *vote,
                                   int16_t *input) {
    static const vk_beat_template none;
    int16_t window[2 * VK_TEMPLATE_REACH];
    vk_trace_window(&lead->trace, peak->at, VK_TEMPLATE_REACH, window);
    const vk_template_fit usual = vk_template_match(vk_templates_usual(lead->templates), window);
    vk_template_fit other = {.model = &none};
    for (const vk_beat_template *model = lead->templates; model < lead->templates + VK_TEMPLATES; model++) {
        if (model == usual.model || model->weight < REPEATED) continue;
        const vk_template_fit fit = vk_template_match(model, window);
        if (fit.correlation > other.correlation) other = fit;
    }
    vote->size = vk_held(peak->level - usual.model->level);
    vote->correlation = (int16_t)usual.correlation;
    return describe_fit(&other, window, peak->level, describe_fit(&usual, window, peak->level, input));
}

/* The likeliest peak in each range on one side, and how much of that side holds no signal. */
static int16_t *describe_side(const vk_beat_lead *lead, const vk_beat_peak *peak, int32_t side, int16_t *input) {
    int32_t next = (int32_t)(peak - lead->peaks) + side;
    for (size_t range = 0; range < RANGES; range++) {
        int32_t score = VK_HOPELESS, size = 0, place = 0;
        for (; next >= 0 && next < lead->peak_count; next += side) {
            const vk_beat_peak *rival = &lead->peaks[next];
            const int32_t distance = side * (int32_t)(rival->at - peak->at);
            if (distance > range_ends[range]) break;
            if (rival->score <= score) continue;
            score = rival->score;
            size = rival->level - peak->level;
            place = 2 * VK_ONE - 2 * VK_ONE * distance / range_ends[range];
        }
        *input++ = vk_score_input(score);
        *input++ = vk_held(size / 2);
        *input++ = vk_held(place);
    }
    int32_t dead_ticks = 0;
    for (int32_t i = 1; i <= SIDE_TICKS; i++)
        dead_ticks += lead->trace.levels[vk_trace_tick(peak->at + (uint32_t)(side * i * VK_TICK))] == 0;
    *input++ = vk_held(dead_ticks * VK_ONE / 4);
    return input;
}

static size_t traits_of(const vk_beat_lead *lead, const vk_beat_peak *peak) {
    return (lead->first_traits + (size_t)(peak - lead->peaks)) % VK_LEAD_PEAKS;
}

void vk_likeness_remember(vk_beat_lead *lead, const vk_beat_peak *peak, const int16_t *traits) {
    uint8_t *kept = lead->traits[traits_of(lead, peak)];
    for (size_t i = 0; i < VK_BEAT_TRAITS; i++) kept[i] = (uint8_t)vk_min(traits[i] / TRAIT_STEP, UINT8_MAX);
    if (peak->score <= 0) return;
    int16_t window[2 * VK_TEMPLATE_REACH];
    vk_trace_window(&lead->trace, peak->at, VK_TEMPLATE_REACH, window);
    vk_templates_learn(lead->templates, window, peak->level, vk_beat_chance(peak->score));
}

void vk_likeness_judge(const vk_beat_lead *lead, const vk_beat_peak *peak, vk_beat_vote *vote) {
    int16_t inputs[VK_LIKENESS_INPUTS], traits[VK_BEAT_TRAITS], *input = inputs;
    *input++ = vk_score_input(peak->score);
    for (size_t i = 0; i < VK_BEAT_TRAITS; i++) *input++ = (int16_t)(4 * lead->traits[traits_of(lead, peak)][i]);
    input = describe_templates(lead, peak, vote, input);
    input = describe_side(lead, peak, 1, describe_side(lead, peak, -1, input));
    int32_t total_weight = VK_ONE;
    for (size_t i = 0; i < VK_TEMPLATES; i++) total_weight += lead->templates[i].weight;
    const vk_beat_template *usual = vk_templates_usual(lead->templates);
    *input++ = vk_held(2 * VK_ONE * usual->weight / total_weight - VK_ONE);
    *input++ = vk_held(peak->level - lead->clutter - VK_ONE);
    *input++ = vk_held(vote->clearance / 2 - VK_ONE);
    *input++ = vk_held(4 * lead->doubt);
    *input++ = (int16_t)(lead->beat_level == 0 ? VK_ONE : 0);
    *input++ = vk_held(lead->beat_level == 0 ? 0 : peak->level - lead->beat_level);
    *input = vk_held(lead->old_doubt / 4);
    vote->score = (int16_t)vk_beat_judge(lead->judges->networks, VK_BY_LIKENESS, peak->at, inputs, traits);
}

size_t vk_lead_vote(vk_beat_lead *lead, vk_beat_vote votes[VK_TICK_PEAKS]) {
    const uint32_t start = lead->trace.now - VK_LIKENESS_AGE;
    lead->clarity = vk_max(lead->clarity - CLARITY_FADING, 0);
    size_t count = 0;
    for (const vk_beat_peak *peak = lead->peaks; peak < lead->peaks + lead->peak_count; peak++) {
        if (peak->at - start >= VK_TICK) continue;
        vk_beat_vote vote = {.at = peak->at,
                             .score = peak->score,
                             .size = vk_held(lead->beat_level ? peak->level - lead->beat_level : 0),
                             .clearance = (int16_t)(peak->level - vk_trace_floor(&lead->trace, peak->at))};
        if (lead->judges->look_again) lead->judges->look_again(lead, peak, &vote);
        if (peak->score > SURE && vote.score > 2 * SURE)
            lead->beat_level += (peak->level - lead->beat_level) / (lead->beat_level ? 4 : 1);
        if (vote.score <= VK_HOPELESS) continue;
        int32_t polarity = lead->polarity;
        vote.main_peak = (int16_t)vk_trace_main_peak(&lead->trace, peak->at, &polarity);
        if (vote.score > SURE) lead->polarity = polarity;
        lead->clarity = vk_max(lead->clarity, vote.score);
        votes[count++] = vote;
    }
    return count;
}
