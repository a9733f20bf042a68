"""The images that a user flashes, in an emulator behind a pseudo-terminal, and the command at its other end."""
import json
import os
import subprocess
import time
import tty
import unittest

import numpy as np
from command import TESTS, VITALKIT, table
from live_device import LiveDeviceTest

SERVE = TESTS.parent / "build/pico/serve.mjs"
KIT = ["ad8232", "max30102", "mpu9250", "tmp117"]
CARD_BYTES = 64 << 20
FRESH_CARD_BYTES = 8 << 20  # Too small for FAT32, whose tables take the emulator long to write.


@unittest.skipUnless(SERVE.exists(), "`make test` builds the images and their bench")
class PicoTest(LiveDeviceTest):
    def plug_in(self, profile, parts, card=True, fresh_card=False, **setup):
        if card:
            with open(self.folder / "card.img", "wb") as image:
                image.truncate(FRESH_CARD_BYTES if fresh_card else CARD_BYTES)
            if not fresh_card:
                self.vitalkit("device", "card.img", "format", "--yes")
            setup["cardPath"] = "card.img"
        setup.update(profile=profile, parts=parts, eventsPath=self.write("events", ""), truthPath="truth.json")
        pico_end, pc_end = os.openpty()
        tty.setraw(pc_end)
        pico = subprocess.Popen(["node", SERVE, json.dumps(setup)], cwd=self.folder, stdin=pico_end, stdout=pico_end)
        os.close(pico_end)
        self.addCleanup(os.close, pc_end)
        self.addCleanup(pico.wait)
        self.addCleanup(pico.kill)
        self.addCleanup(lambda: self.assertIsNone(pico.poll(), "the emulator has objected"))
        (self.folder / "port").symlink_to(os.ttyname(pc_end))
        self.until(lambda: (self.folder / "truth.json").exists() or pico.poll())

    def happen(self, event):
        with open(self.folder / "events", "a") as events:
            print(event, file=events)

    def hear(self, *words):
        """What the command prints, which is nothing while the Pico restarts."""
        time.sleep(0.3)
        return subprocess.run([VITALKIT, *words], cwd=self.folder, capture_output=True, text=True).stdout

    def channels(self, recording):
        return [channel["name"] for channel in self.json("info", recording)["channels"]]

    def assert_has_the_patients_beats(self, recording):
        """Every interval is that of some run of true beats. Returns the summary."""
        summary = self.json("analyze", recording, "--out", "results")
        found = np.diff([float(beat["time_s"]) for beat in table(self.folder / "results/beats.csv")])
        true = np.diff(json.loads((self.folder / "truth.json").read_text()))
        run = min(np.lib.stride_tricks.sliding_window_view(true, len(found)), key=lambda run: abs(run - found).max())
        self.assertGreater(found.sum(), summary["duration_s"] - 2)
        self.assertLess(abs(run - found).max(), 0.004)
        self.assertAlmostEqual(summary["ecg"]["heart_rate_bpm"], 60 / run.mean(), delta=1)
        return summary

    def assert_nothing_is_missing(self, recording):
        self.assertFalse(np.isnan(self.columns(recording, "--channels", 0)[1]).any())

    def download(self, source="port"):
        self.vitalkit("download", source, "--out", f"from-{source}")
        return sorted((self.folder / f"from-{source}").iterdir())

    def test_the_kit_records_over_usb_while_its_card_keeps_pausing(self):
        self.plug_in("kit", KIT, stallEvery=8)
        self.vitalkit("record", "port", "--seconds", 12, "--out", "live.vkr")
        summary = self.assert_has_the_patients_beats("live.vkr")
        self.assertAlmostEqual(summary["ppg"]["pulse_rate_bpm"], summary["ecg"]["heart_rate_bpm"], delta=3)
        self.assertEqual(self.channels("live.vkr"), ["ECG", "red", "ir", "ax", "ay", "az", "temperature"])
        self.assert_nothing_is_missing("live.vkr")
        for source in "port", "card.img":
            self.assertEqual(self.download(source)[-1].read_bytes(), (self.folder / "live.vkr").read_bytes())
        self.assertEqual(self.json("device", "port", "status")["serial"], "E6605838831F2A0B")

    def test_the_holter_records_over_the_uart(self):
        self.plug_in("holter", ["ads1296r", "mpu9250", "bq25120"], bitS=1000000)
        self.vitalkit("device", "port", "selftest")
        self.vitalkit("record", "port", "--seconds", 10, "--out", "live.vkr")
        (stored,) = self.download()
        self.assert_has_the_patients_beats(stored)
        self.assert_nothing_is_missing(stored)

    def test_an_ad8232_alone_streams_over_the_uart(self):
        self.plug_in("kit", ["ad8232"], card=False, bitS=115200)
        self.vitalkit("record", "port", "--seconds", 10, "--out", "live.vkr")
        self.assertEqual(self.channels("live.vkr"), ["ECG"])
        self.assert_has_the_patients_beats("live.vkr")

    def test_an_open_analog_pin_is_no_ecg(self):
        self.plug_in("kit", ["tmp117"], card=False)
        self.vitalkit("record", "port", "--seconds", 3, "--out", "live.vkr")
        self.assertEqual(self.channels("live.vkr"), ["temperature"])

    def test_with_nothing_on_its_pins_it_says_so(self):
        self.plug_in("kit", [], card=False)
        self.assertIn("sensor", self.refused("record", "port", "--seconds", 3, "--out", "live.vkr"))

    def test_it_starts_by_itself_and_goes_on_through_a_stuck_bus_a_hang_and_a_fault(self):
        self.plug_in("kit", ["ad8232", "tmp117"], alone=True)
        self.until(lambda: ".vkr" in self.hear("download", "card.img", "--out", "early"))
        for event, entry in ("hangBus", "tmp117"), ("hangCore", "watchdog"), ("fault", "crash"):
            self.happen(event)
            self.until(lambda: entry in self.hear("device", "port", "log").lower())
            self.until(lambda: "measuring" in self.hear("device", "port", "status", "--json"))
        self.vitalkit("device", "port", "stop")
        (stored,) = self.download()
        self.assertEqual(self.channels(stored), ["ECG", "temperature"])

    def test_the_guides_first_steps_and_an_electrode_that_is_off(self):
        self.plug_in("kit", ["ad8232", "mpu9250"], fresh_card=True)
        self.vitalkit("device", "port", "stop")
        self.vitalkit("device", "port", "format", "--yes")
        self.assertRegex(self.vitalkit("device", "port", "selftest").stdout, r"max30102 +not fitted\nmpu9250 +ok")
        self.happen("leadOff")
        self.vitalkit("record", "port", "--seconds", 2, "--out", "live.vkr")
        self.assertEqual(self.json("analyze", "live.vkr")["reasons"]["ecg.heart_rate_bpm"], "the electrodes were off")
