"""simulate, download and analyze give back what was put on the sensors."""
import math
import os
import signal
import subprocess
import time

import numpy as np

from command import VITALKIT, CommandTest, table


def synthetic_ecg(seconds, rate_hz):
    """Beats about 0.8 s apart, in mV, and their times."""
    beats = np.cumsum(0.8 + 0.05 * np.sin(np.arange(int(seconds / 0.8) - 1)))
    times = np.arange(int(seconds * rate_hz)) / rate_hz
    ecg = np.zeros_like(times)
    for beat in beats:
        ecg += np.exp(-((times - beat) / 0.012) ** 2) + 0.25 * np.exp(-((times - beat - 0.25) / 0.05) ** 2)
    return times, ecg, beats


class SimulateTest(CommandTest):
    def record(self, profile, *words):
        """The path of a new device's one recording."""
        self.vitalkit("simulate", profile, "--storage", f"{profile}.img", *words)
        self.vitalkit("download", f"{profile}.img", "--out", profile)
        (path,) = (self.folder / profile).glob("*.vkr")
        return path

    def write_csv(self, name, **columns):
        np.savetxt(self.folder / name, np.column_stack(list(columns.values())), fmt="%.6f", delimiter=",",
                   header=",".join(columns), comments="")

    def test_each_profile_makes_its_usual_recording(self):
        for profile, seconds in {"band": 10, "watch": 10, "sixlead": 30, "patch": 72 * 3600}.items():
            with self.subTest(profile):
                self.assertAlmostEqual(self.json("info", self.record(profile))["duration_s"], seconds, delta=0.05)

    def test_it_says_what_the_recording_costs(self):
        done = self.vitalkit("simulate", "holter", "--storage", "card.img", "--seconds", 5)
        self.assertRegex(done.stdout, r"Mean current +[\d.]+ mA\nBattery life +[\d.]+ h.*\nMemory lasts +\d+ days")
        self.assertEqual(done.stderr, "")

    def test_replayed_beats_keep_their_times_although_the_converter_runs_fast(self):
        times, ecg, beats = synthetic_ecg(120, 360)
        self.write_csv("real.csv", time_s=times, ecg_mv=ecg)
        path = self.record("holter", "--replay", "real.csv")
        self.vitalkit("analyze", path, "--out", "result")
        found = [float(row["time_s"]) for row in table(self.folder / "result" / "beats.csv")]
        np.testing.assert_allclose(found, beats, atol=0.004)
        info = self.json("info", path)
        self.assertAlmostEqual(info["duration_s"], 120, delta=0.05)
        self.assertEqual([channel["name"] for channel in info["channels"][:3]], ["ECG1", "ECG2", "ECG3"])

    def test_a_replay_without_light_has_a_finger_but_no_pulse(self):
        times, ecg, _ = synthetic_ecg(12, 250)
        self.write_csv("real.csv", time_s=times, ecg=np.round(2000 + 900 * ecg))
        summary = self.json("analyze", self.record("band", "--replay", "real.csv"))
        self.assertAlmostEqual(summary["ecg"]["heart_rate_bpm"], 75, delta=1)
        self.assertIsNone(summary["ppg"]["pulse_rate_bpm"])

    def test_each_run_adds_a_later_recording_and_a_seed_gives_the_same_bytes(self):
        for name, seed in (("a.img", 1), ("b.img", 1), ("c.img", 2)):
            for _ in range(2):
                self.vitalkit("simulate", "holter", "--storage", name, "--seconds", 3, "--seed", seed)
        a, b, c = ((self.folder / f"{name}.img").read_bytes() for name in "abc")
        self.assertEqual(a, b)
        self.assertNotEqual(a, c)
        self.vitalkit("download", "a.img", "--out", "out")
        self.assertEqual([path.name[:10] for path in sorted((self.folder / "out").glob("*.vkr"))],
                         ["2026-01-01", "2026-01-02"])

    def test_a_card_takes_little_more_room_than_it_holds_and_is_private(self):
        size = self.record("holter", "--seconds", 120).stat().st_size
        image = (self.folder / "holter.img").stat()
        self.assertLess(max(image.st_size, image.st_blocks * 512), 1.2 * size + 65536)
        self.assertEqual(image.st_mode & 0o077, 0)

    def test_settings_the_clock_and_missing_parts_reach_the_recording(self):
        path = self.record("holter", "--seconds", 2, "--set", "ecg_rate_hz=1000", "--set", "placement=easi",
                           "--start", "2040-02-29T22:00:00")
        channel = self.json("info", path)["channels"][0]
        self.assertEqual((channel["name"], math.floor(channel["rate_hz"] / 10)), ("ES", 100))
        self.assertTrue(path.name.startswith("2040-02-29_2200"))
        path = self.record("kit", "--seconds", 2, "--without", "max30102", "--without", "mpu9250")
        self.assertEqual([channel["kind"] for channel in self.json("info", path)["channels"]], ["ecg", "temperature"])

    def test_a_full_memory_ends_one_recording_early_and_refuses_the_next(self):
        done = self.vitalkit("simulate", "band", "--storage", "band.img", "--seconds", 600)
        self.assertIn("memory was full", done.stderr)
        self.assertIn("is full", self.refused("simulate", "band", "--storage", "band.img"))

    def test_other_files_are_left_alone(self):
        self.write_csv("real.csv", time_s=np.arange(500) / 250, ecg=np.arange(500))
        self.vitalkit("simulate", "band", "--storage", "band.img")
        (self.folder / "notes.txt").write_text("Not a memory.\n")
        for profile, name, *more in (("holter", "notes.txt"), ("patch", "notes.txt"), ("holter", "band.img"),
                                     ("sixlead", "band.img"), ("holter", "real.csv", "--replay", "real.csv")):
            before = (self.folder / name).read_bytes()
            self.assertIn(name, self.refused("simulate", profile, "--storage", name, *more))
            self.assertEqual((self.folder / name).read_bytes(), before)
        self.assertIn("notes.txt", self.refused("simulate", "band", "--storage", "band.img", "--serial", "notes.txt"))

    def test_wrong_usage_makes_nothing(self):
        for words, expected in ((["ring"], "holter"), (["band", "--scenario", "nap"], "rest"),
                                (["band", "--set", "ecg_gain=6"], "wrist"),
                                (["band", "--set", "wrist=up"], "left|right"),
                                (["band", "--seconds", "0"], "seconds"), (["band", "--without", "card"], "max30102"),
                                (["band", "--start", "noon"], "2026"), (["band", "--speed", "2"], "--serial")):
            self.assertIn(expected, self.vitalkit("simulate", *words, "--storage", "new.img", status=2).stderr)
        self.assertIn("gone.hea", self.refused("simulate", "holter", "--storage", "new.img", "--replay", "gone.hea"))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_behind_a_terminal_it_serves_until_it_is_ended(self):
        words = [VITALKIT, "simulate", "holter", "--storage", "card.img", "--seconds", "3", "--serial", "port"]
        with subprocess.Popen(words, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as device:
            try:
                while not (self.folder / "port").exists() and device.poll() is None:
                    time.sleep(0.01)
                self.vitalkit("download", "port", "--out", "by_line")
                self.assertIn("another simulated", self.refused("simulate", "holter", "--storage", "card.img"))
            finally:
                device.send_signal(signal.SIGTERM)
        self.assertEqual(device.returncode, 0)
        self.assertFalse(os.path.lexists(self.folder / "port"))
        self.vitalkit("download", "card.img", "--out", "by_card")
        (by_line,), (by_card,) = ((self.folder / name).glob("*.vkr") for name in ("by_line", "by_card"))
        self.assertEqual(by_line.read_bytes(), by_card.read_bytes())
