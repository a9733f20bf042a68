"""Variants of the labelled recordings, so that a few dozen people stand for many: other leads, noise and rhythms."""
from collections import Counter
from dataclasses import dataclass, replace
from typing import Callable, Iterator

import numpy as np
from scipy.signal import butter, sosfilt

# Beats are cut apart this long before their peak, which is ahead of the P wave.
CUT_S = 0.28
SPLICED_BEATS = 500


@dataclass
class Lead:
    samples_mv: np.ndarray
    rate_hz: float
    times_s: np.ndarray
    labels: np.ndarray

    def qrs_mv(self) -> float:
        """The usual height of a QRS."""
        reach = np.arange(-round(0.06 * self.rate_hz), round(0.06 * self.rate_hz))
        around = np.round(self.times_s[:, None] * self.rate_hz).astype(int) + reach
        return float(np.median(np.ptp(self.samples_mv.take(around, mode="clip"), axis=1)))

    def part(self, start_s: float, end_s: float) -> "Lead":
        first = round(start_s * self.rate_hz)
        inside = (self.times_s > start_s + 0.1) & (self.times_s < end_s - 0.1)
        return Lead(self.samples_mv[first:round(end_s * self.rate_hz)], self.rate_hz,
                    self.times_s[inside] - first / self.rate_hz, self.labels[inside])


def at_speed(lead: Lead, speed: float) -> Lead:
    """The same samples on another clock: a faster heart with narrower waves, or the reverse."""
    return replace(lead, rate_hz=lead.rate_hz * speed, times_s=lead.times_s / speed)


def with_noise(lead: Lead, noises: np.ndarray, random: np.random.Generator) -> Lead:
    """Recorded noise, [kind, sample] with unit RMS, that comes and goes."""
    times_s = np.arange(len(lead.samples_mv)) / lead.rate_hz
    stretch = noises.take(np.arange(len(times_s)) + random.integers(noises.shape[1]), axis=1, mode="wrap")
    noise = random.dirichlet(np.ones(len(noises)) / 2) @ stretch
    knots_s = np.arange(0, times_s[-1] + 8, 8)
    level = np.interp(times_s, knots_s, random.uniform(0, 1, len(knots_s)) ** 3) * random.uniform(0.1, 0.45)
    return replace(lead, samples_mv=lead.samples_mv + noise * level * lead.qrs_mv())


def through_monitor(lead: Lead, random: np.random.Generator) -> Lead:
    """As a front end with a narrow band gives it."""
    band = butter(1, [random.uniform(0.3, 1.5), random.uniform(20, 50)], "band", fs=lead.rate_hz, output="sos")
    return replace(lead, samples_mv=sosfilt(band, lead.samples_mv - lead.samples_mv[0]))


def _spliced(lead: Lead, order: np.ndarray, intervals_s: np.ndarray) -> Lead:
    """The beats `order`, each `intervals_s` after the one before. Each keeps its waves; the rest between them gives."""
    peaks = np.round(lead.times_s * lead.rate_hz).astype(int)
    lengths = np.round(intervals_s * lead.rate_hz).astype(int)
    slopes, cut = np.diff(lead.samples_mv, append=lead.samples_mv[-1]), round(CUT_S * lead.rate_hz)
    pieces = [np.zeros(cut)]
    for last, beat, length in zip(order, order[1:], lengths[1:]):
        head = min(cut, length // 2, (peaks[beat] - peaks[beat - 1]) // 2)
        tail = min(length - head, max(peaks[last + 1] - peaks[last] - cut, (peaks[last + 1] - peaks[last]) // 2))
        rest = np.zeros(length - head - tail)
        pieces += [slopes[peaks[last]:peaks[last] + tail], rest, slopes[peaks[beat] - head:peaks[beat]]]
    leak = 1 - 0.5 / lead.rate_hz  # Or the joins would add up to a drift.
    samples = sosfilt([[1, 0, 0, 1, -leak, 0]], np.concatenate([*pieces, np.zeros(cut * 2)]))
    times_s = (cut + np.cumsum(lengths) - lengths[0]) / lead.rate_hz
    return Lead(samples, lead.rate_hz, times_s, lead.labels[order])


def _pool(lead: Lead, label: str) -> np.ndarray:
    return np.flatnonzero(lead.labels[1:-1] == label) + 1


def with_runs(lead: Lead, label: str, random: np.random.Generator) -> Lead | None:
    """The person's own ectopic beats in bigeminy or in runs, up to the majority. Atrial runs may have the long pauses
    of a sick sinus node between them."""
    normal, ectopic = _pool(lead, "N"), _pool(lead, label)
    if min(len(normal), len(ectopic)) < 20:
        return None
    own_s = np.diff(lead.times_s, prepend=0)
    sinus_s, coupling_s = np.median(own_s[normal]), np.median(own_s[ectopic])
    if label == "S" and random.random() < 0.6:
        coupling_s = max(coupling_s, random.uniform(0.5, 0.85))
        sinus_s = coupling_s * random.uniform(1.5, 3.2)
    longest_run, most_between = random.choice([1, 3, 6, 12] if label == "S" else [1, 1, 2, 5]), random.integers(1, 4)
    order: list[int] = []
    intervals_s: list[float] = []
    while len(order) < SPLICED_BEATS:
        between, run = random.integers(1, most_between + 1), random.integers(1, longest_run + 1)
        for pool, beats in ((normal, between), (ectopic, run)):
            start = len(order) * len(pool) // SPLICED_BEATS // 2 + len(order) % 17
            order += list(pool.take(start + np.arange(beats), mode="wrap"))
        pause_s = max(sinus_s * random.uniform(1, 1.25), 2 * sinus_s - coupling_s if label == "V" else 0)
        intervals_s += [pause_s, *sinus_s * random.normal(1, 0.04, between - 1)]
        intervals_s += list(coupling_s * random.normal(1, 0.04, run))
    return _spliced(lead, np.array(order), np.array(intervals_s))


def _with_spells(lead: Lead, label: str, pace_s: Callable[[float], float], random: np.random.Generator) -> Lead | None:
    ectopic = _pool(lead, label)
    if len(ectopic) < 10:
        return None
    own_s = np.diff(lead.times_s, prepend=0)
    order, intervals_s = [], []
    for start in random.integers(1, len(own_s) - 150, 4):
        usual, length = start + np.arange(random.integers(50, 150)), round(4 * 60 ** random.random())
        evenness = random.normal(1, random.uniform(0.005, 0.04), length)
        order += [usual, ectopic.take(random.integers(len(ectopic)) + np.arange(length), mode="wrap")]
        intervals_s += [own_s[usual], pace_s(own_s[usual].mean()) * evenness]
    return _spliced(lead, np.concatenate(order), np.concatenate(intervals_s))


def with_ventricular_rhythm(lead: Lead, random: np.random.Generator) -> Lead | None:
    """Spells in which the ventricles lead, at any rate from an escape rhythm's to a tachycardia's."""
    return _with_spells(lead, "V", lambda usual_s: usual_s * random.uniform(0.5, 1.4), random)


def with_paroxysms(lead: Lead, random: np.random.Generator) -> Lead | None:
    """Spells of supraventricular tachycardia, made of the person's own atrial beats."""
    return _with_spells(lead, "S", lambda usual_s: min(random.uniform(0.33, 0.58), 0.75 * usual_s), random)


def _mean_beat(lead: Lead, offsets_s: np.ndarray) -> np.ndarray:
    around = (lead.times_s[_pool(lead, "N")[:200], None] + offsets_s) * lead.rate_hz
    beats = np.interp(around, np.arange(len(lead.samples_mv)), lead.samples_mv)
    return np.median(beats - beats[:, :1], axis=0)


def _reshaped(lead: Lead, which: np.ndarray, donor: Lead, widening: float, random: np.random.Generator) -> Lead:
    """Gives some beats the QRS and T of another lead, made wider. Their P waves stay."""
    offsets = np.arange(-round(0.07 * lead.rate_hz), round(0.42 * lead.rate_hz))
    offsets_s = offsets / lead.rate_hz
    widened_s = offsets_s - np.clip(offsets_s + 0.03, 0, 0.08 * widening) * (1 - 1 / widening)
    new = _mean_beat(donor, widened_s) * lead.qrs_mv() / donor.qrs_mv() * random.uniform(0.6, 1.4)
    new -= (widening - 1) * new[offsets_s < 0.1].mean() * np.exp(-((offsets_s - 0.24) / 0.09) ** 2)
    change = (new - _mean_beat(lead, offsets_s)) * np.clip((0.42 - offsets_s) / 0.08, 0, 1)
    samples = lead.samples_mv.copy()
    around = np.round(lead.times_s[which, None] * lead.rate_hz).astype(int) + offsets
    np.add.at(samples, np.minimum(around, len(samples) - 1), change)
    return replace(lead, samples_mv=samples)


def with_bundle_block(lead: Lead, donor: Lead, random: np.random.Generator) -> Lead:
    """Spells in which conducted beats take another shape, as they do when a bundle branch fails or the wearer turns."""
    spells = np.cumsum(random.random(len(lead.labels)) < random.uniform(0.005, 0.08)) % 2 == 1
    return _reshaped(lead, spells & np.isin(lead.labels, ["N", "S"]), donor, random.uniform(1, 1.7), random)


def with_block(lead: Lead, random: np.random.Generator) -> Lead:
    """Normal beats with pauses, spells at half the rate, or a strong sinus arrhythmia: uneven, and yet not ectopic."""
    count = len(lead.times_s)
    order = np.arange(1, min(SPLICED_BEATS, count - 1)) + random.integers(max(count - SPLICED_BEATS, 1))
    stretch = np.ones(len(order))
    kind = random.integers(3)
    if kind == 0:
        stretch += (random.random(len(order)) < random.uniform(0.02, 0.12)) * random.uniform(0.7, 1.1)
    elif kind == 1:
        stretch += np.cumsum(random.random(len(order)) < 0.02) % 2 * random.uniform(0.7, 1)
    else:
        stretch += random.uniform(0.1, 0.25) * (1 + np.sin(np.cumsum(random.uniform(0.7, 1.7, len(order)))))
    stretch[lead.labels[order] != "N"] = 1
    return _spliced(lead, order, np.diff(lead.times_s)[order - 1] * stretch)


def variants(first: Lead, second: Lead, noises: np.ndarray, random: np.random.Generator) -> Iterator[tuple[str, Lead]]:
    """Each with the name of its kind. The noises are at the leads' rate."""
    def turned(angle: float) -> Lead:
        return replace(first, samples_mv=np.cos(angle) * first.samples_mv + np.sin(angle) * second.samples_mv)

    def varied(kind: str, angle: float) -> Lead | None:
        if kind == "strip":
            start_s = random.uniform(0, first.times_s[-1] - 30)
            return first.part(start_s, start_s + random.choice([10, 30]))
        if kind == "bundle":
            return with_bundle_block(turned(angle).part(0, 600), turned(angle + random.uniform(0.5, 2.6)), random)
        if kind in ("S", "V"):
            return with_runs(turned(angle), kind, random)
        rhythms = {"block": with_block, "paroxysm": with_paroxysms, "ventricular": with_ventricular_rhythm}
        return rhythms[kind](turned(angle), random) if kind in rhythms else turned(angle)

    for kind in Counter(plain=4, S=4, V=2, block=2, paroxysm=2, ventricular=1, bundle=1, strip=30).elements():
        angle = random.uniform(0, np.pi) if random.random() < 0.4 else random.normal(0, 0.3)
        lead = varied(kind, angle)
        if lead is None or len(lead.times_s) < 4:
            continue
        if random.random() < 0.5:
            lead = with_noise(lead, noises, random)
        if random.random() < 0.3:
            lead = through_monitor(lead, random)
        yield kind, at_speed(lead, np.exp(random.uniform(-0.2, 0.2)))
