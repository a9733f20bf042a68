"""Every figure of variability against NumPy and SciPy, from the definitions in docs/variability.md."""
import unittest

import numpy as np
from scipy import interpolate, signal, spatial

from command import CommandTest


def sinus_ms(seconds, seed):
    """Intervals that drift, and swing with blood pressure and with breathing."""
    random = np.random.default_rng(seed)
    count = int(seconds / 0.85)
    time_s = 0.85 * np.arange(count)
    drift = signal.lfilter([1], [1, -0.99], random.normal(0, 6, count))
    swings = 30 * np.sin(2 * np.pi * 0.1 * time_s) + 28 * np.sin(2 * np.pi * 0.26 * time_s)
    return np.round(850 + drift - drift.mean() + swings + random.normal(0, 6, count), 3)


def band_powers(time_s, nn):
    grid = np.arange(time_s[0], time_s[-1], 0.25)
    curve = interpolate.CubicSpline(time_s, nn, bc_type="natural")(grid)
    in_hole = (1000 * np.diff(time_s) > nn[1:] + 1)[np.searchsorted(time_s, grid, "right") - 1]
    curve[in_hole] = np.interp(grid, time_s, nn)[in_hole]
    hz, power = signal.periodogram(curve, 4, "hann", 2048, "linear")
    return [power[(hz >= low) & (hz < high)].sum() * hz[1] for low, high in ((0.04, 0.15), (0.15, 0.4))]


def sample_entropy(nn):
    runs = np.lib.stride_tricks.sliding_window_view(nn, 3)
    twos, threes = ((spatial.distance.pdist(runs[:, :m], "chebyshev") <= 0.2 * nn.std()).sum() for m in (2, 3))
    return np.log(twos / threes)


def fluctuation_exponent(nn, sizes):
    profile = np.cumsum(nn - nn.mean())
    left = [signal.detrend(profile[:len(nn) // size * size].reshape(-1, size)).std() for size in sizes]
    return np.polyfit(np.log(sizes), np.log(left), 1)[0]


def expected(rr, normal):
    time_s, nn = np.cumsum(rr)[normal] / 1000, rr[normal]
    paired = normal[1:] & normal[:-1]
    steps, sums = np.diff(rr)[paired], (rr[1:] + rr[:-1])[paired]
    windows = [time_s // 300 == number for number in range(int((rr.sum() / 1000 + 15) // 300))]
    windows = [inside for inside in windows if nn[inside].sum() >= 240000]
    low, high = np.mean([band_powers(time_s[inside], nn[inside]) for inside in windows], axis=0)
    return {
        "normal_intervals": len(nn), "excluded_pct": 100 * (1 - normal.mean()), "windows": len(windows),
        "mean_nn_ms": nn.mean(), "sdnn_ms": nn.std(ddof=1), "rmssd_ms": np.sqrt(np.mean(steps ** 2)),
        "pnn50_pct": 100 * np.mean(abs(steps) > 50),
        "sd1_ms": steps.std(ddof=1) / np.sqrt(2), "sd2_ms": sums.std(ddof=1) / np.sqrt(2),
        "sdann_ms": np.std([nn[inside].mean() for inside in windows], ddof=1),
        "triangular_index": len(nn) / np.bincount((nn * 0.128).astype(int)).max(),
        "lf_ms2": low, "hf_ms2": high, "lf_hf_ratio": low / high,
        "sample_entropy": np.mean([sample_entropy(nn[inside]) for inside in windows]),
        "dfa_alpha1": fluctuation_exponent(nn, range(4, 17)), "dfa_alpha2": fluctuation_exponent(nn, range(16, 65)),
    }


class VariabilityTest(CommandTest):
    def analyse(self, rr):
        np.savetxt(self.folder / "rr.csv", rr, "%.3f", header="rr_ms", comments="")
        return self.json("analyze", "rr.csv")

    def assert_agrees(self, rr, normal):
        found, wanted = self.analyse(rr)["ecg"]["hrv"], expected(rr, normal)
        self.assertEqual(found.keys(), wanted.keys())
        for key, value in wanted.items():
            self.assertAlmostEqual(found[key], value, delta=0.005 * value, msg=key)

    def test_a_clean_hour(self):
        rr = sinus_ms(3700, seed=1)
        self.assert_agrees(rr, np.full(len(rr), True))

    def test_ectopic_and_missed_beats_are_left_out(self):
        rr = sinus_ms(3700, seed=2)
        normal = np.full(len(rr), True)
        for early in range(50, len(rr) - 50, 97):
            rr[early:early + 2] += -330, 330
            rr[early + 40] *= 2
            normal[[early, early + 1, early + 40]] = False
        self.assert_agrees(rr, normal)

    def test_a_sine_has_its_power_in_its_band(self):
        rr = 850 + 40 * np.sin(2 * np.pi * 0.1 * 0.85 * np.arange(800))
        found = self.analyse(rr)["ecg"]["hrv"]
        self.assertAlmostEqual(found["lf_ms2"], 40 ** 2 / 2, delta=8)
        self.assertLess(found["hf_ms2"], 8)

    def test_each_figure_is_null_with_a_reason_until_there_is_enough(self):
        newly_known = {
            15: {"normal_intervals", "excluded_pct", "windows"}, 30: {"mean_nn_ms", "rmssd_ms"},
            60: {"sdnn_ms", "pnn50_pct", "sd1_ms", "sd2_ms"}, 270: {"dfa_alpha1"},
            299: {"lf_ms2", "hf_ms2", "lf_hf_ratio", "sample_entropy"}, 600: {"dfa_alpha2"}, 900: {"sdann_ms"},
            1250: {"triangular_index"},
        }
        known = set()
        for seconds, keys in newly_known.items():
            known |= keys
            summary = self.analyse(sinus_ms(seconds, seed=3))
            for key, value in summary["ecg"]["hrv"].items():
                self.assertEqual(value is not None, key in known, (seconds, key))
                self.assertEqual(value is None, "ecg.hrv." + key in summary["reasons"])

    def test_fibrillation_has_no_variability(self):
        found = self.analyse(np.random.default_rng(4).gamma(9, 50, 1000) + 280)["ecg"]["hrv"]
        self.assertGreater(found["excluded_pct"], 97)
        self.assertIsNone(found["sdnn_ms"])

    def test_a_metronome_has_no_entropy_or_exponent(self):
        found = self.analyse(np.full(1000, 800.0))["ecg"]["hrv"]
        self.assertEqual((found["sdnn_ms"], found["rmssd_ms"]), (0, 0))
        self.assertEqual([found[key] for key in ("sample_entropy", "dfa_alpha1", "lf_hf_ratio")], [None] * 3)


if __name__ == "__main__":
    unittest.main()
