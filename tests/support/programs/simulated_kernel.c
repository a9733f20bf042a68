/* The kernel's i2c-dev, spidev and GPIO drivers, with the chip models of PROFILE behind them. It is linked with the
 * objects of the Linux port, and takes their ioctl, poll, ppoll and clock_gettime.
 *
 * The monotonic clock is virtual, and runs at most SPEED times as fast as the real one. It stands still while the
 * port's second thread serves an interrupt, so a busy computer loses no sample. Line n of the GPIO chip is the vk_pin
 * n, and the interrupts follow. With PRESS_S, the button is held down from then for 4 s. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>

#include "sim/board/chips.h"
#include "sim/patient/patient.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker chooses these names. */
int __real_poll(struct pollfd *waited, nfds_t count, int wait_ms);
int __real_clock_gettime(clockid_t which, struct timespec *now);

enum { LINES = VK_PINS + VK_INTERRUPTS, CLOCK_READING_NS = 500, SPI_PIECE_BYTES = 4096 };

static const int64_t PRESS_NS = 4 * VK_NS_PER_S, LONGEST_STRIDE_NS = 20 * VK_NS_PER_MS;

typedef struct {
    int ends[2]; /* Of a pipe, which carries its edges. */
    uint64_t flags;
} gpio_line;

static vk_chips chips;
static gpio_line lines[LINES];
static bool pins[VK_PINS], is_serving, on_spi;
static int64_t interrupt_ns[VK_INTERRUPTS], real_start_ns, press_ns = VK_NEVER_NS;
static uint8_t spi_mode;
static double speed;
static sem_t served;

static int64_t real_ns(void) {
    struct timespec now;
    __real_clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * VK_NS_PER_S + now.tv_nsec;
}

static bool is_wired(size_t line) { return lines[line].flags != 0; }

/* A supply that no line switches is always on. */
static void follow_pins(void) {
    bool levels[VK_PINS];
    for (vk_pin pin = 0; pin < VK_PINS; pin++) levels[pin] = is_wired(pin) ? pins[pin] : pin >= VK_PIN_ECG_SUPPLY;
    vk_chips_follow(&chips, true, levels);
}

static void expect_interrupts(void) {
    for (vk_interrupt line = 0; line < VK_INTERRUPTS; line++) {
        vk_model *model = is_wired(VK_PINS + line) ? chips.interrupters[line] : NULL;
        if (interrupt_ns[line] > chips.wiring.now_ns || !model)
            interrupt_ns[line] = model ? vk_model_next_interrupt_ns(model, chips.wiring.now_ns) : VK_NEVER_NS;
    }
    chips.wiring.alarm_ns = on_spi || is_serving ? VK_NEVER_NS : vk_sooner(interrupt_ns[0], interrupt_ns[1]);
}

/* The kernel's edges are of the active level, which ACTIVE_LOW turns over. */
static bool tell_edge(size_t line, bool voltage_rises) {
    const bool rises = voltage_rises != !!(lines[line].flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW);
    const struct gpio_v2_line_event edge = {.timestamp_ns = (uint64_t)chips.wiring.now_ns,
                                            .id = rises ? GPIO_V2_LINE_EVENT_RISING_EDGE
                                                        : GPIO_V2_LINE_EVENT_FALLING_EDGE};
    return lines[line].flags & (rises ? GPIO_V2_LINE_FLAG_EDGE_RISING : GPIO_V2_LINE_FLAG_EDGE_FALLING) &&
           write(lines[line].ends[1], &edge, sizeof edge) > 0;
}

static void interrupt(void *unused) {
    (void)unused;
    for (vk_interrupt line = 0; line < VK_INTERRUPTS && !on_spi && !is_serving; line++) {
        if (interrupt_ns[line] > chips.wiring.now_ns) continue;
        is_serving = true;
        interrupt_ns[line] = VK_NEVER_NS;
        expect_interrupts();
        if (tell_edge(VK_PINS + line, false)) sem_wait(&served);
        is_serving = false;
    }
    expect_interrupts();
}

__attribute__((constructor)) static void boot(void) {
    static vk_patient patient;
    static vk_body body;
    static uint8_t cells[1 << 20];
    const char *given_speed = getenv("SPEED"), *press_s = getenv("PRESS_S");
    const vk_profile *profile = vk_profile_find(getenv("PROFILE"));
    vk_patient_init(&patient, &(vk_patient_config){.seed = 1, .on_wrist = profile->on_wrist});
    body = vk_patient_body(&patient);
    vk_chips_init(&chips, profile, &(vk_chips_config){&body, vk_cells_in_array(cells), 0, 1U << VK_HARDWARE_CARD, 1});
    chips.wiring.time_passed = interrupt;
    speed = given_speed ? strtod(given_speed, NULL) : 1;
    if (press_s) press_ns = (int64_t)(strtod(press_s, NULL) * 1e9);
    real_start_ns = real_ns();
    sem_init(&served, 0, 0);
    follow_pins();
    expect_interrupts();
}

static int fail(int cause) {
    errno = cause;
    return -1;
}

static int transact(const struct i2c_rdwr_ioctl_data *transaction) {
    const struct i2c_msg *first = transaction->msgs, *last = first + transaction->nmsgs - 1;
    const bool writes = !(first->flags & I2C_M_RD), reads = last->flags & I2C_M_RD;
    const vk_bus *bus = &chips.wiring.bus;
    if (transaction->nmsgs != (unsigned)writes + reads || first->addr != last->addr) return fail(EINVAL);
    const vk_status status = bus->i2c(bus->user, (uint8_t)first->addr, first->buf, writes ? first->len : 0, last->buf,
                                      reads ? last->len : 0);
    return status == VK_OK ? (int)transaction->nmsgs : fail(EREMOTEIO);
}

static int transfer(const struct spi_ioc_transfer *piece) {
    const vk_bus *bus = &chips.wiring.bus;
    if (piece->len > SPI_PIECE_BYTES || piece->bits_per_word != 8 || !piece->tx_buf) return fail(EINVAL);
    on_spi = true;
    expect_interrupts();
    bus->spi_select(bus->user, VK_SPI_ECG, spi_mode, piece->speed_hz, true);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): so spidev has them. */
    bus->spi_exchange(bus->user, VK_SPI_ECG, (void *)(uintptr_t)piece->tx_buf, (void *)(uintptr_t)piece->rx_buf,
                      piece->len);
    bus->wait_us(bus->user, piece->delay_usecs);
    bus->spi_select(bus->user, VK_SPI_ECG, spi_mode, piece->speed_hz, false);
    on_spi = false;
    expect_interrupts();
    return (int)piece->len;
}

static int request_line(struct gpio_v2_line_request *request) {
    const uint32_t offset = request->offsets[0];
    const uint64_t flags = request->config.flags,
                   edges = GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING;
    if (request->num_lines != 1 || offset >= LINES || (flags & edges && !(flags & GPIO_V2_LINE_FLAG_INPUT)))
        return fail(EINVAL);
    if (is_wired(offset) || pipe2(lines[offset].ends, O_CLOEXEC) != 0) return fail(EBUSY);
    lines[offset].flags = flags;
    request->fd = lines[offset].ends[0];
    follow_pins();
    return 0;
}

/* The button shorts its line to ground; nothing drives the other inputs. */
static int access_line(int descriptor, bool writes, struct gpio_v2_line_values *values) {
    vk_pin pin = 0;
    while (pin < VK_PINS && !(is_wired(pin) && lines[pin].ends[0] == descriptor)) pin++;
    if (pin == VK_PINS || values->mask != 1) return fail(EINVAL);
    if (writes != !!(lines[pin].flags & GPIO_V2_LINE_FLAG_OUTPUT)) return fail(EPERM);
    const bool is_turned = lines[pin].flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW;
    if (!writes) {
        values->bits = (lines[pin].flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP && !pins[pin]) != is_turned;
        return 0;
    }
    pins[pin] = (values->bits & 1) != is_turned;
    follow_pins();
    return 0;
}

int __wrap_ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (descriptor < 0) return fail(EBADF);
    switch (request) {
    case I2C_FUNCS: *(unsigned long *)argument = I2C_FUNC_I2C; return 0;
    case I2C_RDWR: return transact(argument);
    case SPI_IOC_RD_MODE: *(uint8_t *)argument = spi_mode; return 0;
    case SPI_IOC_WR_MODE: spi_mode = *(uint8_t *)argument; return 0;
    case SPI_IOC_MESSAGE(1): return transfer(argument);
    case GPIO_V2_GET_LINE_IOCTL: return request_line(argument);
    case GPIO_V2_LINE_GET_VALUES_IOCTL: return access_line(descriptor, false, argument);
    case GPIO_V2_LINE_SET_VALUES_IOCTL: return access_line(descriptor, true, argument);
    default: return fail(ENOTTY);
    }
}

int __wrap_clock_gettime(clockid_t which, struct timespec *now) {
    if (which != CLOCK_MONOTONIC) return __real_clock_gettime(which, now);
    chips.wiring.now_ns += CLOCK_READING_NS;
    *now = (struct timespec){chips.wiring.now_ns / VK_NS_PER_S, chips.wiring.now_ns % VK_NS_PER_S};
    return 0;
}

/* Only the second thread waits for ever: when it comes back to that, it has served an interrupt. */
int __wrap_poll(struct pollfd *waited, nfds_t count, int wait_ms) {
    static bool has_waited;
    if (wait_ms < 0 && has_waited) sem_post(&served);
    if (wait_ms < 0) has_waited = true;
    return __real_poll(waited, count, wait_ms);
}

static void move_button(void) {
    const bool is_down = chips.wiring.now_ns >= press_ns && chips.wiring.now_ns - press_ns < PRESS_NS;
    if (is_down != pins[VK_PIN_BUTTON]) tell_edge(VK_PIN_BUTTON, !is_down);
    pins[VK_PIN_BUTTON] = is_down;
}

int __wrap_ppoll(struct pollfd *waited, nfds_t count, const struct timespec *wait, const sigset_t *signals) {
    const int64_t until_ns = chips.wiring.now_ns + wait->tv_sec * VK_NS_PER_S + wait->tv_nsec;
    (void)signals;
    for (;;) {
        interrupt(NULL);
        move_button();
        const int64_t ahead_ns = (int64_t)((double)chips.wiring.now_ns / speed) - (real_ns() - real_start_ns);
        if (ahead_ns < 0) real_start_ns -= ahead_ns; /* Time that a busy computer has lost is not made up. */
        const int ready = __real_poll(waited, count, ahead_ns > 0 ? (int)(ahead_ns / VK_NS_PER_MS / 4) : 0);
        if (ready != 0 || chips.wiring.now_ns >= until_ns) return ready;
        const int64_t next_ns =
            vk_sooner(vk_sooner(until_ns, chips.wiring.alarm_ns), chips.wiring.now_ns + LONGEST_STRIDE_NS);
        chips.wiring.now_ns = vk_later(chips.wiring.now_ns, next_ns);
    }
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
