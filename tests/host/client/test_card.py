"""Cards that a PC understands."""
import os
import subprocess

from live_device import LiveDeviceTest


class Cards(LiveDeviceTest):
    def tool(self, *words):
        path = {"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
        done = subprocess.run(words, cwd=self.folder, env=path, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def card(self, name, megabytes):
        os.truncate(self.folder / self.write(name, b""), megabytes << 20)
        return name

    def check(self, image):
        self.assertEqual(len(self.tool("fsck.fat", "-n", image).splitlines()), 2)
        self.assertRegex(self.tool("mdir", "-i", image), r"(?s)VITALKIT.*LOG00 +VKS")

    def test_every_size_is_accepted(self):
        for megabytes in (0, 34, 70, 2049, 7600, 64000):
            with self.subTest(megabytes):
                self.vitalkit("device", self.card("card.img", megabytes), "format", "--yes")
                self.check("card.img")
                self.assertEqual(self.vitalkit("device", "card.img", "list").stderr, "")

    def test_a_device_records_into_the_files_and_a_mounted_card_is_read(self):
        self.vitalkit("device", self.card("card.img", 40), "format", "--yes")
        for _ in range(2):
            self.vitalkit("simulate", "holter", "--storage", "card.img", "--seconds", 10)
        self.check("card.img")
        (self.folder / "mounted").mkdir()
        self.tool("mcopy", "-i", "card.img", "::LOG00.VKS", "mounted/")
        self.assertEqual(len(self.stored("card.img")), 2)
        self.assertEqual(self.stored("mounted"), self.stored("card.img"))

        log = (self.folder / "mounted/LOG00.VKS").read_bytes()  # As if the files were smaller.
        (self.folder / "parts").mkdir()
        size = len(log.rstrip(b"\0")) // 1024 * 512 - 4096  # The second ends within a recording.
        for number in range(3):
            self.write(f"parts/log{number:02}.vks", log[number * size:(number + 1) * size])
        self.assertEqual(self.stored("parts"), self.stored("card.img"))

    def test_a_card_from_the_shop_is_left_alone_until_its_device_formats_it(self):
        self.tool("mkfs.fat", "-F", "32", self.card("port.img", 64))
        (self.folder / "mounted").mkdir()
        for source in ("port.img", "mounted"):
            self.assertIn("format", self.refused("download", source, "--out", "out"))
        self.assertIn("--yes", self.refused("device", "port.img", "format", status=2))
        self.assertIn("format", self.refused("simulate", "holter", "--storage", "port.img", "--seconds", 5))
        self.assertNotIn("LOG00", self.tool("mdir", "-i", "port.img"))

        device = self.simulate("holter", speed=100)
        self.vitalkit("device", "port", "format", "--yes")
        device.terminate()
        device.wait()
        self.vitalkit("simulate", "holter", "--storage", "port.img", "--seconds", 5)
        self.check("port.img")
        self.assertEqual(len(self.stored()), 1)

    def test_what_a_pc_put_in_the_log_s_place_is_not_overwritten(self):
        self.vitalkit("device", self.card("card.img", 40), "format", "--yes")
        self.tool("mattrib", "-i", "card.img", "-r", "::LOG00.VKS")
        self.tool("mdel", "-i", "card.img", "::LOG00.VKS")
        self.assertIn("format", self.refused("simulate", "holter", "--storage", "card.img", "--seconds", 5))
