import gzip
import json
import os
import random
import select
import signal
import struct
import subprocess
import time

from command import VITALKIT, CommandTest, table
from signals import ecg_uv, write_wfdb


def annotations(rows):
    """rows: (sample, code, text)"""
    data, last = b"", 0
    for sample, code, text in rows:
        data += struct.pack("<HhH", 59 << 10, (sample - last) >> 16, (sample - last) & 65535)
        data += struct.pack("<H", code << 10)
        if text:
            data += struct.pack("<H", 63 << 10 | len(text)) + text.encode() + bytes(len(text) % 2)
        last = sample
    return data + bytes(2)


class Usage(CommandTest):
    def test_every_command_has_help_with_an_example(self):
        overview = self.vitalkit("--help").stdout
        names = [line.split()[0] for line in overview.split("\n\n")[2].splitlines()]
        self.assertLessEqual({"analyze", "info", "convert", "compare", "simulate", "download"}, set(names))
        for name in names:
            self.assertIn(f"Example:\n  vitalkit {name}", self.vitalkit(name, "--help").stdout)

    def test_wrong_usage_is_one_line_and_status_2(self):
        for words in (["analyse"], ["analyze"], ["analyze", "a", "b"], ["analyze", "a", "--colour"], ["info", "a", "b"],
                      ["analyze", "a", "--out"], ["analyze", "a", "--step", "0"], ["analyze", "a", "--rate=fast"],
                      ["analyze", "a", "--cuff", "120/80"], ["info", "a", "--columns", "eeg?"],
                      ["convert", "a", "b.x"], ["info", "a", "--record", "1.5"], ["record", "a", "--out", "b.csv"],
                      ["compare", "a", "b", "--from", "9", "--to", "8"]):
            with self.subTest(words):
                self.assertIn("--help", self.refused(*words, status=2))

    def test_a_missing_empty_or_foreign_file_is_one_line_and_status_1(self):
        self.write("empty.csv", "")
        self.write("photo.jpg", random.Random(1).randbytes(5000))
        self.write("letter.txt", "Dear reader,\nthis is no recording.\n")
        for name in ("absent.hea", "empty.csv", "photo.jpg", "letter.txt", "."):
            self.assertIn(f"vitalkit: {name}: ", self.refused("analyze", name, "--out", "out"))
        self.assertFalse((self.folder / "out").exists())

    def test_a_near_miss_is_told_what_to_name(self):
        write_wfdb(self.folder, "r", 250, {"II": ecg_uv(1)})
        for name, advice in ((self.write("a.csv.gz", gzip.compress(b"rr_ms\n800\n")), "unpack it"),
                             (self.write("a.pdf", "%PDF-1.4\n" + "0000000015 00000 n\n" * 9), "is a PDF"),
                             ("r", "r.hea"), ("r.dat", "r.hea")):
            self.assertIn(advice, self.refused("info", name))


class Outputs(CommandTest):
    def setUp(self):
        super().setUp()
        (self.folder / "in").mkdir()
        write_wfdb(self.folder / "in", "r", 250, {"II": ecg_uv(10)})

    def test_all_are_private_whatever_the_umask(self):
        self.addCleanup(os.umask, os.umask(0))
        self.vitalkit("batch", "in", "--out", "out/cohort")
        self.vitalkit("simulate", "holter", "--storage", "out/card.img", "--seconds", 1)
        for extension in "vkr", "hea", "edf", "bdf", "csv", "pdf":
            self.vitalkit("convert", "in/r.hea", f"out/r.{extension}", "--findings")
        self.assertEqual({path.stat().st_mode & 0o77 for path in self.folder.glob("out/**/*")}, {0})

    def test_a_pipe_is_not_replaced(self):
        os.mkfifo(self.folder / "pipe.csv")
        self.assertIn("no plain file", self.refused("convert", "in/r.hea", "pipe.csv"))
        self.assertTrue((self.folder / "pipe.csv").is_fifo())

    def shown_while_slow(self, *words):
        """What it prints to a terminal, when it may run only now and then."""
        far, near = os.openpty()
        with subprocess.Popen([VITALKIT, *words], cwd=self.folder, stdout=subprocess.DEVNULL, stderr=near) as run:
            while run.poll() is None and not select.select([far], [], [], 0.005)[0]:
                run.send_signal(signal.SIGSTOP)
                time.sleep(0.05)
                run.send_signal(signal.SIGCONT)
        os.write(near, b"$")
        shown = b""
        while not shown.endswith(b"$"):
            shown += os.read(far, 65536)
        os.close(far)
        os.close(near)
        self.assertEqual(run.returncode, 0, shown)
        return shown.decode()

    def test_long_work_shows_progress_on_a_terminal_alone(self):
        write_wfdb(self.folder / "in", "long", 250, {"II": ecg_uv(10) * 100})
        write_wfdb(self.folder, "longer", 250, {"II": ecg_uv(10) * 600})
        for words in ("analyze in/long.hea", "convert longer.hea longer.csv", "batch in --out out",
                      "simulate patch --storage p.img --seconds 170000"):
            with self.subTest(words):
                self.assertRegex(self.shown_while_slow(*words.split()), r"^(\r\w+ing +\d+ %\033\[K)+\r\033\[K\$$")
        self.assertEqual(self.vitalkit("analyze", "in/long.hea").stderr, "")


class Analyze(CommandTest):
    def setUp(self):
        super().setUp()
        write_wfdb(self.folder, "r", 250, {"II": ecg_uv(30), "V5": [0] * 7500})

    def test_its_files(self):
        printed = self.json("analyze", "r.hea", "--out", "a/b", "--step", 2)
        out = self.folder / "a/b"
        self.assertEqual(printed, json.loads((out / "summary.json").read_text()))
        self.assertEqual((printed["duration_s"], printed["ecg"]["heart_rate_bpm"]), (30, 72))
        self.assertIsNone(printed["motion"]["steps"])
        self.assertIn("no acceleration", printed["reasons"]["motion.steps"])
        beats, trends = table(out / "beats.csv"), table(out / "trends.csv")
        self.assertEqual(len(beats), 36)
        for n, beat in enumerate(beats):
            self.assertAlmostEqual(float(beat["time_s"]), 0.4 + n / 1.2, delta=0.004)
        self.assertEqual([row["time_s"] for row in trends], [str(t) for t in range(1, 30, 2)])
        self.assertEqual({(row["heart_rate_bpm"], row["systolic_mmhg"]) for row in trends}, {("72.0", "")})
        self.assertEqual({path.stat().st_mode & 0o77 for path in (out, *out.iterdir())}, {0})

    def test_channels_by_name_or_position(self):
        for choice in ("v5", "1"):
            summary = self.json("analyze", "r.hea", "--channels", choice)
            self.assertIsNone(summary["ecg"]["heart_rate_bpm"])
            self.assertIn("flat", summary["reasons"]["ecg.heart_rate_bpm"])
        self.assertIn("0 II, 1 V5", self.refused("analyze", "r.hea", "--channels", "2"))

    def test_an_input_among_the_outputs_is_spared(self):
        self.write("beats.csv", "rr_ms\n800\n810\n790\n")
        self.assertIn("is an input", self.refused("analyze", "beats.csv", "--out", "."))
        self.assertEqual((self.folder / "beats.csv").read_text(), "rr_ms\n800\n810\n790\n")

    def test_findings_go_out_as_annotations_and_come_back(self):
        self.vitalkit("analyze", "r.hea", "--out", "out")
        for output, marks in (("copy.hea", "copy.atr"), ("copy.edf", "copy.edf")):
            self.vitalkit("convert", "r.hea", output, "--findings")
            self.assertEqual(self.json("compare", marks, "out")["qrs"],
                             {"reference": 36, "test": 36, "sensitivity_pct": 100, "predictivity_pct": 100})

    def test_findings_take_the_place_of_a_recording_s_own_beats(self):
        self.vitalkit("convert", "r.hea", "once.edf", "--findings")
        self.assertIn("own 36 marks", self.vitalkit("convert", "once.edf", "twice.hea", "--findings").stderr)
        self.assertEqual(self.json("compare", "twice.atr", "once.edf")["qrs"]["reference"], 36)


class Compare(CommandTest):
    def test_beats_classes_and_episodes(self):
        self.write("a.atr", annotations([(100, 1, ""), (200, 5, ""), (300, 6, ""), (400, 8, ""), (500, 1, ""),
                                         (1000, 28, "(AFIB"), (3000, 28, "(AFL"), (4000, 28, "(N"), (5000, 32, ""),
                                         (6000, 33, ""), (70000, 1, "")]))
        self.write("b.atr", annotations([(90, 1, ""), (101, 1, ""), (214, 5, ""), (300, 5, ""), (400, 5, ""),
                                         (516, 1, ""), (2000, 28, "(AFIB"), (4500, 28, "(N"), (5500, 5, ""),
                                         (70000, 1, "")]))
        self.assertIn("--rate", self.refused("compare", "a.atr", "b.atr"))
        made = self.json("compare", "a.atr", "b.atr", "--rate", 100)
        self.assertEqual(list(made["qrs"].values()), [6, 7, 83.33, 71.43])
        self.assertEqual(list(made["veb"].values()), [1, 2, 100, 50])
        self.assertEqual(list(made["af_seconds"].values()), [20, 15, 50, 66.67])
        self.assertEqual(list(made["vf_episodes"].values()), [1, 0, 0, None])
        self.assertEqual((made["classes"]["S"]["V"], made["classes"]["none"]["N"]), (1, 2))

    def test_a_foreign_file(self):
        self.assertIn("not a WFDB annotation", self.refused("compare", self.write("a.txt", "words"), "a.txt"))
