/* The firmware's attributes as the objects of a BlueZ application. */
#include <stdio.h>
#include <string.h>

#include "firmware/ports/linux/radio.h"
#include "host/base/memory.h"

#define SERVICE "org.bluez.GattService1"

enum { MOST_QUEUED = 8 };

void vk_linux_write_uuid(char uuid[VK_LINUX_UUID_BYTES], uint16_t number, bool nordic) {
    snprintf(uuid, VK_LINUX_UUID_BYTES,
             nordic ? "6e40%04x-b5a3-f393-e0a9-e50e24dcca9e" : "0000%04x-0000-1000-8000-00805f9b34fb", number);
}

/* BlueZ does not tell whether a link is encrypted, so it is asked to let nothing else through. */
static int append_flags(sd_bus_message *reply, uint8_t properties) {
    static const struct {
        uint8_t property;
        const char *plain, *guarded;
    } flags[] = {{VK_GATT_READ, "read", "encrypt-read"},
                 {VK_GATT_WRITE_UNANSWERED, "write-without-response", NULL},
                 {VK_GATT_WRITE, "write", "encrypt-write"},
                 {VK_GATT_NOTIFY, "notify", "encrypt-notify"},
                 {VK_GATT_INDICATE, "indicate", "encrypt-indicate"}};
    sd_bus_message_open_container(reply, 'a', "s");
    for (size_t i = 0; i < VK_COUNT(flags); i++) {
        if (!(properties & flags[i].property)) continue;
        sd_bus_message_append(reply, "s", flags[i].plain);
        if (flags[i].guarded) sd_bus_message_append(reply, "s", flags[i].guarded);
    }
    return sd_bus_message_close_container(reply);
}

static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name, sd_bus_message *reply,
                        void *user, sd_bus_error *failure) {
    const vk_linux_characteristic *own = user;
    char uuid[VK_LINUX_UUID_BYTES];
    (void)bus, (void)path, (void)failure;
    if (strcmp(name, "Primary") == 0) return sd_bus_message_append(reply, "b", true);
    if (strcmp(name, "Service") == 0) return sd_bus_message_append(reply, "o", own->service_path);
    if (strcmp(name, "Flags") == 0) return append_flags(reply, own->attribute.properties);
    if (strcmp(name, "Value") == 0) return sd_bus_message_append_array(reply, 'y', NULL, 0);
    vk_linux_write_uuid(uuid, strcmp(interface, SERVICE) == 0 ? own->attribute.service : own->attribute.uuid,
                        own->attribute.nordic);
    return sd_bus_message_append(reply, "s", uuid);
}

typedef struct {
    const char *device;
    uint16_t mtu, offset;
} access_options;

static void take_option(void *user, const char *key, const char *type, sd_bus_message *message) {
    access_options *options = user;
    (void)type;
    if (strcmp(key, "device") == 0) sd_bus_message_read(message, "o", &options->device);
    if (strcmp(key, "mtu") == 0) sd_bus_message_read(message, "q", &options->mtu);
    if (strcmp(key, "offset") == 0) sd_bus_message_read(message, "q", &options->offset);
}

/* Whether it comes from the peer. */
static bool read_options(vk_linux_radio *radio, sd_bus_message *message, access_options *options) {
    vk_bluez_read_entries(message, take_option, options);
    if (!options->device || strcmp(options->device, radio->peer) != 0) return false;
    if (options->mtu >= VK_LINUX_SMALLEST_MTU)
        radio->mtu = options->mtu < VK_LINUX_LARGEST_MTU ? options->mtu : VK_LINUX_LARGEST_MTU;
    return true;
}

static int refuse(vk_status status, sd_bus_error *failure) {
    return sd_bus_error_set(failure,
                            status == VK_ERR_DENIED ? "org.bluez.Error.NotAuthorized" : "org.bluez.Error.Failed",
                            vk_status_text(status));
}

static int read_value(sd_bus_message *message, void *user, sd_bus_error *failure) {
    const vk_linux_characteristic *own = user;
    access_options options = {0};
    uint8_t value[VK_GATT_MOST_BYTES];
    size_t size = 0;
    sd_bus_message *reply = NULL;
    if (!read_options(own->radio, message, &options)) return refuse(VK_ERR_DENIED, failure);
    const vk_status status = vk_gatt_read(own->radio->board->device, own->which, value, &size);
    if (status != VK_OK) return refuse(status, failure);
    const size_t offset = options.offset < size ? options.offset : size;
    sd_bus_message_new_method_return(message, &reply);
    sd_bus_message_append_array(reply, 'y', value + offset, size - offset);
    const int result = sd_bus_send(NULL, reply, NULL);
    sd_bus_message_unref(reply);
    return result;
}

static int write_value(sd_bus_message *message, void *user, sd_bus_error *failure) {
    const vk_linux_characteristic *own = user;
    access_options options = {0};
    const void *value = NULL;
    size_t size = 0;
    if (sd_bus_message_read_array(message, 'y', &value, &size) < 0 || !read_options(own->radio, message, &options))
        return refuse(VK_ERR_DENIED, failure);
    const vk_status status = options.offset > 0 || size == 0 || size + 3 > VK_LINUX_LARGEST_MTU
                                 ? VK_ERR_ARGUMENT
                                 : vk_gatt_write(own->radio->board->device, own->which, value, size);
    return status == VK_OK ? sd_bus_reply_method_return(message, "") : refuse(status, failure);
}

void vk_linux_renew_subscriptions(vk_linux_radio *radio) {
    for (vk_linux_characteristic *own = radio->characteristics; own < radio->characteristics + VK_GATT_CHARACTERISTICS;
         own++)
        if (*radio->peer && own->is_wanted != own->is_subscribed &&
            vk_gatt_subscribe(radio->board->device, own->which, own->is_wanted) == VK_OK)
            own->is_subscribed = own->is_wanted;
}

static int subscribe(sd_bus_message *message, void *user, sd_bus_error *failure) {
    vk_linux_characteristic *own = user;
    (void)failure;
    own->is_wanted = strcmp(sd_bus_message_get_member(message), "StartNotify") == 0;
    return sd_bus_reply_method_return(message, "");
}

/* BlueZ sends a value to every subscriber, so nothing is sent while anyone but the peer is connected. */
vk_status vk_linux_notify(void *user, uint8_t which, const uint8_t *bytes, size_t size) {
    const vk_linux_radio *radio = user;
    sd_bus_message *signal = NULL;
    uint64_t queued = 0;
    if (radio->connections != 1) return VK_OK;
    if (sd_bus_get_n_queued_write(radio->bluez.bus, &queued) >= 0 && queued >= MOST_QUEUED) return VK_BUSY;
    sd_bus_message_new_signal(radio->bluez.bus, &signal, radio->characteristics[which].path,
                              "org.freedesktop.DBus.Properties", "PropertiesChanged");
    sd_bus_message_set_destination(signal, "org.bluez"); /* Else any program on this computer could listen. */
    sd_bus_message_append(signal, "s", VK_BLUEZ_CHARACTERISTIC);
    sd_bus_message_open_container(signal, 'a', "{sv}");
    sd_bus_message_open_container(signal, 'e', "sv");
    sd_bus_message_append(signal, "s", "Value");
    sd_bus_message_open_container(signal, 'v', "ay");
    sd_bus_message_append_array(signal, 'y', bytes, size);
    for (int depth = 3; depth > 0; depth--) sd_bus_message_close_container(signal);
    sd_bus_message_append(signal, "as", 0);
    const int result = sd_bus_send(radio->bluez.bus, signal, NULL);
    sd_bus_message_unref(signal);
    return result < 0 ? VK_ERR_IO : VK_OK;
}

#define CONSTANT(name, type) SD_BUS_PROPERTY(name, type, get_property, 0, SD_BUS_VTABLE_PROPERTY_CONST)

static const sd_bus_vtable service_members[] = {SD_BUS_VTABLE_START(0), CONSTANT("UUID", "s"), CONSTANT("Primary", "b"),
                                                SD_BUS_VTABLE_END};

/* BlueZ calls them; the system bus's own policy keeps ordinary accounts from doing so. */
#define METHOD(name, takes, gives, function) SD_BUS_METHOD(name, takes, gives, function, SD_BUS_VTABLE_UNPRIVILEGED)

static const sd_bus_vtable characteristic_members[] = {
    SD_BUS_VTABLE_START(0),
    CONSTANT("UUID", "s"),
    CONSTANT("Service", "o"),
    CONSTANT("Flags", "as"),
    SD_BUS_PROPERTY("Value", "ay", get_property, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE),
    METHOD("ReadValue", "a{sv}", "ay", read_value),
    METHOD("WriteValue", "aya{sv}", "", write_value),
    METHOD("StartNotify", "", "", subscribe),
    METHOD("StopNotify", "", "", subscribe),
    SD_BUS_VTABLE_END};

/* The characteristics of one service are numbered one after the other. */
void vk_linux_offer_services(vk_linux_radio *radio) {
    sd_bus *bus = radio->bluez.bus;
    uint16_t service = 0;
    sd_bus_add_object_manager(bus, NULL, VK_LINUX_APPLICATION);
    for (vk_gatt_characteristic which = 0; which < VK_GATT_CHARACTERISTICS; which++) {
        vk_linux_characteristic *own = &radio->characteristics[which];
        *own = (vk_linux_characteristic){.radio = radio, .which = which};
        if (!vk_gatt_describe(radio->board->device, which, &own->attribute)) continue;
        snprintf(own->service_path, sizeof own->service_path, VK_LINUX_APPLICATION "/service%04x",
                 own->attribute.service);
        snprintf(own->path, sizeof own->path, VK_LINUX_APPLICATION "/service%04x/char%04x", own->attribute.service,
                 own->attribute.uuid);
        if (own->attribute.service != service)
            sd_bus_add_object_vtable(bus, NULL, own->service_path, SERVICE, service_members, own);
        service = own->attribute.service;
        sd_bus_add_object_vtable(bus, NULL, own->path, VK_BLUEZ_CHARACTERISTIC, characteristic_members, own);
    }
    vk_bluez_ask(&radio->bluez, &radio->registration, radio->bluez.adapter, "org.bluez.GattManager1",
                 "RegisterApplication", "oa{sv}", VK_LINUX_APPLICATION, 0);
}
