"""Every analyser on the worst that a sensor can give, at length. VITALKIT_SOAK sets the hours."""
import os

import numpy

from command import CommandTest

RATE_HZ, MOST = 125, 2 ** 31 - 1
SECONDS = 3600 * int(os.environ.get("VITALKIT_SOAK", 0)) or 120
CHANNELS = [("II", "mV"), ("V2", "mV"), ("ir", "NU"), ("red", "NU"), ("RESP", "NU"),
            ("ax", "g"), ("ay", "g"), ("az", "g")]


class Endurance(CommandTest):
    def analyse(self, samples):
        samples.astype("<i4").tofile(self.folder / "r.dat")
        self.write("r.hea", f"r {len(CHANNELS)} {RATE_HZ}\n" +
                   "".join(f"r.dat 32 1000/{unit} 32 0 0 0 0 {name}\n" for name, unit in CHANNELS))
        summary = self.json("analyze", "r.hea")
        self.assertEqual(summary["duration_s"], SECONDS)
        return summary

    def test_noise_gives_no_rate(self):
        for size in (1000, MOST):
            summary = self.analyse(numpy.random.default_rng(1).integers(-size, size, SECONDS * RATE_HZ * len(CHANNELS)))
            self.assertIsNone(summary["ecg"]["heart_rate_bpm"])
            self.assertIsNone(summary["ppg"]["spo2_pct"])

    def test_a_square_wave_from_rail_to_rail_overflows_nothing(self):
        wave = numpy.where(numpy.arange(SECONDS * RATE_HZ) % 100 < 50, MOST, -MOST)
        self.assertIsNone(self.analyse(wave.repeat(len(CHANNELS)))["ppg"]["spo2_pct"])
