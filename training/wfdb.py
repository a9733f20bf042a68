"""WFDB records and annotations as NumPy arrays, for the training scripts. Formats 16 and 212 only."""
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import numpy as np

# By annotation code, from 0.
SYMBOLS = " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r"
# As the scorer groups them: atrial and junctional escape beats are normal.
AAMI = {symbol: label for label, symbols in {"N": "NLRBej", "S": "aJASn", "V": "VEr", "F": "F", "Q": "/Qf?"}.items()
        for symbol in symbols}
SKIP, TEXT = 59, 63
UNCALIBRATED_GAIN = 200.0


@dataclass
class Record:
    name: str
    rate_hz: float
    channels: list[str]
    signals: np.ndarray  # [channel, sample] in the channel's unit (mV for ECG); NaN where missing.


@dataclass
class Annotations:
    times_s: np.ndarray
    symbols: np.ndarray
    texts: list[str]

    def beats(self) -> tuple[np.ndarray, np.ndarray]:
        """The times of the beats, and their AAMI labels."""
        is_beat = np.isin(self.symbols, list(AAMI))
        return self.times_s[is_beat], np.array([AAMI[symbol] for symbol in self.symbols[is_beat]], dtype="U1")

    def rhythm(self, name: str) -> list[tuple[float, float]]:
        """The spans of the rhythms whose names begin so, such as "(AFIB". One that lasts to the end ends at inf."""
        changes = np.flatnonzero(self.symbols == "+")
        ends = [*self.times_s[changes[1:]], np.inf]
        return [(self.times_s[at], end) for at, end in zip(changes, ends) if self.texts[at].startswith(name)]

    def flutter(self) -> list[tuple[float, float]]:
        """The spans of ventricular flutter or fibrillation."""
        return list(zip(self.times_s[self.symbols == "["], [*self.times_s[self.symbols == "]"], np.inf]))


def within(times_s: np.ndarray, spans: list[tuple[float, float]]) -> np.ndarray:
    """Which of the times lie in one of the spans."""
    inside = np.zeros(len(times_s), dtype=bool)
    for start, end in spans:
        inside |= (times_s >= start) & (times_s <= end)
    return inside


def _header_lines(header: Path) -> list[list[str]]:
    return [line.split() for line in header.read_text(errors="replace").splitlines() if line.strip() and line[0] != "#"]


def read_rate(header: Path) -> float:
    return float(re.split(r"[/(]", _header_lines(header)[0][2])[0])


def _read_counts(path: Path, layout: str) -> np.ndarray:
    storage, _, offset = layout.partition("+")
    if storage == "16":
        counts, missing = np.fromfile(path, dtype="<i2", offset=int(offset or 0)), -32768
    elif storage == "212":
        raw = np.fromfile(path, dtype=np.uint8, offset=int(offset or 0)).astype(np.int16)
        low, shared, high = np.pad(raw, (0, -len(raw) % 3)).reshape(-1, 3).T
        pairs = np.column_stack([low | (shared & 0x0F) << 8, high | (shared & 0xF0) << 4])
        counts, missing = (pairs.ravel()[:len(raw) * 2 // 3] ^ 0x800) - 0x800, -2048
    else:
        raise ValueError(f"{path}: format {storage} is not read here; convert the record with vitalkit first")
    return np.where(counts == missing, np.nan, counts)


def read_record(header: Path) -> Record:
    """A record whose channels share one signal file."""
    first, *lines = _header_lines(header)
    lines = lines[:int(first[1])]
    counts = _read_counts(header.with_name(lines[0][0]), lines[0][1])
    signals = counts[:len(counts) - len(counts) % len(lines)].reshape(-1, len(lines)).T.copy()
    for signal, fields in zip(signals, lines):
        gain, _, baseline = fields[2].partition("/")[0].rstrip(")").partition("(")
        signal -= int(baseline or fields[4])
        signal /= float(gain) or UNCALIBRATED_GAIN
    return Record(header.stem, read_rate(header), [" ".join(fields[8:]) for fields in lines], signals)


def _parse_annotations(data: bytes) -> Iterator[tuple[int, int, str]]:
    words = np.frombuffer(data[:len(data) // 2 * 2], dtype="<u2").tolist()
    at = sample = 0
    while at < len(words) and words[at]:
        code, value = divmod(words[at], 1024)
        at += 1
        if code == SKIP:
            sample += (((words[at] ^ 0x8000) - 0x8000) << 16) + words[at + 1]
            at += 2
        elif code == TEXT:
            yield sample, code, data[2 * at:2 * at + value].rstrip(b"\0").decode("latin-1")
            at += (value + 1) // 2
        elif code < SKIP:
            sample += value
            yield sample, code, ""


def read_annotations(header: Path, extension: str = "atr") -> Annotations:
    samples: list[int] = []
    symbols: list[str] = []
    texts: list[str] = []
    for sample, code, text in _parse_annotations(header.with_suffix("." + extension).read_bytes()):
        if code != TEXT:
            samples.append(sample)
            symbols.append(SYMBOLS[code] if code < len(SYMBOLS) else " ")
            texts.append("")
        elif texts:
            texts[-1] = text
    return Annotations(np.array(samples) / read_rate(header), np.array(symbols, dtype="U1"), texts)


def read_labels(folder: Path) -> dict[str, str]:
    """The label of each record, from a labels.csv beside them: for cinc2017, N, A, O or ~."""
    rows = [line.split(",") for line in (folder / "labels.csv").read_text().split()]
    return {name: label for name, label in rows}
