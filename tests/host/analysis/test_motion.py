"""Steps, activity and posture, from files as phones and devices write them."""
import math
import random

from command import CommandTest, table


def walk(rate_hz, scale=1.0, gravity=1, lost=0.0, jitter=0.0):
    """20 s still, 60 s at 108 steps a minute, and 20 s still."""
    chance, rows = random.Random(1), ["time_s,ax_g,ay_g,az_g\n"]
    for n in range(round(100 * rate_hz)):
        time = (n + jitter * chance.random()) / rate_hz
        bounce = 0.25 * math.sin(2 * math.pi * 1.8 * time) if 20 <= time < 80 else 0
        if chance.random() >= lost:
            rows.append(f"{time:.4f},{0.6 * scale * (gravity + bounce):.4f},0,{0.8 * scale * (gravity + bounce):.4f}\n")
    return "".join(rows)


class Motion(CommandTest):
    def analyze(self, text):
        return self.json("analyze", self.write("a.csv", text), "--out", "out")

    def kinds(self):
        return [row["kind"] for row in table(self.folder / "out/episodes.csv")]

    def test_uneven_time_stamps_and_lost_samples(self):
        for text in walk(12.5), walk(12.5, lost=0.05), walk(100, jitter=0.8, lost=0.1):
            motion = self.analyze(text)["motion"]
            self.assertAlmostEqual(motion["steps"], 108, delta=4)
            self.assertAlmostEqual(motion["cadence_spm"], 108, delta=2)
            self.assertAlmostEqual(motion["walking_s"], 60, delta=2)
            self.assertEqual(self.kinds(), ["still", "walking", "still"])

    def test_another_unit_is_scaled_by_gravity_with_a_warning(self):
        summary = self.analyze(walk(25, scale=9.81))
        self.assertAlmostEqual(summary["motion"]["steps"], 108, delta=4)
        self.assertIn("taken for gravity", summary["warnings"][0])

    def test_no_steps_and_why(self):
        self.assertIn("10 to 8000", self.analyze(walk(5))["reasons"]["motion.steps"])
        self.assertIn("gravity", self.analyze(walk(25, gravity=0))["reasons"]["motion.steps"])
        one_axis = self.json("analyze", self.write("a.csv", walk(25)), "--channels", "0")
        self.assertIn("three axes", one_axis["reasons"]["motion.steps"])

    def test_a_chest_device_has_a_posture(self):
        self.vitalkit("simulate", "holter", "--storage", "card.img", "--seconds", 20)
        self.vitalkit("download", "card.img", "--out", "files")
        self.vitalkit("analyze", next((self.folder / "files").glob("*.vkr")), "--out", "out")
        self.assertIn("upright", self.kinds())
