"""The first inputs of each fuzz target. All are made here, or by the built command."""
import io
import json
import os
import struct
import subprocess
import tempfile
import zipfile
from pathlib import Path

from command import TESTS, VITALKIT
from host.formats.test_exports import block, english, lines
from host.formats.test_tables import CLOCKS, SPELLINGS, TABLES
from host.formats.test_wfdb import PACKERS, little
from signals import ecg_uv, write_wfdb

ECG = ecg_uv(0.5)
VERSION_1 = TESTS / "host/formats/vkr/version1"
PACKET, RAW, WAIT, ASK, RESTART = range(5)


def folder(*files):
    """Names and contents in turn."""
    parts = [part if isinstance(part, bytes) else part.encode() for part in files]
    return b"\n==> ".join(name + b"\n" + content for name, content in zip(parts[::2], parts[1::2]))


def written(place):
    """Files of our own writers, by name."""
    write_wfdb(place, "in", 125, {"II": ecg_uv(6, 125), "PLETH": ecg_uv(6, 125)}, "10:00:00 01/02/2025")
    with (place / "card").open("wb") as card:
        card.truncate(64 << 20)
    (place / "raw").write_bytes(little(ECG, 2))
    commands = [[VITALKIT, "convert", "in.hea", f"r.{kind}", "--findings"] for kind in ("vkr", "edf", "bdf", "hea")]
    commands += [[VITALKIT, *words.split()] for words in (
        "device card format --yes", "keys new k", "keys sign raw --key k.key --profile holter --version 2 --out r.vku")]
    commands.append("flac -s --force-raw-format --endian=little --sign=signed --channels=1 --bps=16 --blocksize=64 "
                    "--sample-rate=96000 --no-padding --no-seektable -o r.flac raw".split())
    for command in commands:
        subprocess.run(command, cwd=place, check=True, capture_output=True)
    os.truncate(place / "card", 4 << 20)
    return {path.name: path.read_bytes() for path in place.iterdir()}


def wfdb(made):
    packed = [folder("r.hea", f"r 1 250 9\nr.dat {number} 1(2)/mV {bits} 0 0 0 0 II\n", "r.dat", pack(list(range(9))))
              for number, (bits, pack) in PACKERS.items()]
    part = "a 2 100 2\na.dat 16 10 16 0 0 0 0 V\na.dat 16 20 16 0 0 0 0 II\n"
    return packed + [
        folder("r.hea", made["r.hea"], "r.dat", made["r.dat"]),
        folder("r.hea", f"r 1 250 {len(ECG)}\nr.dat 516 1/mV 16 0 0 0 0 II\n", "r.dat", made["r.flac"]),
        folder("r.hea", "#\nr 2 100/999(3)\nr.dat 16x2+4 1\nr.dat 16:3+4 1 16 0 0 0 0 RESP\n", "r.dat", little(ECG, 2)),
        folder("r.hea", "r/4 2 100 5\nl 0\na 2\n~ 1\na 2\n", "a.hea", part, "a.dat", little(ECG[:4], 2),
               "l.hea", "l 2 100 0\n~ 0 10/mV 16 0 0 0 0 II\n~ 0 10/mV 16 0 0 0 0 V\n")]


def tables():
    spelled = [spell(rows[:30]) for spell, rows in zip(SPELLINGS.values(), list(TABLES.values()) * 9)]
    timed = [f"{title};ecg\n" + lines([(clock(n / 50), ECG[n]) for n in range(30)], "{};{}") for title, clock in CLOCKS]
    return [folder("t.csv", content) for content in spelled + timed + [lines(ECG), lines(ECG, end=" ")]]


def exports():
    device = {"sensor": ["ECG"], "column": ["nSeq", "A2"], "resolution": [4, 10], "date": "2016-6-11",
              "time": "7:3:47.29", "sampling rate": 1000, "device": "bitalino_rev"}
    return [folder(*file) for file in (
        ("a.csv", english()[:700]),
        ("p.txt", "Phone timestamp;sensor timestamp [ns];ecg [uV]\n" +
         lines([(674467726216804212 + n * 7692308, n) for n in range(12)], "2021-05-16T08:08:48.322;{};{}")),
        ("e.csv", "time,ecg,hr,rr,marker\n" + lines(range(10, 40), "1.6e{0},0.{0},72,833").replace("1.6e", "16000000")),
        ("signal.csv", 'date,type,frequency,duration,wearposition,signal\n' +
         '2023-07-25T03:35:18+02:00,ECG,300,30,1,"1,2,3,4,5"\n' * 2),
        ("f.csv", "reading_id,reading_time,heart_rate,waveform_samples\n7,Mon Jan 15 10:00:00 UTC 2024,72,[1  2  3]\n"),
        ("o.txt", f"# OpenSignals Text File Format\n# {json.dumps({'0': device})}\n# EndOfHeader\n" + "0\t512\t\n" * 4),
        ("s.csv", '"sep=;"\nS_Timestamp_Unix_CAL;S_ECG_LL-RA_24BIT_CAL;\nms;mV;\n' +
         lines(range(9), "158935870000{};3;")),
        ("ACC.csv", "1560279825.0, 1560279825.0, 1560279825.0\n32.0, 32.0, 32.0\n-64,0,0\n32,0,0\n"),
        ("IBI.csv", "1560279825.0, IBI\n" + lines(range(10, 30), "{},1.0")),
        ("r.csv", "Time,Oxygen Level,Pulse Rate,Motion\n" + lines(range(10, 50, 4), "23:59:{} Mar 06 2025,92,78,0")),
        ("r.hrm", "[Params]\nDate=20080208\nStartTime=08:50:31.0\nInterval=238\n\n[HRData]\n" + lines(range(800, 830))),
        ("a.log", "Ready\n" + lines(range(100, 900, 40), "12:00:00.{0} -> red=9{0}, ir=7{0}, HR=-999, HRvalid=0")))]


def archive(method, long):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for day in (11, 25):
            member = zipfile.ZipInfo(f"electrocardiograms/ecg_{day}.csv")
            member.compress_type = method
            with packed.open(member, "w", force_zip64=long) as file:
                file.write(english(day)[:300].encode())
    return folder("export.zip", content.getvalue())


def signals():
    kinds = [("ir,red", 25, "9{1:03},8{1:03}"), ("ppg,ax_g,ay_g,az_g", 25, "{1},0.{1},0,1"), ("resp", 25, "{1}"),
             ("spo2", 0.5, "9{2}"), ("temperature_c", 0.5, "33.{1}")]
    timed = [f"time_s,{names}\n" + lines([(n / rate_hz, n % 21 * 9, n // 9 % 9) for n in range(300)], "{0:g}," + row)
             for names, rate_hz, row in kinds]
    return [folder("t.csv", content) for content in timed + ["rr_ms\n" + lines(range(600, 990, 3))]]


def steps(*pairs):
    return b"".join(bytes([action, len(content) - 1]) + content for action, content in pairs)


def transcript(direction):
    """One side's messages in version 1's transcript: in their pieces, and whole."""
    rows = (line.split() for line in (TESTS / "core/link/version1/transcript.txt").read_text().splitlines())
    packets, messages = [bytes.fromhex(row[2]) for row in rows if row[1] == direction], []
    for packet in packets:
        if packet[0] & 0xC0 == 0x40:
            packet = (messages.pop() if packet[0] & 0x1F else b"") + packet[1:]  # Its checksum stays: 4 stray bytes.
        messages.append(packet)
    return packets, messages


def conversations():
    packets = transcript(">")[0]
    requests = [(PACKET, packet) for packet in packets]
    return [steps(requests[0], *requests[at:at + 8], (WAIT, b"\x40")) for at in range(1, 48, 8)] + [
        steps(requests[0], (PACKET, bytes([1, operation, operation, 0x10, 2, 4, 0])), (WAIT, b"\x08"),
              (PACKET, b"\x03\x01\x00\xff"), (RESTART, b"\0")) for operation in (4, 5, 7, 9, 0x20, 0x44, 0x46, 0x47)]


def answers():
    hello, done = (PACKET, bytes.fromhex("029200700278288001b002")), (PACKET, b"\2\0\0")
    opened = [hello, done, (ASK, b"\1"), (PACKET, bytes.fromhex("020000182620a0062800")), (RAW, b"\0\6\6\xb8Ja;\0")]
    return [steps(*opened, *((PACKET, packet[:244]) for packet in packets[at:at + 40]))
            for packets in transcript("<") for at in range(0, len(packets), 80)]


def update(size):
    manifest = b"vku\1" + struct.pack("<II20s32s", 2, size, b"holter", b"") + b"s" * 64
    pieces = [b"\x51\x14" + (b"\x80\2" if at else b"\0") + b"\x7e" + (b"\x80\1" if left > 127 else bytes([left])) +
              b"i" * min(left, 128) for at, left in ((0, size), (128, size - 128)) if left > 0]
    requests = [b"\1\x70\2\x74\2", b"\x50\x7e\x80\1" + manifest, b"\x20", *pieces, b"\x52"]
    return steps(*(step for request in requests for step in ((PACKET, b"\1\0" + request), (WAIT, b"\x08"))),
                 (WAIT, b"\x80"))


def straps():
    values = [bytes.fromhex(value) for value in ("00164833034003", "01006100480000", "02006100480000", "030072010000ff",
                                                 "04f0020000", "0700d00050", "0850")]
    values += [b"\6" + little(ECG[:100], 2)]
    values += [b"\5\0" + struct.pack("<QB", n * 76923077, 0) + little(ECG[:10], 3) for n in range(3)]
    return [bytes([offered]) + steps(*(step for value in values * 2 for step in ((PACKET, value), (WAIT, b"\3"))))
            for offered in (0xFF, 0xCF, 0x01)]


def printouts():
    rows = ["{1}", "{0},ecg:{1}", "{0}e-3\tx\t9{1}.25\t80{0}", "8{0:02}", "36.5; 97"]
    texts = [("ready\n" + lines(list(enumerate(map(abs, ECG[:90]))), row, "\r\n") + "!\n").encode() for row in rows]
    return [bytes([kind]) + steps(*(step for at in range(0, len(text), 200)
                                    for step in ((RAW, text[at:at + 200]), (WAIT, b"\x40"))))
            for kind, text in enumerate(texts)]


def kept(made):
    row = "stamp:0123abcd\nformat:EDF\nwarnings=0\nduration_s=6\necg.rhythm:sinus\n"
    return [folder(name, made[name]) for name in ("k.key", "k.pub", "r.vku", "r.vkr")] + [
        folder("row", row), folder("row", "error:<no> \"such\", file\n"), wfdb(made)[-1]]


def seeds():
    """By target."""
    with tempfile.TemporaryDirectory() as place:
        made = written(Path(place))
    toy = (VERSION_1 / "toy.vkr").read_bytes()
    images = [path.read_bytes() for path in sorted(VERSION_1.glob("*.img"))]
    ours = [folder(name, made[name]) for name in ("r.vkr", "r.edf", "r.bdf")]
    packets = [{"MeasECGmV": {"MeasECGmV": {"Timestamp": 4 * n}, "Samples": ECG[n:n + 4]}} for n in (0, 4, 8, 16)]
    warm = lines([33.5] * 960 + [66] * 72 + [97] * 72, "{:f}", "\r\n")
    return {
        "vkr": [folder("r.vkr", toy), ours[0]],
        "edf": ours[1:] + [ours[1].replace(b"EDF+C", b"EDF+D")],
        "wfdb": wfdb(made),
        "table": tables(),
        "exports": exports(),
        "kardia": [folder("k.atc", b"ALIVE\0\0\0\4\0\0\0" +
                          block(b"info", b"2018-10-10T11:13:11-7:00".ljust(32, b"\0")) +
                          block(b"fmt ", struct.pack("<BHHBH", 1, 300, 1000, 0, 0)) + block(b"ecg ", little(ECG, 2)))],
        "zip": [archive(zipfile.ZIP_STORED, True), archive(zipfile.ZIP_DEFLATED, False)],
        "movesense": [folder("m.json", json.dumps({"Samples": packets}))],
        "patch_text": [folder("t.txt", "Connected !\r\nReading sample 1\r\n" + warm), folder("t.txt", warm)],
        "old_patch": [text.encode() for text in ("Connected !\r\n" + warm, warm[:200])],
        "kept": kept(made),
        "printout": printouts(),
        "analysis": ours[:2] + signals() + [folder("r.hea", made["r.hea"], "r.dat", made["r.dat"])],
        "annotations": [folder("r.atr", made["r.atr"], "r.hea", made["r.hea"])],
        "blocks": [toy[at:at + 600] for at in range(len(toy)) if toy[at:at + 2] in (b"\xb6\xa0", b"\xb6\xa2")],
        "image": images,
        "mount": images,
        "fat": [made["card"][:512] + made["card"][made["card"].index(b"LOG0") // 512 * 512:][:512]],
        "update": [update(100), update(200)],
        "strap": straps(),
        "client": answers(),
        "holter_link": conversations(),
        "band_link": conversations(),
        "patch_link": conversations() + [steps((RAW, word), (WAIT, b"\xff")) for word in (b"READ", b"DELETE\n")],
        "gatt": [steps((ASK, bytes([n])), (ASK, bytes([n, 1])), (RAW, bytes([n, 1])), (WAIT, b"\x20"))
                 for n in range(17)],
    }


def sow(place):
    """Writes the seeds and the past findings into a folder for each target, and returns those."""
    folders = []
    for target, contents in seeds().items():
        folders.append(place / target)
        folders[-1].mkdir(parents=True, exist_ok=True)
        found = [path.read_bytes() for path in sorted((TESTS / "fuzz/findings").glob(f"{target}.*"))]
        for number, content in enumerate(contents + found):
            (folders[-1] / f"seed{number:02}").write_bytes(content)
    return folders
