"""Reads .vkr files and memory images as docs/file-format.md and docs/store.md describe them, sharing no code with the
product."""
import struct
import zlib
from types import SimpleNamespace


def unfold(number):
    return number >> 1 ^ -(number & 1)


def wrap(number, bits=32):
    return (number + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def is_checked(data):
    return len(data) > 4 and zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")


class Values:
    def __init__(self, data):
        self.data, self.at = data, 0

    def rest(self):
        return self.data[self.at:]

    def u8(self):
        self.at += 1
        return self.data[self.at - 1]

    def number(self):
        byte = self.u8()
        return byte if byte < 128 else byte - 128 + (self.number() << 7)

    def signed(self):
        return unfold(self.number())

    def real(self):
        return struct.unpack("<d", self.number().to_bytes(8, "big"))[0]

    def text(self):
        return bytes(iter(self.u8, 0)).decode()


class Bits:
    def __init__(self, data):
        self.left = int.from_bytes(data, "little")

    def take(self, count):
        taken, self.left = self.left % (1 << count), self.left >> count
        return taken

    def full(self):
        return self.take(self.take(6))


class Channel:
    def __init__(self, before):
        self.before, self.present, self.steps = before, False, [0] * 8
        self.calm, self.steep = [0] * 8, [5120, -2048] + [0] * 6

    def appear(self, bits):
        if not bits.take(1):
            return None
        guess = bits.take(5)
        self.present, self.last, self.coarse = True, unfold(bits.full()), max(guess - 6, 0)
        self.fast = self.slow = 3 << guess - self.coarse + 5
        return self.last

    def decode(self, bits):
        if not self.present:
            return self.appear(bits)
        taps = list(self.steps)
        if self.before:
            taps[6:] = self.before[0].steps[:2] if len(self.before) == 1 else [c.steps[0] for c in self.before[:-3:-1]]
        slope = abs(self.steps[0]) + abs(self.steps[1])
        weights = self.steep if slope << 7 > (self.slow >> 1) * 5 else self.calm
        total = wrap(2048 + sum(weight * tap for weight, tap in zip(weights, taps)))
        k = min((self.fast + (self.slow >> 1) + (slope << 5) >> 9).bit_length() + self.coarse, 23)
        zeros = next((count for count in range(16) if bits.take(1)), 16)
        code = (zeros << k) + bits.take(k) if zeros < 16 else bits.full()
        if zeros == 16 and code == 0:
            self.present, self.steps = False, [0] * 8
            return None
        error = wrap(-unfold(code) if total >> 11 & 1 else unfold(code))
        sample = wrap(self.last + (total >> 12 << self.coarse) + error)
        scale = (error > 0) - (error < 0) << 15 - max(1, *map(abs, taps)).bit_length()
        weights[:] = [wrap(weight + ((tap * scale >> 8) + 1 >> 1), 16) for weight, tap in zip(weights, taps)]
        size = min(abs(error) >> self.coarse, 1 << 22)
        self.fast += (size << 6) - (self.fast >> 2)
        self.slow += (size << 1) - (self.slow >> 7)
        self.steps = [max(-32767, min(32767, wrap(sample - self.last) >> self.coarse))] + self.steps[:7]
        self.last = sample
        return sample


class Recording:
    """`frames` and `stamps` are by stream, and then by part and frame."""

    def __init__(self, data):
        self.facts, self.streams, self.frames, self.stamps, self.events = {}, {}, {}, {}, []
        at = 0
        while at + 4 < len(data):
            block = data[at:at + int.from_bytes(data[at + 2:at + 4], "little")]
            if data[at] != 0xB6 or data[at + 1] >> 4 != 0xA or not is_checked(block):
                at += 1
                continue
            body = Values(block[4:-4])
            _, self.part, self.time = body.number(), body.number() >> 1, body.signed()
            [self.read_recording, self.read_stream, self.read_samples, self.read_events][block[1] & 15](body)
            at += len(block)

    def read_recording(self, body):
        self.version, self.flags, self.zone, self.start = body.u8(), body.u8(), body.signed(), body.signed()
        while body.rest():
            self.facts.update([(body.text(), body.text())])

    def read_stream(self, body):
        stream, _, frames, seconds, count = (body.number() for _ in range(5))
        self.streams[stream] = frames / seconds, [
            (body.text(), body.text(), body.u8(), body.real(), body.real(), body.signed(), body.signed())
            for _ in range(count)]

    def read_samples(self, body):
        stream, shape, first, count = body.number(), body.u8(), body.number(), body.number()
        stamped, stamps = first + body.signed(), self.stamps.setdefault(stream, {})
        stamps[self.part, stamped] = self.time
        if shape & 16:
            stamps.update([((self.part, stamped - body.number()), self.time - body.signed())])
        bits, channels = Bits(body.rest()), []
        for _ in range(shape % 16 + 1):
            channels.append(Channel(list(channels)))
        for frame in range(first, first + count):
            self.frames.setdefault(stream, {})[self.part, frame] = [channel.decode(bits) for channel in channels]

    def read_events(self, body):
        time = 0
        while body.rest():
            step = body.number()
            time += unfold(step >> 1)
            if not step & 1:
                kind, flags = body.u8(), body.u8()
                channel, duration = body.number() if flags & 4 else 0, body.number() if flags & 8 else 0
                values, text = [body.signed() for _ in range(flags & 3)], body.text() if flags & 16 else ""
            self.events.append((time, kind, channel, duration, values, text))


def read_page(data):
    if data[0] != 0xB7:
        return None
    values = Values(data[4:])
    number, offset, size = values.number(), values.number(), values.number()
    if not is_checked(data[:4 + values.at + size + 4]):
        return None
    return SimpleNamespace(kind=data[1] % 4, serial=data[1] // 4, volume=int.from_bytes(data[2:4], "little"),
                           id=number, offset=offset, data=values.rest()[:size])


def read_store(image):
    """Its recordings' bytes by id, its identity, its settings and its errors."""
    slots = (image[at:at + 384] for at in range(0, 8192, 64))
    states = (slot for slot in slots if slot.startswith(b"vks\1") and is_checked(slot))
    state = max(states, key=lambda slot: int.from_bytes(slot[4:8], "little"))
    size, bank, count, volume, first_id, start = struct.unpack_from("<6I", state, 8)
    places = ((2 * bank + (start + index) % count) * size for index in range(count))
    pages = [read_page(image[at:at + size]) for at in places if at < len(image)]
    pages = [page for page in pages if page and page.volume == volume and page.id >= first_id]
    log, recordings = [page for page in pages if page.kind != 2], {}
    for page in log:
        recordings[page.id] = recordings.get(page.id, b"")[:page.offset].ljust(page.offset, b"\0") + page.data
    if log and log[-1].kind == 0:
        end = log[-1].id, len(recordings[log[-1].id])
        drafts = {page.serial: page for page in pages if page.kind == 2 and (page.id, page.offset) == end}
        recordings[end[0]] += b"".join(page.data for page in drafts.values() if (page.serial + 1) % 64 not in drafts)
    errors = [(int.from_bytes(state[at:at + 5], "little"), *struct.unpack_from("<BI", state, at + 5))
              for at in range(220, 220 + 10 * state[38], 10)]
    return recordings, state[44:44 + state[36]], state[108:108 + state[37]], errors
