"""A client of the link protocol on a serial line, written from docs/protocol.md alone, and reading its keys there."""
import os
import re
import select
import time
import tty
import zlib
from pathlib import Path

BOOK = (Path(__file__).resolve().parents[2] / "docs/protocol.md").read_text()
KEY_TABLE = BOOK[BOOK.index("| key | name |"):BOOK.index("Texts are name")]
KEYS = {name: int(key) for key, name in re.findall(r"(\d+) \| (\w+)", KEY_TABLE)}
NAMES = {key: name for name, key in KEYS.items()}
OPERATIONS = {name: int(code, 16) for code, name in re.findall(r"^\| (0x\w\w) ([A-Z_]+) \|", BOOK, re.M)}
REQUEST, REPLY, WANT, EXTENT, REST, PING, BYE, STATUS, PROGRESS, VITALS, RESULTS, BEAT, TRACE = range(1, 14)


def frame(packet):
    runs = (packet + zlib.crc32(packet).to_bytes(4, "little")).split(b"\0")
    return b"\0" + b"".join(bytes([len(run) + 1]) + run for run in runs) + b"\0"


def unframe(stuffed):
    runs = []
    while stuffed:
        runs.append(stuffed[1:stuffed[0]])
        stuffed = stuffed[stuffed[0]:]
    whole = b"\0".join(runs)
    return whole[:-4] if zlib.crc32(whole[:-4]).to_bytes(4, "little") == whole[-4:] else b""


def unsigned(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + unsigned(number >> 7)


def pack(fields):
    return b"".join(unsigned(4 * KEYS[name] + 1) + value.encode() + b"\0" if isinstance(value, str) else
                    unsigned(4 * KEYS[name]) + unsigned(2 * value if value >= 0 else -2 * value - 1)
                    for name, value in fields.items())


class Reader:
    def __init__(self, data):
        self.data = data

    def take(self, count):
        taken, self.data = self.data[:count], self.data[count:]
        return taken

    def byte(self):
        return self.take(1)[0]

    def unsigned(self):
        byte = self.byte()
        return byte if byte < 128 else byte - 128 + 128 * self.unsigned()

    def signed(self, less=0):
        number = self.unsigned() - less
        return None if number < 0 else -(number + 1) // 2 if number % 2 else number // 2

    def reading(self):
        return self.signed(less=1)

    def text(self):
        return self.take(self.data.index(0) + 1)[:-1].decode()

    def fields(self):
        found = {}
        while self.data:
            key, kind = divmod(self.unsigned(), 4)
            found[NAMES.get(key)] = (self.signed, self.text, lambda: self.take(self.unsigned()))[kind]()
        return found


class Client:
    def __init__(self, port, loses=lambda: False):
        self.line = os.open(port, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(self.line)
        self.loses, self.waiting, self.tag = loses, b"", 0
        self.vitals, self.results, self.steps, self.beats, self.trace = {}, {}, [], [], {}
        self.greeting = self.ask("HELLO", protocol=1, session=12345)[1]

    def close(self):
        os.write(self.line, frame(bytes([BYE])))
        os.close(self.line)

    def send(self, packet):
        if not self.loses():
            os.write(self.line, frame(packet))

    def packets(self):
        """Those of the next 250 ms that are no news, each as its first byte and a reader of the rest."""
        until = time.monotonic() + 0.25
        while b"\0" in self.waiting or select.select([self.line], [], [], max(0, until - time.monotonic()))[0]:
            if b"\0" not in self.waiting:
                self.waiting += os.read(self.line, 4096)
                continue
            stuffed, self.waiting = self.waiting.split(b"\0", 1)
            packet = unframe(stuffed)
            if packet and not self.loses() and not self.take_news(packet[0], Reader(packet[1:])):
                yield packet[0], Reader(packet[1:])

    def take_news(self, kind, body):
        if kind == PING:
            self.send(bytes([PING]))
        elif kind == PROGRESS:
            self.steps.append(body.text())
        elif kind == BEAT:
            self.beats.append((body.unsigned(), body.reading()))
        elif kind == TRACE:
            first, count, time_ms, period_us = body.byte(), body.byte(), body.unsigned(), body.unsigned()
            last = [0] * count
            while body.data:
                for i in range(count):
                    step = body.reading()
                    last[i] += step or 0
                    self.trace.setdefault(first + i, []).append((time_ms, None if step is None else last[i]))
                time_ms += period_us / 1000
        while kind in (VITALS, RESULTS) and body.data:
            number = body.byte()
            (self.vitals if kind == VITALS else self.results)[number] = body.reading()
        return kind == PING or STATUS <= kind <= TRACE

    def ask(self, operation, **fields):
        self.tag = (self.tag + 1) % 256
        for _ in range(400):
            self.send(bytes([REQUEST, self.tag, OPERATIONS[operation]]) + pack(fields))
            for kind, body in self.packets():
                if kind == REPLY and body.byte() == self.tag and (status := body.byte()) != 1:
                    return status, body.fields()
        raise TimeoutError(operation)

    def fetch(self, recording, held=b""):
        """The whole recording, which is followed to its end; None if it does not begin with `held`."""
        status, opened = self.ask("OPEN", recording=recording, offset=len(held), check=zlib.crc32(held[-32:]))
        if status != 0:
            return None
        width, cells, first, size, finished = opened["cell_bytes"], {}, 0, opened["size_bytes"], opened["finished"]
        asked, serial = set(), 0
        while not finished or first * width + len(cells.get(first, b"")) < size - len(held):
            wanted = {n for n in range(first, first + 64) if len(cells.get(n, b"")) < width and n not in asked}
            asked |= wanted
            serial = (serial + 1) % 256
            bits = sum(1 << n - first for n in wanted).to_bytes(8, "little")
            self.send(bytes([WANT, serial]) + unsigned(first) + bits)
            for kind, body in self.packets():
                if kind >= 128 or kind == REST:
                    number, place = (kind, 0) if kind >= 128 else (body.byte(), body.byte())
                    n = first + (number - first) % 128
                    if n < first + 64 and place <= len(cells.get(n, b"")) < place + len(body.data):
                        cells[n] = cells.get(n, b"")[:place] + body.data
                elif kind == EXTENT and body.byte() == serial:
                    finished, size = body.byte() == 1, body.unsigned()
                    lost = {n for n in asked if len(cells.get(n, b"")) < min(width, size - len(held) - n * width)}
                    asked -= lost
                    if lost or finished or len(cells.get(first + 32, b"")) == width:
                        break
            while len(cells.get(first, b"")) == width:
                first += 1
        return held + b"".join(cells[n] for n in sorted(cells))
