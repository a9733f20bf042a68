#include "host/client/intake.h"

#include <string.h>

enum { CELL_NUMBERS = 2 * VK_WINDOW_CELLS };

static vk_intake_cell *cell_at(vk_intake *window, size_t place) {
    return &window->cells[(window->first + place) % VK_WINDOW_CELLS];
}

/* How many bytes the cell at this place in the window is known to have. */
static size_t extent_of(const vk_intake *window, size_t place) {
    const uint64_t offset = window->origin + ((uint64_t)window->first + place) * window->cell_bytes;
    if (offset >= window->size) return 0;
    return window->size - offset < window->cell_bytes ? (size_t)(window->size - offset) : window->cell_bytes;
}

static void give_up_on(vk_intake *window, vk_intake_cell *cell, uint32_t serial) {
    if (cell->asked > serial) return;
    if (cell->asked != 0) window->lost++;
    cell->asked = 0;
    window->urgent = true;
}

void vk_intake_begin(vk_intake *window, uint64_t origin, size_t cell_bytes, uint64_t size, bool finished) {
    *window = (vk_intake){
        .origin = origin, .cell_bytes = (uint8_t)cell_bytes, .size = size, .finished = finished, .urgent = true};
}

/* The device sends the lowest cell first and no line reorders: so earlier ones, asked for no later, were lost. */
void vk_intake_take(vk_intake *window, uint8_t number, size_t from, const uint8_t *bytes, size_t size) {
    const size_t place = (number - window->first) % CELL_NUMBERS;
    if (place >= VK_WINDOW_CELLS || from + size > window->cell_bytes) return;
    vk_intake_cell *cell = cell_at(window, place);
    if (from > cell->filled || from + size <= cell->filled) return;
    memcpy(cell->bytes + cell->filled, bytes + (cell->filled - from), from + size - cell->filled);
    cell->filled = (uint8_t)(from + size);
    window->arrived++;
    for (size_t before = 0; before < place; before++)
        if (cell_at(window, before)->filled < window->cell_bytes)
            give_up_on(window, cell_at(window, before), cell->asked);
}

void vk_intake_take_extent(vk_intake *window, uint8_t serial, uint64_t size, bool finished) {
    const uint8_t wishes_since = (uint8_t)(window->serial - serial);
    const uint32_t answered = wishes_since < window->serial ? window->serial - wishes_since : 0;
    window->size = size;
    window->finished = finished;
    for (size_t place = 0; place < VK_WINDOW_CELLS; place++)
        if (cell_at(window, place)->filled < extent_of(window, place))
            give_up_on(window, cell_at(window, place), answered);
}

const uint8_t *vk_intake_next(vk_intake *window, size_t *size) {
    vk_intake_cell *cell = cell_at(window, 0);
    const uint8_t *bytes = cell->bytes + window->given;
    *size = (size_t)(cell->filled - window->given);
    window->given = cell->filled;
    if (cell->filled == window->cell_bytes) {
        cell->asked = window->given = cell->filled = 0;
        window->first++;
    }
    return *size > 0 ? bytes : NULL;
}

static bool is_to_ask(const vk_intake *window, size_t place) {
    const vk_intake_cell *cell = &window->cells[(window->first + place) % VK_WINDOW_CELLS];
    return cell->asked == 0 && cell->filled < (window->finished ? extent_of(window, place) : window->cell_bytes);
}

bool vk_intake_should_wish(const vk_intake *window) {
    size_t count = 0;
    for (size_t place = 0; place < VK_WINDOW_CELLS; place++) count += is_to_ask(window, place);
    return count >= (window->urgent ? 1 : VK_WINDOW_CELLS - VK_CELLS_IN_HAND);
}

void vk_intake_wish(vk_intake *window, vk_packer *message) {
    uint64_t wanted = 0;
    window->serial++;
    window->urgent = false;
    for (size_t place = 0; place < VK_WINDOW_CELLS; place++) {
        if (!is_to_ask(window, place)) continue;
        wanted |= UINT64_C(1) << place;
        cell_at(window, place)->asked = window->serial;
    }
    vk_pack_byte(message, VK_MESSAGE_WANT);
    vk_pack_byte(message, (uint8_t)window->serial);
    vk_pack_number(message, window->first);
    for (; wanted != 0; wanted >>= 8) vk_pack_byte(message, (uint8_t)wanted);
}
