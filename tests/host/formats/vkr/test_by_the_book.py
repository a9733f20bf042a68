"""The documented formats are the real ones: a reader written from the pages agrees with the product."""
import random
import struct

from command import TESTS, CommandTest
from vkr_by_the_book import Recording, read_store

KEPT = TESTS / "host/formats/vkr/version1"


def awkward_frames(count):
    """From a whisper to the full 32 bits, with missing samples."""
    chance = random.Random(1)
    return [[round(chance.gauss(0, 3)) + i % 50 * 9, round(chance.gauss(i % 90 * 50000, 4000)),
             None if i % 300 > 280 else chance.randrange(-2**31 + 1, 2**31), -7] for i in range(count)]


class ByTheBook(CommandTest):
    def write_record(self, frames):
        samples = [-2**31 if sample is None else sample for frame in frames for sample in frame]
        (self.folder / "a.dat").write_bytes(struct.pack(f"<{len(samples)}i", *samples))
        signals = "".join(f"a.dat 32 200.5(3)/mV 32 0 0 0 0 V{i + 1}\n" for i in range(4))
        (self.folder / "a.hea").write_text(f"a 4 128 {len(frames)}\n{signals}")

    def test_a_converted_record_holds_every_sample_and_gives_it_back(self):
        frames = awkward_frames(2000)
        self.write_record(frames)
        self.vitalkit("convert", "a.hea", "a.vkr")
        recording = Recording((self.folder / "a.vkr").read_bytes())
        self.assertEqual(list(recording.frames[0].values()), frames)
        rate, channels = recording.streams[0]
        self.assertEqual((rate, channels[1][:5]), (128, ("V2", "mV", 1, 200.5, 3)))
        self.vitalkit("convert", "a.vkr", "b.hea")
        self.assertEqual((self.folder / "b.dat").read_bytes(), (self.folder / "a.dat").read_bytes())

    def test_what_is_whole_of_a_damaged_file_is_read_with_a_warning(self):
        self.write_record(awkward_frames(2000))
        self.vitalkit("convert", "a.hea", "a.vkr")
        whole = (self.folder / "a.vkr").read_bytes()
        (self.folder / "a.vkr").write_bytes(whole[200:])
        self.assertIn("damaged", self.vitalkit("info", "a.vkr").stderr)
        self.assertEqual(self.json("info", "a.vkr")["channels"][3]["name"], "V4")
        (self.folder / "a.vkr").write_bytes(whole[:9])
        self.assertIn("no whole block", self.refused("info", "a.vkr"))

    def test_the_kept_file(self):
        toy = Recording((KEPT / "toy.vkr").read_bytes())
        self.assertEqual((toy.start, toy.zone, toy.facts), (4102444800250000, 60, {"device": "toy", "wrist": "left"}))
        self.assertEqual(toy.streams[1], (1 / 180, [("skin", "C", 8, 128, 0, -32768, 32767)]))
        self.assertEqual(toy.frames[0][0, 995], [-700000 + (995 * 3 * 2654435761 % 2**32 >> 27), None])
        self.assertGreater(len(toy.stamps[0]), 5)
        self.assertIn((0, 0), toy.stamps[0])
        for (_, frame), time in toy.stamps[0].items():
            self.assertEqual(time, round(frame / 250.75 * 1e6))
        self.assertEqual(toy.events, [(800000, 1, 0, 0, [], "N"), (1600000, 1, 0, 0, [], "N"),
                                      (1000000, 6, 2, 30000000, [121, 79], ""), (900000000, 10, 0, 0, [], "button")])

    def test_the_kept_images(self):
        whole = (KEPT / "toy.vkr").read_bytes()
        for name in "card.img", "flash.img", "eeprom.img":
            self.assertEqual(read_store((KEPT / name).read_bytes()),
                             ({2: whole, 3: whole[:130]}, b"toy", b"loud", [(4102444800, 7, 70000)]), name)
