/* A simulated board's firmware slots, kept in a file beside its memory's image. */
#ifndef VK_CLI_SIMULATE_SLOTS_H
#define VK_CLI_SIMULATE_SLOTS_H

#include "host/client/signing.h"
#include "sim/board/slots.h"

typedef struct {
    vk_slots_config config;
    uint8_t public_key[VK_SIGNING_KEY_BYTES];
} vk_slots_file;

/* Without a key's path there are no slots. Close it whatever the outcome. */
bool vk_slots_file_open(vk_slots_file *slots, const char *storage, const char *key_path, vk_error *error);
void vk_slots_file_close(vk_slots_file *slots);

#endif
