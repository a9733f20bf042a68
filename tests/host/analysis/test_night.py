"""Oxygen through a night, and temperature through days."""
import math

from command import CommandTest, table


def dips(depth, count):
    """A fall and a recovery each minute."""
    return [96 - round(depth * max(0, 1 - abs(second - 30) / 15)) for second in range(60)] * count


class Oximetry(CommandTest):
    def night(self, values, step=1):
        rows = "".join(f"{n * step},{v}\n" for n, v in enumerate(values))
        return self.json("analyze", self.write("n.csv", "time_s,spo2\n" + rows), "--out", "out")

    def test_indices_count_falls_by_depth(self):
        values = dips(2, 20) + dips(3, 25) + dips(8, 15)
        oximetry = self.night(values)["oximetry"]
        self.assertEqual([oximetry[key] for key in ("odi3_per_h", "odi4_per_h", "lowest_pct", "below_90_s")],
                         [40, 15, 88, sum(v < 90 for v in values)])
        self.assertEqual([row["kind"] for row in table(self.folder / "out/episodes.csv")], ["desaturation"] * 40)
        self.assertEqual(self.night(values[2::4], 4)["oximetry"]["odi4_per_h"], 15)

    def test_dropouts_and_jumps_are_left_out(self):
        values = [96] * 4000
        values[100:200], values[500:503], values[900:902], values[1300] = [0] * 100, [127] * 3, [71, 72], 92
        oximetry = self.night(values)["oximetry"]
        self.assertEqual([oximetry[key] for key in ("odi3_per_h", "mean_pct", "below_90_s")], [0, 96, 0])
        self.assertAlmostEqual(oximetry["valid_s"], 4000 - 105 - 3 * 8 - 16, delta=2)

    def test_no_index_from_too_little(self):
        self.assertIn("half an hour", self.night(dips(5, 10))["reasons"]["oximetry.odi3_per_h"])
        self.assertIn("spot values", self.night([97, 92, 97] * 20, 2400)["reasons"]["oximetry.odi3_per_h"])
        self.assertIsNone(self.night([0] * 100)["oximetry"]["mean_pct"])


def rhythm(minute):
    return 34 + 0.8 * math.cos(2 * math.pi * (minute / 60 - 3.5) / 24)


class Temperature(CommandTest):
    def days(self, values):
        rows = "".join(f"2025-05-{1 + n // 1440:02}T{n // 60 % 24:02}:{n % 60:02},{v:.3f}\n"
                       for n, v in enumerate(values))
        return self.json("analyze", self.write("t.csv", "time,temperature_c\n" + rows), "--out", "out")

    def test_the_daily_rhythm_is_found_around_a_stretch_off_the_body(self):
        values = [rhythm(n) for n in range(3 * 1440)]
        values[2000:2300] = [22 + (rhythm(2000) - 22) * math.exp(-n / 6) for n in range(300)]
        values[2300:2360] = [rhythm(2300 + n) - 11 * math.exp(-n / 3) for n in range(60)]
        found = self.days(values)["temperature"]
        for key, wanted, within in (("mesor_c", 34, 0.01), ("amplitude_k", 0.8, 0.01), ("peak_hour", 3.5, 0.05),
                                    ("cosinor_r2", 1, 0.01), ("night_minus_day_k", 1.23, 0.06)):
            self.assertAlmostEqual(found[key], wanted, delta=within, msg=key)
        (off,) = table(self.folder / "out/episodes.csv")
        self.assertAlmostEqual(float(off["start_s"]) / 60, 2000, delta=1)
        self.assertAlmostEqual(float(off["end_s"]) / 60, 2312, delta=2)
        trends = table(self.folder / "out/trends.csv")
        self.assertEqual((trends[2100]["temperature_c"], trends[2100]["smooth_temperature_c"]), ("", ""))
        self.assertAlmostEqual(float(trends[500]["smooth_temperature_c"]), rhythm(500), delta=0.02)

    def test_what_cannot_be_told(self):
        self.assertIn("not worn", self.days([21.5] * 300)["reasons"]["temperature.mean_c"])
        self.assertIn("18 hours", self.days(list(map(rhythm, range(600))))["reasons"]["temperature.amplitude_k"])
