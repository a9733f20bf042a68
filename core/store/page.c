#include "core/store/page.h"

#include <string.h>

#include "core/record/block.h"
#include "core/record/crc.h"

enum { FIXED_BYTES = 4, KINDS = 4 };

size_t vk_page_overhead(uint32_t id, uint64_t offset, size_t size) {
    return FIXED_BYTES + vk_number_size(id) + vk_number_size(offset) + vk_number_size(size) + VK_CRC_BYTES;
}

uint8_t *vk_page_begin(uint8_t *buffer, size_t buffer_size, const vk_page *page) {
    memset(buffer, 0xFF, buffer_size);
    buffer[0] = VK_PAGE_FIRST_BYTE;
    buffer[1] = (uint8_t)(page->serial * KINDS + page->kind);
    vk_set_le(buffer + 2, 2, page->volume);
    vk_packer packer = {buffer, buffer_size, FIXED_BYTES};
    vk_pack_number(&packer, page->id);
    vk_pack_number(&packer, page->offset);
    vk_pack_number(&packer, page->size);
    return buffer + packer.size;
}

void vk_page_seal(uint8_t *buffer, const vk_page *page) {
    vk_crc_seal(buffer, vk_page_overhead(page->id, page->offset, page->size) + page->size);
}

bool vk_page_parse(const uint8_t *buffer, size_t buffer_size, vk_page *page) {
    if (buffer_size < FIXED_BYTES || buffer[0] != VK_PAGE_FIRST_BYTE || buffer[1] % KINDS > VK_PAGE_DRAFT) return false;
    page->kind = (vk_page_kind)(buffer[1] % KINDS);
    page->serial = buffer[1] / KINDS;
    page->volume = (uint16_t)vk_le(buffer + 2, 2);
    vk_unpacker unpacker = {.bytes = buffer + FIXED_BYTES, .size = buffer_size - FIXED_BYTES};
    page->id = (uint32_t)vk_unpack_number(&unpacker, INT32_MAX);
    page->offset = vk_unpack_number(&unpacker, VK_BLOCK_LIMIT);
    page->size = (size_t)vk_unpack_number(&unpacker, VK_PAGE_MOST_BYTES);
    page->bytes = unpacker.bytes;
    return !unpacker.failed && page->size + VK_CRC_BYTES <= unpacker.size &&
           vk_crc_holds(buffer, (size_t)(page->bytes - buffer) + page->size + VK_CRC_BYTES);
}
