"""Measures CPU time and memory, each time as a ratio to a baseline in the same run.

The signal is 24 h of one lead at 360 Hz in format 212: the mitdb records joined end to end where --data has them,
else the simulated patient. Needs only the Python standard library, gzip and flac.
"""
import argparse
import itertools
import os
import random
import subprocess
import sys
import tempfile
import time
from array import array
from pathlib import Path
from typing import NamedTuple

RATE_HZ, HOUR_S, ROUNDS = 360, 3600, 3


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    mib: float


def measure(*command: object, rounds: int = ROUNDS) -> Cost:
    """The quickest of a few runs. GNU time is the parent, as a child's peak would count Python's own memory."""
    costs = []
    for _ in range(rounds):
        start, before = time.perf_counter(), os.times()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", *map(str, command)], stdout=subprocess.DEVNULL,
                              stderr=subprocess.PIPE, text=True, errors="replace")
        after = os.times()
        if done.returncode:
            sys.exit(f"bench: {' '.join(map(str, command))} failed: {done.stderr}")
        cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
        costs.append(Cost(cpu_s, time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024))
    return min(costs)


def pack_212(samples: array) -> bytes:
    return bytes(byte for a, b in zip(samples[::2], samples[1::2])
                 for byte in (a & 255, a >> 8 & 15 | b >> 4 & 240, b & 255))


def source_samples(program: str, data: Path | None) -> tuple[array, str]:
    records = sorted(data.glob("mitdb/*.hea")) if data else []
    samples = array("h")
    for record in records:
        measure(program, "convert", record, "part.hea", "--channels", 0, rounds=1)
        samples.frombytes(Path("part.dat").read_bytes())
    if records:
        return samples, f"{len(records)} mitdb records"
    measure(program, "simulate", "holter", "--scenario", "arrhythmias", "--storage", "card", "--seconds", 1800,
            rounds=1)
    measure(program, "download", "card", "--out", ".", rounds=1)
    measure(program, "convert", next(Path().glob("*.vkr")), "part.csv", "--channels", 0, rounds=1)
    rows = [line.split(",") for line in Path("part.csv").read_text().splitlines()[1:]]
    picked = (rows[n * len(rows) // (1800 * RATE_HZ)][1] for n in range(1800 * RATE_HZ))
    counts = (round(200 * float(millivolts or 0)) for millivolts in picked)
    return array("h", (c if abs(c) < 2048 else 0 for c in counts)), "the simulated patient"  # A loose lead rails.


def write_record(name: str, packed: bytes, seconds: int, leads: int = 1, skip: int = 0) -> str:
    """Every lead is the same signal, in a file of its own."""
    size = seconds * RATE_HZ * 3 // 2
    with open(f"{name}.dat", "wb") as file:
        for piece in itertools.chain([packed[skip:skip + size]], itertools.repeat(packed)):
            file.write(piece[:size - file.tell()])
            if file.tell() == size:
                break
    files = [f"{Path(name).name}{'-' * lead}.dat" for lead in range(leads)]
    for link in files[1:]:
        os.link(f"{name}.dat", link)
    Path(f"{name}.hea").write_text(f"{Path(name).name} {leads} {RATE_HZ} {seconds * RATE_HZ}\n" +
                                   "".join(f"{file} 212 200 12 0 0 0 0 ECG{n}\n" for n, file in enumerate(files)))
    return f"{name}.hea"


def show(what: str, figure: str, limit: str) -> None:
    print(f"{what:<52}{figure:<34}{limit}", flush=True)


def ratio(cost: Cost, baseline: Cost) -> str:
    return f"{cost.cpu_s / baseline.cpu_s:.2f}  ({cost.cpu_s:.2f} s to {baseline.cpu_s:.2f} s)"


def day(program: str, packed: bytes) -> None:
    whole = measure(program, "analyze", write_record("day", packed, 24 * HOUR_S), "--out", "out")
    show("analyze 24 h, to gzip -6", ratio(whole, measure("gzip", "-6", "-c", "day.dat")), "0.45")
    show("  its memory", f"{whole.mib:.0f} MiB", "64")


def growth(program: str, packed: bytes) -> None:
    short = measure(program, "analyze", write_record("short", packed, 24 * HOUR_S), "--out", "out")
    long = measure(program, "analyze", write_record("long", packed, 240 * HOUR_S), "--out", "out", rounds=1)
    show("analyze 10 days, to 1 day", ratio(long, short), "11")


def fortnight(program: str, packed: bytes) -> None:
    cost = measure(program, "analyze", write_record("weeks", packed, 14 * 24 * HOUR_S, 3), "--out", "out", rounds=1)
    show("analyze 14 days of three leads", f"{cost.mib:.0f} MiB  ({cost.cpu_s:.0f} s)", "128")


def noise(program: str, packed: bytes) -> None:
    """Nothing may pile up, or be searched ever further back, while no beat is found."""
    pick = random.Random(1)
    kinds = {"noise": lambda n: round(pick.gauss(0, 200)), "full scale": lambda n: 2047 if n // 45 % 2 else -2047}
    real = measure(program, "analyze", write_record("real", packed, 24 * HOUR_S), "--out", "out", rounds=1)
    for kind, sample in kinds.items():
        made = pack_212(array("h", map(sample, range(HOUR_S * RATE_HZ))))
        short, long = (measure(program, "analyze", write_record("made", made, hours * HOUR_S), "--out", "out", rounds=1)
                       for hours in (3, 24))
        show(f"analyze 24 h of {kind}, to 3 h", ratio(long, short), "8.8")
        show("  to 24 h of ECG", ratio(long, real), "")


def decoding(program: str, packed: bytes) -> None:
    record = write_record("half", packed, 12 * HOUR_S)
    measure(program, "convert", record, "half.vkr", rounds=1)
    measure(program, "convert", record, "raw.hea", rounds=1)
    raw = "--force-raw-format", "--endian=little", "--sign=signed", "-s", "-f"
    measure("flac", "-8", *raw, "--channels=1", "--bps=16", "--sample-rate=8000", "raw.dat", "-o", "half.flac",
            rounds=1)
    show("decode .vkr to WFDB, to flac -d", ratio(measure(program, "convert", "half.vkr", "back.hea"),
                                                  measure("flac", "-d", *raw, "half.flac", "-o", "back.raw")), "2")


def tables(program: str, packed: bytes) -> None:
    measure(program, "convert", write_record("table", packed, 2 * HOUR_S), "table.csv", rounds=1)
    show("read 2 h of CSV, to gzip -6",
         ratio(measure(program, "info", "table.csv"), measure("gzip", "-6", "-c", "table.csv")), "0.2")


def strips(program: str, packed: bytes) -> None:
    os.mkdir("strips")
    for n in range(1000):
        write_record(f"strips/s{n}", packed, 30, skip=n * 30 * RATE_HZ * 3 // 2 % len(packed))
    one, two = (measure(program, "batch", "strips", "--out", f"cohort{jobs}", "--jobs", jobs, rounds=1)
                for jobs in (1, 2))
    show("batch of 1000 strips of 30 s, one job", f"{one.cpu_s:.1f} s", "")
    show("  two jobs, times as fast", f"{one.wall_s / two.wall_s:.2f}", "1.7 or more")


def main() -> None:
    parts = {part.__name__: part for part in (day, growth, fortnight, noise, decoding, tables, strips)}
    parser = argparse.ArgumentParser(prog="python3 -m bench.speed", description=__doc__)
    parser.add_argument("program", type=lambda path: str(Path(path).resolve()))
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--data", type=lambda path: Path(path).resolve())
    args = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory(dir=Path(args.program).parent) as scratch:
        os.chdir(scratch)
        samples, origin = source_samples(args.program, args.data)
        packed = pack_212(samples[:24 * HOUR_S * RATE_HZ])
        show(f"On {origin}:", "measured", "limit")
        for name in args.parts or parts:
            parts[name](args.program, packed)


if __name__ == "__main__":
    main()
