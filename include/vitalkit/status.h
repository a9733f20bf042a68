/* What a call into the library can answer, and the library's version.
 *
 * In all headers, a later release may add values to an enum, and members to a struct that the caller fills in. Zero
 * then means what it meant before, so fill structs in with designated initialisers, and compile against the headers of
 * the library that you link. */
#ifndef VK_STATUS_H
#define VK_STATUS_H

#define VK_VERSION "1.0.0"

/* The numbers are fixed: they travel in messages and error logs. Later releases may add to them. */
typedef enum {
    VK_OK = 0,
    VK_BUSY = 1,          /* Not now: ask again later. */
    VK_ERR_ARGUMENT = 2,  /* A value is outside what the call documents. */
    VK_ERR_RATE = 3,      /* The sampling rate is not supported. */
    VK_ERR_IO = 4,        /* A bus or a memory did not answer, or answered with an error. */
    VK_ERR_TIMEOUT = 5,   /* It answered, but never finished. */
    VK_ERR_IDENTITY = 6,  /* Another chip answers at this address. */
    VK_ERR_DAMAGED = 7,   /* A checksum or a structure is wrong. */
    VK_ERR_FULL = 8,      /* No room is left. */
    VK_ERR_NOT_FOUND = 9, /* There is no such thing. */
    VK_ERR_FOREIGN = 10,  /* The memory holds something that is not ours. */
    VK_ERR_VERSION = 11,  /* Written by a later release. */
    VK_ERR_STATE = 12,    /* Not allowed in the present state. */
    VK_ERR_DENIED = 13,   /* Not allowed for this peer. */
    VK_ERR_UNSUPPORTED = 14
} vk_status;

/* A few lower-case words for a message; never NULL. */
const char *vk_status_text(vk_status status);

#endif
