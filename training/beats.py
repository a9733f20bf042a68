"""Fits the beat detector's three networks and writes core/ecg/beat_networks.c.

    /usr/bin/python3 training/beats.py --data FOLDER [--cross-validate]

FOLDER holds mitdb, svdb, ludb, qtdb, cinc2017, noise and hard. With --cross-validate it writes nothing, and scores each
half of the people with networks fitted on the other half.
"""
import argparse
import json
from collections import Counter, defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np

import network
import wfdb
from beats_clips import MISSING, Clip, ClipMaker, Source, read_sources, source
from beats_noise import RATE_HZ
from native import ROOT, Library
from trees import write_table

SHAPE, LIKENESS, RHYTHM, NOTHING = range(4)
NAMES, INPUTS, HIDDEN = ("shape", "likeness", "rhythm"), (80, 64, 48), ((40, 16), (32, 16), (24, 16))
CLIPS, UPDATES = 24000, (40000, 16000, 10000)
SAME_PEAK_S, MATCH_S = 0.06, 0.15
CLEAR = 4 * network.ONE // 4  # Log odds of 4, as the rhythm network's first input holds them.


class Detector:
    """The product's detector, with networks that can be changed."""

    def __init__(self) -> None:
        steps = ("s", "_trace", "_shape", "_templates", "_likeness", "_rhythm", "_quality")
        self.library = Library("training/beats_probe.c", *(f"core/ecg/beat{step}.c" for step in steps),
                               *(f"core/dsp/{name}.c" for name in ("resample", "network", "maths")))
        self.networks: dict[int, network.Network] = {}

    def use(self, stage: int, fitted: network.Network) -> None:
        self.networks[stage] = fitted
        self.library.call("vk_probe_set_network", stage, fitted.weights, fitted.biases, *fitted.widths)

    def run(self, counts: np.ndarray, rate_hz: float, stage: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For counts[sample] or [sample, lead]: the beats, and when and with what a stage was asked."""
        room, width = int(13 * (counts.size / rate_hz + 4)), (*INPUTS, 1)[stage]
        totals, asked_ms, beats_ms = np.empty((3, room), np.int32)
        inputs = np.empty((room, width), np.int16)
        self.library.call("vk_probe_watch", stage, totals, asked_ms, inputs, beats_ms)
        self.library.call("vk_probe_run", counts, len(counts), counts.size // len(counts), round(rate_hz * 1000))
        return beats_ms[:totals[1]] / 1000, asked_ms[:totals[0]] / 1000, inputs[:totals[0]]


def counts_of(signals: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.nan_to_num(np.round(signals.T * 2000), nan=MISSING), np.int32)


def label(asked_s: np.ndarray, inputs: np.ndarray, beats_s: np.ndarray, stage: int) -> np.ndarray:
    """1 for the peak that stands for each beat and 0 for the rest, but -1 (no matter) for a beat's lesser peaks in
    the stages before they are merged."""
    truth = np.zeros(len(asked_s), np.int8)
    if len(asked_s) == 0 or len(beats_s) == 0:
        return truth
    distances = np.abs(np.subtract.outer(beats_s + 0.012, asked_s))
    if stage == RHYTHM:
        costs = np.where(distances < MATCH_S - 0.02, -inputs[:, 0] / 1000, 9 + distances)
    else:
        truth[distances.min(axis=0) < MATCH_S - 0.02] = -1
        costs = distances
    chosen = costs.argmin(axis=1)
    truth[chosen[distances[np.arange(len(chosen)), chosen] < MATCH_S]] = 1
    return truth


def fit_stage(detector: Detector, clips: list[Clip], stage: int, updates: int, random: np.random.Generator) -> None:
    rows, answers = [], []
    for clip in clips:
        _, asked_s, inputs = detector.run(clip.counts, RATE_HZ, stage)
        truth = label(asked_s, inputs, clip.beats_s, stage)
        rows.append(inputs[truth >= 0])
        answers.append(truth[truth >= 0])
    detector.use(stage, network.fit(np.concatenate(rows), np.concatenate(answers), HIDDEN[stage], updates, random))


def fit_stages(maker: ClipMaker, effort: float) -> Detector:
    """The rhythm network's inputs depend on its own past answers, so it is fitted again on those."""
    detector, clips = Detector(), [maker.make() for _ in range(int(CLIPS * effort))]
    for stage in (SHAPE, LIKENESS, RHYTHM, RHYTHM):
        fit_stage(detector, clips, stage, int(UPDATES[stage] * effort), maker.random)
    return detector


def model_labelled(detector: Detector, folder: Path) -> Iterator[Source]:
    """Thousands of further hearts: the long stretches of unmarked strips in which no peak is in doubt."""
    for header in sorted(folder.glob("*.hea")):
        record = wfdb.read_record(header)
        beats_s, asked_s, inputs = detector.run(counts_of(record.signals[0]), record.rate_hz, RHYTHM)
        holes_s = beats_s[:-1][np.diff(beats_s) > 1.7]
        doubts_s = np.sort([0, *asked_s[np.abs(inputs[:, 0]) < CLEAR // 2], *holes_s, *(holes_s + 1), *beats_s[-1:]])
        if len(beats_s) > 10 and np.diff(doubts_s).max() > 10:
            longest = np.diff(doubts_s).argmax()
            stretch = source(record, beats_s, doubts_s[longest] + 0.5, doubts_s[longest + 1] - 0.5)
            if len(stretch.beats_s) > 6:
                yield stretch


def fit(data: Path, sources: dict[str, list[Source]], effort: float) -> Detector:
    random = np.random.default_rng(1)
    teacher = fit_stages(ClipMaker(data, sources, random), 0.25)
    labelled = list(model_labelled(teacher, data / "cinc2017"))
    return fit_stages(ClipMaker(data, {**sources, "labelled": labelled}, random), effort)


def tally(detector: Detector, header: Path, lead_count: int) -> Counter:
    """As the scorer counts, but for matching each beat to its nearest."""
    record = wfdb.read_record(header)
    end_s = record.signals.shape[1] / record.rate_hz
    if header.with_suffix(".json").exists():
        known = json.loads(header.with_suffix(".json").read_text())
        beats_s, ignored = np.array(known["beats"]), [(0, 0.5), *known["ignore"]]
    else:
        notes = wfdb.read_annotations(header)
        beats_s, ignored = notes.beats()[0], [(0, 300), *notes.flutter()]
    ignored.append((end_s - 0.5, np.inf))
    found_s = np.array([-1, *detector.run(counts_of(record.signals[:lead_count]), record.rate_hz, NOTHING)[0]])
    nearest = np.searchsorted((found_s[1:] + found_s[:-1]) / 2, beats_s)
    is_found = np.abs(found_s[nearest] - beats_s) <= MATCH_S
    is_scored, extra_s = ~wfdb.within(beats_s, ignored), np.delete(found_s, [0, *nearest[is_found]])
    found = len(set(nearest[is_found & is_scored]))
    return Counter(found=found, missed=int(is_scored.sum()) - found, extra=int((~wfdb.within(extra_s, ignored)).sum()))


def scored_records(data: Path) -> Iterator[tuple[str, str, Path, int]]:
    """The task, the person, the record and how many of its leads to use."""
    for name, lead_count in (("mitdb", 1), ("mitdb", 2), ("svdb", 1), ("svdb", 2), ("noise", 1), ("hard", 1)):
        for header in sorted((data / name).glob("*.hea")):
            yield f"{name}, {lead_count} lead", header.stem.split("_")[name == "hard"], header, lead_count


def cross_validate(data: Path, sources: dict[str, list[Source]], effort: float) -> None:
    totals: dict[str, Counter] = defaultdict(Counter)
    for half in (0, 1):
        fitted_on = {name: group[half::2] for name, group in sources.items()}
        seen = {origin.person for name in ("mitdb", "svdb") for origin in fitted_on[name]}
        detector = fit(data, fitted_on, effort)
        for task, person, header, lead_count in scored_records(data):
            if person not in seen:
                totals[task].update(tally(detector, header, lead_count))
    for task, total in totals.items():
        print(f"{task}: F1 {200 * total['found'] / (total['found'] + sum(total.values())):.2f}", dict(total))


def write(detector: Detector) -> None:
    named = [(name, detector.networks[stage]) for stage, name in enumerate(NAMES)]
    values = "".join(f"    {fitted.c_value(name)},\n" for name, fitted in named)
    write_table(ROOT / "core/ecg/beat_networks.c", "training/beats.py", "core/ecg/beat_judge.h",
                *(fitted.c_arrays(name) for name, fitted in named),
                f"const vk_network vk_beat_networks[VK_BEAT_STAGES] = {{\n{values}}};\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--cross-validate", action="store_true")
    parser.add_argument("--effort", type=float, default=1, help="scales the numbers of clips and of updates")
    arguments = parser.parse_args()
    sources = read_sources(arguments.data)
    if arguments.cross_validate:
        cross_validate(arguments.data, sources, arguments.effort)
    else:
        write(fit(arguments.data, sources, arguments.effort))


if __name__ == "__main__":
    main()
