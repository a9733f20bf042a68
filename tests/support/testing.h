/* cmocka, with the headers that it needs first, and what it lacks. */
#ifndef VK_TESTING_H
#define VK_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Fails on NAN too. */
#define assert_near(value, expected, tolerance) check_near((value), (expected), (tolerance), #value, __FILE__, __LINE__)
void check_near(double value, double expected, double tolerance, const char *what, const char *file, int line);

/* A path in a folder that is removed, with its files, when the test program ends. */
const char *scratch_path(const char *name);

/* VITALKIT_SOAK, which makes a test longer in its own unit; `otherwise` where it is not set. */
long soak_count(long otherwise);

#endif
