"""Median beats with their wave boundaries, and endless variations of them.

The boundaries are LUDB's and the QT Database's. The 2017 Challenge's strips add only whether there is a P wave.
"""
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt

import wfdb

RATE_HZ, LENGTH, PEAK = 250, 320, 120  # As in host/analysis/waves/network.h.
MARGIN = 96  # Kept on both sides, to stretch from.
P_ONSET, P_END, QRS_ONSET, QRS_END, T_END = range(5)
ABSENT, SOMEWHERE = np.inf, -np.inf  # NaN is a boundary that nobody looked for.
GROUP_SIZES = (1, 1, 1, 3, 5, 9, 15, 15)
OFFSETS = np.arange(-PEAK - MARGIN, LENGTH - PEAK + MARGIN)
QRS = slice(MARGIN + PEAK - 25, MARGIN + PEAK + 26)


@dataclass
class Examples:
    beats: np.ndarray  # [example, len(OFFSETS)]
    marks: np.ndarray  # [example, boundary], in samples from the peak
    records: np.ndarray
    weights: np.ndarray


def read_marks(header: Path, extension: str) -> tuple[np.ndarray, np.ndarray]:
    """The times of the marked beats, and of their boundaries."""
    notes = wfdb.read_annotations(header, extension)
    peaks, _ = notes.beats()
    marks = np.full((len(peaks), 5), np.nan)
    marks[1:, :QRS_ONSET] = ABSENT  # The marks may begin after the first beat's P wave.
    symbols = [*notes.symbols, " "]
    for at, (time, symbol) in enumerate(zip(notes.times_s, symbols)):
        beat = np.searchsorted(peaks, time) - (symbol == "t")
        if not 0 <= beat < len(peaks) or abs(peaks[beat] - time) > (0.4 if symbol == "p" else 0.8):
            continue
        onset = notes.times_s[at - 1] if symbols[at - 1] == "(" else np.nan
        end = notes.times_s[at + 1] if symbols[at + 1] == ")" else np.nan
        if symbol == "p":
            marks[beat, [P_ONSET, P_END]] = onset, end
        elif symbol == "t":
            marks[beat, T_END] = end
        elif symbol in wfdb.AAMI:
            marks[beat, [QRS_ONSET, QRS_END]] = onset, end
    return peaks, marks


def cut(signal: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """Each beat, less the line from the level before its QRS to that before the next."""
    beats = signal[np.clip(peaks[:, None] + OFFSETS, 0, len(signal) - 1)]
    levels = beats[:, QRS.start:QRS.start + 10].mean(axis=1)
    slopes = np.append(np.diff(levels) / np.maximum(np.diff(peaks), 1), 0)
    return beats - levels[:, None] - slopes[:, None] * (OFFSETS + 20)


def like_beats(signal: np.ndarray, peaks: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The beats that look like the seed, nearest first, and every beat's peak once it is aligned with the seed."""
    shifts = np.arange(-10, 11)
    shapes = signal[np.clip(peaks[:, None, None] + shifts[:, None] + OFFSETS[QRS], 0, len(signal) - 1)]
    shapes = shapes - shapes.mean(axis=2, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=2, keepdims=True) + 1e-9
    likeness = shapes @ shapes[seed, len(shifts) // 2]
    alike = np.flatnonzero(likeness.max(axis=1) > 0.85)
    return alike[np.argsort(abs(alike - seed), kind="stable")], peaks + shifts[likeness.argmax(axis=1)]


def agreed(marks: np.ndarray) -> float:
    given = marks[np.isfinite(marks)]
    if np.isinf(marks).sum() > len(given):
        return ABSENT
    return float(given.mean() + np.median(given)) / 2 if len(given) else np.nan


def lead_examples(signal: np.ndarray, rate_hz: float, peaks_s: np.ndarray, marks_s: np.ndarray,
                  random: np.random.Generator) -> Iterator[tuple[np.ndarray, list[float]]]:
    step = round(rate_hz / RATE_HZ)
    signal = np.nan_to_num(signal[:len(signal) // step * step]).reshape(-1, step).mean(axis=1)
    marks = marks_s * RATE_HZ - (step - 1) / (2 * step)
    for size in GROUP_SIZES:
        alike, peaks = like_beats(signal, np.rint(peaks_s * RATE_HZ).astype(int), int(random.integers(len(peaks_s))))
        if len(alike):
            group = alike[:size]
            judges = alike[:max(size, 3)]  # One beat's marks are noisy.
            relative = marks[judges] - peaks[judges, None]
            yield np.median(cut(signal, peaks)[group], axis=0), [agreed(column) for column in relative.T]


def marked_leads(record: wfdb.Record, database: str) -> list[tuple[np.ndarray, str, float]]:
    """Each lead, the extension of its marks, and how much it counts: wearables mostly see something like I or II."""
    if database == "ludb":
        return [(signal, name, {"i": 2, "ii": 5}.get(name, 1)) for name, signal in zip(record.channels, record.signals)]
    # The QT Database has few people, but one set of marks for both leads, so mixtures of the two are leads too.
    first, second = record.signals / np.nanstd(np.diff(record.signals), axis=1, keepdims=True)
    mixtures = [(first + share * second, "q1c", 3.0) for share in (-1.5, -0.5, 0.5, 1.5)]
    return [(first, "q1c", 10), (second, "q1c", 6), *mixtures]


def strips(data: Path) -> list[tuple[Path, bool]]:
    """Every strip of atrial fibrillation and a fifth of those of sinus rhythm, and whether each has P waves."""
    labels = wfdb.read_labels(data / "cinc2017").items()
    chosen = [row for row in labels if row[1] == "A"] + [row for row in labels if row[1] == "N"][::5]
    return [(data / "cinc2017" / f"{name}.hea", label == "N") for name, label in chosen]


def strip_examples(record: wfdb.Record, random: np.random.Generator) -> Iterator[np.ndarray]:
    signal = record.signals[0]
    signal = np.interp(np.arange(0, len(signal), record.rate_hz / RATE_HZ), np.arange(len(signal)), signal)
    sharp = abs(sosfiltfilt(butter(2, (6, 30), "bandpass", fs=RATE_HZ, output="sos"), signal))
    peaks, _ = find_peaks(sharp, height=0.5 * np.quantile(sharp, 0.98), distance=0.3 * RATE_HZ)
    for size in (1, 3, 7, 15):
        alike, aligned = like_beats(signal, peaks, int(random.integers(len(peaks))))
        if len(alike) > max(size, 0.6 * len(peaks)):  # Else the seed may be no beat at all.
            yield np.median(cut(signal, aligned)[alike[:size]], axis=0)


def read_examples(data: Path) -> Examples:
    random = np.random.default_rng(0)
    rows = []
    for header, sinus in strips(data):
        rows += [(beat, [SOMEWHERE if sinus else ABSENT] * 2 + [np.nan] * 3, f"cinc2017/{header.stem}", 1.6)
                 for beat in strip_examples(wfdb.read_record(header), random)]
    for header in sorted([*data.glob("ludb/*.hea"), *data.glob("qtdb/*.hea")]):
        record = wfdb.read_record(header)
        for signal, extension, weight in marked_leads(record, header.parent.name):
            peaks_s, marks_s = read_marks(header, extension)
            if len(peaks_s):
                rows += [(beat, marks, f"{header.parent.name}/{header.stem}", weight)
                         for beat, marks in lead_examples(signal, record.rate_hz, peaks_s, marks_s, random)]
    beats, marks, records, weights = map(np.array, zip(*rows))
    return Examples(beats / (np.ptp(beats[:, QRS], axis=1, keepdims=True) + 1e-9), marks, records, weights)


def smooth_noise(random: np.random.Generator, count: int, width: int) -> np.ndarray:
    """Curves of deviation about 1 that change over `width` samples."""
    at = np.arange(LENGTH) / width
    knots = random.standard_normal((count, int(at[-1]) + 2))
    left, share = at.astype(int), (1 - np.cos(np.pi * (at % 1))) / 2
    return knots[:, left] * (1 - share) + knots[:, left + 1] * share


def sometimes(random: np.random.Generator, count: int, chance: float, most: float) -> np.ndarray:
    return (random.random((count, 1)) < chance) * random.uniform(0, most, (count, 1))


def stretch(random: np.random.Generator, beats: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = len(beats)
    speed = np.exp(0.09 * random.standard_normal((count, 1)) + 0.13 * smooth_noise(random, count, 30))
    offsets, known = np.arange(LENGTH) - PEAK, np.where(np.isfinite(marks), marks, 0)
    speed *= np.exp((sometimes(random, count, 0.12, 0.35) - sometimes(random, count, 0.2, 0.75)) * (offsets > 20))  # QT
    # A longer PR segment, as in a first-degree block.
    onset, segment = known[:, [QRS_ONSET]] - 2, np.diff(known[:, P_END:QRS_END]) - 3
    longer = np.maximum(segment, 1) + sometimes(random, count, 0.12, 40) * (segment > 1) * (known[:, [P_END]] < 0)
    speed *= np.where((offsets < onset) & (offsets > onset - longer), np.maximum(segment, 1) / longer, 1)
    source = np.cumsum(speed, axis=1)
    source += (3 + sometimes(random, count, 0.4, 10)) * random.standard_normal((count, 1)) - source[:, [PEAK]]
    at = np.clip(source + PEAK + MARGIN, 0, len(OFFSETS) - 1.001)
    left = at.astype(int)
    rows = np.arange(count)[:, None]
    moved = np.clip((marks[:, :, None] - source[:, None, :-1]) / speed[:, None, 1:], 0, 1).sum(axis=2)
    return (beats[rows, left] + (at - left) * (beats[rows, left + 1] - beats[rows, left]),
            np.where(np.isfinite(marks), np.where((moved > 2) & (moved < LENGTH - 3), moved, np.nan), marks))


def change_p_waves(random: np.random.Generator, beats: np.ndarray, marks: np.ndarray) -> None:
    """A few grow or turn over. A few go, as in a junctional rhythm, or give way to the waves of fibrillating atria."""
    for beat, own, luck in zip(beats, marks, random.random(len(beats))):
        if luck > 0.12 or not np.isfinite(own[:QRS_ONSET]).all():
            continue
        gain = 0 if luck < 0.04 else random.choice([-1, 2, 3])
        first, last = max(int(own[P_ONSET]) - 2, 0), int(own[P_END]) + 2
        line = np.linspace(beat[first], beat[last], last + 1 - first)
        beat[first:last + 1] = line + gain * (beat[first:last + 1] - line)
        if gain == 0:
            phase = np.arange(LENGTH) * 2 * np.pi * random.uniform(5, 8) / RATE_HZ + smooth_noise(random, 1, 40)[0]
            beat += sometimes(random, 1, 0.6, 0.03)[0] * np.sin(phase + random.uniform(0, 2 * np.pi))
            own[:QRS_ONSET] = ABSENT


def change_t_waves(random: np.random.Generator, beats: np.ndarray, marks: np.ndarray) -> None:
    """Some grow or shrink against the QRS, and some are followed by a U wave."""
    count, at = len(beats), np.arange(LENGTH)
    after_qrs = np.nan_to_num(np.clip((at - marks[:, [QRS_END]]) / 12, 0, 1))
    beats *= np.exp(after_qrs * (sometimes(random, count, 0.15, 1) - sometimes(random, count, 0.15, 1)))
    width = random.uniform(8, 16, (count, 1))
    from_u = np.nan_to_num((at - marks[:, [T_END]]) / width - random.uniform(1.3, 2.5, (count, 1)), nan=9)
    t_wave = beats * (after_qrs == 1) * (at < marks[:, [T_END]])
    beats += sometimes(random, count, 0.2, 0.35) * abs(t_wave).max(axis=1, keepdims=True) * np.exp(-from_u ** 2 / 2)


def vary(random: np.random.Generator, beats: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Other timing, heights, polarity, bandwidth and noise. The marks come back in samples from the first."""
    count, at = len(beats), np.arange(LENGTH)
    beats, marks = stretch(random, beats, marks)
    change_p_waves(random, beats, marks)
    change_t_waves(random, beats, marks)
    beats *= np.exp(0.3 * smooth_noise(random, count, 40)) * random.choice([1, 1, -1], (count, 1))
    beats += sometimes(random, count, 0.3, 0.025) * random.standard_normal(beats.shape)
    blur = sometimes(random, count, 0.3, 0.33)
    for _ in range(3):
        beats[:, 1:-1] += blur * np.diff(beats, 2)
    beats[:, 1:-1:2] += (random.random((count, 1)) < 0.15) * np.diff(beats, 2)[:, ::2] / 2  # Sampled at half the rate.
    beats += sometimes(random, count, 0.25, 0.015) * smooth_noise(random, count, 6)
    beats += sometimes(random, count, 0.5, 0.08) * smooth_noise(random, count, 160)
    hum = np.sin(2 * np.pi * (random.choice([50, 60], (count, 1)) * at / RATE_HZ + random.random((count, 1))))
    return beats + sometimes(random, count, 0.1, 0.03) * hum, marks
