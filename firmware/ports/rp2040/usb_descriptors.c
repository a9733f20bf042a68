#include "firmware/ports/rp2040/usb_descriptors.h"

enum { DEVICE = 1, CONFIGURATION = 2, STRING = 3, INTERFACE = 4, ENDPOINT = 5, FUNCTION = 0x24 };
enum { LANGUAGES, MAKER, PRODUCT, SERIAL_NUMBER, MOST_LETTERS = 16 };
enum { COMMUNICATIONS = 2, ABSTRACT_CONTROL = 2, DATA = 10, BULK = 2, INTERRUPT = 3, CONFIGURATION_BYTES = 67 };
enum { RASPBERRY_PI = 0x2E8A, PICO_SERIAL_PORT = 0x000A, ENGLISH = 0x0409 };

#define WORD(value) ((value) % 256), ((value) / 256)

// clang-format off
static const uint8_t device[] = {
    18, DEVICE, WORD(0x0200), COMMUNICATIONS, ABSTRACT_CONTROL, 0, VK_USB_PACKET_BYTES,
    WORD(RASPBERRY_PI), WORD(PICO_SERIAL_PORT), WORD(0x0100), MAKER, PRODUCT, SERIAL_NUMBER, 1};

static const uint8_t configuration[CONFIGURATION_BYTES] = {
    9, CONFIGURATION, WORD(CONFIGURATION_BYTES), 2, 1, 0, 0x80, 125, /* Two interfaces; 250 mA from the bus. */
    9, INTERFACE, 0, 0, 1, COMMUNICATIONS, ABSTRACT_CONTROL, 0, 0,
    5, FUNCTION, 0, WORD(0x0120),                                    /* Version 1.2 of the class. */
    5, FUNCTION, 1, 0, 1,                                            /* It manages no calls. */
    4, FUNCTION, 2, 2,                                               /* It takes a line coding and DTR. */
    5, FUNCTION, 6, 0, 1,                                            /* Interface 0 controls interface 1. */
    7, ENDPOINT, VK_USB_IN | VK_USB_NOTICE_ENDPOINT, INTERRUPT, WORD(16), 255,
    9, INTERFACE, 1, 0, 2, DATA, 0, 0, 0,
    7, ENDPOINT, VK_USB_DATA_ENDPOINT, BULK, WORD(VK_USB_PACKET_BYTES), 0,
    7, ENDPOINT, VK_USB_IN | VK_USB_DATA_ENDPOINT, BULK, WORD(VK_USB_PACKET_BYTES), 0};
// clang-format on

static const uint8_t languages[] = {4, STRING, WORD(ENGLISH)};

static const uint8_t *string_of(const char *text) {
    static uint8_t string[2 + 2 * MOST_LETTERS] = {0, STRING};
    uint8_t size = 2;
    for (; *text && size < sizeof string; size += 2) string[size] = (uint8_t)*text++;
    string[0] = size;
    return string;
}

static const uint8_t *find(uint16_t value, const char *serial_number) {
    switch (value) {
    case DEVICE << 8: return device;
    case CONFIGURATION << 8: return configuration;
    case STRING << 8 | LANGUAGES: return languages;
    case STRING << 8 | MAKER:
    case STRING << 8 | PRODUCT: return string_of("vitalkit");
    case STRING << 8 | SERIAL_NUMBER: return string_of(serial_number);
    default: return NULL;
    }
}

const uint8_t *vk_usb_descriptor(uint16_t value, const char *serial_number, size_t *size) {
    const uint8_t *bytes = find(value, serial_number);
    if (bytes) *size = bytes == configuration ? sizeof configuration : bytes[0];
    return bytes;
}
