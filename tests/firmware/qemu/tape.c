/* Each function calls the board, if there is one, and then notes what was said and heard. */
#include "tests/firmware/qemu/tape.h"

#include <string.h>

#include "firmware/ports/cortex-m/core.h"

#define BOARD vk_tape_board()
#define ASK(group, function, ...) (BOARD ? BOARD->group.function(BOARD->group.user, __VA_ARGS__) : 0)

enum {
    I2C = VK_TAPE_PORT,
    SPI_SELECT,
    SPI_EXCHANGE,
    NOW,
    WAIT,
    ADC_START,
    ADC_TAKE,
    ADC_STOP,
    MEMORY_READ,
    MEMORY_WRITE,
    MEMORY_ERASE,
    MEMORY_POLL,
    SERIAL_READ,
    SERIAL_WRITE,
    ADVERTISE,
    ACCEPT_BONDS,
    PEER,
    SEND,
    ASK_INTERVAL,
    DISCONNECT,
    READ_PIN,
    WRITE_PIN,
    READ_CLOCK,
    SET_CLOCK,
    BATTERY,
    WATCHDOG
};

/* An entry's first word also holds its small arguments. */
static void call(uint32_t function, uint32_t first, uint32_t second) {
    vk_tape_call(function | first << 8 | second << 16);
}

static void hear_into(void *bytes, size_t size) {
    const uint8_t *heard = vk_tape_hear_bytes(bytes, size);
    for (size_t i = 0; i < size; i++) ((uint8_t *)bytes)[i] = heard[i];
}

static int64_t hear_time(int64_t time_us) {
    const uint64_t low = vk_tape_hear((uint32_t)time_us), high = vk_tape_hear((uint32_t)((uint64_t)time_us >> 32));
    return (int64_t)(high << 32 | low);
}

void vk_tape_say_time(int64_t time_us) {
    vk_tape_say((uint32_t)time_us);
    vk_tape_say((uint32_t)((uint64_t)time_us >> 32));
}

/* ---- Buses. What goes out is noted first, since the answer may take its place. ---- */

static vk_status i2c(UNUSED void *user, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in,
                     size_t in_size) {
    call(I2C, address, (uint32_t)in_size);
    vk_tape_say_bytes(out, out_size);
    const vk_status status = ASK(bus, i2c, address, out, out_size, in, in_size);
    vk_tape_call(I2C);
    hear_into(in, in_size);
    return vk_tape_hear(status);
}

static void spi_select(UNUSED void *user, uint8_t line, uint8_t mode, uint32_t max_hz, bool selected) {
    if (BOARD) BOARD->bus.spi_select(BOARD->bus.user, line, mode, max_hz, selected);
    call(SPI_SELECT, line, (uint32_t)mode << 1 | selected);
    vk_tape_say(max_hz);
}

static void spi_exchange(UNUSED void *user, uint8_t line, const uint8_t *out, uint8_t *in, size_t size) {
    call(SPI_EXCHANGE, line, (uint32_t)size);
    if (out) vk_tape_say_bytes(out, size);
    if (BOARD) BOARD->bus.spi_exchange(BOARD->bus.user, line, out, in, size);
    vk_tape_call(SPI_EXCHANGE);
    if (in) hear_into(in, size);
}

static int64_t now_us(UNUSED void *user) {
    vk_tape_call(NOW);
    return hear_time(BOARD ? BOARD->bus.now_us(BOARD->bus.user) : 0);
}

static void wait_us(UNUSED void *user, uint32_t us) {
    if (BOARD) BOARD->bus.wait_us(BOARD->bus.user, us);
    call(WAIT, 0, us);
}

/* ---- The converter. ---- */

static vk_status start_adc(UNUSED void *user, uint16_t rate_hz, uint8_t conversions, uint16_t batch) {
    call(ADC_START, conversions, batch);
    vk_tape_say(rate_hz);
    return vk_tape_hear(ASK(adc, start, rate_hz, conversions, batch));
}

static bool take_adc(UNUSED void *user, vk_adc_batch *batch) {
    vk_tape_call(ADC_TAKE);
    if (!vk_tape_hear(ASK(adc, take, batch))) return false;
    batch->count = vk_tape_hear((uint32_t)batch->count);
    batch->lost = vk_tape_hear(batch->lost);
    batch->last_us = hear_time(batch->last_us);
    batch->samples = vk_tape_hear_bytes(batch->samples, batch->count * sizeof batch->samples[0]);
    return true;
}

static void stop_adc(UNUSED void *user) {
    vk_tape_call(ADC_STOP);
    if (BOARD) BOARD->adc.stop(BOARD->adc.user);
}

/* ---- Internal flash. Its user is its own vk_medium. ---- */

static vk_status read_memory(void *medium, uint64_t offset, uint8_t *page) {
    const vk_status status = ASK(memory, read, offset, page);
    vk_tape_call(MEMORY_READ);
    vk_tape_say((uint32_t)offset);
    hear_into(page, ((const vk_medium *)medium)->page_size);
    return vk_tape_hear(status);
}

static vk_status write_memory(void *medium, uint64_t offset, const uint8_t *page) {
    vk_tape_call(MEMORY_WRITE);
    vk_tape_say((uint32_t)offset);
    vk_tape_say_bytes(page, ((const vk_medium *)medium)->page_size);
    return vk_tape_hear(ASK(memory, write, offset, page));
}

static vk_status erase_memory(UNUSED void *medium, uint64_t offset, uint64_t size) {
    vk_tape_call(MEMORY_ERASE);
    vk_tape_say((uint32_t)offset);
    vk_tape_say((uint32_t)size);
    return vk_tape_hear(ASK(memory, erase, offset, size));
}

static vk_status poll_memory(UNUSED void *medium) {
    vk_tape_call(MEMORY_POLL);
    return vk_tape_hear(BOARD ? BOARD->memory.poll(BOARD->memory.user) : 0);
}

/* ---- The serial line and the radio. ---- */

static size_t read_serial(UNUSED void *user, uint8_t *bytes, size_t most) {
    call(SERIAL_READ, 0, (uint32_t)most);
    const size_t size = vk_tape_hear((uint32_t)ASK(serial, read, bytes, most));
    hear_into(bytes, size);
    return size;
}

static size_t write_serial(UNUSED void *user, const uint8_t *bytes, size_t size) {
    vk_tape_call(SERIAL_WRITE);
    vk_tape_say_bytes(bytes, size);
    return vk_tape_hear((uint32_t)ASK(serial, write, bytes, size));
}

static void advertise(UNUSED void *user, uint16_t interval_ms, const uint8_t *data, size_t size,
                      const uint8_t *response, size_t response_size) {
    call(ADVERTISE, 0, interval_ms);
    vk_tape_say_bytes(data, size);
    vk_tape_say_bytes(response, response_size);
    if (BOARD) BOARD->radio.advertise(BOARD->radio.user, interval_ms, data, size, response, response_size);
}

static void accept_bonds(UNUSED void *user, bool accept) {
    call(ACCEPT_BONDS, accept, 0);
    if (BOARD) BOARD->radio.accept_bonds(BOARD->radio.user, accept);
}

static vk_radio_peer peer(UNUSED void *user) {
    vk_radio_peer answer = BOARD ? BOARD->radio.peer(BOARD->radio.user) : (vk_radio_peer){0};
    vk_tape_call(PEER);
    hear_into(&answer, sizeof answer); /* Its layout is the same on both sides. */
    return answer;
}

static vk_status send(UNUSED void *user, uint8_t characteristic, const uint8_t *bytes, size_t size) {
    call(SEND, characteristic, 0);
    vk_tape_say_bytes(bytes, size);
    return vk_tape_hear(ASK(radio, send, characteristic, bytes, size));
}

static void ask_interval(UNUSED void *user, uint32_t interval_us) {
    vk_tape_call(ASK_INTERVAL);
    vk_tape_say(interval_us);
    if (BOARD) BOARD->radio.ask_interval(BOARD->radio.user, interval_us);
}

static void disconnect(UNUSED void *user) {
    vk_tape_call(DISCONNECT);
    if (BOARD) BOARD->radio.disconnect(BOARD->radio.user);
}

/* ---- Pins, the calendar, the battery and the watchdog. ---- */

static bool read_pin(UNUSED void *user, vk_pin pin) {
    call(READ_PIN, pin, 0);
    return vk_tape_hear(BOARD && BOARD->read_pin(BOARD->user, pin));
}

static void write_pin(UNUSED void *user, vk_pin pin, bool active) {
    call(WRITE_PIN, pin, active);
    if (BOARD) BOARD->write_pin(BOARD->user, pin, active);
}

static bool read_clock(UNUSED void *user, int64_t *time_us) {
    const bool runs = BOARD && BOARD->read_clock(BOARD->user, time_us);
    vk_tape_call(READ_CLOCK);
    *time_us = hear_time(BOARD ? *time_us : 0);
    return vk_tape_hear(runs);
}

static void set_clock(UNUSED void *user, int64_t time_us) {
    vk_tape_call(SET_CLOCK);
    vk_tape_say_time(time_us);
    if (BOARD) BOARD->set_clock(BOARD->user, time_us);
}

static uint16_t battery_mv(UNUSED void *user) {
    vk_tape_call(BATTERY);
    return (uint16_t)vk_tape_hear(BOARD ? BOARD->battery_mv(BOARD->user) : 0);
}

static void feed_watchdog(UNUSED void *user) {
    vk_tape_call(WATCHDOG);
    if (BOARD) BOARD->feed_watchdog(BOARD->user);
}

/* ---- The port. ---- */

static const char *hear_text(const char *text) {
    return vk_tape_hear_bytes(text, vk_tape_hear(text ? (uint32_t)strlen(text) + 1 : 0));
}

#define HEAR(member) vk_tape_hear(BOARD ? (uint32_t)BOARD->member : 0)

void vk_tape_make_port(vk_port *port) {
    static const vk_port functions = {
        .bus = {i2c, spi_select, spi_exchange, now_us, wait_us, NULL},
        .adc = {start_adc, take_adc, stop_adc, NULL},
        .memory = {.read = read_memory, .write = write_memory, .erase = erase_memory, .poll = poll_memory},
        .serial = {.read = read_serial, .write = write_serial},
        .radio = {advertise, accept_bonds, peer, send, ask_interval, disconnect, false, NULL},
        .read_pin = read_pin,
        .write_pin = write_pin,
        .read_clock = read_clock,
        .set_clock = set_clock,
        .battery_mv = battery_mv,
        .feed_watchdog = feed_watchdog};
    *port = functions;
    port->memory.user = &port->memory;
    port->memory.size = HEAR(memory.size);
    port->memory.page_size = (uint16_t)HEAR(memory.page_size);
    port->memory.erase_size = HEAR(memory.erase_size);
    if (port->memory.size == 0) port->memory.read = NULL;
    port->serial.bytes_per_s = HEAR(serial.bytes_per_s);
    port->radio.has_key = HEAR(radio.has_key);
    port->watchdog_ms = HEAR(watchdog_ms);
    port->reset = HEAR(reset);
    port->serial_number = hear_text(BOARD ? BOARD->serial_number : NULL);
    port->hardware = hear_text(BOARD ? BOARD->hardware : NULL);
}
