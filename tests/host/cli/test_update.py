"""From new keys to a device that runs a new version."""
from live_device import LiveDeviceTest


class Updates(LiveDeviceTest):
    def setUp(self):
        super().setUp()
        self.write("image.bin", bytes(range(256)) * 20)
        self.vitalkit("keys", "new", "lab")

    def signing(self, image="image.bin", key="lab.key", version=2, out="new.vku"):
        return "keys", "sign", image, "--key", key, "--profile", "holter", "--version", version, "--out", out

    def test_an_update_is_installed_and_outlasts_the_simulator(self):
        self.vitalkit("keys", "new", "other")
        self.vitalkit(*self.signing())
        self.vitalkit(*self.signing(key="other.key", out="other.vku"))
        device = self.simulate("holter", "--trust", "lab.pub", "--seconds", 2, speed=20)
        recordings = self.stored()
        self.assertIn("not signed with the key", self.refused("device", "port", "update", "other.vku"))
        self.assertIn("not a signed update", self.refused("device", "port", "update", "image.bin"))
        self.write("cut.vku", (self.folder / "new.vku").read_bytes()[:-1])
        self.assertIn("cut short", self.refused("device", "port", "update", "cut.vku"))
        self.assertIn("now runs version 2", self.vitalkit("device", "port", "update", "new.vku").stdout)
        device.terminate()
        device.wait()
        self.simulate("holter", "--trust", "lab.pub")
        self.assertIn("the device has 2", self.refused("device", "port", "update", "new.vku"))
        self.vitalkit("download", "port", "--out", "after")
        self.assertEqual([path.read_bytes() for path in (self.folder / "after").iterdir()], recordings)

    def test_a_key_is_private_and_never_replaced(self):
        key = self.folder / "lab.key"
        before = key.read_text()
        self.assertIn("never replaced", self.refused("keys", "new", "lab"))
        self.assertIn("is an input", self.refused(*self.signing(out="lab.key")))
        self.assertEqual((key.read_text(), key.stat().st_mode & 0o77), (before, 0))

    def test_mistakes(self):
        self.assertIn("not a secret key", self.refused(*self.signing(key="lab.pub")))
        self.assertIn("not a public key", self.refused("simulate", "holter", "--storage", "c", "--trust", "lab.key"))
        self.assertIn("objcopy", self.refused(*self.signing(self.write("image.elf", b"\x7fELF...."))))
        self.assertIn("whole number", self.refused(*self.signing(version=1.5), status=2))
        self.assertIn("needs --out", self.refused(*self.signing()[:-2], status=2))
