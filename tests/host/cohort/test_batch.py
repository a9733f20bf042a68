import contextlib
import os
import signal
import subprocess
import time
from pathlib import Path

from command import VITALKIT, CommandTest, table
from signals import ecg_uv, write_wfdb


def worker_with(parent, name):
    """The id of its child that has this file open."""
    with contextlib.suppress(OSError):
        for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
            if any(link.readlink().name == name for link in Path(f"/proc/{child}/fd").iterdir()):
                return int(child)


class Batch(CommandTest):
    def setUp(self):
        super().setUp()
        (self.folder / "in/ward <b>").mkdir(parents=True)
        for bpm in (60, 72, 90):
            write_wfdb(self.folder / "in", f"r{bpm}", 250, {"II": ecg_uv(bpm=bpm)})
        self.write("in/r60.atr", bytes(2))
        self.write("in/ward <b>/=rr.txt", "rr_ms\n" + "1200\n" * 40)
        self.write("in/broken.edf", bytes(300))
        self.write("in/.hidden", "x")

    def files(self, folder):
        root = self.folder / folder
        return {str(path.relative_to(root)): path.read_bytes() for path in root.rglob("*") if path.is_file()}

    def test_a_table_an_index_and_the_bad_file_listed(self):
        done = self.vitalkit("batch", "in/", "--out", "in/out")
        self.assertIn("broken.edf", done.stderr)
        self.assertEqual([(row["file"], row["status"], row["ecg.heart_rate_bpm"]) for row in
                          table(self.folder / "in/out/cohort.csv")],
                         [("broken.edf", "failed", ""), ("r60.hea", "ok", "60"), ("r72.hea", "ok", "72"),
                          ("r90.hea", "ok", "90"), ("ward <b>/=rr.txt", "ok", "50")])
        index = (self.folder / "in/out/index.html").read_text()
        self.assertNotIn("<b>", index)
        self.assertIn('href="recordings/ward%20%3Cb%3E/%3Drr.txt/report.html"', index)
        self.vitalkit("analyze", "in/r72.hea", "--out", "alone")
        self.assertLess(self.files("alone").items(), self.files("in/out/recordings/r72.hea").items())

    def test_a_second_run_does_what_is_left_or_changed(self):
        self.vitalkit("batch", "in", "--out", "out")
        self.assertIn("0 analysed, 4 already done, 1 not read", self.vitalkit("batch", "in", "--out", "out").stdout)
        os.truncate(self.folder / "in/r72.dat", 4000)
        (self.folder / "out/recordings/r90.hea/summary.json").unlink()
        self.assertIn("2 analysed, 2 already done", self.vitalkit("batch", "in", "--out", "out").stdout)
        self.assertIn("4 analysed", self.vitalkit("batch", "in", "--out", "out", "--step", 5).stdout)

    def test_shards_give_what_one_run_gives(self):
        self.vitalkit("batch", "in", "--out", "whole", "--jobs", 1)
        for index in (3, 1, 2):
            self.vitalkit("batch", "in", "--out", "parts", "--shard", f"{index}/3")
        self.assertFalse((self.folder / "parts/cohort.csv").exists())
        self.assertIn("0 analysed", self.vitalkit("batch", "in", "--out", "parts").stdout)
        self.assertEqual(self.files("parts"), self.files("whole"))

    def test_a_run_that_was_killed_is_finished(self):
        self.vitalkit("batch", "in", "--out", "whole")
        with subprocess.Popen([VITALKIT, "batch", "in", "--out", "cut", "--jobs", "1"], cwd=self.folder,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as run:
            while run.poll() is None and not (self.folder / "cut/recordings/r72.hea").exists():
                time.sleep(0.001)
            run.kill()
            run.communicate()
        self.assertNotIn(" 0 already done", self.vitalkit("batch", "in", "--out", "cut").stdout)
        self.assertEqual(self.files("cut"), self.files("whole"))

    def test_a_worker_that_dies_costs_only_its_recording(self):
        write_wfdb(self.folder / "in", "a", 250, {"II": ecg_uv(10) * 600})
        with subprocess.Popen([VITALKIT, "batch", "in", "--out", "out", "--jobs", "1"], cwd=self.folder, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
            while run.poll() is None and not (worker := worker_with(run.pid, "a.dat")):
                time.sleep(0.005)
            os.kill(worker, signal.SIGKILL)
            printed, warned = run.communicate()
        self.assertIn("4 analysed, 0 already done, 2 not read", printed)
        self.assertIn("a.hea: its analysis ended abruptly", warned)

    def test_what_it_passes_over_or_would_spoil_is_named(self):
        (self.folder / "in/linked").symlink_to("ward <b>")
        self.assertIn("linked: is a link to a folder", self.vitalkit("batch", "in", "--out", "out").stderr)
        (self.folder / "in").rename(self.folder / "recordings")
        self.assertIn("new folder", self.refused("batch", "recordings", "--out", ".", status=2))

    def test_nothing_to_do_and_wrong_usage(self):
        self.assertIn("absent", self.refused("batch", "absent", "--out", "out"))
        for flags in (["--out", "in"], ["--out", "o", "--shard", "0/2"], ["--out", "o", "--shard", "3/2"], []):
            self.refused("batch", "in", *flags, status=2)
