/* Signed updates: what a port provides for them, and the choice that its boot loader makes. See docs/safety.md. */
#ifndef VK_UPDATE_H
#define VK_UPDATE_H

#include <vitalkit/bus.h>
#include <vitalkit/store.h>

enum { VK_SIGNATURE_BYTES = 64, VK_DIGEST_BYTES = 32 };

typedef struct {
    /* NOR flash apart from the recordings, with pages of 128 or 256 bytes and at least four to an erase unit. Each half
     * is a slot: one erase unit that describes an image, and then the image. A new board has its image in slot 0. */
    vk_medium flash;

    /* These two may block: they are never called while recording. */
    bool (*verify)(void *user, const uint8_t *signature, const uint8_t *bytes, size_t size); /* Ed25519, by its key. */
    void (*hash)(void *user, uint64_t offset, uint32_t size, uint8_t *digest);               /* SHA-256, of `flash`. */

    void (*restart)(void *user); /* Through the boot loader, with VK_RESET_ASKED; at once, or when the step is over. */
    unsigned slot;               /* That this firmware was started from. */
    uint32_t version;            /* Of this firmware. Only a higher one is accepted. */
    void *user;
} vk_updater;

/* For the boot loader, at every reset: the slot to start. A new image is started once, and again only if it has
 * confirmed itself. Of the updater this needs flash, verify and hash, and of the bus now_us and wait_us. */
unsigned vk_update_choose_slot(const vk_updater *updater, const vk_bus *bus);

#endif
