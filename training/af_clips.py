"""Beats with their rhythm, and the altered clips of them that the AF network learns from."""
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import wfdb

SHORTEST_MS, LONGEST_MS = 150, 4000
Clip = tuple[np.ndarray, np.ndarray, np.ndarray]  # For each interval: milliseconds, ends in a V beat, truth.


@dataclass
class Person:
    database: str
    name: str
    times_s: np.ndarray
    ventricular: np.ndarray
    truth: np.ndarray  # For the interval that ends at each beat: 1 in AF, 0 outside, NaN in flutter.
    certain: np.ndarray  # Where that truth was stated, not just assumed.
    interest: np.ndarray  # A running sum: clips are drawn more often where it climbs faster.


def _around(values: np.ndarray) -> np.ndarray:
    return np.convolve(values, np.full(101, 1 / 101), "same")


def _interest(times_s: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Highest near a change of rhythm, and where regularity misleads."""
    intervals = np.diff(times_s, prepend=times_s[0])
    uneven = _around(np.abs(np.diff(np.log(intervals + 0.01), prepend=0)) > 0.04)
    share = _around(np.nan_to_num(truth))
    misleading = np.where(truth == 1, uneven < 0.35, uneven > 0.25)
    return np.cumsum(1 + 3 * misleading + 3 * ((share > 0.01) & (share < 0.99)))


def read_person(header: Path) -> Person:
    notes = wfdb.read_annotations(header, "atr" if header.with_suffix(".atr").exists() else "qrs")
    times_s, labels = notes.beats()
    middles_s = times_s - np.diff(times_s, prepend=times_s[0]) / 2
    truth = wfdb.within(middles_s, notes.rhythm("(AFIB")).astype(np.float32)
    truth[wfdb.within(middles_s, notes.rhythm("(AFL"))] = np.nan
    certain = wfdb.within(middles_s, notes.rhythm("(")) | (header.parent.name in ("nsrdb", "apnea"))
    if header.parent.name == "svdb":
        certain = _around(labels == "S") > 0.04  # It names no rhythms, but beats in AF are not labelled premature.
    return Person(header.parent.name, header.stem, times_s, labels == "V", truth, certain, _interest(times_s, truth))


def _add_premature_beats(intervals: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """At random or in a pattern, each followed by a pause that is full or partial."""
    if random.random() < 0.7:
        early = np.flatnonzero(random.random(len(intervals) - 1) < random.uniform(0.02, 0.3))
    else:
        early = np.arange(0, len(intervals) - 1, random.integers(2, 5))
        early = early[random.random(len(early)) < 0.9]
    early = early[np.diff(early, prepend=-2) > 1]
    gained = intervals[early] * (random.uniform(0.15, 0.4) + random.normal(0, random.uniform(0, 0.05), len(early)))
    intervals[early] -= gained
    intervals[early + 1] += gained * random.uniform(0, 1)
    return intervals


def _add_salvos(intervals: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Early beats, alone and in runs, each run followed by a pause. Returns which they are."""
    early = random.random(len(intervals)) < random.uniform(0.05, 0.4)
    intervals[early] *= random.uniform(0.5, 0.85) * np.exp(random.normal(0, random.uniform(0.01, 0.08), early.sum()))
    pauses = np.roll(early, 1) & ~early
    intervals[pauses] *= random.uniform(1, 1.5) * np.exp(random.normal(0, random.uniform(0, 0.08), pauses.sum()))
    return early


def _add_sinus_arrhythmia(intervals: np.ndarray, random: np.random.Generator) -> np.ndarray:
    breaths = np.cumsum(random.normal(1, 0.25, len(intervals))) / random.uniform(3.5, 9)
    return intervals * np.exp(random.uniform(0.03, 0.18) * np.sin(2 * np.pi * breaths))


def _misdetect(clip: Clip, random: np.random.Generator) -> Clip:
    """Some beats are missed, and some invented."""
    intervals, ventricular, truth = clip
    times = np.cumsum(intervals)
    found = np.flatnonzero(random.random(len(times)) >= random.uniform(-0.04, 0.1))
    split = np.flatnonzero(random.random(len(times)) < random.uniform(-0.04, 0.07))
    times = np.concatenate([times[found], times[split] - intervals[split] * random.uniform(0.25, 0.75, len(split))])
    order = np.argsort(times)
    source = np.concatenate([found, split])[order]
    return np.diff(times[order], prepend=0), ventricular[source], truth[source]


def _cut(person: Person, length: int, random: np.random.Generator) -> Clip:
    middle = int(np.searchsorted(person.interest, random.uniform(0, person.interest[-1])))
    first = max(1, middle - length // 2)
    intervals = 1000 * np.diff(person.times_s[first - 1:first + length]) * np.exp(random.normal(0, 0.12))
    truth = np.where(person.certain[first:first + length], person.truth[first:first + length], np.nan)
    ventricular = person.ventricular[first:first + length] & (random.random() < 0.5)
    if np.all(truth == 0) and np.median(np.abs(np.diff(intervals))) < 30:
        if random.random() < 0.1:
            intervals = _add_sinus_arrhythmia(intervals, random)
        if random.random() < 0.15:
            intervals = _add_premature_beats(intervals, random)
        elif random.random() < 0.08:
            ventricular = _add_salvos(intervals, random) & (random.random() < 0.6)
    clip = intervals + np.diff(random.normal(0, random.uniform(0, 4), len(intervals) + 1)), ventricular, truth
    if random.random() < 0.2:
        clip = _misdetect(clip, random)
    usable = (clip[0] >= SHORTEST_MS) & (clip[0] <= LONGEST_MS)
    return clip[0][usable].astype(np.int32), clip[1][usable], clip[2][usable]


def draw_clip(people: list[Person], shares: np.ndarray, random: np.random.Generator) -> Clip:
    """A strip, a long run, or pieces joined end to end, which teach exactly where a rhythm changes. `shares` is the
    running sum of how often each person is drawn."""
    shortest, longest, count = ((10, 60, 1), (60, 600, 1), (20, 120, 4))[random.choice(3, p=(0.4, 0.45, 0.15))]
    chosen = shares.searchsorted(random.uniform(0, shares[-1], count))
    intervals, ventricular, truth = zip(*(_cut(people[k], random.integers(shortest, longest), random) for k in chosen))
    return np.concatenate(intervals), np.concatenate(ventricular), np.concatenate(truth)
