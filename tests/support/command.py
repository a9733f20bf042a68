"""Runs the built command as a user would, in a scratch folder."""
import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from signals import read_columns

VITALKIT = os.environ["VITALKIT"]
TESTS = Path(__file__).resolve().parent.parent
SANITIZER_STATUS = 99  # Their default, 1, would pass for one of our own errors.
os.environ["ASAN_OPTIONS"] = os.environ["UBSAN_OPTIONS"] = f"exitcode={SANITIZER_STATUS}"
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = "unix:path=/nonexistent"  # No test may reach the real BlueZ.
os.environ["LSAN_OPTIONS"] = f"suppressions={TESTS}/support/leaks.txt:print_suppressions=0"


def table(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class CommandTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def vitalkit(self, *words, status=0):
        done = subprocess.run([VITALKIT, *map(str, words)], cwd=self.folder, capture_output=True, text=True,
                              stdin=subprocess.DEVNULL, timeout=500)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def json(self, *words):
        return json.loads(self.vitalkit(*words, "--json").stdout)

    def refused(self, *words, status=1):
        """The one line that a command fails with."""
        lines = self.vitalkit(*words, status=status).stderr.splitlines()
        self.assertEqual(len(lines), 1, lines)
        return lines[0]

    def assertListEqual(self, first, second, msg=None):
        """Names the first difference: unittest takes minutes to show all those of two long lists."""
        for place, (a, b) in enumerate(zip(first, second)):
            if a != b:
                self.assertEqual(a, b, msg or f"at {place}")
        self.assertEqual(len(first), len(second), msg)

    def write(self, name, content):
        """Text as UTF-8 with its line ends as they are, or bytes."""
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def columns(self, source, *flags):
        """The times and then each channel's values, as `convert` gives them."""
        self.vitalkit("convert", source, "converted.csv", *flags)
        return list(read_columns(self.folder / "converted.csv").values())
