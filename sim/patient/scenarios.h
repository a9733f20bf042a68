/* Patients that a user can pick by name. */
#ifndef VK_SIM_PATIENT_SCENARIOS_H
#define VK_SIM_PATIENT_SCENARIOS_H

#include "sim/patient/script.h"

typedef struct {
    const char *name, *description;
    double seconds;           /* Long enough to show all of it. It goes on after that. */
    vk_patient_config config; /* Copy it, and set the seed, the placement and on_wrist. */
} vk_scenario;

/* The first is the default. */
extern const vk_scenario vk_scenarios[];
extern const size_t vk_scenario_count;

/* NULL if there is none of that name. */
const vk_scenario *vk_scenario_find(const char *name);

#endif
