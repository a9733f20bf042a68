#include "host/client/bluetooth.h"

#include <string.h>

#include "host/base/clock.h"

#define UART_RX "6e400002-b5a3-f393-e0a9-e50e24dcca9e"
#define UART_TX "6e400003-b5a3-f393-e0a9-e50e24dcca9e"

enum { GREETING_MS = 6000 };

static vk_transport_event wait_for_packet(void *peripheral, int64_t until_ms, uint8_t *packet, size_t *size) {
    vk_notification value;
    const vk_transport_event event = vk_peripheral_wait(peripheral, until_ms, &value);
    if (event == VK_TRANSPORT_QUIET || value.size > VK_PACKET_MOST_BYTES) return VK_TRANSPORT_QUIET;
    if (event == VK_TRANSPORT_PACKET) memcpy(packet, value.bytes, value.size);
    *size = value.size;
    return event;
}

static void send_packet(void *peripheral, const uint8_t *packet, size_t size) {
    vk_peripheral_write(peripheral, UART_RX, packet, size, true);
}

static int64_t now_ms(void *peripheral) {
    (void)peripheral;
    return vk_steady_ms();
}

static void hang_up(void *peripheral) { vk_peripheral_close(peripheral); }

bool vk_bluetooth_may_speak(const vk_peripheral *peripheral) {
    return vk_peripheral_has(peripheral, UART_RX) && vk_peripheral_has(peripheral, UART_TX);
}

vk_connection *vk_bluetooth_connect(vk_peripheral *peripheral, const char *name, vk_error *error) {
    static const char *const heard[] = {UART_TX};
    vk_error_set(error, "%s: is no vitalkit device; of other makers' sensors, record takes what they send", name);
    if (!vk_bluetooth_may_speak(peripheral) || !vk_peripheral_listen(peripheral, heard, 1, true, error)) {
        vk_peripheral_close(peripheral);
        return NULL;
    }
    const vk_transport transport = {wait_for_packet, send_packet, now_ms, hang_up, peripheral};
    return vk_connection_open(transport, name, GREETING_MS, error);
}
