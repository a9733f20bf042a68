"""Noise of many kinds for training/beats.py, at 250 Hz and with a deviation of about 1."""
from pathlib import Path

import numpy as np
from scipy import signal

import wfdb

RATE_HZ = 250


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def smoothed(values: np.ndarray, corner_hz: float) -> np.ndarray:
    """Through a low-pass filter of the first order."""
    keep = np.exp(-2 * np.pi * corner_hz / RATE_HZ)
    return signal.lfilter([1 - keep], [1, -keep], values - values[0]) + values[0]


def sample_at(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Straight lines between the samples."""
    whole = np.clip(places.astype(int), 0, len(values) - 2)
    return values[whole] + (values[whole + 1] - values[whole]) * (places - whole)


class Noise:
    def __init__(self, data: Path, random: np.random.Generator) -> None:
        self.random = random
        self.recorded = {name: wfdb.read_record(data / f"noise/raw/{name}.hea") for name in ("em", "ma", "bw")}
        self.hand_held = np.zeros(0)  # Artefacts from real strips, against a QRS of height 1.

    def replayed(self, name: str, count: int) -> np.ndarray:
        """At another speed, in either direction: a quarter of an hour must stand for all noise of its kind."""
        record = self.recorded[name]
        places = np.arange(count) * log_uniform(self.random, 0.7, 2.0) * record.rate_hz / RATE_HZ
        places += self.random.uniform(0, record.signals.shape[1] - places[-1] - 1)
        noise = sample_at(record.signals[0], places[::self.random.choice([1, 1, -1])])
        return (noise - smoothed(noise, 0.05 if name == "bw" else 0.3)) * self.random.choice([-1, 1])

    def coloured(self, count: int) -> np.ndarray:
        noise = self.random.standard_normal(count + RATE_HZ)
        corner_hz = log_uniform(self.random, 0.5, 150)
        for _ in range(self.random.integers(1, 4)):
            noise = smoothed(noise, corner_hz)
            if self.random.random() < 0.4:
                noise = noise - smoothed(noise, corner_hz)
        return noise[RATE_HZ:]

    def pops(self, count: int) -> np.ndarray:
        """Steps that decay, and clicks: an electrode that loses and makes contact."""
        noise, number = np.zeros(count), 1 + int(count / RATE_HZ * log_uniform(self.random, 0.05, 3))
        noise[self.random.integers(1, count, number)] = self.random.laplace(size=number)
        noise = smoothed(noise, self.random.choice([0.1, 0.5, 2, 6, 200]))
        return smoothed(noise, log_uniform(self.random, 8, 200))

    def twitches(self, count: int) -> np.ndarray:
        """Brief wavelets, as tall and sharp as a QRS."""
        noise, time_s = np.zeros(count + RATE_HZ), np.arange(RATE_HZ) / RATE_HZ - 0.5
        for place in self.random.integers(count, size=1 + int(count / RATE_HZ * log_uniform(self.random, 0.04, 0.8))):
            envelope = np.exp(-np.abs(time_s / log_uniform(self.random, 0.008, 0.12)) ** self.random.uniform(1, 2))
            wavelet = envelope * smoothed(self.random.standard_normal(RATE_HZ), log_uniform(self.random, 3, 40))
            wavelet = smoothed(wavelet, log_uniform(self.random, 15, 80))
            noise[place:place + RATE_HZ] += wavelet / np.ptp(wavelet) * log_uniform(self.random, 0.3, 2.5)
        return noise[RATE_HZ // 2:][:count]

    def artefacts(self, count: int) -> np.ndarray:
        """Against a QRS of height 1."""
        if len(self.hand_held) == 0 or self.random.random() < 0.35:
            return self.twitches(count)
        places = np.arange(count) * log_uniform(self.random, 0.75, 1.3)
        noise = sample_at(self.hand_held, places + self.random.uniform(0, len(self.hand_held) - places[-1] - 1))
        return (noise - smoothed(noise, 0.2)) * self.random.choice([-1, 1])

    def hum(self, count: int) -> np.ndarray:
        phase = 2 * np.pi * (self.random.choice([50, 60]) + self.random.normal(0, 0.2)) * np.arange(count) / RATE_HZ
        return np.sin(phase) + sum(self.random.normal(0, 0.05) * np.sin(k * phase + k) for k in (2, 3))

    def folded_hum(self, count: int) -> np.ndarray:
        """Mains, perhaps clipped, that a slow converter has folded to other frequencies."""
        rate_hz = self.random.choice([100, 125, 128, 200, self.random.uniform(64, 250)])
        places = np.arange(count) * rate_hz / RATE_HZ
        mains_hz = self.random.choice([50, 60]) + self.random.normal(0, 0.05)
        wave = np.sin(2 * np.pi * mains_hz / rate_hz * np.arange(places[-1] + 2) + self.random.uniform(0, 7))
        return sample_at(np.clip(wave * log_uniform(self.random, 0.3, 8), -1, 1), places)

    def swell(self, count: int) -> np.ndarray:
        """A gain that comes in bursts."""
        knots = np.exp(self.random.normal(0, 1.2, 3 + int(count / RATE_HZ * log_uniform(self.random, 0.2, 3))))
        return sample_at(knots, np.linspace(0, len(knots) - 1, count))

    def any(self, count: int) -> np.ndarray:
        kind = self.random.choice(["em", "ma", "bw", "coloured", "pops"], p=[0.36, 0.2, 0.06, 0.26, 0.12])
        if kind == "pops":
            noise = self.pops(count)
            return 8 * noise / np.abs(noise).max()
        noise = self.coloured(count) if kind == "coloured" else self.replayed(kind, count)
        if self.random.random() < 0.4:
            noise = noise * self.swell(count)
        return noise / noise.std()
