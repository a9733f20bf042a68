"""Fits the beat detector's three networks and writes core/ecg/beats/networks.c.

    /usr/bin/python3 training/beats.py --data FOLDER [--small] [--validate]

FOLDER holds mitdb, svdb, ludb, qtdb, cinc2017, noise and hard. With --validate it writes nothing, and scores each
half of the people with networks fitted on the other half. With --small both are for the two networks of
vk_beats_init_small, in core/ecg/beats/small_networks.c.
"""
import json
from collections import Counter, defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np

import network
import wfdb
from beats_clips import Clip, ClipMaker, Source, read_sources
from beats_detector import LIKENESS, NOTHING, RHYTHM, SHAPE, Detector, counts_of
from beats_noise import RATE_HZ, Noise
from beats_strips import read_strips
from c_tables import write_table
from command_line import parser_for
from native import ROOT

NAMES, HIDDEN = ("shape", "likeness", "rhythm"), ((48, 16), (32, 16), (16, 16))
SMALL_HIDDEN = (16, 16)
CLIPS, UPDATES, FIRST_EFFORT = 16000, (40000, 16000, 5000), 0.1
MATCH_S = 0.15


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
    hidden = SMALL_HIDDEN if detector.small else HIDDEN[stage]
    detector.use(stage, network.fit(np.concatenate(rows), np.concatenate(answers), hidden, updates, random))


def fit_stages(maker: ClipMaker, effort: float, small: bool) -> Detector:
    """The rhythm network's inputs depend on its own past answers, so it is fitted again on those."""
    detector, clips = Detector(small), [maker.make() for _ in range(int(CLIPS * effort))]
    for stage in (SHAPE, RHYTHM, RHYTHM) if small else (SHAPE, LIKENESS, RHYTHM, RHYTHM):
        fit_stage(detector, clips, stage, int(UPDATES[stage] * effort), maker.random)
    return detector


def fit(data: Path, sources: dict[str, list[Source]], effort: float, small: bool) -> Detector:
    """A first, quick detector labels the strips that the second also learns from."""
    random = np.random.default_rng(1)
    noise = Noise(data, random)
    first = fit_stages(ClipMaker(sources, noise), min(FIRST_EFFORT, effort / 4), False)
    strips, noise.hand_held = read_strips(first, data / "cinc2017")
    return fit_stages(ClipMaker({**sources, **strips}, noise), effort, small)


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


def cross_validate(data: Path, sources: dict[str, list[Source]], effort: float, small: bool) -> None:
    totals: dict[str, Counter] = defaultdict(Counter)
    for half in (0, 1):
        fitted_on = {name: group[half::2] for name, group in sources.items()}
        seen = {origin.person for name in ("mitdb", "svdb") for origin in fitted_on[name]}
        detector = fit(data, fitted_on, effort, small)
        for task, person, header, lead_count in scored_records(data):
            if person not in seen:
                totals[task].update(tally(detector, header, lead_count))
    for task, total in totals.items():
        print(f"{task}: F1 {200 * total['found'] / (total['found'] + sum(total.values())):.2f}", dict(total))


def write(detector: Detector) -> None:
    table = "small_networks" if detector.small else "networks"
    named = [(NAMES[stage], fitted) for stage, fitted in detector.networks.items()]
    values = "".join(f"    [VK_BY_{name.upper()}] = {fitted.c_value(name)},\n" for name, fitted in named)
    write_table(ROOT / f"core/ecg/beats/{table}.c", "training/beats.py", "core/ecg/beats/judge.h",
                *(fitted.c_arrays(name) for name, fitted in named),
                f"const vk_network vk_beat_{table}[VK_BEAT_STAGES] = {{\n{values}}};\n")


def main() -> None:
    parser = parser_for(__doc__, validates=True)
    parser.add_argument("--effort", type=float, default=1, help="scales the numbers of clips and of updates")
    parser.add_argument("--small", action="store_true")
    arguments = parser.parse_args()
    sources = read_sources(arguments.data)
    if arguments.validate:
        cross_validate(arguments.data, sources, arguments.effort, arguments.small)
    else:
        write(fit(arguments.data, sources, arguments.effort, arguments.small))


if __name__ == "__main__":
    main()
