/* The profiles by name. The build lists the files of firmware/profiles/ in VK_PROFILES, as X(band) X(holter) ... */
#include <string.h>

#include "firmware/device/profile.h"

#define X(name) extern const vk_profile vk_##name##_profile;
VK_PROFILES
#undef X

#define X(name) &vk_##name##_profile,
static const vk_profile *const profiles[] = {VK_PROFILES};

const vk_profile *vk_profile_at(size_t index) {
    return index < sizeof profiles / sizeof profiles[0] ? profiles[index] : NULL;
}

const vk_profile *vk_profile_find(const char *name) {
    size_t index = 0;
    while (vk_profile_at(index) && strcmp(profiles[index]->name, name) != 0) index++;
    return vk_profile_at(index);
}
