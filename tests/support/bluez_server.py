"""The stand-in's second adapter, hci1. A program that offers services on it appears as a sensor on the first."""
import dbus
from dbusmock import mockobject
from gi.repository import GLib

from bluez_objects import add, change, offer
from bluez_sensors import Denied, Sensor

ADAPTER = "/org/bluez/hci1"
CENTRAL = f"{ADAPTER}/dev_00_01_02_03_04_05"
CHARACTERISTIC = "org.bluez.GattCharacteristic1"


class Server(Sensor):
    def __init__(self, options):
        super().__init__(options)
        self.mtu, self.table, self.paths, self.services, self.is_heard = int(options.get("mtu", 247)), {}, {}, [], False
        self.encrypted, self.owner, self.caller, self.subscribed = False, None, None, set()
        mockobject.objects["/"].AddAdapter("hci1", "server")
        self.bus = mockobject.objects[ADAPTER].connection
        self.bus.add_message_filter(self.overhear)
        offer("/org/bluez", "AgentManager1", [("RegisterAgent", "os", "", lambda *_: None),  # One for each program.
                                              ("RequestDefaultAgent", "o", "", lambda _: None)])
        offer(ADAPTER, "GattManager1", [("RegisterApplication", "oa{sv}", "", self.later(self.take_application))])
        offer(ADAPTER, "LEAdvertisingManager1", [
            ("RegisterAdvertisement", "oa{sv}", "", self.later(self.take_advertisement)),
            ("UnregisterAdvertisement", "o", "", self.later(lambda _: setattr(self, "is_heard", False)))])
        add(CENTRAL, "Device1", {"Address": "00:01:02:03:04:05", "Connected": False, "Paired": False, "Bonded": False},
            [("Disconnect", "", "", self.disconnect)])

    def overhear(self, _bus, message):
        self.caller = message.get_sender()
        if message.get_member() == "RequestDefaultAgent":
            self.agent = message.get_args_list()[0]
        if message.get_member() == "PropertiesChanged" and self.caller == self.owner and self.connected:
            uuid = next(uuid for uuid, path in self.paths.items() if path == message.get_path())
            self.notify(uuid, bytes(message.get_args_list(byte_arrays=True)[1]["Value"])[:self.mtu - 3])
        return dbus.lowlevel.HANDLER_RESULT_NOT_YET_HANDLED

    def later(self, action):
        def take(path, *_):
            self.owner = self.caller
            GLib.idle_add(action, path, priority=GLib.PRIORITY_HIGH)
        return take

    def call(self, path, interface, method, signature="", *words):
        return self.bus.call_blocking(self.owner, path, interface, method, signature, words, byte_arrays=True)

    def take_application(self, path):
        objects = self.call(path, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
        for path, interfaces in objects.items():
            if found := interfaces.get(CHARACTERISTIC):
                uuid, service = str(found["UUID"]), objects[found["Service"]]["org.bluez.GattService1"]["UUID"]
                self.table[uuid], self.paths[uuid] = (str(service), list(map(str, found["Flags"]))), path

    def take_advertisement(self, path):
        found = self.call(path, dbus.PROPERTIES_IFACE, "GetAll", "s", "org.bluez.LEAdvertisement1")
        self.name, self.services = found["LocalName"], found["ServiceUUIDs"]
        self.makers_data = found["ManufacturerData"]
        size = 3 + sum(4 if uuid.startswith("0000") else 18 for uuid in self.services)
        size += sum(4 + len(data) for data in self.makers_data.values())
        self.is_heard = found["Type"] == "peripheral" and size <= 31

    def advertised(self):
        return self.services

    def connect(self):
        self.connected = self.is_heard
        change(CENTRAL, Connected=self.connected)

    def disconnect(self):
        """BlueZ keeps the subscriptions of a bonded peer."""
        self.connected = self.encrypted = False
        change(CENTRAL, Connected=False)

    def pair(self):
        """An adapter that is not pairable still encrypts, but keeps no keys."""
        if not self.bonded and mockobject.objects[ADAPTER].props["org.bluez.Adapter1"]["Pairable"]:
            self.call(self.agent, "org.bluez.Agent1", "RequestAuthorization", "o", CENTRAL)
            self.bonded = True
        self.encrypted = True
        change(CENTRAL, Paired=True, Bonded=self.bonded)
        return self.bonded or "unbonded" in self.options

    def access(self, uuid, kind, method, signature="", *words):
        if f"encrypt-{kind}" in self.table[uuid][1] and not self.encrypted:
            raise Denied
        return self.call(self.paths[uuid], CHARACTERISTIC, method, signature, *words)

    def details(self):
        return {"device": dbus.ObjectPath(CENTRAL), "mtu": dbus.UInt16(self.mtu)}

    def read(self, uuid):
        return self.access(uuid, "read", "ReadValue", "a{sv}", self.details())

    def write(self, uuid, value):
        self.access(uuid, "write", "WriteValue", "aya{sv}", value, self.details())

    def subscribe(self, uuid, on):
        if on != (uuid in self.subscribed):
            self.access(uuid, "notify", "StartNotify" if on else "StopNotify")
            self.subscribed ^= {uuid}
