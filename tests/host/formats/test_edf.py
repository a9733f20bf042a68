import struct
import subprocess

import mne
import numpy

from command import CommandTest
from signals import ecg_uv, write_wfdb


def edf(records, onsets=None, /, **changes):
    """One ECG of four samples a record; with onsets, annotations too."""
    signals = [{"label": "ECG", "kind": "", "unit": "uV", "low": "-32768", "high": "32767", "dlow": "-32768",
                "dhigh": "32767", "filter": "", "count": "4", "spare": ""}]
    signals[0].update({k: v for k, v in changes.items() if k in signals[0]})
    if onsets:
        signals.append({**signals[0], "label": "EDF Annotations", "count": "30"})
    fixed = {"version": "0", "patient": "X F 02-AUG-1951 Hidden_Name", "recording": "Startdate 02-MAR-2002 X X X",
             "date": "02.03.02", "time": "16.15.00", "size": str(256 * (len(signals) + 1)),
             "variant": "EDF+D" if onsets else "", "records": str(len(records)), "length": "1",
             "signals": str(len(signals))}
    fixed.update({k: v for k, v in changes.items() if k in fixed})
    head = "".join(v.ljust(w) for v, w in zip(fixed.values(), (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)))
    for key, width in zip(signals[0], (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        head += "".join(signal[key].ljust(width) for signal in signals)
    return head.encode("latin-1") + b"".join(
        struct.pack("<4h", *record) + (onsets[i].encode().ljust(60, b"\0") if onsets else b"")
        for i, record in enumerate(records))


RECORDS = [[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12]]


class Reading(CommandTest):
    def test_headers_that_are_slightly_wrong(self):
        for changes in ({}, {"records": "-1"}, {"records": "0"}, {"records": "2"}, {"records": "99999999"},
                        {"size": "0"}, {"length": "1,000000"}, {"unit": "µV"}, {"date": "2/3/02"}, {"date": ""},
                        {"low": "-32768,0"}, {"label": "ECG\0\0"}, {"count": "4.0"}):
            with self.subTest(changes):
                self.write("any.name", edf(RECORDS, **changes))
                times, values = self.columns("any.name")
                self.assertEqual((times[-1], values), (2.75, list(range(1, 13))))

    def test_scale_and_offset(self):
        self.write("r.edf", edf(RECORDS, low="100", high="-100", dlow="0", dhigh="100"))
        self.assertEqual(self.columns("r.edf")[1][:2], [98, 96])

    def test_gaps_and_annotations(self):
        self.write("r.edf", edf(RECORDS, ["+0.5\x14\x14\0+1\x152\x14Dizzy\x14", "+1.5\x14\x14+2\x14No zero\x14",
                                          "+4.5\x14\x14"]))
        self.assertEqual(self.columns("r.edf")[1], [*range(1, 9), *[None] * 8, *range(9, 13)])
        info = self.json("info", "r.edf")
        self.assertEqual((info["start"], info["marks"], info["duration_s"]), ("2002-03-02T16:15:00.500", 2, 5))

    def test_cut_short_or_past_the_limits(self):
        self.assertIn("record 3 of 3", self.json("info", self.write("r.edf", edf(RECORDS)[:-3]))["warnings"][0])
        self.assertIn("header", self.refused("info", self.write("r.edf", edf(RECORDS)[:300])))
        self.assertIn("limit", self.refused("info", self.write("r.edf", edf(RECORDS, signals="9999"))))
        years = edf(RECORDS, ["+0\x14\x14", "+1\x14\x14", "+99999999\x14\x14"])
        self.assertIn("limit is 60", self.refused("info", self.write("r.edf", years)))

    def test_names_stay_out_unless_asked_for(self):
        self.write("r.edf", edf(RECORDS, ["+0\x14\x14", "+1\x14\x14", "+2\x14\x14"]))
        self.vitalkit("analyze", "r.edf", "--out", "out")
        for extension in ("edf", "bdf", "hea", "csv", "vkr"):
            self.vitalkit("convert", "r.edf", f"out/copy.{extension}")
        for path in (self.folder / "out").iterdir():
            self.assertNotRegex(path.read_bytes(), rb"Hidden|AUG-1951")
        self.vitalkit("convert", "r.edf", "named.edf", "--identify")
        self.assertIn(b"02-AUG-1951 Hidden_Name", (self.folder / "named.edf").read_bytes())


class Writing(CommandTest):
    def setUp(self):
        super().setUp()
        self.values = ecg_uv(12.4, 250)
        write_wfdb(self.folder, "r", 250.75, {"II": self.values, "V5": self.values[::-1]}, "08:30:15 21/12/2040")

    def test_mne_reads_the_same(self):
        for name, read in (("r.edf", mne.io.read_raw_edf), ("r.bdf", mne.io.read_raw_bdf)):
            self.vitalkit("convert", "r.hea", name, "--findings")
            raw = read(self.folder / name, verbose="error")
            numpy.testing.assert_allclose(raw.get_data()[0, :3100] * 1e6, self.values, atol=0.51)
            self.assertAlmostEqual(raw.info["sfreq"], 250.75, delta=2e-4)
            self.assertEqual(raw.info["meas_date"].isoformat()[:19], "2040-12-21T08:30:15")
            beats = [a["onset"] for a in raw.annotations if a["description"] == "N"]
            numpy.testing.assert_allclose(beats, (0.4 + numpy.arange(15) / 1.2) * 250 / 250.75, atol=0.005)

    def test_biosig_reads_the_same(self):
        for name in ("r.edf", "r.bdf"):
            self.vitalkit("convert", "r.hea", name)
            subprocess.run(["save2gdf", "-CSV", name, "biosig.csv"], cwd=self.folder, check=True, capture_output=True)
            read = numpy.loadtxt(self.folder / "biosig.csv", delimiter=",", skiprows=1, usecols=(0, 1))
            numpy.testing.assert_allclose(read[:3100, 1] * 1e3, self.values[::-1], atol=0.51)

    def test_gaps_are_padded_annotated_and_read_back(self):
        self.values[500:900] = [-32768] * 400
        write_wfdb(self.folder, "r", 250, {"II": self.values, "V5": self.values[::-1]})
        self.vitalkit("convert", "r.hea", "r.edf")
        self.assertIn(b"+2\x151.6\x14BAD_gap@@II\x14", (self.folder / "r.edf").read_bytes())
        self.assertEqual(self.columns("r.edf"), self.columns("r.hea"))

    def test_a_gap_stays_in_its_channel_whatever_the_names(self):
        self.write("r.csv", "time_s,ECG of the left arm,ecg,ecg\n0,1,1,5\n0.004,,2,\n0.008,5,3,7\n")
        self.vitalkit("convert", "r.csv", "r.edf")
        self.assertEqual(self.columns("r.edf")[1:], [[1, None, 5], [1, 2, 3], [5, None, 7]])

    def test_no_bit_is_lost_silently(self):
        values = [v * 4001 for v in self.values]
        self.write("wide.csv", "ecg\n" + "\n".join(map(str, values)))
        self.assertIn("BDF", self.vitalkit("convert", "wide.csv", "r.edf", "--rate", 250).stderr)
        numpy.testing.assert_allclose(self.columns("r.edf")[1], values, atol=50)
        self.assertEqual(self.vitalkit("convert", "wide.csv", "r.bdf", "--rate", 250).stderr, "")
        self.assertEqual(self.columns("r.bdf")[1], values)

    def test_a_sample_every_three_minutes(self):
        self.write("slow.csv", "time_s,temperature_c\n" + "".join(f"{180 * n},{33 + n / 100}\n" for n in range(50)))
        self.vitalkit("convert", "slow.csv", "r.edf")
        self.assertEqual(self.columns("r.edf"), self.columns("slow.csv"))


class Paper(CommandTest):
    def test_pdf_is_true_to_scale(self):
        values = [1000 * (n % 500 in range(250, 270)) for n in range(250 * 70)]
        write_wfdb(self.folder, "r", 250, {"II": values})
        self.vitalkit("convert", "r.hea", "r.pdf")
        text = subprocess.check_output(["pdftotext", "r.pdf", "-"], cwd=self.folder, text=True)
        self.assertIn("page 2 of 2", text)
        picture = subprocess.check_output("pdftoppm -r 254 -gray -f 1 -l 1 r.pdf".split(), cwd=self.folder)
        width = int(picture.split()[1])
        tenths_of_mm = numpy.frombuffer(picture[-2100 * width:], numpy.uint8).reshape(2100, width)
        ink = tenths_of_mm[500:760, 290:2770] < 100  # The second strip, without its calibration pulse.
        rows, tops = numpy.flatnonzero(ink.any(axis=1)), numpy.flatnonzero(ink[:110].any(axis=0))
        self.assertAlmostEqual(rows[-1] - rows[0], 100 + 2, delta=4)  # 1 mV, and the pen's width
        numpy.testing.assert_allclose(numpy.diff(tops[1:][numpy.diff(tops) > 100]), 500, atol=2)  # 2 s
