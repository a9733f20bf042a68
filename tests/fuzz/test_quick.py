"""Each target on its seeds, on every past finding, and on seeded mutations of both."""
import os
import subprocess
from pathlib import Path

from command import VITALKIT, CommandTest
from fuzz.seeds import sow

MUTATIONS = 400  # For each target.
SLOW = {"analysis": 60, "holter_link": 60, "band_link": 60, "patch_link": 60, "gatt": 60, "update": 60,
        "old_patch": 100, "kept": 200}


class Quick(CommandTest):
    def test_every_target(self):
        program = Path(VITALKIT).parent / "tests/fuzz/fuzz"
        for corpus in sow(self.folder):
            with self.subTest(corpus.name):
                seeds = sorted(corpus.iterdir())
                done = subprocess.run([program, str(SLOW.get(corpus.name, MUTATIONS) // len(seeds)), *seeds],
                                      env={**os.environ, "VITALKIT_FUZZ": corpus.name, "CMOCKA_TEST_ABORT": "1"},
                                      capture_output=True, text=True, errors="replace", timeout=300)
                self.assertEqual(done.returncode, 0, done.stderr)
