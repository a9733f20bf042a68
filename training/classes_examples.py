"""Runs the product's detector and classifier over labelled recordings, and keeps what the networks would be asked."""
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Iterator

import numpy as np
from scipy.signal import resample_poly

import wfdb
from classes_variants import Lead, variants
from native import ROOT, Library

CLASSES = "NSVFQ"
PACED = ("102", "104", "107", "217")
VARIANT_RATE_HZ = 128
MATCH_S = 0.15
ARTEFACT, UNLABELLED = "Q", "?"


@cache
def product() -> Library:
    ours = "cutter evidence families label shape timing".split()
    detector = "core/ecg/beats.c", *ROOT.glob("core/ecg/beats/*.c")
    return Library("training/classes_probe.c", *detector, "core/ecg/classes.c",
                   *(f"core/ecg/classes/{name}.c" for name in ours),
                   *ROOT.glob("core/dsp/*.c"), "host/analysis/hindsight.c", "host/base/memory.c")


@dataclass
class Example:
    person: str
    database: str
    kind: str  # "recorded", or a kind of variant.
    truth: np.ndarray  # Of each detected beat.
    asked: np.ndarray  # Whether the network is asked about it, and with which
    features: np.ndarray


@dataclass
class Detected:
    lead: Lead
    beats: np.ndarray  # [beat, (time in us, follows a gap)]
    truth: np.ndarray
    missed: np.ndarray  # Of each reference beat.

    def classify(self, odds: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Features, and the labels that follow from the given odds: a row as streamed, and a row after hindsight."""
        count = len(self.beats)
        features = np.zeros((count, product().call("vk_probe_feature_count", 0)), np.float32)
        labels = np.zeros((count, 2), "S1")
        odds = np.zeros((count, len(CLASSES))) if odds is None else odds
        product().call("vk_probe_classify", *_signal(self.lead), count, self.beats, features, odds.astype("f"), labels)
        return features, labels.astype("U1").T


def _signal(lead: Lead) -> tuple[int, int, np.ndarray]:
    return round(lead.rate_hz * 1000), len(lead.samples_mv), np.round(lead.samples_mv * 1000).astype(np.int32)


def _nearest(times_s: np.ndarray, among_s: np.ndarray) -> np.ndarray:
    return np.searchsorted((among_s[1:] + among_s[:-1]) / 2, times_s)


def detect(lead: Lead, flutter: list[tuple[float, float]]) -> Detected:
    """Without the beats in ventricular flutter, which the host removes."""
    beats = np.zeros((round(6 * len(lead.samples_mv) / lead.rate_hz) + 9, 2), np.int64)
    beats = beats[:product().call("vk_probe_detect", *_signal(lead), beats)]
    kept = ~wfdb.within(beats[:, 0] / 1e6, flutter)
    beats[1:, 1] |= ~kept[:-1]
    beats = beats[kept]
    times_s = beats[:, 0] / 1e6
    partner = _nearest(times_s, lead.times_s)
    matched = ((np.abs(lead.times_s[partner] - times_s) <= MATCH_S)
               & (_nearest(lead.times_s, times_s)[partner] == np.arange(len(beats))))
    truth = np.where(matched, np.where(lead.labels == "Q", UNLABELLED, lead.labels)[partner], ARTEFACT)
    return Detected(lead, beats, truth, ~np.isin(np.arange(len(lead.labels)), partner[matched]))


def headers(data: Path) -> list[Path]:
    return [path for name in ("mitdb", "svdb") for path in sorted(data.glob(f"{name}/*.hea")) if path.stem not in PACED]


def read_leads(header: Path) -> list[Lead]:
    record, beats = wfdb.read_record(header), wfdb.read_annotations(header).beats()
    return [Lead(np.nan_to_num(signal), record.rate_hz, *beats) for signal in record.signals]


def _slowed(samples: np.ndarray, rate_hz: float) -> np.ndarray:
    return resample_poly(samples, VARIANT_RATE_HZ, round(rate_hz))


def read_noises(data: Path) -> np.ndarray:
    records = map(wfdb.read_record, sorted(data.glob("noise/raw/*.hea")))
    noises = np.array([_slowed(record.signals[0], record.rate_hz) for record in records])
    return (noises - noises.mean(axis=1, keepdims=True)) / noises.std(axis=1, keepdims=True)


def examples(header: Path, noises: np.ndarray) -> Iterator[Example]:
    leads, flutter = read_leads(header), wfdb.read_annotations(header).flutter()
    found = [("recorded", detect(leads[0], flutter)), ("second", detect(leads[1], flutter))]
    first, second = (replace(lead, samples_mv=_slowed(lead.samples_mv, lead.rate_hz), rate_hz=VARIANT_RATE_HZ)
                     for lead in leads)
    if flutter:  # Its waves have no labels: keep to the longest stretch without it.
        ends = np.array([0, *np.ravel(flutter), first.times_s[-1]]).reshape(-1, 2)
        first, second = (lead.part(*ends[np.argmax(np.diff(ends))]) for lead in (first, second))
    random = np.random.default_rng(int(header.stem))
    found += [(kind, detect(lead, [])) for kind, lead in variants(first, second, noises, random)]
    for kind, detected in found:
        features = detected.classify()[0]
        asked = features.any(axis=1)
        yield Example(header.stem, header.parent.name, kind, detected.truth, asked, features[asked])


def timing_example(header: Path, most_beats: int = 30000) -> Example:
    """From the reference's intervals alone: N, or S for any premature beat."""
    times_s, labels = (column[:most_beats] for column in wfdb.read_annotations(header).beats())
    features = np.zeros((len(labels), product().call("vk_probe_feature_count", 1)), np.float32)
    intervals_ms = np.round(1000 * np.diff(times_s, prepend=times_s[0])).astype(np.int32)
    product().call("vk_probe_timing", len(labels), intervals_ms, features)
    asked = features.any(axis=1)
    truth = np.select([labels == "N", np.isin(labels, ["S", "V"])], ["N", "S"], UNLABELLED)
    return Example(header.stem, header.parent.name, "recorded", truth, asked, features[asked])
