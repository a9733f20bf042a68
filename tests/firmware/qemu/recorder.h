/* Records a tape (tests/firmware/qemu/tape.h) of the simulated device in this program. */
#ifndef VK_TESTS_RECORDER_H
#define VK_TESTS_RECORDER_H

/* Before the board is made. */
void recorder_open(const char *path);

/* The image will read its stopwatch here. */
void recorder_lap(void);

void recorder_close(void);

#endif
