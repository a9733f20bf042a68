/* Stands in for peripheral.c in a build without libsystemd. Nothing opens, so only the first two are ever called. */
#include "host/client/peripheral.h"

#ifndef VK_HAS_SYSTEMD
#pragma GCC diagnostic ignored "-Wunused-parameter"

static bool is_absent(const char *name, vk_error *error) {
    return vk_fail(error, "%s: this build has no Bluetooth; use a cable, or install libsystemd-dev and build again",
                   name);
}

bool vk_peripheral_scan(int64_t listen_ms, vk_sighting **list, size_t *count, vk_error *error) {
    *list = NULL;
    *count = 0;
    return is_absent("scan", error);
}

vk_peripheral *vk_peripheral_open(const char *source, vk_error *error) {
    is_absent(source, error);
    return NULL;
}

void vk_peripheral_close(vk_peripheral *p) {}
const vk_sighting *vk_peripheral_describe(const vk_peripheral *p) { return NULL; }
bool vk_peripheral_has(const vk_peripheral *p, const char *uuid) { return false; }
bool vk_peripheral_listen(vk_peripheral *p, const char *const *uuids, size_t count, bool pairs, vk_error *error) {
    return false;
}
vk_transport_event vk_peripheral_wait(vk_peripheral *p, int64_t until_ms, vk_notification *value) {
    return VK_TRANSPORT_QUIET;
}
void vk_peripheral_read(vk_peripheral *p, const char *uuid) {}
void vk_peripheral_write(vk_peripheral *p, const char *uuid, const uint8_t *value, size_t size, bool as_command) {}
bool vk_peripheral_confirm(vk_peripheral *p) { return false; }
#endif
