#include "host/report/kinds.h"

#include <string.h>

#include "host/base/memory.h"
#include "host/base/text.h"

const vk_episode_kind vk_episode_kinds[] = {
    {"ventricular_fibrillation", "Ventricular flutter or fibrillation", "red", VK_OF_HEART, VK_SHOW_LONGEST},
    {"ventricular_tachycardia", "Ventricular tachycardia", "red", VK_OF_HEART, VK_SHOW_LONGEST},
    {"pause", "Pause", "amber", VK_OF_HEART, VK_SHOW_LONGEST},
    {"af", "Atrial fibrillation", "violet", VK_OF_HEART, VK_SHOW_LONGEST},
    {"run", "Ventricular run", "red", VK_OF_HEART, VK_SHOW_LONGEST},
    {"couplet", "Ventricular couplet", "red", VK_OF_HEART, VK_SHOW_CLEANEST},
    {"bigeminy", "Ventricular bigeminy", "red", VK_OF_HEART, VK_SHOW_LONGEST},
    {"trigeminy", "Ventricular trigeminy", "red", VK_OF_HEART, VK_SHOW_LONGEST},
    {"supraventricular_run", "Supraventricular run", "blue", VK_OF_HEART, VK_SHOW_LONGEST},
    {"supraventricular_bigeminy", "Supraventricular bigeminy", "blue", VK_OF_HEART, VK_SHOW_LONGEST},
    {"supraventricular_trigeminy", "Supraventricular trigeminy", "blue", VK_OF_HEART, VK_SHOW_LONGEST},
    {"st_elevation", "ST level raised", "amber", VK_OF_HEART, VK_SHOW_MIDDLE},
    {"st_depression", "ST level lowered", "amber", VK_OF_HEART, VK_SHOW_MIDDLE},
    {"bradycardia", "Slow, under 50 bpm", "teal", VK_OF_HEART, VK_SHOW_MIDDLE},
    {"tachycardia", "Fast, over 100 bpm", "teal", VK_OF_HEART, VK_SHOW_MIDDLE},
    {"strong_motion", "Strong motion", "grey", VK_OF_HEART | VK_OF_ACTIVITY, VK_SHOW_NONE},
    {"unreadable", "Unreadable", "grey", VK_OF_HEART, VK_SHOW_NONE},
    {"rate_disagreement", "Pulse and ECG disagree", "amber", VK_OF_PULSE, VK_SHOW_NONE},
    {"pulse_unreadable", "No pulse can be read", "grey", VK_OF_PULSE, VK_SHOW_NONE},
    {"desaturation", "Desaturation of 3 % or more", "blue", VK_OF_SLEEP, VK_SHOW_NONE},
    {"apnea", "Apnoea pattern in the heart rate", "violet", VK_OF_SLEEP, VK_SHOW_NONE},
    {"breathing_pause", "Pause in breathing", "amber", VK_OF_BREATHING, VK_SHOW_NONE},
    {"running", "Running", "green", VK_OF_ACTIVITY, VK_SHOW_NONE},
    {"walking", "Walking", "green", VK_OF_ACTIVITY, VK_SHOW_NONE},
    {"still", "Still", "grey", VK_OF_ACTIVITY, VK_SHOW_NONE},
    {"upright", "Upright", "teal", VK_OF_POSTURE, VK_SHOW_NONE},
    {"supine", "Lying on the back", "teal", VK_OF_POSTURE, VK_SHOW_NONE},
    {"left_side", "Lying on the left", "teal", VK_OF_POSTURE, VK_SHOW_NONE},
    {"right_side", "Lying on the right", "teal", VK_OF_POSTURE, VK_SHOW_NONE},
    {"prone", "Lying on the front", "teal", VK_OF_POSTURE, VK_SHOW_NONE},
};
const size_t vk_episode_kind_count = VK_COUNT(vk_episode_kinds);

vk_tally vk_tally_episodes(const vk_results *results, const char *kind) {
    vk_tally tally = {0};
    for (const vk_episode *episode = NULL; (episode = vk_next_episode(results, kind, episode));) {
        const double length_s = episode->end_s - episode->start_s;
        if (length_s > tally.longest_s) tally.longest_s = length_s, tally.longest_at_s = episode->start_s;
        tally.total_s += length_s;
        tally.in_motion += episode->in_motion;
        tally.count++;
    }
    return tally;
}

bool vk_in_motion(const vk_results *results, double start_s, double end_s) {
    return vk_results_episode_time(results, "strong_motion", start_s, end_s) > 0;
}

size_t vk_count_symptoms(const vk_recording *recording) {
    size_t count = 0;
    for (size_t i = 0; i < recording->mark_count; i++) count += recording->marks[i].kind == VK_MARK_SYMPTOM;
    return count;
}

bool vk_lacks_signal(const vk_figure *figure) {
    return figure->reason && vk_starts_with(figure->reason, "the recording has no ");
}
