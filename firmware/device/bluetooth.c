#include "firmware/device/bluetooth.h"

#include <string.h>

#include "firmware/device/control.h"
#include "firmware/device/services.h"

enum {
    ATT_HEAD_BYTES = 3,
    STRANGER_S = 30, /* Time enough to pair. While one is connected, the owner cannot be. */
    ADVERTISEMENT_BYTES = 31
};

/* The connection's interval is the shortest times a power of two. */
enum {
    SHORTEST_INTERVAL_US = 7500,
    LIVE_INTERVAL_US = 30000,     /* Leaves the live trace most of its 250 ms. */
    LONGEST_INTERVAL_US = 120000, /* A request is still answered before it is repeated. */
    PACKETS_AN_INTERVAL = 2,      /* Half of what a modest phone takes. */
    BITS_A_SAMPLE = 12,           /* Compressed; on the safe side. */
    BACKLOG_PACKETS = 2 * VK_WINDOW_CELLS,
    RELAX_S = 5 /* Changing the interval takes several of them, so it is not lengthened at once. */
};

#define BIT(number) (UINT32_C(1) << (number))

static const vk_gatt_attribute attributes[VK_GATT_CHARACTERISTICS] = {
    [VK_GATT_UART_RX] = {VK_SERVICE_UART, 0x0002, true, VK_GATT_WRITE | VK_GATT_WRITE_UNANSWERED},
    [VK_GATT_UART_TX] = {VK_SERVICE_UART, 0x0003, true, VK_GATT_NOTIFY},
    [VK_GATT_MAKER] = {VK_SERVICE_INFORMATION, 0x2A29, false, VK_GATT_READ},
    [VK_GATT_MODEL] = {VK_SERVICE_INFORMATION, 0x2A24, false, VK_GATT_READ},
    [VK_GATT_SERIAL] = {VK_SERVICE_INFORMATION, 0x2A25, false, VK_GATT_READ},
    [VK_GATT_HARDWARE] = {VK_SERVICE_INFORMATION, 0x2A27, false, VK_GATT_READ},
    [VK_GATT_FIRMWARE] = {VK_SERVICE_INFORMATION, 0x2A26, false, VK_GATT_READ},
    [VK_GATT_BATTERY_LEVEL] = {VK_SERVICE_BATTERY, 0x2A19, false, VK_GATT_READ | VK_GATT_NOTIFY},
    [VK_GATT_HEART_RATE] = {VK_SERVICE_HEART_RATE, 0x2A37, false, VK_GATT_NOTIFY},
    [VK_GATT_BODY_LOCATION] = {VK_SERVICE_HEART_RATE, 0x2A38, false, VK_GATT_READ},
    [VK_GATT_OXIMETER_SPOT] = {VK_SERVICE_OXIMETER, 0x2A5E, false, VK_GATT_INDICATE},
    [VK_GATT_OXIMETER_CONTINUOUS] = {VK_SERVICE_OXIMETER, 0x2A5F, false, VK_GATT_NOTIFY},
    [VK_GATT_OXIMETER_FEATURES] = {VK_SERVICE_OXIMETER, 0x2A60, false, VK_GATT_READ},
    [VK_GATT_TEMPERATURE] = {VK_SERVICE_THERMOMETER, 0x2A1C, false, VK_GATT_INDICATE},
    [VK_GATT_BABE_ECG] = {VK_SERVICE_BABE, 0xECDA, false, VK_GATT_READ | VK_GATT_NOTIFY},
    [VK_GATT_BABE_START] = {VK_SERVICE_BABE, 0xECEC, false, VK_GATT_WRITE | VK_GATT_WRITE_UNANSWERED},
    [VK_GATT_BABE_BATTERY] = {VK_SERVICE_BABE, 0xECBA, false, VK_GATT_READ | VK_GATT_NOTIFY}};

static const vk_radio *radio_of(const vk_bluetooth_part *bluetooth) { return &bluetooth->part.device->port->radio; }

/* ---- Access. Every read, write, subscription and notification passes through may_use. ---- */

static bool is_trusted(const vk_bluetooth_part *bluetooth) {
    const vk_radio_peer *peer = &bluetooth->peer;
    return peer->connected && peer->encrypted && peer->bonded && (peer->used_key || !radio_of(bluetooth)->has_key);
}

static bool may_use(const vk_bluetooth_part *bluetooth, vk_gatt_characteristic which) {
    const bool is_open = !attributes[which].nordic && vk_device_setting(bluetooth->part.device, VK_SET_OPEN_SERVICES);
    return is_trusted(bluetooth) || (is_open && bluetooth->peer.connected);
}

static void look_at_peer(vk_bluetooth_part *bluetooth) {
    const vk_radio *radio = radio_of(bluetooth);
    const bool was_connected = bluetooth->peer.connected;
    bluetooth->peer = radio->peer(radio->user);
    if (bluetooth->peer.connected != was_connected) {
        bluetooth->subscribed = bluetooth->asked_interval_us = 0;
        bluetooth->trusted_us = bluetooth->hurried_us = vk_device_time(bluetooth->part.device);
        bluetooth->services.interval_count = 0;
    }
    for (vk_gatt_characteristic which = 0; bluetooth->subscribed >> which; which++)
        if (!may_use(bluetooth, which)) bluetooth->subscribed &= ~BIT(which);
    const bool talks = bluetooth->subscribed & BIT(VK_GATT_UART_TX);
    vk_link_set_radio(vk_link_of(&bluetooth->part), is_trusted(bluetooth) || bluetooth->subscribed,
                      talks && bluetooth->peer.mtu > ATT_HEAD_BYTES ? (size_t)bluetooth->peer.mtu - ATT_HEAD_BYTES : 0);
}

bool vk_bluetooth_is_heard(const vk_bluetooth_part *bluetooth, vk_gatt_characteristic which) {
    return (bluetooth->subscribed & BIT(which)) && may_use(bluetooth, which);
}

bool vk_bluetooth_notify(vk_bluetooth_part *bluetooth, vk_gatt_characteristic which, const uint8_t *value,
                         size_t size) {
    if (!vk_bluetooth_is_heard(bluetooth, which)) return true;
    const vk_radio *radio = radio_of(bluetooth);
    const size_t most = (size_t)bluetooth->peer.mtu - ATT_HEAD_BYTES;
    return radio->send(radio->user, (uint8_t)which, value, size < most ? size : most) != VK_BUSY;
}

bool vk_gatt_describe(const vk_device *device, vk_gatt_characteristic which, vk_gatt_attribute *attribute) {
    const vk_bluetooth_part *bluetooth = (const vk_bluetooth_part *)vk_device_find(device, &vk_bluetooth_type);
    if (!bluetooth || (unsigned)which >= VK_GATT_CHARACTERISTICS) return false;
    *attribute = attributes[which];
    return vk_services_offer(bluetooth, attribute->service);
}

static vk_status admit(vk_device *device, vk_gatt_characteristic which, unsigned properties,
                       vk_bluetooth_part **found) {
    vk_gatt_attribute attribute;
    if (!device->port->radio.peer || !vk_gatt_describe(device, which, &attribute)) return VK_ERR_NOT_FOUND;
    *found = (vk_bluetooth_part *)vk_device_find(device, &vk_bluetooth_type);
    look_at_peer(*found);
    if (!may_use(*found, which)) return VK_ERR_DENIED;
    return attribute.properties & properties ? VK_OK : VK_ERR_UNSUPPORTED;
}

static const vk_own_service *own_service(const vk_bluetooth_part *bluetooth) {
    return bluetooth->own->fitting->type->methods;
}

vk_status vk_gatt_read(vk_device *device, vk_gatt_characteristic which, uint8_t value[VK_GATT_MOST_BYTES],
                       size_t *size) {
    vk_bluetooth_part *bluetooth = NULL;
    vk_packer packer = {.bytes = value, .capacity = VK_GATT_MOST_BYTES};
    vk_status status = admit(device, which, VK_GATT_READ, &bluetooth);
    if (status == VK_OK)
        status = which >= VK_GATT_BABE_ECG ? own_service(bluetooth)->read(bluetooth->own, which, &packer)
                                           : vk_services_read(bluetooth, which, &packer);
    *size = packer.size < packer.capacity ? packer.size : packer.capacity;
    return status;
}

vk_status vk_gatt_write(vk_device *device, vk_gatt_characteristic which, const uint8_t *value, size_t size) {
    vk_bluetooth_part *bluetooth = NULL;
    const vk_status status = admit(device, which, VK_GATT_WRITE, &bluetooth);
    if (status != VK_OK) return status;
    if (which != VK_GATT_UART_RX) return own_service(bluetooth)->write(bluetooth->own, value, size);
    vk_link_receive(vk_link_of(&bluetooth->part), true, value, size);
    return VK_OK;
}

vk_status vk_gatt_subscribe(vk_device *device, vk_gatt_characteristic which, bool subscribed) {
    vk_bluetooth_part *bluetooth = NULL;
    const vk_status status = admit(device, which, VK_GATT_NOTIFY | VK_GATT_INDICATE, &bluetooth);
    if (status != VK_OK) return status;
    bluetooth->subscribed = subscribed ? bluetooth->subscribed | BIT(which) : bluetooth->subscribed & ~BIT(which);
    if (which == VK_GATT_TEMPERATURE && device->vitals[VK_VITAL_TEMPERATURE] != VK_MISSING)
        bluetooth->services.due |= BIT(which);
    look_at_peer(bluetooth);
    return VK_OK;
}

/* ---- Advertising. ---- */

enum { FLAGS = 0x01, SOME_SERVICES = 0x02, SOME_LONG_SERVICES = 0x06, WHOLE_NAME = 0x09, MAKERS_DATA = 0xFF };

static void pack_entry(vk_packer *data, uint8_t type, const void *bytes, size_t size) {
    vk_pack_byte(data, (uint8_t)(1 + size));
    vk_pack_byte(data, type);
    for (size_t i = 0; i < size; i++) vk_pack_byte(data, ((const uint8_t *)bytes)[i]);
}

static void pack_services(const vk_bluetooth_part *bluetooth, vk_packer *data) {
    static const uint8_t discoverable_without_classic = 0x06;
    static const uint8_t uart[] = {0x9E, 0xCA, 0xDC, 0x24, 0x0E, 0xE5, 0xA9, 0xE0,
                                   0x93, 0xF3, 0xA3, 0xB5, 0x01, 0x00, 0x40, 0x6E};
    static const uint16_t services[] = {VK_SERVICE_HEART_RATE, VK_SERVICE_OXIMETER, VK_SERVICE_THERMOMETER,
                                        VK_SERVICE_BABE};
    uint8_t bytes[sizeof services];
    vk_packer list = {.bytes = bytes, .capacity = sizeof bytes};
    for (size_t i = 0; i < sizeof services / sizeof services[0]; i++)
        if (vk_services_offer(bluetooth, services[i])) vk_pack_word(&list, services[i]);
    pack_entry(data, FLAGS, &discoverable_without_classic, 1);
    pack_entry(data, SOME_LONG_SERVICES, uart, sizeof uart);
    if (list.size > 0) pack_entry(data, SOME_SERVICES, bytes, list.size);
}

/* The name, and in what room that leaves, the maker and the end of the serial number. */
static void pack_identity(const vk_device *device, vk_packer *response) {
    enum { MAKER_BYTES = 4, ENTRY_HEAD_BYTES = 2 };
    const char *name = device->settings.text[VK_SET_NAME];
    const char *serial = device->port->serial_number ? device->port->serial_number : "";
    uint8_t bytes[ADVERTISEMENT_BYTES] = {0xFF, 0xFF, 'v', 'k'}; /* The number for those who have no company's. */
    pack_entry(response, WHOLE_NAME, name, strlen(name));
    if (response->size + ENTRY_HEAD_BYTES + MAKER_BYTES > response->capacity) return;
    const size_t room = response->capacity - response->size - ENTRY_HEAD_BYTES - MAKER_BYTES;
    const size_t length = strlen(serial), count = length < room ? length : room;
    for (size_t i = 0; i < count; i++) bytes[MAKER_BYTES + i] = (uint8_t)serial[length - count + i];
    pack_entry(response, MAKERS_DATA, bytes, MAKER_BYTES + count);
}

static void advertise(vk_bluetooth_part *bluetooth) {
    const vk_device *device = bluetooth->part.device;
    const vk_radio *radio = radio_of(bluetooth);
    const uint16_t interval_ms = bluetooth->peer.connected ? 0 : vk_device_advertising_ms(device);
    if (bluetooth->accepts_bonds != vk_device_accepts_bonds(device))
        radio->accept_bonds(radio->user, bluetooth->accepts_bonds = !bluetooth->accepts_bonds);
    if (interval_ms == bluetooth->advertising_ms && !bluetooth->renamed) return;
    uint8_t bytes[2][ADVERTISEMENT_BYTES];
    vk_packer data = {bytes[0], ADVERTISEMENT_BYTES, 0}, response = {bytes[1], ADVERTISEMENT_BYTES, 0};
    pack_services(bluetooth, &data);
    pack_identity(device, &response);
    radio->advertise(radio->user, interval_ms, data.bytes, data.size, response.bytes, response.size);
    bluetooth->advertising_ms = interval_ms;
    bluetooth->renamed = false;
}

/* ---- The connection. ---- */

static uint32_t streamed_bytes_per_s(const vk_session *session) {
    uint32_t samples_per_s = 0;
    for (size_t i = 0; i < session->stream_count; i++)
        samples_per_s += session->streams[i].channel_count * session->streams[i].frames / session->streams[i].seconds;
    return samples_per_s * BITS_A_SAMPLE / 8;
}

static uint32_t fitting_interval_us(const vk_bluetooth_part *bluetooth) {
    const vk_device *device = bluetooth->part.device;
    const vk_link_part *link = vk_link_of(&bluetooth->part);
    const uint32_t packet_bytes = bluetooth->peer.mtu - (uint32_t)ATT_HEAD_BYTES;
    const bool talks = link->on_radio && link->greeted, measures = device->state == VK_DEVICE_MEASURING;
    const bool traces =
        measures && ((talks && link->news.trace_hz > 0) || bluetooth->subscribed & BIT(VK_GATT_BABE_ECG));
    const uint32_t stream_bytes_per_s = measures ? streamed_bytes_per_s(&device->session) : 0;
    if (talks && vk_link_backlog(link) > BACKLOG_PACKETS * packet_bytes + 2 * stream_bytes_per_s)
        return SHORTEST_INTERVAL_US;
    const uint32_t packets_per_s =
        stream_bytes_per_s * (uint32_t)(traces + (talks && link->transfer.growing)) / packet_bytes;
    /* What is only streamed must be fetched before the next blocks take its place. */
    const bool is_fleeting = talks && vk_device_is_recording(device) && !vk_mode_stores(device->session.mode);
    uint32_t interval_us = traces || is_fleeting ? LIVE_INTERVAL_US : LONGEST_INTERVAL_US;
    while (interval_us > SHORTEST_INTERVAL_US && packets_per_s > PACKETS_AN_INTERVAL * 1000000 / interval_us)
        interval_us /= 2;
    return interval_us;
}

static int64_t negotiate_interval(vk_bluetooth_part *bluetooth) {
    const vk_radio *radio = radio_of(bluetooth);
    const int64_t now_us = bluetooth->part.device->now_us, relax_us = bluetooth->hurried_us + RELAX_S * VK_US_PER_S;
    const uint32_t interval_us = fitting_interval_us(bluetooth);
    const uint32_t present_us =
        bluetooth->asked_interval_us ? bluetooth->asked_interval_us : bluetooth->peer.interval_us;
    if (interval_us > present_us && now_us < relax_us) return relax_us;
    bluetooth->hurried_us = now_us;
    if (interval_us != present_us) radio->ask_interval(radio->user, bluetooth->asked_interval_us = interval_us);
    return VK_NEVER_US;
}

static int64_t dismiss_stranger(vk_bluetooth_part *bluetooth) {
    const vk_device *device = bluetooth->part.device;
    const int64_t deadline_us = bluetooth->trusted_us + STRANGER_S * VK_US_PER_S;
    if (is_trusted(bluetooth) || bluetooth->subscribed) {
        bluetooth->trusted_us = device->now_us;
        return VK_NEVER_US;
    }
    if (device->now_us < deadline_us) return deadline_us;
    radio_of(bluetooth)->disconnect(radio_of(bluetooth)->user);
    return VK_NEVER_US;
}

static int64_t step(vk_part *part) {
    vk_bluetooth_part *bluetooth = (vk_bluetooth_part *)part;
    if (!radio_of(bluetooth)->peer) return VK_NEVER_US;
    look_at_peer(bluetooth);
    advertise(bluetooth);
    if (!bluetooth->peer.connected) return VK_NEVER_US;
    const int64_t services_us = vk_services_step(bluetooth), interval_us = negotiate_interval(bluetooth);
    return vk_sooner(vk_sooner(services_us, interval_us), dismiss_stranger(bluetooth));
}

static void notice(vk_part *part, const vk_notice *news) {
    vk_bluetooth_part *bluetooth = (vk_bluetooth_part *)part;
    if (news->kind == VK_NOTICE_SETTINGS) bluetooth->renamed = true;
    if (bluetooth->subscribed) vk_services_notice(bluetooth, news);
}

const vk_part_type vk_bluetooth_type = {.settings = VK_SETTING(OPEN_SERVICES), .step = step, .notice = notice};
