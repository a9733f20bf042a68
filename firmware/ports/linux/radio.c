#include "firmware/ports/linux/radio.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/clock.h"
#include "host/base/memory.h"
#include "host/base/text.h"

#define ADVERTISEMENT "/org/vitalkit/advertisement"
#define ADVERTISER "org.bluez.LEAdvertisingManager1"

enum {
    RETRY_US = 10000000,
    INTERVAL_US = 30000, /* BlueZ neither tells the connection's interval nor lets it be changed. */
    UART_SERVICE = 0x0001,
    HEART_RATE_SERVICE = 0x180D,
    NO_COMPANY = 0xFFFF
};

/* ---- Advertising. ---- */

/* BlueZ puts all but the name into the first 31 bytes, which these fill. */
static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name, sd_bus_message *reply,
                        void *user, sd_bus_error *failure) {
    const vk_linux_radio *radio = user;
    const bool has_heart = *radio->characteristics[VK_GATT_HEART_RATE].path;
    char uart[VK_LINUX_UUID_BYTES], heart[VK_LINUX_UUID_BYTES];
    (void)bus, (void)path, (void)interface, (void)failure;
    if (strcmp(name, "Type") == 0) return sd_bus_message_append(reply, "s", "peripheral");
    if (strcmp(name, "Discoverable") == 0) return sd_bus_message_append(reply, "b", true);
    if (strcmp(name, "LocalName") == 0) return sd_bus_message_append(reply, "s", radio->name);
    if (strcmp(name, "ManufacturerData") == 0)
        return sd_bus_message_append(reply, "a{qv}", 1, NO_COMPANY, "ay", 2, 'v', 'k');
    vk_linux_write_uuid(uart, UART_SERVICE, true);
    vk_linux_write_uuid(heart, HEART_RATE_SERVICE, false);
    return sd_bus_message_append(reply, "as", 1 + has_heart, uart, heart);
}

#define PROPERTY(name, type) SD_BUS_PROPERTY(name, type, get_property, 0, 0)

static const sd_bus_vtable advertisement_members[] = {
    SD_BUS_VTABLE_START(0),
    PROPERTY("Type", "s"),
    PROPERTY("Discoverable", "b"),
    PROPERTY("LocalName", "s"),
    PROPERTY("ManufacturerData", "a{qv}"),
    PROPERTY("ServiceUUIDs", "as"),
    SD_BUS_METHOD("Release", "", "", NULL, SD_BUS_VTABLE_UNPRIVILEGED),
    SD_BUS_VTABLE_END};

static void set_advertised(vk_linux_radio *radio, bool is_advertised) {
    vk_bluez *bluez = &radio->bluez;
    if (!bluez->bus || is_advertised == radio->is_advertised) return;
    radio->is_advertised = is_advertised;
    vk_bluez_forget(&radio->advertising);
    if (is_advertised)
        vk_bluez_ask(bluez, &radio->advertising, bluez->adapter, ADVERTISER, "RegisterAdvertisement", "oa{sv}",
                     ADVERTISEMENT, 0);
    else
        vk_bluez_ask(bluez, NULL, bluez->adapter, ADVERTISER, "UnregisterAdvertisement", "o", ADVERTISEMENT);
}

/* The answer to a scan begins with the name. */
static void advertise(void *user, uint16_t interval_ms, const uint8_t *data, size_t size, const uint8_t *response,
                      size_t response_size) {
    vk_linux_radio *radio = user;
    char given[sizeof radio->name] = "", name[sizeof radio->name];
    (void)data, (void)size;
    if (response_size > 2 && response[0] < response_size) memcpy(given, response + 2, (size_t)response[0] - 1);
    vk_set_clean_text(name, sizeof name, given);
    if (strcmp(name, radio->name) != 0) set_advertised(radio, false);
    memcpy(radio->name, name, sizeof name);
    set_advertised(radio, radio->advertises = interval_ms > 0);
}

/* ---- The peer. ---- */

static void accept_bonds(void *user, bool accept) {
    vk_linux_radio *radio = user;
    radio->accepts_bonds = accept;
    if (radio->bluez.bus)
        vk_bluez_ask(&radio->bluez, NULL, radio->bluez.adapter, "org.freedesktop.DBus.Properties", "Set", "ssv",
                     VK_BLUEZ_ADAPTER, "Pairable", "b", accept);
}

static bool may_pair(void *user, const char *device) {
    const vk_linux_radio *radio = user;
    return radio->accepts_bonds && strcmp(device, radio->peer) == 0;
}

static vk_radio_peer describe_peer(void *user) {
    const vk_linux_radio *radio = user;
    const vk_bluez_object *device = vk_bluez_find(&radio->bluez, radio->peer);
    const bool bonded = device && (device->tells_bonds ? device->bonded : device->paired);
    return device ? (vk_radio_peer){true, bonded, bonded, false, radio->mtu, INTERVAL_US} : (vk_radio_peer){0};
}

static void ask_interval(void *user, uint32_t interval_us) { (void)user, (void)interval_us; }

static void dismiss(vk_linux_radio *radio, const char *device) {
    vk_bluez_ask(&radio->bluez, NULL, device, VK_BLUEZ_DEVICE, "Disconnect", "");
}

static void forget_peer(vk_linux_radio *radio) {
    *radio->peer = '\0';
    for (size_t i = 0; i < VK_GATT_CHARACTERISTICS; i++) radio->characteristics[i].is_subscribed = false;
}

/* The firmware asks at each step until the peer is gone, which takes BlueZ a while. */
static void disconnect(void *user) {
    vk_linux_radio *radio = user;
    dismiss(radio, radio->peer);
    forget_peer(radio);
}

/* Whoever connects while nobody is connected is the peer; others are sent away. True if the peer has left. */
static bool follow_connections(vk_linux_radio *radio) {
    const vk_bluez_object *peer = vk_bluez_find(&radio->bluez, radio->peer);
    const bool has_left = *radio->peer && !(peer && peer->connected);
    const size_t before = radio->connections;
    radio->connections = 0;
    if (has_left) forget_peer(radio);
    for (size_t i = 0; i < radio->bluez.count; i++) {
        const vk_bluez_object *device = &radio->bluez.objects[i];
        if (!device->connected || !vk_bluez_is(device, VK_BLUEZ_DEVICE, radio->bluez.adapter)) continue;
        radio->connections++;
        if (before > 0 || *radio->peer) continue;
        memcpy(radio->peer, device->path, sizeof radio->peer);
        radio->mtu = VK_LINUX_SMALLEST_MTU;
    }
    for (size_t i = 0; radio->connections > before && i < radio->bluez.count; i++) {
        const vk_bluez_object *device = &radio->bluez.objects[i];
        if (device->connected && vk_bluez_is(device, VK_BLUEZ_DEVICE, radio->bluez.adapter) &&
            strcmp(device->path, radio->peer) != 0)
            dismiss(radio, device->path);
    }
    return has_left;
}

/* ---- BlueZ, which may come late and go: the recording does not depend on it. ---- */

static void detach(vk_linux_radio *radio) {
    vk_bluez_forget(&radio->registration);
    vk_bluez_forget(&radio->advertising);
    vk_bluez_close(&radio->bluez);
    radio->registration = radio->advertising = (vk_bluez_call){0};
    radio->is_advertised = false;
    radio->connections = 0;
    forget_peer(radio);
}

static void give_up(vk_linux_radio *radio, const char *trouble) {
    if (!radio->has_complained) fprintf(stderr, "warning: %s; it is tried again every 10 s\n", trouble);
    radio->has_complained = true;
    radio->retry_us = vk_clock_us(CLOCK_MONOTONIC) + RETRY_US;
    detach(radio);
}

static void attach(vk_linux_radio *radio) {
    vk_linux_board *board = radio->board;
    vk_error error;
    radio->bluez = (vk_bluez){.may_pair = may_pair, .user = radio, .wanted = board->wiring.bluetooth};
    pthread_mutex_unlock(&board->lock);
    const bool is_there = vk_bluez_open(&radio->bluez, board->wiring.bluetooth, &error);
    pthread_mutex_lock(&board->lock);
    if (!is_there) {
        give_up(radio, error.text);
        return;
    }
    vk_bluez_offer_agent(&radio->bluez, true);
    accept_bonds(radio, radio->accepts_bonds);
    vk_linux_offer_services(radio);
    sd_bus_add_object_vtable(radio->bluez.bus, NULL, ADVERTISEMENT, "org.bluez.LEAdvertisement1", advertisement_members,
                             radio);
    set_advertised(radio, radio->advertises);
    follow_connections(radio);
}

void vk_linux_tend_radio(vk_linux_board *board) {
    vk_linux_radio *radio = board->radio;
    vk_error error;
    if (radio && !radio->bluez.bus && vk_clock_us(CLOCK_MONOTONIC) >= radio->retry_us) attach(radio);
    if (!radio || !radio->bluez.bus) return;
    /* The firmware is stepped after each message, so it sees every peer leave. */
    if (vk_bluez_process(&radio->bluez, 0) && !follow_connections(radio)) vk_linux_renew_subscriptions(radio);
    const vk_bluez_call *call = *radio->registration.failure ? &radio->registration : &radio->advertising;
    if (vk_bluez_find(&radio->bluez, radio->bluez.adapter) && !*call->failure) return;
    vk_error_set(&error, "%s: BlueZ does not offer the device (%s)", board->wiring.bluetooth,
                 *call->failure ? call->reason : "it has stopped, or the adapter is gone");
    give_up(radio, error.text);
}

/* Where sd-bus has messages in hand, it waits for no more: the socket is then asked for room, which it has. */
struct pollfd vk_linux_radio_events(const vk_linux_board *board) {
    sd_bus *bus = board->radio ? board->radio->bluez.bus : NULL;
    if (!bus) return (struct pollfd){.fd = -1};
    const int events = sd_bus_get_events(bus);
    return (struct pollfd){.fd = sd_bus_get_fd(bus), .events = (short)(events > 0 ? events : POLLOUT)};
}

void vk_linux_open_radio(vk_linux_board *board) {
    if (!*board->wiring.bluetooth) return;
    board->radio = vk_allocate(1, sizeof *board->radio);
    board->radio->board = board;
    board->port.radio = (vk_radio){advertise,    accept_bonds, describe_peer,       vk_linux_notify,
                                   ask_interval, disconnect,   .user = board->radio};
}

void vk_linux_close_radio(vk_linux_board *board) {
    if (!board->radio) return;
    accept_bonds(board->radio, false);
    if (*board->radio->peer) disconnect(board->radio);
    detach(board->radio);
    free(board->radio);
    board->radio = NULL;
}
