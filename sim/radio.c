#include "sim/radio.h"

#include <string.h>

enum {
    ATT_HEAD_BYTES = 3,
    SUPERVISION_US = 4000000,
    EVENTS_TO_CHANGE = 6, /* The least that the standard allows before a new interval holds. */
    /* At 1 Mbit/s: a packet's headers and check, the empty packet that acknowledges it, and two gaps of 150 us. */
    BYTE_US = 8,
    PACKET_EXTRA_US = 21 * BYTE_US + 80 + 2 * 150
};

static void hang_up(vk_sim_radio *radio) {
    radio->woke |= radio->peer.connected;
    radio->peer = (vk_radio_peer){0};
    radio->central = NULL;
    radio->queued = radio->written = 0;
    radio->events_until_change = 0;
}

static bool enqueue(const vk_sim_radio *radio, vk_sim_packet *queue, size_t *count, size_t capacity, uint8_t which,
                    const uint8_t *bytes, size_t size) {
    if (*count == capacity || size + ATT_HEAD_BYTES > radio->peer.mtu) return false;
    vk_sim_packet *packet = &queue[(*count)++];
    *packet = (vk_sim_packet){.which = which, .size = (uint8_t)size};
    memcpy(packet->bytes, bytes, size);
    return true;
}

/* ---- Towards the firmware. ---- */

static void advertise(void *user, uint16_t interval_ms, const uint8_t *data, size_t size, const uint8_t *response,
                      size_t response_size) {
    vk_sim_radio *radio = user;
    if (!radio->peer.connected && interval_ms != radio->advertising_ms) radio->next_us = radio->now_us;
    radio->advertising_ms = interval_ms;
    memcpy(radio->advertisement[0], data, radio->advertisement_size[0] = (uint8_t)size);
    memcpy(radio->advertisement[1], response, radio->advertisement_size[1] = (uint8_t)response_size);
}

static void accept_bonds(void *user, bool accept) { ((vk_sim_radio *)user)->accepts_bonds = accept; }

static vk_radio_peer peer(void *user) { return ((const vk_sim_radio *)user)->peer; }

static vk_status send(void *user, uint8_t which, const uint8_t *bytes, size_t size) {
    vk_sim_radio *radio = user;
    if (radio->queued == VK_SIM_RADIO_QUEUE) return VK_BUSY;
    return enqueue(radio, radio->queue, &radio->queued, VK_SIM_RADIO_QUEUE, which, bytes, size) ? VK_OK
                                                                                                : VK_ERR_ARGUMENT;
}

static void ask_interval(void *user, uint32_t interval_us) {
    vk_sim_radio *radio = user;
    if (!radio->peer.connected) return;
    const bool refuses = radio->central->stubborn && interval_us < radio->central->interval_us;
    radio->asked_interval_us = refuses ? radio->central->interval_us : interval_us;
    radio->events_until_change = EVENTS_TO_CHANGE;
}

static void disconnect(void *user) { hang_up(user); }

void vk_sim_radio_init(vk_sim_radio *radio, uint64_t seed) { *radio = (vk_sim_radio){.random = {seed}}; }

vk_radio vk_sim_radio_port(vk_sim_radio *radio) {
    return (vk_radio){advertise, accept_bonds, peer, send, ask_interval, disconnect, radio->key != 0, radio};
}

void vk_sim_radio_reset(vk_sim_radio *radio) {
    hang_up(radio);
    radio->advertising_ms = 0;
    radio->accepts_bonds = radio->woke = false;
}

/* ---- On the air. ---- */

/* Takes the first packet off a queue if the event has time for it, and says whether it arrives. */
static bool transmit(vk_sim_radio *radio, vk_sim_packet *queue, size_t *count, int64_t *left_us,
                     vk_sim_packet *packet) {
    if (*count == 0 || *left_us < PACKET_EXTRA_US + queue->size * BYTE_US) return false;
    *packet = *queue;
    *left_us -= PACKET_EXTRA_US + packet->size * BYTE_US;
    memmove(queue, queue + 1, --*count * sizeof *queue);
    radio->woke = true;
    return true;
}

static bool arrives(vk_sim_radio *radio) { return vk_random_uniform(&radio->random) >= radio->central->loss; }

static void exchange(vk_sim_radio *radio, vk_device *device) {
    const vk_sim_central *central = radio->central;
    int64_t left_us = radio->peer.interval_us;
    vk_sim_packet packet;
    for (size_t i = 0; i < central->packets_an_event && radio->peer.connected; i++) {
        if (transmit(radio, radio->writes, &radio->written, &left_us, &packet) && arrives(radio))
            vk_gatt_write(device, packet.which, packet.bytes, packet.size);
        if (!transmit(radio, radio->queue, &radio->queued, &left_us, &packet)) continue;
        radio->packets++;
        radio->bytes += packet.size;
        if (arrives(radio) && central->notified)
            central->notified(central->user, packet.which, packet.bytes, packet.size);
    }
}

static void hold_event(vk_sim_radio *radio, vk_device *device) {
    const int64_t time_us = radio->next_us;
    radio->events++;
    radio->next_us += radio->peer.interval_us;
    if (radio->central->out_of_range) {
        if (time_us - radio->heard_us >= SUPERVISION_US) hang_up(radio);
        return;
    }
    radio->heard_us = time_us;
    if (radio->events_until_change > 0 && --radio->events_until_change == 0) {
        radio->peer.interval_us = radio->asked_interval_us;
        radio->woke = true;
    }
    exchange(radio, device);
}

static void send_advertisements(vk_sim_radio *radio) {
    const vk_sim_central *central = radio->central;
    const int64_t interval_us = radio->advertising_ms * INT64_C(1000);
    const bool is_heard = central && !central->out_of_range;
    const int64_t count = is_heard ? 1 : (radio->now_us - radio->next_us) / interval_us + 1;
    radio->advertisements += (uint64_t)count;
    radio->next_us += count * interval_us;
    if (!is_heard) return;
    radio->peer = (vk_radio_peer){.connected = true, .mtu = central->mtu, .interval_us = central->interval_us};
    radio->heard_us = radio->now_us;
    radio->next_us = radio->now_us + central->interval_us;
    radio->woke = true;
}

int64_t vk_sim_radio_run(vk_sim_radio *radio, vk_device *device, int64_t now_us) {
    radio->now_us = now_us;
    while (radio->peer.connected && radio->next_us <= now_us) hold_event(radio, device);
    if (!radio->peer.connected && radio->advertising_ms > 0 && radio->next_us <= now_us) send_advertisements(radio);
    return radio->peer.connected || (radio->central && radio->advertising_ms > 0) ? radio->next_us : VK_NEVER_US;
}

/* ---- The phone's calls. ---- */

void vk_sim_radio_connect(vk_sim_radio *radio, vk_sim_central *central) {
    if (!radio->peer.connected) radio->central = central;
}

void vk_sim_radio_disconnect(vk_sim_radio *radio) { hang_up(radio); }

bool vk_sim_radio_encrypt(vk_sim_radio *radio, uint64_t key) {
    if (!radio->peer.connected || (key != 0 && key != radio->key)) return false;
    size_t found = 0;
    while (found < radio->bond_count && radio->bonds[found].address != radio->central->address) found++;
    if (found == radio->bond_count && radio->accepts_bonds) {
        if (radio->bond_count == VK_SIM_RADIO_BONDS)
            memmove(radio->bonds, radio->bonds + 1, --radio->bond_count * sizeof radio->bonds[0]);
        found = radio->bond_count++;
        radio->bonds[found].address = radio->central->address;
        radio->bonds[found].used_key = key != 0;
    }
    radio->peer.encrypted = radio->woke = true;
    radio->peer.bonded = found < radio->bond_count;
    radio->peer.used_key = radio->peer.bonded && radio->bonds[found].used_key;
    return true;
}

bool vk_sim_radio_write(vk_sim_radio *radio, vk_gatt_characteristic which, const uint8_t *value, size_t size) {
    return enqueue(radio, radio->writes, &radio->written, VK_SIM_RADIO_WRITES, (uint8_t)which, value, size);
}
