/* A USB serial port: the controller's buffers, the requests on endpoint 0, and the link's bytes on endpoint 2. */
#include "firmware/ports/rp2040/serial.h"
#include "firmware/ports/rp2040/system.h"
#include "firmware/ports/rp2040/usb_descriptors.h"

typedef struct {
    uint8_t type, request;
    uint16_t value, index, length;
} setup_packet;

/* An endpoint in one direction, numbered as the controller does. */
typedef enum {
    CONTROL_IN,
    CONTROL_OUT,
    NOTICE_IN = 2 * VK_USB_NOTICE_ENDPOINT,
    DATA_IN = 2 * VK_USB_DATA_ENDPOINT,
    DATA_OUT,
    PIPES
} pipe;

static volatile struct {
    union {
        setup_packet setup; /* Where endpoint 0's two words would be. */
        uint32_t endpoint[32];
    };
    uint32_t control[32];
    uint8_t buffers[PIPES][VK_USB_PACKET_BYTES];
} *const memory = (void *)0x50100000;

static volatile struct {
    uint32_t address, host_addresses[15], main_ctrl, sof_wr, sof_rd, sie_ctrl, sie_status, int_ep_ctrl, buff_status;
    uint32_t should_handle, abort, abort_done, stall_arm, nak_poll, stall_nak, muxing, pwr, phy[4], intr, inte, intf,
        ints;
} *const usb = (void *)0x50110000;

#define ENDPOINT_ON (1U << 31 | 1U << 29) /* With an interrupt for each buffer. */

enum { BULK = 2 << 26, INTERRUPT = 3 << 26, BUFFERS_AT = 0x100 };
enum { LENGTH = 0x3FF, AVAILABLE = 1 << 10, STALL = 1 << 11, DATA_1 = 1 << 13, FULL = 1 << 15 };
enum { TO_PHY = 1 << 0, SOFT_CONNECT = 1 << 3, VBUS_IS_THERE = 3 << 2, PULL_UP = 1 << 16, ON_CONTROL_BUFFER = 1 << 29 };
enum { ON_BUFFER = 1 << 4, ON_RESET = 1 << 12, ON_SETUP = 1 << 16, SETUP_CAME = 1 << 17, RESET_CAME = 1 << 19 };
enum { KIND = 0x60, CLASS = 0x20, RECIPIENT = 0x1F, AN_ENDPOINT = 2 };
enum { GET_STATUS = 0, CLEAR_FEATURE = 1, SET_ADDRESS = 5, GET_DESCRIPTOR = 6 };
enum { GET_CONFIGURATION = 8, SET_CONFIGURATION = 9, GET_INTERFACE = 10 };
enum { SET_LINE_CODING = 0x20, GET_LINE_CODING = 0x21, SET_CONTROL_LINE_STATE = 0x22 };

/* A short packet ends the host's transfer at once; and one over 50 bytes can hang the controller behind the hub of a
 * Raspberry Pi 4 (erratum E15). */
enum { SENT_MOST_BYTES = 48 };

static vk_rp_line line;

static struct {
    const char *serial_number;
    setup_packet setup;
    const uint8_t *answer; /* What is left of it; NULL once its last packet is on its way. */
    size_t answer_size;
    uint8_t configuration, line_coding[7]; /* The coding means nothing here, but hosts read it back. */
    bool odd[PIPES], busy[PIPES];
} state = {.line_coding = {0x00, 0xC2, 0x01, 0, 0, 0, 8}};

/* ---- Buffers. ---- */

static volatile uint8_t *buffer_of(pipe p) { return memory->buffers[p == CONTROL_OUT ? CONTROL_IN : p]; }

/* The controller has a slower clock, and must see the rest of the word before it sees AVAILABLE. */
static void hand_over(pipe p, size_t size) {
    const uint32_t control = (uint32_t)size | (p % 2 == 0 ? FULL : 0) | (state.odd[p] ? DATA_1 : 0);
    state.odd[p] ^= 1;
    state.busy[p] = true;
    memory->control[p] = control;
    vk_rp_wait_us(NULL, 1);
    memory->control[p] = control | AVAILABLE;
}

static void restart(pipe p) {
    memory->control[p] = 0;
    usb->buff_status = 1U << p;
    state.odd[p] = p <= CONTROL_OUT;
    state.busy[p] = false;
}

static void move(void) {
    if (!state.configuration) {
        line.out.taken = line.out.written;
        return;
    }
    if (!state.busy[DATA_OUT] && vk_rp_room(&line.in) >= VK_USB_PACKET_BYTES) hand_over(DATA_OUT, VK_USB_PACKET_BYTES);
    if (state.busy[DATA_IN] || vk_rp_queued(&line.out) == 0) return;
    size_t size = 0;
    while (size < SENT_MOST_BYTES && vk_rp_queued(&line.out) > 0) buffer_of(DATA_IN)[size++] = vk_rp_take(&line.out);
    hand_over(DATA_IN, size);
}

/* ---- Requests. ---- */

/* No answer of ours is a whole number of packets, so the last is short unless the host has asked for no more. */
static void continue_answer(void) {
    const size_t size = state.answer_size < VK_USB_PACKET_BYTES ? state.answer_size : VK_USB_PACKET_BYTES;
    for (size_t i = 0; i < size; i++) buffer_of(CONTROL_IN)[i] = *state.answer++;
    state.answer_size -= size;
    if (state.answer_size == 0) state.answer = NULL;
    hand_over(CONTROL_IN, size);
}

/* The host may end an answer early, so its closing packet is expected from the start. */
static bool answer(const uint8_t *bytes, size_t size) {
    if (!bytes) return false;
    state.answer = bytes;
    state.answer_size = size < state.setup.length ? size : state.setup.length;
    continue_answer();
    hand_over(CONTROL_OUT, 0);
    return true;
}

static bool agree(void) {
    hand_over(CONTROL_IN, 0);
    return true;
}

static void configure(uint8_t configuration) {
    state.configuration = configuration;
    restart(DATA_IN);
    restart(DATA_OUT);
}

static bool serve_standard_request(void) {
    static const uint8_t zeros[2];
    const setup_packet *setup = &state.setup;
    size_t size = 0;
    switch (setup->request) {
    case GET_STATUS: return answer(zeros, 2);
    case GET_INTERFACE: return answer(zeros, 1);
    case GET_CONFIGURATION: return answer(&state.configuration, 1);
    case SET_ADDRESS: return agree();
    case GET_DESCRIPTOR: {
        const uint8_t *descriptor = vk_usb_descriptor(setup->value, state.serial_number, &size);
        return answer(descriptor, size);
    }
    case SET_CONFIGURATION:
        if (setup->value > 1) return false;
        configure((uint8_t)setup->value);
        return agree();
    case CLEAR_FEATURE:
        if ((setup->type & RECIPIENT) != AN_ENDPOINT) return false;
        if (setup->index == VK_USB_DATA_ENDPOINT) restart(DATA_OUT);
        if (setup->index == (VK_USB_IN | VK_USB_DATA_ENDPOINT)) restart(DATA_IN);
        return agree();
    default: return false;
    }
}

static bool serve_class_request(void) {
    switch (state.setup.request) {
    case GET_LINE_CODING: return answer(state.line_coding, sizeof state.line_coding);
    case SET_LINE_CODING: hand_over(CONTROL_OUT, VK_USB_PACKET_BYTES); return true;
    case SET_CONTROL_LINE_STATE: return agree();
    default: return false;
    }
}

static void serve_request(void) {
    usb->sie_status = SETUP_CAME;
    state.setup = (setup_packet){memory->setup.type, memory->setup.request, memory->setup.value, memory->setup.index,
                                 memory->setup.length};
    state.answer = NULL;
    restart(CONTROL_IN);
    restart(CONTROL_OUT);
    const int kind = state.setup.type & KIND;
    if (kind == 0 ? serve_standard_request() : kind == CLASS && serve_class_request()) return;
    usb->stall_arm = 1 << CONTROL_IN | 1 << CONTROL_OUT;
    memory->control[CONTROL_IN] = STALL;
    memory->control[CONTROL_OUT] = STALL;
}

/* ---- Events. ---- */

static bool has_finished(pipe p) {
    if (!(usb->buff_status >> p & 1)) return false;
    usb->buff_status = 1U << p;
    state.busy[p] = false;
    return true;
}

static void serve_buffers(void) {
    if (has_finished(CONTROL_IN)) {
        if (state.setup.type == 0 && state.setup.request == SET_ADDRESS) usb->address = state.setup.value;
        if (state.answer) continue_answer();
    }
    if (has_finished(CONTROL_OUT) && state.setup.request == SET_LINE_CODING) {
        for (size_t i = 0; i < sizeof state.line_coding; i++) state.line_coding[i] = buffer_of(CONTROL_OUT)[i];
        agree();
    }
    has_finished(DATA_IN);
    if (!has_finished(DATA_OUT)) return;
    const size_t size = memory->control[DATA_OUT] & LENGTH;
    for (size_t i = 0; i < size; i++) vk_rp_put(&line.in, buffer_of(DATA_OUT)[i]);
}

void vk_rp_on_usb(void) {
    const uint32_t events = usb->ints;
    if (events & ON_BUFFER) serve_buffers();
    if (events & ON_RESET) {
        usb->address = 0;
        configure(0);
        usb->sie_status = RESET_CAME;
    }
    if (events & ON_SETUP) serve_request();
    vk_rp_line_serve(&line);
}

static void open_endpoint(pipe p, uint32_t type) {
    memory->endpoint[p] = ENDPOINT_ON | type | (BUFFERS_AT + p * VK_USB_PACKET_BYTES);
}

vk_rp_line *vk_rp_usb_start(const char *serial_number) {
    line.move = move;
    state.serial_number = serial_number;
    vk_rp_reset(VK_RP_USB);
    for (size_t i = 0; i < 32; i++) {
        memory->endpoint[i] = 0;
        memory->control[i] = 0;
    }
    open_endpoint(NOTICE_IN, INTERRUPT);
    open_endpoint(DATA_IN, BULK);
    open_endpoint(DATA_OUT, BULK);
    usb->muxing = TO_PHY | SOFT_CONNECT;
    usb->pwr = VBUS_IS_THERE; /* A Pico does not bring VBUS to the controller. */
    usb->main_ctrl = 1;
    usb->inte = ON_BUFFER | ON_RESET | ON_SETUP;
    usb->sie_ctrl = ON_CONTROL_BUFFER | PULL_UP;
    vk_rp_enable(VK_IRQ_USB);
    return &line;
}
