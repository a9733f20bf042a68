"""docs/protocol.md is enough to write a client from."""
import random
import struct

from link_by_the_book import BOOK, PING, Client, frame
from live_device import LiveDeviceTest


class ByTheBook(LiveDeviceTest):
    def connect(self, profile, **options):
        self.simulate(profile)
        client = Client(self.folder / "port", **options)
        self.addCleanup(client.close)
        return client

    def start(self, client, **fields):
        self.assertEqual(client.ask("START", **fields)[0], 0)
        self.until(lambda: "recording" in client.ask("STATUS")[1])

    def test_the_books_frame(self):
        self.assertIn(frame(bytes([PING])).hex(" "), BOOK)

    def test_a_spot_measurement_from_its_settings_to_erasing_it(self):
        client = self.connect("band")
        self.assertEqual((client.greeting["protocol"], client.greeting["packet_bytes"]), (1, 244))
        self.assertEqual(client.ask("ABOUT")[1]["device"], "band")
        self.assertEqual(client.ask("SET", name="subject", value="Zoë")[0], 0)
        self.assertEqual(client.ask("SETTING", index=1), (0, {"name": "subject", "value": "Zoë"}))
        self.assertEqual(client.ask("SET_CLOCK", time_us=4 * 10**15)[0], 0)
        self.assertEqual(client.ask("WATCH", vitals=1, beats=1, trace_hz=125)[0], 0)
        self.start(client, mode=3, duration_ms=10000)
        live = client.fetch(1)
        self.assertEqual([live], self.stored())
        self.assertEqual(client.fetch(1, held=live[:1000]), live)
        self.assertIsNone(client.fetch(1, held=live[:999] + bytes([live[999] ^ 1])))

        entry = client.ask("RECORDING", recording=1)[1]
        self.assertEqual((entry["size_bytes"], entry["finished"], entry["duration_ms"]), (len(live), 1, 10000))
        self.assertAlmostEqual(entry["time_us"] / 1e6, 4e9, delta=600)
        self.assertIn("ecg_done", client.steps)
        intervals = [interval for _, interval in client.beats if interval]
        self.assertAlmostEqual(client.results[0] / 1000, 60000 * len(intervals) / sum(intervals), delta=2)

        index, lead = next((i, c) for i in range(8) if (c := client.ask("CHANNEL", index=i)[1])["kind"] == 1)
        (gain,), (zero,) = struct.unpack("<d", lead["gain"]), struct.unpack("<d", lead["zero"])
        peak_ms, peak = max(client.trace[index], key=lambda point: point[1] if 2000 < point[0] < 8000 else 0)
        self.assertTrue(lead["unit"] == "mV" and 0.2 < (peak - zero) / gain < 2)
        self.assertLess(min(abs(time_ms - peak_ms) for time_ms, _ in client.beats), 12)

        self.assertEqual(client.ask("TEST")[0], 0)
        self.assertEqual(client.ask("TEST_RESULT", index=0)[1]["result"], 0)
        self.assertEqual(client.ask("LOG", index=0)[0], 9)
        self.assertEqual(client.ask("ERASE", recording=1)[0], 0)
        self.until(lambda: "erasing" not in client.ask("STATUS")[1])
        self.assertEqual(client.ask("STATUS")[1]["recordings"], 0)

    def test_a_live_recording_with_a_fifth_of_the_packets_lost(self):
        dice = random.Random(1)
        client = self.connect("holter", loses=lambda: dice.random() < 0.2)
        self.start(client, mode=3, duration_ms=20000)
        self.assertEqual([client.fetch(1)], self.stored())
