"""Tables as people save them: each variant gives what the clean file gives."""
import datetime
import math
import random
import re

from command import CommandTest
from signals import ecg_uv

START = datetime.datetime(2025, 3, 17, 23, 59, 55)
CHANCE = random.Random(5)
TABLES = {
    "ecg": [["time_s", "ecg (mV)"]] + [[f"{n / 250:.3f}", f"{v / 1000:.3f}"] for n, v in enumerate(ecg_uv(8))],
    "ppg": [["time_s", "ir", "red"]] + [[f"{n / 50:.2f}", *(f"{dc + 900 * math.sin(n / 7):.0f}" for dc in (118e3, 9e4))]
                                        for n in range(400)],
    "rr": [["rr_ms"]] + [[str(CHANCE.randint(850, 1100))] for _ in range(60)],
    "temperature": [["time_s", "temperature (°C)"]] + [[str(180 * n), f"{33 + math.sin(n / 9):.2f}"]
                                                       for n in range(90)],
}


def text(rows, between=",", end="\n", cell=str):
    return "".join(between.join(map(cell, row)) + end for row in rows)


def comma(cell):
    return cell.replace(".", ",")


def grouped(cell):
    return f'"{int(cell):,}"' if cell.isdigit() else cell


def holes(rows):
    return [row for n, full in enumerate(rows) for row in ([full, [""] * len(full), []] if n % 25 == 0 else [full])]


SPELLINGS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16, big and unmarked": lambda rows: text(rows).encode("utf-16-be"),
    "Windows-1252": lambda rows: ("Messung Übung\n" + text(rows, ";", cell=comma)).encode("cp1252"),
    "carriage returns": lambda rows: text(rows, end="\r").rstrip(),
    "blanks": lambda rows: text(rows, "   ", cell=lambda c: " " + c),
    "padded, with a last separator": lambda rows: text(rows, " , ", ",\n"),
    "quoted decimal commas": lambda rows: text(rows, cell=lambda c: f'"{comma(c)}"'),
    "thousands": lambda rows: text(rows, cell=grouped),
    "titles": lambda rows: "sep=,\nWard 7, bed 2\n2025\n\n" + text(rows) + "\nEnd of export\n",
    "empty rows": lambda rows: text(holes(rows)),
    "a total": lambda rows: text(rows + [["Total"] + ["99999"] * (len(rows[0]) - 1)]),
    "capitals": lambda rows: text(rows).upper(),
    "row numbers and notes": lambda rows: text([["", *rows[0], "note"]] + [[str(n), *row, "fine" * (n % 9 == 0)]
                                                                           for n, row in enumerate(rows[1:])]),
    "a row of units": lambda rows: text([rows[0], ["-"] * len(rows[0])] + rows[1:]),
    "exponents": lambda rows: text(rows[:1]) + text(rows[1:], cell=lambda c: f"{float(c):.8E}"),
}


def dated(pattern):
    return lambda t: (START + datetime.timedelta(seconds=t)).strftime(pattern)


CLOCKS = [("Time (ms)", lambda t: f"{t * 1e3:.0f}"),
          ("timestamp [ns]", lambda t: f"{674467726216804212 + round(t * 1e9)}"),
          ("timestamp", lambda t: f"{1742255995 + t:.3f}"), ("epoch", lambda t: f"{1742255995000 + t * 1e3:.0f}"),
          ("when", dated("%Y-%m-%dT%H:%M:%S.%f+01:00")), ("Zeit", dated("%d.%m.%Y %H:%M:%S.%f")),
          ("time", dated("%m/%d/%Y %I:%M:%S.%f %p")), ("time", dated("%H:%M:%S.%f")),
          ("", lambda t: f"0 days {t // 3600:02.0f}:{t // 60 % 60:02.0f}:{t % 60:09.6f}"),
          ("date,time", dated("%d/%m/%y,%H:%M:%S.%f"))]


class Variants(CommandTest):
    def read(self, content, *flags):
        return self.columns(self.write("table.txt", content), *flags)

    def test_spellings(self):
        for kind, rows in TABLES.items():
            clean = self.read(text(rows))
            self.assertEqual(clean[-1], [float(row[-1]) for row in rows[1:]])
            for name, spell in SPELLINGS.items():
                with self.subTest(f"{kind}: {name}"):
                    self.assertEqual(self.read(spell(rows)), clean)

    def test_clocks(self):
        for kind in ("ecg", "ppg", "temperature"):
            titles, *rows = TABLES[kind]
            clean = self.read(text(TABLES[kind]))
            for title, clock in CLOCKS:
                with self.subTest(f"{kind}: {title} {clock(0)}"):
                    stamped = [[title, *titles[1:]]] + [[clock(float(row[0])), *row[1:]] for row in rows]
                    self.assertEqual(self.read(text(stamped)), clean)
            self.assertEqual(self.read(text([titles] + rows[::-1])), clean)

    def test_units(self):
        clean = self.json("analyze", self.write("clean.csv", text(TABLES["ecg"])))
        for title, factor in (("ECG [µV]", 1000), ("ecg_V", 0.001), ("Lead II in uV", 1000)):
            rows = [["time_s", title]] + [[t, f"{float(v) * factor:.6f}"] for t, v in TABLES["ecg"][1:]]
            ecg = self.json("analyze", self.write("t.csv", text(rows)))["ecg"]
            self.assertEqual({**ecg, "lead": "ecg"}, clean["ecg"])
        self.assertEqual(self.read("time_s,Temp (°F)\n0,95\n60,98.6\n")[1], [35, 37])
        self.assertEqual(self.read("rr\n0.8 s\n0.75 s\n0.7 s\n900 ms\n")[1], [800, 750, 700])
        self.assertEqual(self.read("rr (s)\n0.8\n0.75\n")[1], [800, 750])
        info = self.json("info", self.write("a.csv", "t;x;y;z\ns;m/s2;m/s2;m/s2\n0;0;9,81;0\n0,02;0;9,8;0\n"))
        self.assertEqual([(c["kind"], c["unit"]) for c in info["channels"]], [("acceleration", "m/s2")] * 3)

    def test_gaps_and_empty_cells_shift_nothing(self):
        titles, *rows = TABLES["ecg"]
        times, values = self.read(text([titles] + rows[:500] + rows[900:1200] + [[rows[1200][0], ""]] + rows[1201:]))
        wanted = [None if 500 <= n < 900 or n == 1200 else float(row[1]) for n, row in enumerate(rows)]
        self.assertEqual((times[-1], values), (7.996, wanted))

    def test_a_fault_in_the_first_row_costs_only_that_row(self):
        self.assertEqual(self.read("time_s,ecg\n0,about 5\n0.01,6\n0.02,7\n0.03,8\n")[1], [None, 6, 7, 8])
        self.assertEqual(self.read("time_s,ecg\nn/a,5\n0.01,6\n0.02,7\n0.03,8\n")[0], [0, 0.01, 0.02, 0.03])

    def test_stamps_that_come_in_packets_or_stray(self):
        values = ecg_uv(60, 130)
        stamps = [(n // 73 * 73 / 130 + CHANCE.random() * 0.03 * (n > 0)) for n in range(len(values))]
        stamps[4000] = 3.3
        self.write("t.csv", "time_s,ecg_uV\n" + "".join(f"{t:.3f},{v}\n" for t, v in zip(stamps, values)))
        self.assertEqual(self.columns("t.csv")[1], values)
        self.assertAlmostEqual(self.json("analyze", "t.csv")["ecg"]["heart_rate_bpm"], 72, delta=0.8)

    def test_rows_that_share_a_coarse_stamp(self):
        for pattern, seconds, first_s in ("%H:%M:%S", 12, 0), ("%H:%M:%S", 12, 0.9), ("%Y-%m-%d %H:%M", 200, 20):
            rows = [(dated(pattern)(first_s + n / 125), v) for n, v in enumerate(ecg_uv(seconds, 125))]
            info = self.json("info", self.write("t.csv", "time,ecg\n" + text(rows)))
            self.assertEqual((info["channels"][0]["rate_hz"], info["warnings"]), (125, []))
        self.assertIn("--rate", self.refused("info", self.write("t.csv", "time,ecg\n" + text(rows[5000:6000]))))

    def test_a_rate_above_the_table(self):
        for line, rate_hz in (("# Number of samples: 3000, rate: 250 Hz", 250), ("3000 samples at 250 Hz", 250),
                              ("250 Hz sampling rate, 12 bit", 250), ("Sample rate: 1,000 Hz", 1000),
                              ("Sampling rate (kHz): 0.5", 500), ("SampleRate=512.5", 512.5), ("ch1 fs=2.5e+02", 250),
                              ("Sampling interval: 4 ms", 250), ("Abtastrate: 511,562\u00a0Hertz", 511.562),
                              ("sampling_frequency 360", 360), ("Sample 17, heart rate 72", None),
                              ("Samples filtered at 50 Hz", None)):
            with self.subTest(line):
                self.write("t.csv", f"{line}\necg\n1\n2\n3\n")
                if rate_hz:
                    self.assertEqual(self.json("info", "t.csv")["channels"][0]["rate_hz"], rate_hz)
                else:
                    self.assertIn("--rate", self.refused("info", "t.csv"))

    def test_columns_beside_the_signal(self):
        def kinds(titles, rows):
            info = self.json("info", self.write("t.csv", titles + "\n" + text(rows)))
            return [channel["kind"] for channel in info["channels"]]
        self.assertEqual(kinds("time_s,HR,RR", [(n, 72, 16) for n in range(30)]), ["heart_rate", "unknown"])
        self.assertEqual(kinds("time_ms,lead_off,ecg,rr_ms", [(4 * n, 0, n, 830) for n in range(99)]),
                         ["unknown", "ecg", "unknown"])
        self.assertEqual(kinds("Beat,R-R,HR", [(n, 800 + n, 72) for n in range(30)]), ["intervals"])
        self.write("t.csv", "timestamp,rr,since_start\n" + text((1600000000000 + 800 * n, 800, n) for n in range(30)))
        self.assertEqual(self.json("info", "t.csv")["start"], "2020-09-13T12:26:40.000+00:00")
        self.assertEqual(self.read("time_s,SpO2\n0,0.96\n1,0.97\n")[1], [96, 97])

    def test_an_interval_that_was_taken_out_is_a_gap(self):
        for hole in ("", "NA"):
            rows = list(enumerate([hole] + [800] * 200 + [hole] * 2 + [900] * 200 + [hole]))
            summary = self.json("analyze", self.write("t.csv", "Beat,rr_ms\n" + text(rows)))
            self.assertEqual(summary["ecg"]["hrv"]["rmssd_ms"], 0)
            self.assertAlmostEqual(summary["duration_s"], 202 * 0.8 + 200 * 0.9)
            self.assertIn("2 of the intervals are missing", summary["warnings"][0])

    def test_a_rate_that_changes_is_evened_out(self):
        rows = [(n / 500, v) for n, v in enumerate(ecg_uv(60, 500)) if n < 15000 or n % 2 == 0]
        summary = self.json("analyze", self.write("t.csv", "time_s,ecg_uV\n" + text(rows)))
        self.assertAlmostEqual(summary["ecg"]["fastest_bpm"], 72, delta=0.1)
        self.assertAlmostEqual(summary["ecg"]["slowest_bpm"], 72, delta=0.1)
        self.assertIn("interpolated", summary["warnings"][0])


class Doubts(CommandTest):
    def refusal(self, content, *flags):
        return self.refused("info", self.write("t.csv", content), *flags)

    def test_what_is_ambiguous_names_its_flag(self):
        waveform = [[512 + v // 4] for v in ecg_uv()]
        self.assertIn("--rate", self.refusal("ecg\n1\n2\n3\n"))
        self.assertIn("--columns", self.refusal("1,2\n3,4\n5,6\n"))
        self.assertIn("--columns", self.refusal("a,b\n1,2\n3,4\n5,6\n"))
        self.assertIn("--columns", self.refusal(text(waveform)))
        self.assertIn("--columns", self.refusal("time,ecg\n" + text(enumerate(ecg_uv(1)))))
        self.assertIn("--columns", self.refusal("time_s,ecg\n0,004,0,12\n0,008,0,15\n0,012,0,18\n"))

    def test_day_or_month(self):
        self.write("t.csv", "time,temp\n03/04/2025 10:00,33\n03/04/2025 10:01,34\n")
        self.assertIn("--dates", self.json("info", "t.csv")["warnings"][0])
        self.assertEqual(self.json("info", "t.csv", "--dates", "mdy")["start"], "2025-03-04T10:00:00.000")
        self.write("t.csv", "time,temp\n03/04/2025 23:59,33\n03/05/2025 00:00,34\n")
        self.assertEqual(self.json("info", "t.csv")["start"], "2025-03-04T23:59:00.000")

    def test_a_row_for_each_channel_is_no_signal(self):
        rows = [(n / 250, lead, n) for n in range(9) for lead in ("I", "II")]
        self.assertIn("line 3 is of another lead", self.refusal("time_s,lead,ecg\n" + text(rows)))

    def test_clocks_that_could_mislead(self):
        self.write("t.csv", "time,spo2\n00:00,96\n00:01,96\n00:02,97\n")
        self.assertIn("hours and minutes", self.json("info", "t.csv")["warnings"][0])
        set_back = [(f"2025-10-26 02:{n % 60:02}:00", 96) for n in range(50, 70)]
        self.assertEqual(self.json("info", self.write("t.csv", "time,spo2\n" + text(set_back)))["start"],
                         "2025-10-26T02:50:00.000")

    def test_a_stated_rate_that_the_stamps_deny(self):
        self.write("t.csv", "Sample rate: 500 Hz\n" + text(TABLES["ecg"]))
        info = self.json("info", "t.csv")
        self.assertEqual(info["channels"][0]["rate_hz"], 250)
        self.assertRegex(info["warnings"][0], "500 Hz.*250 Hz")

    def test_limits(self):
        rows = TABLES["ecg"][:900] + [[f"{1e9 + float(t)}", v] for t, v in TABLES["ecg"][900:]]
        self.assertRegex(self.refusal(text(rows)), "row 900.*limit is 60")
        self.assertIn("64 MB", self.refusal("ecg\n" + "1" * (65 << 20)))
        self.assertIn("512 columns", self.refusal(text([["ecg"] * 600] + [["1"] * 600] * 5)))

    def test_a_label_stays_text_in_a_spreadsheet(self):
        self.write("t.csv", 'time_s,"=HYPERLINK(""x"") ecg"\n0,1\n0.004,2\n')
        self.vitalkit("convert", "t.csv", "out.csv")
        self.assertTrue(re.match(r"time_s,\"'=HYPER", (self.folder / "out.csv").read_text()))
