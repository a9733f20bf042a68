"""What the stand-in for BlueZ has on the air: a simulated device of ours, and sensors of other makers."""
import math
import os
import struct
import subprocess
from pathlib import Path

NORDIC = "6e40{:04x}-b5a3-f393-e0a9-e50e24dcca9e"
POLAR = "fb005c{:02x}-02e7-f387-1cad-8acd2d8df0c8"
FLAGS = {0x02: "read", 0x04: "write-without-response", 0x08: "write", 0x10: "notify", 0x20: "indicate"}


def standard(number):
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


class Denied(Exception):
    """Insufficient authentication."""


class Sensor:
    """The stand-in sets `notify(uuid, value)`, and calls `advance` as time passes."""
    name, mtu, makers_data, is_heard = "Lamp", 232, {}, True
    table = {standard(0x2A19): (standard(0x180F), ["read", "notify"])}  # Characteristic: its service and flags.

    def __init__(self, options):
        self.options, self.time_s, self.connected, self.bonded = options, 0.0, False, False

    def advertised(self):
        return sorted({service for service, _ in self.table.values() if service != POLAR.format(0x80)})

    def connect(self):
        self.connected = True

    def disconnect(self):
        self.connected = False

    def pair(self):
        self.bonded = "refuse" not in self.options
        return self.bonded

    def read(self, uuid):
        return bytes([75])

    def write(self, uuid, value):
        print(self.name, "was written", value.hex(), flush=True)

    def subscribe(self, uuid, on):
        if {"refuse", "pairs"} & set(self.options) and not self.bonded:
            raise Denied

    def advance(self, seconds):
        for second in range(int(self.time_s), int(self.time_s + seconds)):
            self.each_second(second)
        self.time_s += seconds

    def each_second(self, second):
        """A lamp measures nothing."""


class Strap(Sensor):
    """75 beats a minute."""
    name = "Strap"
    table = {**Sensor.table, standard(0x2A37): (standard(0x180D), ["notify"])}

    def each_second(self, second):
        beats = int((second + 1) / 0.8) - int(second / 0.8)
        self.notify(standard(0x2A37), bytes.fromhex("164B") + bytes.fromhex("3303") * beats)


class Oximeter(Sensor):
    """97.5 % and 72 a minute."""
    name = "Oximeter"
    table = {standard(0x2A5F): (standard(0x1822), ["notify"]), standard(0x2A5E): (standard(0x1822), ["indicate"])}

    def each_second(self, second):
        self.notify(standard(0x2A5F), bytes.fromhex("10CFF34800EBE0"))


class Thermometer(Sensor):
    """36.85 C."""
    name = "Thermometer"
    table = {standard(0x2A1C): (standard(0x1809), ["indicate"])}

    def each_second(self, second):
        self.notify(standard(0x2A1C), bytes.fromhex("04650E00FE02"))


def ecg_uv(time_s):
    """P, Q, R, S and T of 75 beats a minute."""
    waves = ((0.2, 0.025, 120), (0.37, 0.01, -100), (0.4, 0.012, 1200), (0.43, 0.01, -250), (0.65, 0.045, 300))
    return round(sum(height * math.exp(-((time_s % 0.8 - at) / width) ** 2 / 2) for at, width, height in waves))


class Polar(Strap):
    """An H10. With lose=N its Nth frame never arrives; with no_ecg it refuses the stream."""
    name, samples, streams, sent = "Polar H10 A1B2C3D4", 73, False, 0
    table = {**Strap.table, POLAR.format(0x81): (POLAR.format(0x80), ["read", "write", "indicate"]),
             POLAR.format(0x82): (POLAR.format(0x80), ["notify"])}

    def read(self, uuid):
        return bytes.fromhex("0F05") if uuid == POLAR.format(0x81) else super().read(uuid)

    def write(self, uuid, value):
        super().write(uuid, value)
        starts = value == bytes.fromhex("02000001820001010E00")
        understood = (starts or value == bytes.fromhex("0300")) and "no_ecg" not in self.options
        status = 5 if not understood else 6 if starts == self.streams else 0
        if status == 0:
            self.streams, self.next = starts, int(self.time_s * 130)
        self.notify(uuid, bytes([0xF0, value[0], value[1], status, 0]))

    def advance(self, seconds):
        super().advance(seconds)
        while self.streams and self.next + self.samples <= self.time_s * 130:
            numbers = range(self.next, self.next + self.samples)
            self.next, self.sent = numbers.stop, self.sent + 1
            frame = struct.pack("<BQB", 0, 599616000 * 10**9 + numbers[-1] * 10**9 // 130, 0)
            frame += b"".join(ecg_uv(n % 104 / 130).to_bytes(3, "little", signed=True) for n in numbers)
            if self.sent != self.options.get("lose"):
                self.notify(POLAR.format(0x82), frame)


class Watch(Sensor):
    """The watch's prototype: 500 samples a second from a start, for 10 s or lasts=S."""
    name, next, last = "ECG Watch", 0, 0
    table = {standard(0xECDA): (standard(0xBABE), ["read", "notify"]), standard(0xECEC): (standard(0xBABE), ["write"]),
             standard(0xECBA): (standard(0xBABE), ["read", "notify"])}

    def read(self, uuid):
        return struct.pack("<HH", 49920, 75 * 256)

    def write(self, uuid, value):
        super().write(uuid, value)
        self.next = int(self.time_s * 500)
        self.last = self.next + value[0] * 500 * self.options.get("lasts", 10)

    def advance(self, seconds):
        super().advance(seconds)
        while self.next + 100 <= min(self.time_s * 500, self.last):
            volts = [1.65 + 752.4e-6 * ecg_uv((self.next + i) / 500) for i in range(100)]
            self.next += 100
            self.notify(standard(0xECDA), struct.pack("<100H", *(round(v / 3.3 * 4096) for v in volts)))


class Simulated(Sensor):
    """A profile's firmware, `speed` times as fast as the clock. Unless it is to refuse, a press of its button comes
    before each connection."""

    def __init__(self, options, profile):
        super().__init__(options)
        program = Path(os.environ.get("VITALKIT", "build/vitalkit")).with_name("simulated_radio")
        self.process = subprocess.Popen([program, profile], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.mtu, self.table, self.numbers = int(options.get("mtu", 247)), {}, {}
        for which in range(32):
            status, value = self.ask("describe", which)
            if status == 0:
                service, number, nordic, flags = struct.unpack(">HHBB", value)
                uuid = NORDIC.format if nordic else standard
                self.table[uuid(number)] = (uuid(service), [name for bit, name in FLAGS.items() if flags & bit])
                self.numbers[uuid(number)] = which
        self.press()
        response = self.ask("advertisement", 1)[1]
        self.name, makers_data = response[2:1 + response[0]].decode(), response[3 + response[0]:]
        self.makers_data = {0xFFFF: makers_data[2:]} if makers_data else {}
        if "refuse" in options:
            self.ask("run", 65 * 10**6 if profile != "holter" else 0)

    def ask(self, word, number=0, value=b""):
        print(word, number, value.hex(), file=self.process.stdin, flush=True)
        while (answer := self.process.stdout.readline().rstrip("\n").split(" "))[0] == "notify":
            uuid = next(uuid for uuid, which in self.numbers.items() if which == int(answer[1]))
            self.notify(uuid, bytes.fromhex(answer[2]))
        self.connected = answer[1] == "1"
        return int(answer[0]), bytes.fromhex(answer[2])

    def access(self, word, uuid, value=b""):
        status, value = self.ask(word, self.numbers[uuid], value)
        if status == 13:
            raise Denied
        return value

    def press(self):
        if "refuse" not in self.options and not self.bonded:
            self.ask("press")

    def connect(self):
        self.press()
        self.ask("connect", self.mtu)

    def disconnect(self):
        self.ask("disconnect")

    def pair(self):
        self.bonded = self.ask("encrypt")[0] == 0
        return self.bonded

    def read(self, uuid):
        return self.access("read", uuid)

    def write(self, uuid, value):
        self.access("write", uuid, value)

    def subscribe(self, uuid, on):
        self.access("subscribe", uuid, bytes([on]))

    def advance(self, seconds):
        if self.connected or self.bonded:  # Until then it would only fall asleep.
            self.ask("run", round(seconds * 1e6 * self.options.get("speed", 1)))


def make_sensor(kind, options):
    others = {"polar": Polar, "strap": Strap, "oximeter": Oximeter, "thermometer": Thermometer, "old_watch": Watch,
              "lamp": Sensor}
    return others[kind](options) if kind in others else Simulated(options, kind)
