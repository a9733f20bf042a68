"""ble: sources and scan, against the stand-in for BlueZ."""
import resource
import signal

from bluez_sensors import ecg_uv
from on_air import AirTest, side_by_side

FIRST, SECOND, THIRD = (f"ble:C0:00:00:00:00:0{n}" for n in (1, 2, 3))
POLAR_START, POLAR_STOP = "02000001820001010e00", "0300"
load_tests = side_by_side


class FailureTest(AirTest):
    def test_a_device_that_is_not_near(self):
        self.air("strap")
        self.assertIn("no such device is near", self.refused("record", "ble:Polar", "--out", "a.vkr"))

    def test_no_bluez_no_adapter_and_an_adapter_that_is_off(self):
        self.assertIn("BlueZ does not answer", self.refused("scan"))
        for flag, words in (("--no-adapter", "no Bluetooth adapter"), ("--off", "power on")):
            self.air(flag)
            self.assertIn(words, self.refused("download", FIRST, "--out", "out"))
            self.close_air()

    def test_a_refused_pairing_and_the_wrong_kind_of_device(self):
        self.air("watch:refuse", "strap:refuse", "lamp")
        self.assertIn("refuses to pair", self.refused("device", FIRST, "status"))
        self.assertIn("refuses to pair", self.refused("record", SECOND, "--out", "a.vkr"))
        self.assertIn("no measurement", self.refused("record", THIRD, "--out", "a.vkr"))
        self.assertIn("no vitalkit device", self.refused("download", THIRD, "--out", "out"))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_device_of_ours_that_vanishes_or_falls_silent(self):
        self.air("holter:speed=5,vanish=3", "holter:speed=5,silent=3")
        runs = [self.start("record", source, "--wait", 2, "--out", f"{source}.vkr") for source in (FIRST, SECOND)]
        for source, run in zip((FIRST, SECOND), runs):
            self.assertIn("does not answer", self.finish(run, 1).stderr)
            self.assertGreater(self.json("info", f"{source}.vkr")["duration_s"], 1)

    def test_a_strap_that_vanishes_or_falls_silent(self):
        self.air("polar:vanish=2.5", "polar:silent=2.5", "strap:silent=0")
        runs = [self.start("record", name, "--wait", 2, "--out", f"{name}.vkr") for name in (FIRST, SECOND, THIRD)]
        lost, silent, mute = (self.finish(run, 1).stderr for run in runs)
        self.assertRegex(lost, "(?s)could not be stopped.*the link is lost.*keeps the")
        self.assertRegex(silent, "fallen silent.*keeps the")
        self.assertIn("sends no measurement", mute)
        self.assertEqual([self.json("info", path)["duration_s"] > 0.5 for path in self.folder.iterdir()], [True] * 2)
        self.assertEqual(self.close_air().count(f"written {POLAR_STOP}"), 1)

    def test_a_full_disk_still_stops_the_polar(self):
        self.air("polar")
        run = self.start("record", FIRST, "--out", "a.vkr")
        self.until_larger("a.vkr", 0)
        resource.prlimit(run.pid, resource.RLIMIT_FSIZE, (200, 200))
        self.assertIn("make room", self.finish(run, 1).stderr)
        self.assertEqual(self.close_air().split()[-1], POLAR_STOP)


class SourceTest(AirTest):
    def test_a_recording_across_a_lost_link_is_the_stored_one(self):
        self.air("holter:speed=5,mtu=23,vanish=2,back=3")
        self.vitalkit("record", FIRST, "--seconds", 20, "--out", "live.vkr")
        self.vitalkit("download", "ble:sim-0001", "--out", "out")
        self.assertEqual([path.read_bytes() for path in (self.folder / "out").iterdir()],
                         [(self.folder / "live.vkr").read_bytes()])
        self.assertAlmostEqual(self.json("info", "live.vkr")["duration_s"], 20, delta=0.2)

    def test_polar_is_exact_has_its_gap_and_is_stopped_on_interruption(self):
        self.air("polar:lose=3,pairs")
        run = self.start("record", "ble:polar", "--out", "a.vkr")
        self.until_larger("a.vkr", 500)
        run.send_signal(signal.SIGINT)
        self.assertIn("0.6 s of the signal never arrived", self.finish(run).stderr)
        self.assertEqual([line.split()[-1] for line in self.close_air().splitlines()], [POLAR_START, POLAR_STOP])
        samples = self.samples("a.vkr")
        self.assertEqual([n for n, value in enumerate(samples) if value is None], list(range(146, 219)))
        got = [(n, round(value * 1000)) for n, value in enumerate(samples) if value is not None]
        self.assertTrue(any(all(uv == ecg_uv((n + shift) % 104 / 130) for n, uv in got) for shift in range(104)))

    def test_standard_sensors_and_the_old_watch(self):
        self.air("strap", "oximeter", "thermometer", "old_watch:lasts=2", "polar:no_ecg")
        names = ("Strap", "Oximeter", "Thermometer", "ECG Watch", "Polar")
        runs = [self.start("record", f"ble:{name}", "--seconds", 4.5, "--out", f"{name}.vkr") for name in names]
        self.assertIn("refuses to send its ECG", [self.finish(run) for run in runs][-1].stderr)
        for name in ("Strap", "Polar"):
            self.assertEqual(set(self.samples(f"{name}.vkr", "heart rate")) - {None}, {75})
        self.assertEqual([self.samples("Oximeter.vkr", channel)[0] for channel in (0, 1)], [97.5, 72])
        self.assertAlmostEqual(self.json("analyze", "Thermometer.vkr")["temperature"]["mean_c"], 36.85, delta=0.01)
        millivolts = self.samples("ECG Watch.vkr")
        self.assertEqual(len(millivolts), 1000)
        self.assertAlmostEqual(max(millivolts), ecg_uv(0.4) / 1000, delta=0.002)
        self.assertIn("not overwritten", self.refused("record", FIRST, "--out", "Strap.vkr"))

    def test_scan_lists_the_air_and_the_ports(self):
        self.air("watch", "polar", "strap", "strap", "oximeter", "thermometer", "old_watch", "lamp")
        self.simulate("band", speed=1)
        found = self.json("scan", "--seconds", 1)
        self.assertEqual([entry["kind"] for entry in found], ["vitalkit", "vitalkit", "polar_ecg", "heart_rate",
                                                              "heart_rate", "oximeter", "thermometer", "watch"])
        self.assertEqual([(entry["source"], entry["name"]) for entry in found[:2]],
                         [(f"{self.folder}/port", "band"), (FIRST, "watch")])
        self.assertIn("Lamp", self.vitalkit("scan", "--seconds", 1, "--all").stdout)
        self.assertEqual(self.json("device", found[1]["source"], "status")["serial"], found[1]["serial"])
        self.assertIn("name one of them", self.refused("record", "ble:strap", "--out", "a.vkr"))
