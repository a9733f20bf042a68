/* I2C through i2c-dev, and SPI through spidev. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>

#include "firmware/ports/linux/board.h"
#include "host/base/clock.h"

enum { SELECT_HOLD_US = 2, NO_MODE = 0xFF };

static vk_status i2c(void *user, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in, size_t in_size) {
    vk_linux_board *board = user;
    struct i2c_msg messages[] = {{address, 0, (uint16_t)out_size, (uint8_t *)out},
                                 {address, I2C_M_RD, (uint16_t)in_size, in}};
    const bool writes = out_size > 0 || in_size == 0;
    struct i2c_rdwr_ioctl_data transaction = {messages + !writes, (uint32_t)writes + (in_size > 0)};
    pthread_mutex_unlock(&board->lock);
    const int count = ioctl(board->i2c, I2C_RDWR, &transaction);
    pthread_mutex_lock(&board->lock);
    return count == (int)transaction.nmsgs ? VK_OK : VK_ERR_IO;
}

/* The kernel moves the select line around each exchange. That suits the converters, which make one exchange for each
 * selection; a card would not, but the file stands in for it. */
static void spi_select(void *user, uint8_t line, uint8_t mode, uint32_t max_hz, bool selected) {
    vk_linux_board *board = user;
    if (line != VK_SPI_ECG || !selected) return;
    if (mode != board->spi_mode && ioctl(board->spi, SPI_IOC_WR_MODE, &mode) == 0) board->spi_mode = mode;
    board->spi_hz = max_hz;
}

static void spi_exchange(void *user, uint8_t line, const uint8_t *out, uint8_t *in, size_t size) {
    const vk_linux_board *board = user;
    if (!out && in) out = memset(in, 0xFF, size);
    struct spi_ioc_transfer transfer = {.tx_buf = (uintptr_t)out,
                                        .rx_buf = (uintptr_t)in,
                                        .len = (uint32_t)size,
                                        .speed_hz = board->spi_hz,
                                        .delay_usecs = SELECT_HOLD_US,
                                        .bits_per_word = 8};
    if ((line != VK_SPI_ECG || ioctl(board->spi, SPI_IOC_MESSAGE(1), &transfer) < 0) && in) memset(in, 0xFF, size);
}

static int64_t now_us(void *user) {
    (void)user;
    return vk_clock_us(CLOCK_MONOTONIC);
}

/* Too short to sleep through. */
static void wait_us(void *user, uint32_t us) {
    for (const int64_t until_us = now_us(user) + us; now_us(user) <= until_us;) continue;
}

int vk_linux_open_device(const char *path, vk_error *error) {
    const int descriptor = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
    if (descriptor >= 0) return descriptor;
    vk_error_set(error, "%s: cannot be opened (%s); %s", path, strerror(errno),
                 errno == EACCES ? "add the service to the group that owns it"
                                 : "switch that interface on (raspi-config), or correct the wiring file");
    return -1;
}

bool vk_linux_open_buses(vk_linux_board *board, vk_error *error) {
    const vk_linux_wiring *wiring = &board->wiring;
    unsigned long functions = 0;
    uint8_t mode = 0;
    board->port.bus = (vk_bus){i2c, spi_select, spi_exchange, now_us, wait_us, board};
    board->spi_mode = NO_MODE;
    board->i2c = board->spi = -1;
    if (*wiring->i2c && (board->i2c = vk_linux_open_device(wiring->i2c, error)) < 0) return false;
    if (*wiring->i2c && (ioctl(board->i2c, I2C_FUNCS, &functions) < 0 || !(functions & I2C_FUNC_I2C)))
        return vk_fail(error, "%s: is no full I2C bus; name another, such as /dev/i2c-1", wiring->i2c);
    if (*wiring->spi && (board->spi = vk_linux_open_device(wiring->spi, error)) < 0) return false;
    if (*wiring->spi && ioctl(board->spi, SPI_IOC_RD_MODE, &mode) < 0)
        return vk_fail(error, "%s: is no SPI device; name another, such as /dev/spidev0.0", wiring->spi);
    return true;
}
