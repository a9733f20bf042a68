"""Clips of ECG with known beats for training/beats.py: real ones, altered to stand for other hearts, sensors and
surroundings, and some that are drawn from nothing."""
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

import numpy as np
from scipy import signal

import wfdb
from beats_detector import MISSING
from beats_noise import RATE_HZ, Noise, log_uniform, sample_at, smoothed

LEAST_CLEARANCE = (5.5, 9)  # From crest to trough of a QRS, in deviations of the noise.
SHARES = {"mitdb": 0.28, "svdb": 0.2, "ludb": 0.1, "qtdb": 0.05, "strips": 0.15, "noisy strips": 0.09, "drawn": 0.07,
          "unworn": 0.07}


@dataclass
class Source:
    """A stretch in which every beat is known."""
    person: str
    signals: np.ndarray  # [lead, sample] at RATE_HZ
    beats_s: np.ndarray
    ventricular_s: np.ndarray = field(default_factory=lambda: np.zeros(0))


@dataclass
class Clip:
    counts: np.ndarray
    beats_s: np.ndarray


def source(record: wfdb.Record, beats_s: np.ndarray, start_s: float = 0, end_s: float = np.inf) -> Source:
    signals = signal.resample_poly(np.nan_to_num(record.signals), RATE_HZ, round(record.rate_hz), 1, padtype="line")
    first, last = round(max(start_s, 0) * RATE_HZ), round(min(end_s * RATE_HZ, signals.shape[1]))
    beats_s = beats_s - first / RATE_HZ
    inside = (beats_s >= 0) & (beats_s < (last - first) / RATE_HZ)
    return Source(record.name, signals[:, first:last].astype(np.float32), beats_s[inside])


def _whole_records(folder: Path) -> Iterator[Source]:
    for header in sorted(folder.glob("*.hea")):
        notes = wfdb.read_annotations(header)
        flutter = notes.flutter() or [(np.inf, 0)]
        start_s = max(end for start, end in flutter if not start > 600) + 1 if notes.flutter() else 0
        end_s = min([start for start, _ in flutter if start > 600], default=np.inf) - 1
        beats_s, labels = notes.beats()
        stretch = source(wfdb.read_record(header), beats_s, start_s, end_s)
        stretch.ventricular_s = beats_s[(labels == "V") & (beats_s > start_s) & (beats_s < end_s)] - max(start_s, 0)
        yield stretch


def _marked_stretches(folder: Path, extension: str) -> Iterator[Source]:
    """Only some beats of these records are marked: takes the longest run in which none can have been left out."""
    for header in sorted(folder.glob("*.hea")):
        beats_s = wfdb.read_annotations(header, extension).beats()[0]
        intervals = np.diff(beats_s)
        run = max(np.split(beats_s, 1 + np.flatnonzero(intervals > 1.6 * np.median(intervals))), key=len)
        if len(run) > 4:
            yield source(wfdb.read_record(header), run, run[0] - 0.3, run[-1] + 0.35)


def read_sources(data: Path) -> dict[str, list[Source]]:
    return {"mitdb": list(_whole_records(data / "mitdb")), "svdb": list(_whole_records(data / "svdb")),
            "ludb": list(_marked_stretches(data / "ludb", "ii")), "qtdb": list(_marked_stretches(data / "qtdb", "q1c"))}


def _erase(wave: np.ndarray, start_s: float, end_s: float) -> None:
    part = wave[max(int(start_s * RATE_HZ), 0):int(end_s * RATE_HZ)]
    if len(part):
        part[:] = np.linspace(part[0], part[-1], len(part))


def _height(wave: np.ndarray, beats_s: np.ndarray) -> float:
    """Of the usual QRS."""
    around = np.clip(np.add.outer((beats_s * RATE_HZ).astype(int), np.arange(-15, 16)), 0, len(wave) - 1)
    return float(np.median(np.ptp(wave[around], axis=1))) + 1e-3


def _bends(wave: np.ndarray) -> np.ndarray:
    """Roughly the band in which the detector looks for peaks."""
    return np.convolve(wave, np.convolve([1, 2, 3, 3, 2, 1], [-1, *[0] * 5, 2, *[0] * 5, -1]), "same")


class ClipMaker:
    def __init__(self, sources: dict[str, list[Source]], noise: Noise) -> None:
        self.sources, self.random, self.noise = sources, noise.random, noise
        self.kinds = [kind for kind in SHARES if sources.get(kind) or kind in ("drawn", "unworn")]
        self.donors = [origin for group in sources.values() for origin in group if len(origin.ventricular_s) > 1]
        self.shares = np.array([SHARES[kind] for kind in self.kinds])

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def cut(self, origin: Source, seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """One lead or a blend of two. Half of the time it is cut around an odd interval, since those are rare."""
        count = min(int(seconds * RATE_HZ), origin.signals.shape[1])
        first = self.random.integers(origin.signals.shape[1] - count + 1)
        if self.chance(0.5):
            oddness = np.abs(np.diff(np.log(np.diff(origin.beats_s) + 0.01))) ** 2 + 1e-9
            middle_s = origin.beats_s[self.random.choice(len(oddness), p=oddness / oddness.sum())]
            first = np.clip(int(middle_s * RATE_HZ) - count // 2, 0, origin.signals.shape[1] - count)
        leads = origin.signals[:, first:first + count]
        wave = leads[0 if len(leads) == 2 and self.chance(0.5) else self.random.integers(len(leads))].astype(float)
        if len(leads) > 1 and self.chance(0.3):
            wave += self.random.normal(0, 0.7) * leads[self.random.integers(len(leads))]
        beats_s = origin.beats_s - first / RATE_HZ
        return wave, beats_s[(beats_s >= 0) & (beats_s < count / RATE_HZ)]

    def draw(self, seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """Sums of bells: tall P and T waves, blocked P waves, flutter, pacing spikes and runs of wide beats."""
        uniform, time_s = self.random.uniform, np.arange(-100, 150) / RATE_HZ
        interval_s, count = log_uniform(self.random, 0.3, 2.0), int(seconds * RATE_HZ)

        def bell(height: float, at_s: float, width_s: float) -> np.ndarray:
            return height * np.exp(-0.5 * ((time_s - at_s) / width_s) ** 2)

        def complex_and_t(width_s: float) -> np.ndarray:
            qrs = bell(1, 0, width_s) + bell(-uniform() ** 2, uniform(1.5, 3) * width_s, width_s * uniform(0.7, 1.3))
            qrs += bell(-0.4 * uniform() ** 2, -2.2 * width_s, 0.8 * width_s)
            t_s = min(uniform(0.22, 0.33) * interval_s ** 0.4 + width_s, 0.42)
            t_wave = bell(self.random.normal(0, 0.5), t_s, max(uniform(0.12, 0.24) * t_s, 2 * width_s))
            spike = bell(uniform(-1, 1) * self.chance(0.1), -3 * width_s, 0.002)
            return (qrs + t_wave + spike) * np.sign(uniform(-1, 2))

        def train(times_s: np.ndarray, shape: np.ndarray) -> np.ndarray:
            pulses = np.bincount((times_s * RATE_HZ).round().astype(int), minlength=count).astype(float)
            return signal.fftconvolve(pulses, shape)[100:100 + count] if len(times_s) else np.zeros(count)

        number = int(seconds / 0.2)
        spread = self.random.choice([0, 0.01, 0.04, 0.25])
        is_wide = np.repeat(self.random.random(number) < self.random.choice([0, 0.1, 0.3]),
                            self.random.choice([1, 1, 2, 10]))[:number]
        intervals = interval_s * np.exp(self.random.normal(0, spread, number))
        beats_s = np.cumsum(np.maximum(np.where(is_wide, uniform(0.3, 0.6), intervals), 0.25)) - uniform(0, 0.25)
        is_wide, beats_s = is_wide[beats_s < seconds], beats_s[beats_s < seconds]
        wave = train(beats_s[~is_wide], complex_and_t(log_uniform(self.random, 0.006, 0.022)))
        wave += train(beats_s[is_wide], complex_and_t(uniform(0.018, 0.042))) * log_uniform(self.random, 0.5, 2.5)
        p_wave = bell(self.random.normal(0, 0.15), -uniform(0.13, 0.26) * min(interval_s, 1) ** 0.4, uniform(.016, .03))
        p_times_s = np.arange(0, seconds, uniform(0.18, 0.9)) if self.chance(0.3) else beats_s[~is_wide]
        return wave + train(p_times_s, p_wave), beats_s

    def reshape(self, wave: np.ndarray, beats_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Small complexes between tall P and T waves, beats of unequal size, and pauses."""
        if self.chance(0.2):
            usual = log_uniform(self.random, 0.3, 1)
            gains = usual * np.exp(self.random.normal(0, 0.3 * self.chance(0.5), len(beats_s)))
            for beat_s, gain in zip(beats_s, gains):
                part = wave[max(int((beat_s - 0.08) * RATE_HZ), 0):int((beat_s + 0.1) * RATE_HZ)]
                part += (gain - 1) * (part - np.linspace(part[0], part[-1], len(part)))
        if self.chance(0.12) and len(beats_s) > 6:
            first = self.random.integers(1, len(beats_s) - 4)
            dropped = np.arange(first, first + self.random.integers(1, 4))
            for k in dropped:
                _erase(wave, beats_s[k] - 0.08, min(beats_s[k] + 0.5, beats_s[k + 1] - 0.1))
            beats_s = np.delete(beats_s, dropped)
        return wave, beats_s

    def foreign_beat(self) -> np.ndarray:
        """Another person's ventricular beat, of height 1 and another width, with its QRS a quarter of the way in."""
        origin = self.donors[self.random.integers(len(self.donors))]
        places = np.arange(-40, 120) * log_uniform(self.random, 0.7, 1.3)
        places = np.clip(places + self.random.choice(origin.ventricular_s) * RATE_HZ, 0, origin.signals.shape[1] - 1)
        beat = self.random.normal(size=len(origin.signals)) @ [sample_at(lead, places) for lead in origin.signals]
        beat -= np.linspace(beat[:15].mean(), beat[-10:].mean(), len(beat))
        return beat * signal.windows.tukey(len(beat), 0.25) / (np.ptp(beat[20:65]) + 0.02)

    def graft(self, wave: np.ndarray, beats_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Foreign beats, alone and in runs, in place of those that they would have blocked."""
        height, seconds = _height(wave, beats_s), len(wave) / RATE_HZ
        shapes = [self.foreign_beat() * height * log_uniform(self.random, 0.4, 2.5)
                  for _ in range(self.random.integers(1, 4))]
        start_s = self.random.uniform(0, 5)
        while (last := np.searchsorted(beats_s, start_s)) < len(beats_s) - 2:
            coupling_s = np.clip((beats_s[last + 1] - beats_s[last]) * self.random.uniform(0.5, 0.95), 0.32, 1.5)
            number = self.random.choice([1, 2, 4, 12], p=[0.72, 0.12, 0.1, 0.06])
            times_s = beats_s[last] + coupling_s + self.random.normal(0, 0.012, number)
            times_s += np.arange(number) * log_uniform(self.random, 0.27, 0.6)
            if times_s[-1] > seconds - 0.6:
                break
            is_blocked = (beats_s > beats_s[last]) & (beats_s < times_s[-1] + 0.42)
            for beat_s in beats_s[is_blocked]:
                _erase(wave, beat_s - 0.09, min(beat_s + 0.5, beats_s[beats_s > beat_s].min(initial=seconds) - 0.09))
            shape = shapes[self.random.integers(len(shapes))]
            for place in (times_s * RATE_HZ).astype(int) - len(shape) // 4:
                wave[place:place + len(shape)] += shape * self.random.uniform(0.85, 1.15)
            beats_s = np.sort([*beats_s[~is_blocked], *times_s])
            start_s = times_s[-1] + log_uniform(self.random, 0.5, 15)
        return wave, beats_s

    def retime(self, wave: np.ndarray, beats_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Another speed for all, up to an infant's, and other lengths for what lies between the complexes."""
        speed = log_uniform(self.random, 1.3, 2.8) if self.chance(0.12) else log_uniform(self.random, 0.8, 1.3)
        knots_s = np.concatenate([[0], np.add.outer(beats_s, [-0.09, 0.11]).ravel(), [(len(wave) - 1) / RATE_HZ]])
        knots_s = np.maximum.accumulate(np.clip(knots_s, 0, knots_s[-1]))
        spans = np.diff(knots_s) + 1e-9
        if self.chance(0.35):
            unevenness = 0.35 * self.chance(0.5)
            stretch = log_uniform(self.random, 0.55, 1.4)
            spans[::2] *= stretch * np.exp(self.random.normal(0, unevenness, len(spans[::2])))
        moved_s = np.concatenate([[0], np.cumsum(spans)])
        moved_s /= min(speed, np.quantile(np.diff(np.interp(beats_s, knots_s, moved_s)), 0.1) / 0.21)
        places = np.interp(np.arange(0, moved_s[-1], 1 / RATE_HZ), moved_s, knots_s) * RATE_HZ
        return sample_at(wave, places), np.interp(beats_s, knots_s, moved_s)

    def through_sensor(self, wave: np.ndarray, beats_s: np.ndarray) -> np.ndarray:
        """Filtered, with a QRS of height 1 that may fade or jump."""
        if self.chance(0.25):
            wave = wave - smoothed(wave, log_uniform(self.random, 0.4, 6))
        if self.chance(0.15):
            wave = smoothed(wave, log_uniform(self.random, 12, 40))
        wave = wave - smoothed(wave, 0.1)
        wave /= _height(wave, beats_s)
        if self.chance(0.15):
            gain = np.ones(len(wave))
            gain[self.random.integers(len(wave)):][:self.random.integers(100, 5000)] = log_uniform(self.random, 0.1, 4)
            wave *= smoothed(gain, log_uniform(self.random, 0.5, 10))
        return wave

    def fall_silent(self, wave: np.ndarray, beats_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The heart stops, or the sensor comes off, and only faint noise is left."""
        last = self.random.integers(len(beats_s) // 2, len(beats_s) - 1)
        wave = wave[:int(max(beats_s[last + 1] - 0.25, beats_s[last] + 0.12) * RATE_HZ)]
        silence = np.full(self.random.integers(3, 16) * RATE_HZ, wave[-1])
        wave = np.concatenate([wave, silence])
        noise = self.noise.coloured(len(wave)) if self.chance(0.6) else self.noise.any(len(wave))
        return wave + noise / noise.std() * log_uniform(self.random, 0.003, 0.06), beats_s[:last + 1]

    def disturb(self, wave: np.ndarray, beats_s: np.ndarray) -> Clip:
        count = len(wave)
        noise = np.zeros(count)
        for _ in range(self.random.choice(3, p=[0.42, 0.44, 0.14])):
            noise += self.noise.any(count) * (self.random.uniform(0.1, 0.45) if self.chance(0.45)
                                              else log_uniform(self.random, 0.01, 0.2))
        if self.chance(0.25):
            noise += self.noise.artefacts(count) * log_uniform(self.random, 0.5, 2.5)
        # Beats that nobody could see would teach the networks to find beats in noise alone.
        clearance = _height(_bends(wave), beats_s) / (np.quantile(np.abs(_bends(noise)[::4]), 0.68) + 1e-9)
        wave += noise * min(1, clearance / self.random.uniform(*LEAST_CLEARANCE))
        if self.chance(0.1):
            wave += self.noise.hum(count) * log_uniform(self.random, 0.03, 2)
        if self.chance(0.05):
            wave = np.clip(wave, *np.quantile(wave, self.random.uniform([0, 0.9], [0.1, 1])))
        if self.chance(0.12):  # The heart is out of sight for a while.
            first = self.random.integers(count)
            last = min(first + int(log_uniform(self.random, 0.1, 10) * RATE_HZ), count)
            noise = self.noise.any(count)[first:last] * log_uniform(self.random, 0.3, 20)
            wave[first:last] = [noise, np.nan, wave[first], self.random.normal(0, 5)][self.random.integers(4)]
            beats_s = beats_s[(beats_s < first / RATE_HZ) | (beats_s > last / RATE_HZ)]
        return Clip(np.nan_to_num(np.round(wave * log_uniform(self.random, 40, 3000)), nan=MISSING).astype(np.int32),
                    beats_s)

    def unworn(self, count: int) -> Clip:
        wave = self.noise.coloured(count) if self.chance(0.55) else self.noise.any(count)
        wave = wave / wave.std() + self.noise.coloured(count) * log_uniform(self.random, 0.01, 1)
        extra = self.random.choice(4, p=[0.5, 0.2, 0.2, 0.1])
        if extra:
            noise = (self.noise.hum, self.noise.folded_hum, self.noise.pops)[extra - 1](count)
            wave += noise / np.abs(noise).max() * log_uniform(self.random, 3, 1000)
        return Clip(np.round(wave * log_uniform(self.random, 0.3, 300)).astype(np.int32), np.zeros(0))

    def make(self) -> Clip:
        kind = self.random.choice(self.kinds, p=self.shares / self.shares.sum())
        seconds = self.random.choice([10, 30, 40])
        if kind == "unworn":
            return self.unworn(seconds * RATE_HZ)
        wave, beats_s = (self.draw(seconds) if kind == "drawn"
                         else self.cut(self.sources[kind][self.random.integers(len(self.sources[kind]))], seconds))
        if len(beats_s) < 4:
            return self.make()
        wave, beats_s = self.reshape(wave, beats_s)
        wave, beats_s = self.retime(*(self.graft(wave, beats_s) if self.chance(0.3) else (wave, beats_s)))
        wave = self.through_sensor(wave, beats_s)
        return self.disturb(*(self.fall_silent(wave, beats_s) if self.chance(0.12) else (wave, beats_s)))
