"""A stand-in for BlueZ on a bus of its own, for sd-bus and for Chromium.

    bluez.py [--no-adapter | --off] SENSOR[:OPTION[=NUMBER],...] ...

It prints the bus's address, for DBUS_SYSTEM_BUS_ADDRESS, then a line for whatever is written to a foreign sensor, and
lives until its input ends. A SENSOR is a profile (build the target simulated_radio), polar, strap, oximeter,
thermometer, old_watch, lamp or server (bluez_server.py); the Nth has the address C0:00:00:00:00:0N. Options, in
seconds from the first connection: vanish=S (out of range), back=S, silent=S (it sends no more). Also refuse and pairs,
and those in bluez_sensors.py.
"""
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import dbus
import dbus.mainloop.glib
from dbusmock import mockobject
from gi.repository import GLib

from bluez_objects import add, change, offer
from bluez_sensors import Denied, make_sensor, standard
from bluez_server import Server

ADAPTER = "/org/bluez/hci0"
TICK_MS = 20
BUS = """<busconfig><type>system</type><listen>unix:path={}/bus</listen><policy context="default">
<allow send_destination="*" eavesdrop="true"/><allow eavesdrop="true"/><allow own="*"/></policy></busconfig>"""


def failure(name, text):
    return dbus.exceptions.DBusException(text, name=f"org.bluez.Error.{name}")


def texts(items):
    return dbus.Array(items, signature="s")


class Device:
    """A sensor as BlueZ shows it: found while it discovers, and with services once it has been connected."""

    def __init__(self, sensor, number):
        self.sensor, self.address = sensor, f"C0:00:00:00:00:{number:02X}"
        self.path = f"{ADAPTER}/dev_{self.address.replace(':', '_')}"
        self.paths, self.subscribed, self.connected, self.since = {}, set(), False, None
        sensor.notify = self.notify

    def is_past(self, option):
        return self.since is not None and time.monotonic() - self.since >= self.sensor.options.get(option, 1e9)

    def is_near(self):
        return not self.is_past("vanish") or self.is_past("back")

    def is_heard(self):
        return self.sensor.is_heard and self.is_near() and not self.connected

    def advertise(self, rssi):
        if self.path not in mockobject.objects:
            makers_data = {dbus.UInt16(key): dbus.ByteArray(data) for key, data in self.sensor.makers_data.items()}
            add(self.path, "Device1", {
                "Address": self.address, "AddressType": "random", "Name": self.sensor.name, "Alias": self.sensor.name,
                "Adapter": dbus.ObjectPath(ADAPTER), "UUIDs": texts(self.sensor.advertised()), "Paired": False,
                "Bonded": False, "Trusted": False, "Blocked": False, "Connected": False, "ServicesResolved": False,
                "ManufacturerData": dbus.Dictionary(makers_data, signature="qv")},
                [("Connect", "", "", self.connect), ("Disconnect", "", "", self.disconnect),
                 ("Pair", "", "", self.pair)])
        change(self.path, RSSI=dbus.Int16(rssi))

    def add_services(self):
        services = {}
        for handle, (uuid, (service, flags)) in enumerate(self.sensor.table.items(), 1):
            if service not in services:
                services[service] = f"{self.path}/service{handle:04x}"
                add(services[service], "GattService1",
                    {"UUID": service, "Device": dbus.ObjectPath(self.path), "Primary": True})
            self.paths[uuid] = f"{services[service]}/char{handle:04x}"
            add(self.paths[uuid], "GattCharacteristic1", {
                "UUID": uuid, "Service": dbus.ObjectPath(services[service]), "Flags": texts(flags), "Notifying": False,
                "Value": dbus.ByteArray(b""), "MTU": dbus.UInt16(self.sensor.mtu)},
                [("ReadValue", "a{sv}", "ay", lambda _, uuid=uuid: self.read(uuid)),
                 ("WriteValue", "aya{sv}", "", lambda value, _, uuid=uuid: self.write(uuid, bytes(value))),
                 ("StartNotify", "", "", lambda uuid=uuid: self.subscribe(uuid, True)),
                 ("StopNotify", "", "", lambda uuid=uuid: self.subscribe(uuid, False))])
            if {"notify", "indicate"} & set(flags):  # Chromium subscribes only where there is this descriptor.
                add(f"{self.paths[uuid]}/desc{handle:04x}", "GattDescriptor1",
                    {"UUID": standard(0x2902), "Characteristic": dbus.ObjectPath(self.paths[uuid])})

    def connect(self):
        if self.is_near() and not self.connected:
            self.sensor.connect()
        if not self.sensor.connected:
            raise failure("Failed", "le-connection-abort-by-local")
        self.connected, self.since = True, self.since or time.monotonic()
        change(self.path, Connected=True)
        if self.sensor.bonded:
            self.sensor.pair()
        GLib.timeout_add(TICK_MS, self.resolve)

    def resolve(self):
        if not self.paths:
            self.add_services()
        change(self.path, ServicesResolved=self.connected)

    def disconnect(self):
        self.sensor.disconnect()
        self.connected = False
        for uuid in self.subscribed:
            change(self.paths[uuid], Notifying=False)
        self.subscribed.clear()
        change(self.path, ServicesResolved=False, Connected=False)

    def pair(self):
        if not self.sensor.pair():
            raise failure("AuthenticationFailed", "Authentication Failed")
        change(self.path, Paired=True, Bonded=True)

    def access(self, action, *words):
        """As BlueZ does, it pairs when the sensor asks for that."""
        if not self.connected:
            raise failure("Failed", "Not connected")
        try:
            return action(*words)
        except Denied:
            if not self.sensor.pair():
                raise failure("NotPermitted", "Not paired") from None
        change(self.path, Paired=True, Bonded=True)
        return action(*words)

    def read(self, uuid):
        value = dbus.ByteArray(self.access(self.sensor.read, uuid))
        change(self.paths[uuid], Value=value)
        return value

    def write(self, uuid, value):
        if len(value) > self.sensor.mtu - 3:
            raise failure("InvalidValueLength", "Invalid Length")
        self.access(self.sensor.write, uuid, value)

    def subscribe(self, uuid, on):
        if not {"notify", "indicate"} & set(self.sensor.table[uuid][1]):
            raise failure("NotSupported", "Operation is not supported")
        self.access(self.sensor.subscribe, uuid, on)
        (self.subscribed.add if on else self.subscribed.discard)(uuid)
        change(self.paths[uuid], Notifying=on)

    def notify(self, uuid, value):
        if uuid in self.subscribed and not self.is_past("silent"):
            change(self.paths[uuid], Value=dbus.ByteArray(value))

    def advance(self, seconds):
        self.sensor.advance(seconds)
        if self.connected and not (self.sensor.connected and self.is_near()):
            self.disconnect()


class Adapter:
    def __init__(self, sensors, powered):
        self.devices = [Device(sensor, number) for number, sensor in enumerate(sensors, 1)]
        self.discoveries, self.ticks, self.ticked = 0, 0, time.monotonic()
        offer(ADAPTER, "Adapter1", [("StartDiscovery", "", "", lambda: self.discover(1)),
                                    ("StopDiscovery", "", "", lambda: self.discover(-1)),
                                    ("SetDiscoveryFilter", "a{sv}", "", lambda _: None)])
        change(ADAPTER, Powered=powered)
        GLib.timeout_add(TICK_MS, self.tick)

    def discover(self, step):
        self.discoveries = max(self.discoveries + step, 0)
        change(ADAPTER, Discovering=self.discoveries > 0)

    def tick(self):
        """Chromium takes a device for present only when its RSSI changes."""
        self.ticks, before, self.ticked = self.ticks + 1, self.ticked, time.monotonic()
        for place, device in enumerate(self.devices):
            device.advance(min(self.ticked - before, 0.5))
            if self.discoveries and self.ticks % 5 == 0 and device.is_heard():
                device.advertise(-50 - 4 * place - self.ticks % 2)
        return True


def parse_sensor(word):
    kind, _, options = word.partition(":")
    pairs = (option.partition("=") for option in options.split(",") if option)
    options = {name: float(number or 1) for name, _, number in pairs}
    return Server(options) if kind == "server" else make_sensor(kind, options)


def serve(address, words):
    bus = dbus.bus.BusConnection(address, mainloop=dbus.mainloop.glib.DBusGMainLoop())
    root = mockobject.DBusMockObject(dbus.service.BusName("org.bluez", bus), "/", "org.bluez.Mock", {},
                                     logfile="/dev/null", is_object_manager=True)
    mockobject.objects["/"] = root
    root.AddTemplate("bluez5", {})
    if "--no-adapter" not in words:
        root.AddAdapter("hci0", "stand-in")
        Adapter([parse_sensor(word) for word in words if not word.startswith("--")], "--off" not in words)
    loop = GLib.MainLoop()
    GLib.io_add_watch(sys.stdin.fileno(), GLib.PRIORITY_DEFAULT, GLib.IO_IN | GLib.IO_HUP, lambda *_: loop.quit())
    print(address, flush=True)
    loop.run()


def main():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bus.conf").write_text(BUS.format(folder), encoding="utf-8")
        with subprocess.Popen(["dbus-daemon", "--nofork", "--print-address", f"--config-file={folder}/bus.conf"],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as daemon:
            try:
                serve(daemon.stdout.readline().strip(), sys.argv[1:])
            finally:
                daemon.terminate()


if __name__ == "__main__":
    main()
