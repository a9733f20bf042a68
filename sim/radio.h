/* A Bluetooth Low Energy stack and the air around it: vk_radio towards the firmware, and a phone's calls at the other
 * end. Packets move only at connection events, a few at a time, and some may be lost. It keeps bonds as a stack does,
 * but nothing is really encrypted. */
#ifndef VK_SIM_RADIO_H
#define VK_SIM_RADIO_H

#include <vitalkit/device.h>

#include "sim/random.h"

/* The phone. Its owner may change any field at any time. */
typedef struct {
    uint32_t address;     /* Not 0. A bond is with this. */
    uint16_t mtu;         /* 23 to 247. */
    uint32_t interval_us; /* At first, and the shortest that it grants if `stubborn`. */
    bool stubborn;
    uint8_t packets_an_event; /* Each way. */
    double loss;              /* The share of packets, each way, that never arrive. */
    bool out_of_range;        /* Nothing passes, and after a few seconds the connection is given up. */
    void (*notified)(void *user, vk_gatt_characteristic which, const uint8_t *value, size_t size);
    void *user;
} vk_sim_central;

enum { VK_SIM_RADIO_QUEUE = 8, VK_SIM_RADIO_WRITES = 16, VK_SIM_RADIO_BONDS = 4, VK_SIM_RADIO_PACKET_BYTES = 244 };

typedef struct {
    uint8_t which, size, bytes[VK_SIM_RADIO_PACKET_BYTES];
} vk_sim_packet;

typedef struct {
    uint64_t key; /* For pairing out of band; 0 for none. Set it before vk_sim_radio_port. */
    bool woke;    /* The device must be stepped. Whoever does so clears this. */

    /* For the power model: totals. Packets and bytes are those that the device sent. */
    uint64_t advertisements, events, packets, bytes;

    /* To read. */
    vk_radio_peer peer;
    uint16_t advertising_ms;
    uint8_t advertisement[2][31], advertisement_size[2]; /* And the answer to a scan. */
    bool accepts_bonds;

    /* Private. */
    vk_sim_central *central;
    vk_random random;
    int64_t now_us, next_us, heard_us;
    uint32_t asked_interval_us;
    uint8_t events_until_change;
    struct {
        uint32_t address;
        bool used_key;
    } bonds[VK_SIM_RADIO_BONDS];
    vk_sim_packet queue[VK_SIM_RADIO_QUEUE], writes[VK_SIM_RADIO_WRITES];
    size_t queued, written, bond_count;
} vk_sim_radio;

void vk_sim_radio_init(vk_sim_radio *radio, uint64_t seed);
vk_radio vk_sim_radio_port(vk_sim_radio *radio);

/* The power has failed: all but the bonds is forgotten. */
void vk_sim_radio_reset(vk_sim_radio *radio);

/* Catches up with the time; call it before and after each step of the device. Returns when it next has work. */
int64_t vk_sim_radio_run(vk_sim_radio *radio, vk_device *device, int64_t now_us);

/* ---- The phone's calls. It reads, writes and subscribes with vk_gatt_read and its kin, and then sets `woke`. ---- */

/* It connects at the next advertisement that it hears. The central must stay in place. */
void vk_sim_radio_connect(vk_sim_radio *radio, vk_sim_central *central);
void vk_sim_radio_disconnect(vk_sim_radio *radio);

/* Encrypts the connection with the bond that they have, or else pairs: with a key, or with 0 without one.
 * False for a wrong key. Where bonds are not accepted, it is encrypted but no bond is made. */
bool vk_sim_radio_encrypt(vk_sim_radio *radio, uint64_t key);

/* A write without response, at a later connection event. False if the phone's queue is full, or it does not fit. */
bool vk_sim_radio_write(vk_sim_radio *radio, vk_gatt_characteristic which, const uint8_t *value, size_t size);

#endif
