/* What the host's code calls and WASI's C library lacks. The build puts this before every source. */
#ifndef VK_APP_STAND_INS_H
#define VK_APP_STAND_INS_H

#ifdef __wasm__
int mkstemp(char *pattern);
#endif

#endif
