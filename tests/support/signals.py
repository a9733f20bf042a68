"""Small made-up signals, and WFDB files written and read without the product's code."""
import math
import struct
from pathlib import Path


def ecg_uv(seconds=12, rate=250, bpm=72):
    """A plain, regular ECG in whole microvolts; its R peaks are at 0.4 s and every beat after."""
    def wave(phase_s, centre_s, width_s, height):
        return height * math.exp(-((phase_s - centre_s) / width_s) ** 2)
    phases = ((n / rate) % (60 / bpm) for n in range(round(seconds * rate)))
    return [round(wave(p, 0.24, 0.03, 120) + wave(p, 0.4, 0.013, 1200) + wave(p, 0.43, 0.012, -250) +
                  wave(p, 0.66, 0.055, 300) + (n * 7919 % 13 - 6)) for n, p in enumerate(phases)]


def write_wfdb(folder, name, rate, signals, start="", gain="1000/mV"):
    """signals: {name: samples}, of one length, in format 16."""
    frames = list(zip(*signals.values()))
    (folder / f"{name}.dat").write_bytes(b"".join(struct.pack(f"<{len(frame)}h", *frame) for frame in frames))
    lines = [f"{name} {len(signals)} {rate} {len(frames)} {start}"]
    lines += [f"{name}.dat 16 {gain} 16 0 {values[0]} {sum(values) % 65536} 0 {key}" for key, values in signals.items()]
    (folder / f"{name}.hea").write_text("\n".join(lines) + "\n")
    return folder / f"{name}.hea"


def read_columns(path):
    """A CSV file's columns by title, as numbers or None."""
    titles, *rows = (line.split(",") for line in Path(path).read_text().splitlines())
    return {title: [float(row[i]) if row[i] else None for row in rows] for i, title in enumerate(titles)}
