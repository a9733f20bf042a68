/* The sampling rate that a line above a table states. */
#ifndef VK_TABLE_RATE_H
#define VK_TABLE_RATE_H

/* In hertz, or 0: "Sample rate: 250 Hz", "fs=250", "Sampling frequency (kHz);1", "Sampling interval: 4 ms", "3000
 * samples at 250 Hz". The decimal sign is the table's own, or 0 where its numbers do not show it. */
double vk_stated_rate(const char *line, char decimal_sign);

#endif
