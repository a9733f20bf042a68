"""The Linux port's own objects, with the chip models behind their system calls (programs/simulated_kernel.c)."""
import signal
import socket
from pathlib import Path

from command import TESTS, VITALKIT
from on_air import AirTest, side_by_side

PRODUCT, SIMULATED = Path(VITALKIT).with_name("vitalkit-device"), Path(VITALKIT).with_name("simulated_linux")
BUSES = "i2c = bus\nspi = bus\ngpio = bus\nstorage = memory.img\nstorage_mib = 2\n"
LINES = "button = 0 low\nled_green = 4\necg_supply = 7\necg_interrupt = 14\noptical_interrupt = 15\n"
DEVICE = "ble:C0:00:00:00:00:01"
load_tests = side_by_side


class ServiceTest(AirTest):
    def serve(self, profile, settings="terminal = port", speed=5, **environment):
        self.write("bus", "")
        self.write("wiring", f"profile = {profile}\n{BUSES}{LINES}{settings}\n")
        self.environment.update(PROFILE=profile, SPEED=str(speed), RUNTIME_DIRECTORY=str(self.folder), **environment)
        service = self.start("wiring", program=SIMULATED)
        self.until(lambda: (self.folder / "running").exists() or service.poll() is not None)
        return service

    def end(self, service):
        service.terminate()
        return self.finish(service).stderr

    def test_the_holter_records_without_a_gap_and_stores_the_same(self):
        service = self.serve("holter")
        self.assertEqual({part["result"] for part in self.json("device", "port", "selftest")}, {"ok"})
        self.vitalkit("record", "port", "--seconds", 15, "--out", "live.vkr")
        self.end(service)
        self.assertEqual(self.stored("memory.img"), [(self.folder / "live.vkr").read_bytes()])
        self.assertNotIn(None, self.samples("live.vkr"))
        self.vitalkit("simulate", "holter", "--seconds", 15, "--storage", "bare.img")
        self.stored("bare.img")
        here, bare = (self.json("analyze", path) for path in ("live.vkr", *(self.folder / "bare.img.out").iterdir()))
        self.assertAlmostEqual(here["ecg"]["heart_rate_bpm"], bare["ecg"]["heart_rate_bpm"], delta=3)

    def test_the_kit_finds_its_parts_and_erases_its_file(self):
        service = self.serve("kit", speed=3)
        self.vitalkit("record", "port", "--seconds", 9, "--out", "live.vkr")
        kinds = {channel["kind"] for channel in self.json("info", "live.vkr")["channels"]}
        self.assertEqual(kinds, {"red", "ir", "acceleration", "temperature"})
        self.assertNotIn(None, self.samples("live.vkr"))
        self.vitalkit("device", "port", "erase", "--yes")
        self.end(service)
        self.assertNotIn((self.folder / "live.vkr").read_bytes()[600:630], (self.folder / "memory.img").read_bytes())

    def test_the_sixlead_has_a_file_for_its_flash_which_can_be_formatted(self):
        service = self.serve("sixlead")
        self.vitalkit("device", "port", "format", "--yes")
        self.vitalkit("record", "port", "--seconds", 3, "--out", "live.vkr")
        self.end(service)
        self.assertEqual(self.stored("memory.img"), [(self.folder / "live.vkr").read_bytes()])
        self.assertNotIn(None, self.samples("live.vkr"))

    def test_the_button_starts_a_recording_that_outlasts_a_crash_and_ends_with_the_service(self):
        service = self.serve("holter", PRESS_S="0.5")
        self.until(lambda: (self.json("device", "port", "status")["elapsed_s"] or 0) > 7)
        service.kill()
        service.wait()
        del self.environment["PRESS_S"]
        (self.folder / "port").unlink()
        service = self.serve("holter")
        self.until((self.folder / "port").exists)
        self.until(lambda: self.json("device", "port", "status")["state"] == "measuring")
        self.assertIn("crash", self.json("device", "port", "log")[0]["what"])
        self.end(service)
        [recording] = self.json("device", "memory.img", "list")
        self.assertTrue(recording["finished"] and recording["duration_s"] > 3, recording)

    def test_bluetooth_is_for_the_bonded_and_a_signal_presses_the_button(self):
        self.air("server")
        service = self.serve("holter", "bluetooth = hci1\nserial_number = PI-7", speed=2)
        self.assertIn("refuses to pair", self.refused("device", DEVICE, "status"))
        service.send_signal(signal.SIGUSR1)
        self.assertEqual(self.json("device", DEVICE, "status")["serial"], "PI-7")
        self.vitalkit("record", DEVICE, "--seconds", 3, "--out", "live.vkr")
        self.assertNotIn("BlueZ", self.end(service))
        self.assertEqual(self.stored("memory.img"), [(self.folder / "live.vkr").read_bytes()])

    def test_it_tells_systemd_and_goes_on_without_bluez(self):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
            systemd.bind(str(self.folder / "notify"))
            systemd.settimeout(120)
            service = self.serve("kit", "terminal = port\nbluetooth = hci0", NOTIFY_SOCKET=str(self.folder / "notify"))
            self.assertEqual([systemd.recv(99) for _ in range(2)], [b"READY=1", b"WATCHDOG=1"])
        self.assertEqual(self.json("device", "port", "status")["hardware"], "linux")
        self.assertIn("stop that first", self.finish(self.start("wiring", program=SIMULATED), 1).stderr)
        self.assertEqual(self.end(service).count("BlueZ does not answer"), 1)

    def test_wrong_wiring_gets_one_line_from_the_real_program(self):
        self.write("bus", "")
        example = (TESTS.parent / "firmware/ports/linux/wiring.conf").read_text()
        for wiring, words in (("", "names no profile"), ("profile = kit\nspy = 1", 'line 2: "spy" is no setting'),
                              ("button = up", "takes a line's number"), ("button = 3\ncable = 3", "of another pin"),
                              ("profile = kit\nbutton = 3", "needs its chip"), ("storage_mib = -1", "whole number"),
                              ("profile = holter\nspi = bus", "needs ecg_interrupt"),
                              ("profile = kit\ni2c = bus", "no full I2C bus"),
                              ("profile = kit\ngpio = bus\nbutton = 3", "line 3 cannot be button"),
                              (example.replace("= /", "= absent/"), "switch that interface on")):
            [line] = self.finish(self.start(self.write("wiring", wiring), program=PRODUCT), 1).stderr.splitlines()
            self.assertIn(words, line)
