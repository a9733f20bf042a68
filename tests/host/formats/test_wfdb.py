import random
import struct
import subprocess

from command import CommandTest
from signals import ecg_uv, write_wfdb


def little(values, size):
    return b"".join(v.to_bytes(size, "little", signed=True) for v in values)


def groups(values, size):
    padded = values + [0] * (-len(values) % size)
    return zip(*(padded[i::size] for i in range(size)))


PACKERS = {
    16: (16, lambda v: little(v, 2)),
    24: (24, lambda v: little(v, 3)),
    32: (32, lambda v: little(v, 4)),
    61: (16, lambda v: struct.pack(f">{len(v)}h", *v)),
    80: (8, lambda v: bytes(x + 128 for x in v)),
    160: (16, lambda v: struct.pack(f"<{len(v)}H", *(x + 32768 for x in v))),
    8: (7, lambda v: little([b - a for a, b in zip([0] + v, v)], 1)),
    212: (12, lambda v: b"".join(bytes([a & 255, a >> 8 & 15 | b >> 4 & 240, b & 255]) for a, b in groups(v, 2))),
    310: (10, lambda v: b"".join(struct.pack("<HH", (a & 1023) << 1 | (c & 31) << 11,
                                             (b & 1023) << 1 | (c >> 5 & 31) << 11) for a, b, c in groups(v, 3))),
    311: (10, lambda v: b"".join(struct.pack("<I", a & 1023 | (b & 1023) << 10 | (c & 1023) << 20)
                                 for a, b, c in groups(v, 3))),
}


def noise(bits, count, seed=1):
    chance, most = random.Random(seed), 2 ** (bits - 1) - 1
    return [most, -most] + [chance.randint(-most, most) for _ in range(count - 2)]


def known(values):
    return [v for v in values if v is not None]


class Reading(CommandTest):
    def test_every_sample_format(self):
        for number, (bits, pack) in PACKERS.items():
            with self.subTest(number):
                values = noise(bits, 20001)
                self.write("r.dat", pack(values))
                self.write("r.hea", f"r 1 250 {len(values)}\nr.dat {number} 1/mV {bits} 0 0 0 0 II\n")
                self.assertEqual(self.columns("r.hea")[1], values)

    def flac(self, values):
        self.write("raw", little(values, 2))
        subprocess.run("flac -s -f --force-raw-format --endian=little --sign=signed --channels=2 --bps=16 "
                       "--sample-rate=96000 --no-padding -o r.dat raw".split(), cwd=self.folder, check=True)
        self.write("r.hea", f"r 2 250 {len(values) // 2}\n" + "r.dat 516 1/mV 16 0 0 0 0 II\n" * 2)

    def test_flac(self):
        values = noise(16, 30000)
        self.flac(values)
        self.vitalkit("convert", "r.hea", "plain.hea")
        self.assertEqual((self.folder / "plain.dat").read_bytes(), little(values, 2))

    def test_damage_in_flac_gives_a_gap_and_no_wrong_sample(self):
        values = noise(16, 30000)
        self.flac(values)
        data = bytearray((self.folder / "r.dat").read_bytes())
        data[25000] ^= 1
        self.write("r.dat", bytes(data))
        got = self.columns("r.hea", "--channels", "0")[1]
        self.assertIn(got.count(None), (4096, 8192))  # libFLAC may lose the next frame too, to find its place.
        self.assertTrue(all(a in (None, b) for a, b in zip(got, values[::2])))

    def test_several_rates_skew_offset_and_no_length(self):
        self.write("r.dat", b"junk" + little([x for n in range(50) for x in (2 * n, 2 * n + 1, 500 + n)], 2))
        self.write("r.hea", "# A comment\nr 2 100/999\nr.dat 16x2+4 1 16 0 0 0 0 II\nr.dat 16:3+4 1 16 0 0 0 0 RESP\n")
        _, fast, slow = self.columns("r.hea")
        self.assertEqual(fast, list(range(100)))
        self.assertEqual(known(slow), list(range(503, 550)))
        self.assertEqual([c["rate_hz"] for c in self.json("info", "r.hea")["channels"]], [200, 100])

    def test_segments_with_gaps_and_gains_of_their_own(self):
        write_wfdb(self.folder, "a", 100, {"II": [10, 20], "V": [1, 2]}, gain="10/mV")
        write_wfdb(self.folder, "b", 100, {"V": [30, -32768]}, gain="5(10)/mV")
        self.write("layout.hea", "layout 2 100 0\n~ 0 10/mV 16 0 0 0 0 II\n~ 0 10/mV 16 0 0 0 0 V\n")
        self.write("r.hea", "r/4 2 100 5\nlayout 0\na 2\n~ 1\nb 2\n")
        self.assertEqual(self.columns("r.hea")[1:], [[1, 2, None, None, None], [0.1, 0.2, None, 4, None]])

    def test_a_truncated_file_is_analysed_with_a_warning(self):
        write_wfdb(self.folder, "r", 250, {"II": ecg_uv(20)})
        self.write("r.dat", (self.folder / "r.dat").read_bytes()[:5001])
        summary = self.json("analyze", "r.hea")
        self.assertEqual(summary["duration_s"], 10)
        self.assertAlmostEqual(summary["ecg"]["heart_rate_bpm"], 72, delta=0.2)
        self.assertIn("r.dat: is cut short after 10.0 s of 20.0 s", summary["warnings"][0])

    def test_a_wrong_checksum_is_a_warning(self):
        write_wfdb(self.folder, "r", 250, {"II": ecg_uv()})
        self.assertEqual(self.json("analyze", "r.hea")["warnings"], [])
        self.write("r.dat", b"\x55" + (self.folder / "r.dat").read_bytes()[1:])
        self.assertIn("checksum", self.json("analyze", "r.hea")["warnings"][0])

    def test_headers_that_cannot_be_followed(self):
        self.write("r.dat", bytes(100))
        for header, words in (("r 1 250\n../r.dat 16\n", "outside"), (f"r 1 250\n{self.folder}/r.dat 16\n", "outside"),
                              ("r/1 1 250\nx/../../s 5\n", "outside"), ("r 9999 250\n", "limit is 512"),
                              ("r 1 250\nr.dat 17\n", "line 2"), ("r 1 1e9\nr.dat 16\n", "limit is 100000"),
                              ("r 1 0.000001\nr.dat 16\n", "limit is 60"), ("r 1 250\ns.dat 16\n", "s.dat"),
                              ("r 2 250\nr.dat 16\n", "last signal")):
            with self.subTest(header):
                self.assertIn(words, self.refused("info", self.write("r.hea", header)))
        self.assertIn("r.hea", self.refused("info", "r.dat"))

    def test_a_folder_that_is_gone_and_a_date_before_the_time(self):
        self.write("r.dat", little([1, 2], 2))
        self.write("r.hea", "made/r 1 250 2 05-May-2020 09:49:17\nmade/r.dat 16 1/mV 16 0 0 0 0 I\n")
        self.assertEqual(self.columns("r.hea")[1], [1, 2])
        self.assertEqual(self.json("info", "r.hea")["start"], "2020-05-05T09:49:17.000")

    def test_a_header_that_claims_years_costs_nothing(self):
        self.write("r.dat", bytes(100))
        self.assertEqual(self.json("info", self.write("r.hea", "r 1 250 999999999999\nr.dat 16\n"))["duration_s"], 0.2)


class Writing(CommandTest):
    def test_samples_gaps_start_and_scale_survive(self):
        values = ecg_uv()
        values[100:130] = [-32768] * 30
        write_wfdb(self.folder, "r", 250, {"II": values, "V5": values[::-1]}, "23:59:58.250 31/12/2040", "200(24)/mV")
        self.vitalkit("convert", "r.hea", "copy.hea")
        self.assertEqual((self.folder / "copy.dat").read_bytes(), (self.folder / "r.dat").read_bytes())
        self.assertEqual(self.columns("copy.hea"), self.columns("r.hea"))
        self.assertEqual(self.json("info", "copy.hea")["start"], "2040-12-31T23:59:58.250")

    def test_wide_samples_get_a_wider_format(self):
        values = noise(24, 100)
        self.write("r.csv", "ecg\n" + "\n".join(map(str, values)))
        self.vitalkit("convert", "r.csv", "r.hea", "--rate", 250)
        self.assertEqual((self.folder / "r.dat").read_bytes(), little(values, 3))

    def test_a_stretch(self):
        write_wfdb(self.folder, "r", 250, {"II": ecg_uv()}, "10:00:00 01/02/2025", "1/uV")
        self.vitalkit("convert", "r.hea", "part.hea", "--from", 2, "--to", 5)
        self.assertEqual(self.columns("part.hea")[1], ecg_uv()[500:1250])
        self.assertEqual(self.json("info", "part.hea")["start"], "2025-02-01T10:00:02.000")
        self.assertIn("ends at 12.000 s", self.refused("convert", "r.hea", "none.hea", "--from", 13))

    def test_an_input_is_never_overwritten(self):
        header = write_wfdb(self.folder, "r", 250, {"II": ecg_uv()})
        header.rename(self.folder / "other.hea")
        self.assertIn("r.dat: is an input", self.refused("convert", "other.hea", "r.hea"))
        self.assertIn("other.hea: is an input", self.refused("convert", "other.hea", "./other.hea"))
