"""That the checks of `make firmware` can fail, and that the images proper start. `make test` runs this after it."""
import contextlib
import dataclasses
import io
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from unittest import mock

from scripts import images

PROFILE = "patch"


class Images(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_one_bit_that_is_stored_differently_is_found(self):
        tape = bytearray(images.path_of(PROFILE, ".tape").read_bytes())
        place = tape.index(b"battery_start")  # First seen on its way into the EEPROM.
        tape[place] ^= 1
        (self.folder / "tape").write_bytes(tape)
        with self.assertRaisesRegex(SystemExit, "differs from the PC at byte") as failure:
            images.emulate(images.path_of(PROFILE, ".test"), self.folder / "tape", images.budget_of(PROFILE).core)
        self.assertAlmostEqual(int(str(failure.exception).split()[8]), place, delta=70)

    def test_each_budget_is_held(self):
        for name, words in ("flash", "bytes of flash"), ("ram", "bytes of RAM"), ("instructions_per_s", "a second"):
            budget = dataclasses.replace(images.budget_of(PROFILE), **{name: 4096})
            with mock.patch.object(images, "budget_of", return_value=budget), contextlib.redirect_stdout(io.StringIO()):
                self.assertRaisesRegex(SystemExit, words + " too many", images.check, [PROFILE])

    def test_each_image_starts_and_finds_that_its_chips_do_not_answer(self):
        for source in Path("firmware/profiles").glob("*.c"):
            log = self.folder / source.stem
            log.touch()
            command = images.qemu(images.path_of(source.stem, ".elf"), images.budget_of(source.stem).core)
            command += ["-icount", "shift=8", "-d", "in_asm,int", "-D", str(log)]  # A slow core soon times out.
            with subprocess.Popen(command, stderr=subprocess.DEVNULL) as qemu:
                deadline = time.monotonic() + 20
                while "IN: vk_part_fail" not in log.read_text() and time.monotonic() < deadline:
                    time.sleep(0.05)
                qemu.kill()
            self.assertIn("IN: vk_part_fail", log.read_text(), source.stem)
            self.assertNotIn("Taking exception", log.read_text(), source.stem)
