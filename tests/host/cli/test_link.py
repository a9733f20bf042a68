"""download, record and device, on memory images and on simulated devices behind pseudo-terminals."""
import json
import os
import random
import resource
import signal
import subprocess
import time
from unittest import mock

from command import VITALKIT
from live_device import LiveDeviceTest


class LinkTest(LiveDeviceTest):
    def make(self, seconds, *words, profile="holter", image="port.img"):
        self.vitalkit("simulate", profile, "--storage", image, "--seconds", seconds, *words)

    def files(self, folder="out"):
        return sorted((self.folder / folder).glob("[!.]*"))

    def size(self, pattern):
        try:
            return sum(path.stat().st_size for path in self.folder.glob(pattern))
        except FileNotFoundError:
            return 0

    def on_a_full_disk(self, room, *words):
        done = subprocess.run([VITALKIT, *map(str, words)], cwd=self.folder, capture_output=True, text=True,
                              timeout=500, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room,) * 2))
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertRegex(done.stderr, r"make room[^\n]*\n$")


class Download(LinkTest):
    def test_a_line_gives_what_the_image_gives_for_every_profile(self):
        for profile, seconds in ("holter", 5), ("band", 3), ("watch", 3), ("sixlead", 3), ("patch", 3600):
            with self.subTest(profile):
                for _ in range(2):
                    self.make(seconds, profile=profile, image=f"{profile}.img")
                stored, listed = self.stored(f"{profile}.img"), self.json("device", f"{profile}.img", "list")
                device = self.simulate(profile, port=profile, speed=2)
                self.assertEqual(self.json("device", profile, "list")[:2], listed)
                self.vitalkit("download", profile, "--out", f"{profile}.line")
                self.assertEqual([path.read_bytes() for path in self.files(f"{profile}.line")][:2], stored)
                self.assertEqual([entry["size_bytes"] for entry in listed], [len(data) for data in stored])
                device.terminate()

    def test_files_are_private_and_skipped_once_they_are_whole(self):
        self.make(5)
        self.vitalkit("download", "port.img", "--out", "out")
        before = self.files()[0].stat()
        self.assertIn("already there", self.vitalkit("download", "port.img", "--out", "out").stdout)
        self.assertEqual(self.files()[0].stat().st_ino, before.st_ino)
        self.assertEqual((before.st_mode & 0o777, (self.folder / "out").stat().st_mode & 0o777), (0o600, 0o700))

    def test_a_cut_or_damaged_copy_is_made_whole(self):
        self.make(20)
        whole, = self.stored()
        self.simulate("holter")
        for source in "port.img", "port":
            self.vitalkit("download", source, "--out", "out")
            for held in b"", whole[:10], whole[:9000], whole[:5000] + bytes(700) + whole[5700:], b"?" + whole[1:]:
                self.files()[0].write_bytes(held)
                self.vitalkit("download", source, "--out", "out")
                self.assertEqual([path.read_bytes() for path in self.files()], [whole])

    def test_another_file_of_the_same_name_is_kept(self):
        self.make(5)
        self.make(5, "--scenario", "af", image="other.img")
        for image in "port.img", "other.img", "port.img", "other.img":
            self.vitalkit("download", image, "--out", "out")
        self.assertEqual([path.read_bytes() for path in self.files()], self.stored() + self.stored("other.img"))

    def test_killed_or_out_of_room_it_leaves_nothing_that_looks_whole_and_goes_on(self):
        self.make(150)
        whole, = self.stored()
        self.simulate("holter", speed=1)
        self.on_a_full_disk(10001, "download", "port", "--out", "out")
        self.assertEqual((self.files(), self.size("out/.*")), ([], 10001))
        dice = random.Random(1)
        for _ in range(6):
            goal = self.size("out/.*") + dice.randrange(20000)
            process = self.begin("download", "port", "--out", "out")
            self.until(lambda: self.size("out/.*") >= goal or self.files())
            process.kill()
            process.wait()
            self.assertIn([path.read_bytes() for path in self.files()], ([], [whole]))
        self.assertRegex(self.vitalkit("download", "port", "--out", "out").stdout, "resumed|already")
        self.assertEqual([path.read_bytes() for path in (self.folder / "out").iterdir()], [whole])

    def test_a_recording_under_way_is_added_to_later(self):
        self.simulate("holter")
        self.vitalkit("device", "port", "start")
        self.until(lambda: self.json("device", "port", "list")[0]["size_bytes"] > 3000)
        self.assertIn("has not ended", self.vitalkit("download", "port", "--out", "out").stdout)
        self.vitalkit("device", "port", "stop")
        self.assertIn("resumed", self.vitalkit("download", "port", "--out", "out").stdout)
        self.assertEqual([path.read_bytes() for path in self.files()], self.stored())


class Record(LinkTest):
    def test_it_shows_vital_signs_and_ends_as_the_stored_recording(self):
        self.simulate("holter", speed=4)
        printed = self.vitalkit("record", "port", "--seconds", 12, "--out", "live.vkr").stdout
        self.assertRegex(printed, r"heart \d\d bpm")
        self.assertEqual([(self.folder / "live.vkr").read_bytes()], self.stored())
        self.assertEqual((self.folder / "live.vkr").stat().st_mode & 0o777, 0o600)
        self.assertAlmostEqual(self.json("info", "live.vkr")["duration_s"], 12, delta=0.1)

        (self.folder / "notes.vkr").write_text("not a recording")
        self.assertIn("whole recording already", self.refused("record", "port", "--out", "live.vkr"))
        self.assertIn("not overwritten", self.refused("record", "port", "--out", "notes.vkr"))
        self.assertIn("cannot be written", self.refused("record", "port", "--out", "missing/live.vkr"))
        self.assertEqual((self.folder / "notes.vkr").read_text(), "not a recording")
        self.assertEqual(self.json("device", "port", "status")["recordings"], 1)

    def test_a_spot_measurement_ends_with_its_result(self):
        self.simulate("watch")
        self.assertRegex(self.vitalkit("record", "port", "--out", "spot.vkr").stdout, r"result: +heart \d\d bpm")

    def test_killed_or_out_of_room_its_file_opens_and_a_second_run_completes_it(self):
        self.simulate("holter")
        words = "record", "port", "--seconds", 40, "--out", "live.vkr"
        self.on_a_full_disk(5003, *words)
        dice = random.Random(2)
        for _ in range(3):
            self.assertGreater(self.json("info", "live.vkr")["duration_s"], 1)
            goal, process = self.size("live.vkr") + dice.randrange(5000), self.begin(*words)
            self.until(lambda: self.size("live.vkr") >= goal)
            process.kill()
            process.wait()
        if self.size("live.vkr") < sum(entry["size_bytes"] + (not entry["finished"]) * 10**9
                                       for entry in self.json("device", "port", "list")):
            self.vitalkit(*words)
        self.assertEqual([(self.folder / "live.vkr").read_bytes()], self.stored())

    def test_it_outlasts_a_device_that_dies_and_comes_back(self):
        device = self.simulate("holter")
        process = self.begin("record", "port", "--seconds", 30, "--out", "live.vkr")
        self.until(lambda: self.size("live.vkr") > 9000)
        device.kill()
        device.wait()
        (self.folder / "port").unlink()
        self.simulate("holter")
        self.assertEqual(process.wait(), 0)
        self.assertEqual([(self.folder / "live.vkr").read_bytes()], self.stored())

    def test_what_is_only_streamed_is_taken_up_again_too(self):
        self.simulate("holter", speed=3)
        words = "record", "port", "--seconds", 12, "--mode", "stream", "--out", "live.vkr"
        process = self.begin(*words)
        self.until(lambda: self.size("live.vkr") > 1000)
        process.kill()
        process.wait()
        beginning = (self.folder / "live.vkr").read_bytes()
        self.vitalkit(*words)
        self.assertTrue((self.folder / "live.vkr").read_bytes().startswith(beginning[:1000]))
        self.assertAlmostEqual(self.json("info", "live.vkr")["duration_s"], 12, delta=0.1)
        self.assertEqual(self.json("device", "port", "list"), [])

    def test_ctrl_c_ends_its_own_recording_and_leaves_anothers(self):
        self.simulate("holter")
        for name, state in ("own.vkr", "idle"), ("joined.vkr", "measuring"):
            process = self.begin("record", "port", "--out", name)
            self.until(lambda: self.size(name) > 3000)
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(), 0)
            self.assertEqual(self.json("device", "port", "status")["state"], state)
            if state == "idle":
                self.vitalkit("device", "port", "start")
        self.assertIn("goes on", self.vitalkit("record", "port", "--seconds", 2, "--out", "more.vkr").stdout)
        self.vitalkit("device", "port", "stop")
        own, other = self.stored()
        self.assertEqual((self.folder / "own.vkr").read_bytes(), own)
        for name in "joined.vkr", "more.vkr":
            self.assertTrue(other.startswith((self.folder / name).read_bytes()))


class Convert(LinkTest):
    def test_killed_or_out_of_room_it_leaves_nothing_that_looks_whole(self):
        self.make(120)
        (self.folder / "in.vkr").write_bytes(self.stored()[0])
        for extension in "vkr", "hea", "edf", "csv":
            with self.subTest(extension):
                for folder in "whole", "out":
                    (self.folder / extension / folder).mkdir(parents=True)
                self.vitalkit("convert", "in.vkr", f"{extension}/whole/a.{extension}")
                whole = {path.name: path.read_bytes() for path in self.files(f"{extension}/whole")}
                words = "convert", "in.vkr", f"{extension}/out/a.{extension}"
                self.on_a_full_disk(5000, *words)
                self.assertEqual(self.files(f"{extension}/out"), [])
                process = self.begin(*words)
                self.until(lambda: self.size(f"{extension}/out/.*") > 0 or process.poll() is not None)
                process.kill()
                process.wait()
                self.assertTrue(all(path.read_bytes() == whole[path.name] for path in self.files(f"{extension}/out")))
                self.vitalkit(*words)
                left = {path.name: path.read_bytes() for path in (self.folder / extension / "out").iterdir()}
                self.assertTrue(left == whole)


class Device(LinkTest):
    def test_a_session_from_setting_up_to_erasing(self):
        self.simulate("holter")
        with mock.patch.dict(os.environ, TZ="XYZ-5:30"):
            self.vitalkit("device", "port", "set", 'subject=S"17', "ecg_rate_hz=500", "clock=now")
        settings = {entry["name"]: entry["value"] for entry in self.json("device", "port", "set")}
        self.assertEqual((settings["subject"], settings["ecg_rate_hz"], settings["zone_min"]), ('S"17', "500", "330"))
        self.assertIn("250|500|1000|2000", self.refused("device", "port", "set", "ecg_rate_hz=300", status=2))
        self.assertIn("no setting", self.refused("device", "port", "set", "colour=red", status=2))
        self.assertIn("not recording", self.refused("device", "port", "mark"))

        self.vitalkit("device", "port", "start", "--mode", "store")
        status = self.json("device", "port", "status")
        self.assertEqual((status["state"], status["mode"], status["recording"]), ("measuring", "store", 1))
        self.assertGreaterEqual(status["clock"], time.strftime("%Y-%m-%d", time.gmtime(time.time() - 86400)))
        for words in ("set", "ecg_gain=12"), ("start",), ("erase", "--yes"):
            self.assertIn("stop it first", self.refused("device", "port", *words))
        self.vitalkit("device", "port", "mark", "dizzy")
        self.vitalkit("device", "port", "mark", "--cuff", "120/80")
        self.refused("device", "port", "mark", "--cuff", "80/120", status=2)
        self.vitalkit("device", "port", "stop")
        self.assertIn(b"dizzy", self.stored()[0])

        self.assertIn("--yes", self.refused("device", "port", "erase", status=2))
        of_memory = self.json("device", "port.img", "status")
        self.assertEqual((of_memory["recordings"], of_memory["charging"], status["charging"]), (1, None, False))
        self.vitalkit("device", "port", "erase", "--yes")
        self.assertEqual((self.json("device", "port", "list"), self.json("device", "port.img", "list")), ([], []))

    def test_a_missing_chip_fails_the_self_test_and_is_logged(self):
        self.simulate("holter", "--without", "mpu9250")
        results = json.loads(self.vitalkit("device", "port", "selftest", "--json", status=1).stdout)
        self.assertEqual([entry["part"] for entry in results if entry["result"] != "ok"], ["mpu9250"])
        self.assertEqual(self.json("device", "port", "log")[0]["part"], "mpu9250")
        self.until(lambda: self.json("device", "port.img", "log") == self.json("device", "port", "log"))

    def test_auto_finds_one_device_and_never_chooses_between_two(self):
        with mock.patch.dict(os.environ, VITALKIT_PORTS=f"{self.folder}/usb?"):
            self.assertIn("no device", self.refused("device", "auto", "status"))
            self.simulate("band", port="usb1")
            self.assertEqual(self.json("device", "auto", "status")["device"], "band")
            self.simulate("watch", port="usb2")
            self.assertIn("name one", self.refused("device", "auto", "erase", "--yes"))

    def test_what_is_no_device_gets_one_line(self):
        self.make(1)
        (self.folder / "text").write_text("hello\n" * 200)
        self.assertIn("no such port", self.refused("device", "nothing", "status"))
        self.assertIn("text", self.refused("download", "text", "--out", "out"))
        self.assertIn("a memory alone", self.refused("device", "port.img", "erase", "--yes"))
        self.assertIn("a memory alone", self.refused("record", "port.img", "--out", "live.vkr"))
        self.refused("device", "port.img", "dance", status=2)
        self.refused("device", "port.img", "status", "--yes", status=2)
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["port.img", "text"])

    def test_a_port_that_is_silent_or_in_use_gets_one_line(self):
        ours, theirs = os.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        process = self.begin("device", os.ttyname(theirs), "status")
        os.read(ours, 1)
        self.assertIn("another program", self.refused("device", os.ttyname(theirs), "status"))
        self.assertEqual(process.wait(), 1)
