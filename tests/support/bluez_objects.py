"""Objects of the stand-in for BlueZ."""
import dbus
from dbusmock import mockobject


def add(path, interface, properties, methods=()):
    """Methods are (name, signature, signature of the answer, function)."""
    root = mockobject.objects["/"]
    root.AddObject(path, f"org.bluez.{interface}", properties, [])
    offer(path, interface, methods)
    root.object_manager_emit_added(path)


def offer(path, interface, methods):
    for name, takes, gives, function in methods:
        mockobject.objects[path].AddMethod(f"org.bluez.{interface}", name, takes, gives,
                                           lambda _, *words, function=function: function(*words))


def change(path, **properties):
    target = mockobject.objects[path]
    target.props[target.interface].update(properties)
    signal = dbus.lowlevel.SignalMessage(path, dbus.PROPERTIES_IFACE, "PropertiesChanged")
    signal.append(target.interface, properties, [], signature="sa{sv}as")
    target.connection.send_message(signal)
