"""Tests that run the command beside the stand-in for BlueZ. They mostly wait, so they run side by side."""
import os
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

from command import TESTS, VITALKIT
from live_device import LiveDeviceTest


def side_by_side(_loader, suites, _pattern):
    """For a module's load_tests."""
    class Suite(unittest.TestSuite):
        def run(self, result, debug=False):
            with ThreadPoolExecutor(self.countTestCases()) as pool:
                list(pool.map(lambda test: test(result), self))
            return result

    return Suite(test for suite in suites for test in suite)


class AirTest(LiveDeviceTest):
    """The command sees only this test's own bus and ports."""

    def setUp(self):
        super().setUp()
        self.environment = {**os.environ, "VITALKIT_PORTS": f"{self.folder}/port*"}

    def air(self, *sensors):
        self.bluez = subprocess.Popen([sys.executable, "-B", TESTS / "support/bluez.py", *sensors], text=True,
                                      stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.addCleanup(self.close_air)
        address = self.bluez.stdout.readline().strip()
        self.assertTrue(address.startswith("unix:path="), address)
        self.environment["DBUS_SYSTEM_BUS_ADDRESS"] = address

    def close_air(self):
        """Returns what the stand-in has printed."""
        return "" if self.bluez.stdout.closed else self.bluez.communicate()[0]

    def start(self, *words, program=VITALKIT, **options):
        process = subprocess.Popen([program, *map(str, words)], cwd=self.folder, env=self.environment, text=True,
                                   stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        output = process.communicate(timeout=200)
        self.assertEqual(process.returncode, status, output[1])
        return subprocess.CompletedProcess(process.args, status, *output)

    def vitalkit(self, *words, status=0):
        return self.finish(self.start(*words), status)

    def samples(self, name, channel=0):
        """From the first that is known to the last; None where one is missing."""
        values = self.columns(name, "--channels", channel)[1]
        known = [place for place, value in enumerate(values) if value is not None]
        return values[known[0]:known[-1] + 1]

    def until_larger(self, name, size):
        path = self.folder / name
        self.until(lambda: path.exists() and path.stat().st_size > size)
