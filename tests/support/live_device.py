"""A simulated device that stays alive behind a pseudo-terminal."""
import subprocess
import time

from command import VITALKIT, CommandTest


class LiveDeviceTest(CommandTest):
    def begin(self, *words, **options):
        """Starts the command, and leaves it running until the test ends."""
        process = subprocess.Popen([VITALKIT, *map(str, words)], cwd=self.folder, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)

    def simulate(self, profile, *words, port="port", speed=10):
        image = f"{port}.img"
        process = self.begin("simulate", profile, "--storage", image, "--serial", port, "--speed", speed, *words)
        self.until((self.folder / port).exists)
        return process

    def stored(self, image="port.img"):
        """The recordings' bytes, as the memory image has them."""
        self.vitalkit("download", image, "--out", f"{image}.out")
        return [path.read_bytes() for path in sorted((self.folder / f"{image}.out").iterdir())]
