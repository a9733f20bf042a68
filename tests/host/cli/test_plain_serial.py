"""What only prints text on a serial port: an Arduino, and the patch's prototype. Each is behind a pseudo-terminal."""
import contextlib
import os
import pty
import select
import termios
import threading
import time
import tty

from bluez_sensors import ecg_uv
from on_air import AirTest, side_by_side

load_tests = side_by_side


def counts(time_s):
    return 512 + ecg_uv(time_s) // 4


class PlainSerialTest(AirTest):
    def plug_in(self, behave, port="port"):
        """`behave` is called again and again with the line's far end."""
        far, near = pty.openpty()
        tty.setraw(near)
        os.set_blocking(far, False)
        (self.folder / port).symlink_to(os.ttyname(near))
        unplugged = threading.Event()

        def live():
            while not unplugged.wait(0.02):
                with contextlib.suppress(BlockingIOError):
                    behave(far)
            os.close(far)
            os.close(near)

        thread = threading.Thread(target=live)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(unplugged.set)
        return unplugged

    def arduino(self, line_of, rate_hz, speed=termios.B115200):
        """It begins when the port is opened, and at any other bit rate its lines are noise."""
        sent, start = 0, None

        def behave(far):
            nonlocal sent, start
            setting = termios.tcgetattr(far)[5]
            if setting == speed and (start := start or time.monotonic() + 0.2) < time.monotonic():
                due = range(sent, int((time.monotonic() - start) * rate_hz))
                os.write(far, "".join(map(line_of, due)).encode())
                sent = due.stop
            elif setting == termios.B115200 != speed:
                os.write(far, b"\x00\xf8\x80" * 4)

        return self.plug_in(behave)

    def patch(self, lines, port="port"):
        heard, answer = b"", b""

        def behave(far):
            nonlocal heard, answer
            heard += os.read(far, 4096) if select.select([far], [], [], 0)[0] else b""
            self.assertNotIn(b"DELETE", heard)
            if b"READ" in heard and termios.tcgetattr(far)[5] == termios.B4800:
                heard, answer = b"", b"Connected !\r\n" + b"".join(b"%f\r\n" % value for value in lines)
            answer = answer[os.write(far, answer):]

        self.plug_in(behave, port)

    def test_a_download_from_the_old_patch(self):
        temperatures = [35 + n % 64 / 64 for n in range(960)]
        self.patch(temperatures + [60] * 72 + [97] * 72)
        self.assertIn("1104 values", self.vitalkit("download", "port", "--out", "out").stdout)
        [path] = (self.folder / "out").iterdir()
        self.assertEqual([channel["kind"] for channel in self.json("info", path)["channels"]],
                         ["temperature", "pulse_rate", "spo2"])
        for got, given in zip(self.columns(path, "--channels", 0)[1], temperatures, strict=True):
            self.assertAlmostEqual(got, given, places=3)

    def test_a_download_from_the_old_patch_that_is_cut_short(self):
        self.patch([36.5] * 500)
        self.assertIn("not whole, with 500 values", self.refused("download", "port", "--out", "out"))
        self.assertEqual([path.read_text().count("36.5") for path in (self.folder / "out").iterdir()], [500])

    def test_bare_counts_at_9600_bit_s_with_a_lead_off_and_a_wrong_rate(self):
        self.arduino(lambda n: "!\r\n" if 300 <= n < 310 else f"{counts(n / 200)}\r\n", 200, termios.B9600)
        done = self.vitalkit("record", "port", "--columns", "ecg", "--rate", 250, "--seconds", 7, "--out", "a.vkr")
        self.assertRegex(done.stderr, r"printed \d+\.\d lines a second, not 250")
        self.assertListEqual(self.samples("a.vkr")[:400],
                             [None if 300 <= n < 310 else counts(n / 200) for n in range(1, 401)])

    def test_labels_decimals_and_times_with_a_gap_until_the_cable_is_pulled(self):
        def line_of(n):
            return "" if 200 <= n < 225 else f"t:{5000 + 4 * n}, ecg:{counts(n / 250)}, x:{n}, g:{n % 7 / 100:.2f}\n"

        unplugged = self.arduino(line_of, 2500)
        run = self.start("record", "port", "--columns", "time_ms,ecg,-,ax_g", "--out", "a.vkr")
        self.until_larger("a.vkr", 4000)
        unplugged.set()
        self.assertRegex(self.finish(run, 1).stderr, "(?s)never arrived.*the link is lost.*a.vkr keeps")
        self.assertEqual([channel["rate_hz"] for channel in self.json("info", "a.vkr")["channels"]], [250, 250])
        self.assertAlmostEqual(self.json("analyze", "a.vkr")["ecg"]["heart_rate_bpm"], 75, delta=0.2)
        self.assertEqual(set(self.samples("a.vkr", 1)) - {None}, {n / 100 for n in range(7)})

    def test_large_numbers_with_six_decimals(self):
        self.arduino(lambda n: "91234.500000\n", 100)
        self.vitalkit("record", "port", "--columns", "ir", "--rate", 100, "--seconds", 2, "--out", "a.vkr")
        self.assertEqual(set(self.samples("a.vkr")), {91234.5})

    def test_wrong_columns(self):
        self.arduino(lambda n: "1,2,3\n", 100)
        words = ("record", "port", "--out", "a.vkr", "--columns")
        self.assertIn("needs --rate", self.refused(*words, "ecg", status=2))
        self.assertIn("does not know", self.refused(*words, "nose", "--rate", 100, status=2))
        self.assertIn("for each of --columns", self.refused(*words, "ecg", "--rate", 100, "--wait", 2))
        self.assertFalse((self.folder / "a.vkr").exists())
