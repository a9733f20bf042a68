/* The other end of a rig's radio or serial line, as a transport in virtual time. One exists at a time. */
#ifndef VK_TESTS_PHONE_H
#define VK_TESTS_PHONE_H

#include "host/client/source.h"
#include "tests/support/rig.h"

typedef struct {
    uint16_t mtu;  /* 0: the serial line. */
    double loss;   /* Of packets on the radio; of bytes on the serial line, which are changed. */
    double stay_s; /* On average, between disconnections; 0 for none. */
    uint64_t seed;
    bool unobtrusive; /* The device is stepped only when a real one would be, so that its work can be counted. */
} phone_options;

enum { PHONE_KEPT = 512 };

typedef struct {
    vk_gatt_characteristic which;
    size_t size;
    uint8_t bytes[VK_PACKET_MOST_BYTES];
} phone_value;

typedef struct phone {
    rig *rig;
    phone_options options;
    vk_sim_central central;
    void (*meanwhile)(struct phone *p); /* Called as time passes in the transport. */
    uint64_t sent_bytes, received_bytes;
    phone_value values[PHONE_KEPT]; /* Notifications that are not the protocol's. */
    size_t value_count;
    vk_source source;

    /* Private. */
    vk_random random;
    phone_value inbox[VK_SIM_RADIO_QUEUE * 8];
    size_t inbox_count, filled;
    uint8_t frame[VK_PACKET_MOST_BYTES + 16];
    bool is_up;
} phone;

/* It has not connected yet. */
phone *phone_new(rig *r, phone_options options);

/* Runs until it has. */
void phone_connect(phone *p);

/* Presses the button if there is one, connects and bonds. */
void phone_pair(phone *p);

/* Pairs if it is on the radio, and greets the device. From then on it reconnects by itself. */
vk_source *phone_open(phone *p);
void phone_close(phone *p);

/* These fail unless the device answers. */
vk_reply phone_ask(phone *p, vk_operation operation, const vk_packer *fields);
vk_reply phone_ask_number(phone *p, vk_operation operation, vk_key key, int64_t number);
void phone_listen(phone *p, double seconds);

/* Fails unless the file is, byte for byte, the recording as the rig's store has it. Returns its size. */
uint64_t assert_file_is_stored(rig *r, const char *path, uint32_t id);

#endif
