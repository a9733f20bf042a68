"""Files in the layouts of devices and apps, made here from their descriptions."""
import json
import struct
import zipfile

from command import CommandTest
from signals import ecg_uv

ECG = ecg_uv(4)


def lines(values, pattern="{}", end="\n"):
    return "".join(pattern.format(*(v if isinstance(v, tuple) else (v,))) + end for v in values)


def apple(keys, rate, decimal=".", day=24):
    values = ("Hidden Name", '"Jan 1, 2000"', f"2024-01-{day} 07:04:49 +0800", "x", "", "1.90", '"Watch6,2"', rate,
              None, None, "I", "µV", None)
    head = "".join("\n" if value is None else f"{next(keys)},{value}\n" for value in values)
    return head + lines(ECG, "{}" + decimal + "5")


def english(day=24):
    return apple(iter("Name|Date of Birth|Recorded Date|Classification|Symptoms|Software Version|Device|Sample Rate|"
                      "Lead|Unit".split("|")), "512.508 hertz", day=day)


def block(name, data):
    body = name + struct.pack("<I", len(data)) + data
    return body + struct.pack("<I", sum(body))


class Exports(CommandTest):
    def check(self, name, content, kind, rate_hz, values, *flags, start=None):
        """Its first channel's kind, rate and values."""
        info = self.json("info", self.write(name, content), *flags)
        self.assertEqual(info["channels"][0]["kind"], kind)
        self.assertAlmostEqual(info["channels"][0]["rate_hz"] or 0, rate_hz, places=2)
        read = self.columns(name, "--channels", "0", *flags)[1]
        self.assertEqual([None if v is None else round(v, 3) for v in read], values)
        if start:
            self.assertEqual(info["start"], start)
        return info

    def test_apple_watch_in_any_language(self):
        values = [v + (0.5 if v >= 0 else -0.5) for v in ECG]
        info = self.check("a.csv", english(), "ecg", 512.508, values, start="2024-01-24T07:04:49.000+08:00")
        self.assertNotIn("Hidden", json.dumps(info))
        self.check("a.csv", apple(iter("ABCDEFGHIJ"), "511,562\u00a0Hertz", ","), "ecg", 511.562, values)
        self.check("a.csv", apple(iter("姓生日分症软设采导单"), "512赫兹"), "ecg", 512, values)
        self.check("a.csv", english().replace("µV", "мкВ"), "ecg", 512.508, values)
        self.check("a.csv", english().split("\n", 2)[2], "ecg", 512.508, values, start=info["start"])
        self.check("a.csv", english().replace(".5\n", ".5,\n"), "ecg", 512.508, values)
        self.assertIn("one recording", self.refused("info", "a.csv", "--record", 2))

    def test_the_archive_that_a_phone_hands_out(self):
        with zipfile.ZipFile(self.folder / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("apple_health_export/export.xml", "<HealthData/>")
            for day in (11, 25):
                archive.writestr(f"apple_health_export/electrocardiograms/ecg_2024-01-{day}.csv", english(day))
        info = self.json("info", "export.zip")
        self.assertEqual(info["start"][:10], "2024-01-25")
        self.assertIn("--record", info["warnings"][0])
        self.assertEqual(self.json("info", "export.zip", "--record", 2)["start"][:10], "2024-01-11")
        whole = (self.folder / "export.zip").read_bytes()
        self.assertIn("cut short", self.refused("info", self.write("cut.zip", whole[:-30])))
        self.assertIn("damaged", self.refused("info", self.write("bad.zip", whole[:900] + b"?" + whole[901:]),
                                              "--record", 2))

    def test_kardia(self):
        content = (b"ALIVE\0\0\0\4\0\0\0" + block(b"info", b"2018-10-10T11:13:11-7:00".ljust(264, b"\0")) +
                   block(b"fmt ", struct.pack("<BHHBH", 1, 300, 1000, 0, 0)) + block(b"avg ", b"??") +
                   block(b"ecg ", struct.pack(f"<{len(ECG)}h", *ECG)))
        values = [v / 1000 for v in ECG]
        info = self.check("k.atc", content, "ecg", 300, values, start="2018-10-10T11:13:11.000-07:00")
        self.assertEqual(info["warnings"], [])
        self.assertIn("checksum", self.check("k.atc", content[:-1] + b"?", "ecg", 300, values)["warnings"][0])

    def test_polar_and_ecglogger(self):
        stamped = [(674467726216804212 + n * 7692308, v) for n, v in enumerate(ECG)]
        self.check("p.txt", "Phone timestamp;sensor timestamp [ns];ecg [uV]\n" +
                   lines(stamped, "2021-05-16T08:08:48.322;{};{}"), "ecg", 130, ECG, start="2021-05-16T08:08:48.322")
        rows = [f"{t},{v / 1000}" + (",72,833" if n % 108 == 50 else "") for n, (t, v) in enumerate(stamped)]
        info = self.check("e.csv", "time,ecg,hr,rr,marker\n" + lines(rows), "ecg", 130, [v / 1000 for v in ECG])
        self.assertEqual([c["kind"] for c in info["channels"]], ["ecg", "heart_rate", "intervals"])
        self.assertEqual(info["channels"][0]["unit"], "mV")
        info = self.check("e.csv", "time,ecg,hr,rr,marker\n" + lines(stamped, "{},{}"), "ecg", 130, ECG)
        self.assertEqual(info["channels"][0]["unit"], "uV")
        self.check("rr.csv", "duration,offline\n" + lines([800, 810], "{},false"), "intervals", 0, [800, 810])

    def test_actigraph(self):
        self.check("a.csv", "--- Data File Created By ActiGraph GT3X+ date format M/d/yyyy at 30 Hz  Filter Normal\n"
                   "Start Time 10:00:00\n-----\nAccelerometer X,Accelerometer Y,Accelerometer Z\n" + "0.5,0,0.9\n" * 9,
                   "acceleration", 30, [0.5] * 9)

    def test_a_whole_recording_in_one_cell(self):
        row = '2023-07-25T03:35:18+02:00,ECG,300,30,1,"{}",,\n'
        content = ("date,type,frequency,duration,wearposition,signal,doctor_assessment,doctor_name\n" +
                   row.format("1,2,3") + row.format(",".join(map(str, ECG))))
        self.check("signal.csv", content, "ecg", 300, ECG, "--record", 2)
        self.check("f.csv", "reading_id,reading_time,heart_rate,waveform_samples\n"
                   f"7,Mon Jan 15 10:00:00 UTC 2024,72,[{'  '.join(map(str, ECG))}]\n", "ecg", 250, ECG,
                   start="2024-01-15T10:00:00.000+00:00")

    def test_movesense(self):
        packets = [{"MeasECGmV": {"MeasECGmV": {"Timestamp": 24586 + 4 * n}, "Samples": ECG[n:n + 20]}}
                   for n in range(0, 1000, 20) if n != 400]
        for indent in (None, 1):
            self.check("m.json", json.dumps({"Samples": packets}, indent=indent), "ecg", 250,
                       ECG[:400] + [None] * 20 + ECG[420:])
        self.assertIn("no Movesense ECG", self.refused("info", self.write("other.json", '{"a": [1, 2]}')))

    def test_opensignals_and_shimmer(self):
        device = {"sensor": ["ECGBIT"], "column": ["nSeq", "I1", "A2"], "resolution": [4, 1, 10], "date": "2016-6-11",
                  "time": "7:3:47.29", "sampling rate": 1000, "device": "bitalino_rev"}
        self.check("o.txt", f"# OpenSignals Text File Format\n# {json.dumps({'00:00': device})}\n# EndOfHeader\n" +
                   lines([512, 768, 0], "0\t1\t{}\t"), "ecg", 1000, [0, 0.75, -1.5], start="2016-06-11T07:03:47.290")
        self.check("s.csv", '"sep=;"\nS_Timestamp_Unix_CAL;S_ECG_LL-RA_24BIT_CAL;S_Temperature_CAL;\n'
                   "ms;mV;Degrees Celsius;\n" + lines([(1.5893587e12 + 2 * n, v) for n, v in enumerate(ECG)],
                                                      "{:.13E};{};33;", "\r\n"), "ecg", 500, ECG)

    def test_empatica(self):
        self.check("ACC.csv", "1560279825.0, 1560279825.0, 1560279825.0\n32.0, 32.0, 32.0\n-64,0,0\n32,0,0\n",
                   "acceleration", 32, [-1, 0.5], start="2019-06-11T19:03:45.000+00:00")
        self.check("TEMP.csv", "1560279825.0\n4.0\n32.13\n32.15\n", "temperature", 4, [32.13, 32.15])
        self.assertIn("TEMP.csv", self.refused("info", self.write("x.csv", "1560279825.0\n4.0\n32.13\n32.15\n")))
        self.write("IBI.csv", "1560279825.0, IBI\n" + lines([10 + n + 20 * (n > 9) for n in range(20)], "{},1.0"))
        summary = self.json("analyze", "IBI.csv")
        self.assertEqual((summary["duration_s"], summary["ecg"]["heart_rate_bpm"]), (40, 60))

    def test_o2ring(self):
        self.check("r.csv", "Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder\n" + lines(
            [("23:59:52 Mar 06", 92), ("23:59:56 Mar 06", "--"), ("00:00:00 Mar 07", 94)], "{} 2025,{},78,0,0,0"),
            "spo2", 0.25, [92, None, 94], start="2025-03-06T23:59:52.000")

    def test_lists_of_intervals(self):
        values = [800 + n * n * 37 % 90 for n in range(300)]
        self.check("2017-06-29 13-11-53.txt", lines(values, "{} ", "\r\n") + "0", "intervals", 0, values)
        self.check("r.hrm", "[Params]\nDate=20080208\nStartTime=08:50:31.0\nInterval=238\n\n[IntTimes]\n1\t2\n\n"
                   "[HRData]\n" + lines(values), "intervals", 0, values, start="2008-02-08T08:50:31.000")

    def test_a_merged_interval_is_no_pause(self):
        summary = self.json("analyze", self.write("r.csv", "rr_ms\n" + lines([1000] * 9 + [2010] + [1000] * 9)))
        self.assertEqual(summary["ecg"]["heart_rate_bpm"], 60)

    def test_serial_logs(self):
        rows = [(n // 25, n % 25 * 40, 9000 + n, 7000 + n) for n in range(100)]
        log = "Initializing...\n" + lines(rows, "12:00:{:02}.{:03} -> red={}, ir={}, HR=-999, HRvalid=0")
        self.check("a.log", log, "red", 25, list(range(9000, 9100)), start="12:00:00.000")
        for pattern in " R[{2}] IR[{3}] G[0]", "red: {2}\nir: {3}", "red={2:.3e} ir[0]={3}":
            self.check("a.log", lines(rows, pattern), "red", 25, list(range(9000, 9100)), "--rate", 25)
        for pattern, part in ("red={2},5, ir={3},5", 0.5), ("red={2},5,6 ir={3}", 0), ("red={2},ir={3}", 0):
            self.check("a.log", lines(rows, pattern), "red", 25, [n + part for n in range(9000, 9100)], "--rate", 25)
        self.check("a.log", "\x00\x13Ready!\r\n" + lines([510, 520, "!", 530, 540]), "ecg", 100,
                   [510, 520, None, 530, 540], "--columns", "ecg", "--rate", 100)
        self.check("a.txt", lines(ECG, end=" "), "ecg", 54, ECG, "--columns", "ecg", "--rate", 54)

    def test_the_patch_prototype(self):
        warm, spots = [33 + n % 16 / 8 for n in range(1440)], [66] * 72 + [97] * 72
        self.check("t.txt", lines(warm, "{:f}", "\r\n"), "temperature", 1 / 180, warm)
        for values, counts in ((warm[:960] + spots, [960, 72, 72]), (warm[1:960] + spots, [959, 72, 72]),
                               (warm[:960] + spots[:-1], [960, 72, 71])):
            self.write("t.txt", "Connected !\r\nReading sample 1\r\n" + lines(values, "{:f}", "\r\n") +
                       "Sample collection complete\r\n")
            self.assertEqual([c["samples"] for c in self.json("info", "t.txt")["channels"]], counts)
