#!/usr/bin/python3
"""Fits the network that finds atrial fibrillation in beat intervals, and writes core/ecg/af/weights.c.

    training/af.py --data FOLDER              fits on everyone
    training/af.py --data FOLDER --validate   scores each person with a network that was fitted on others

With --small, both are for the network of vk_af_init_small, in core/ecg/af/small_weights.c.
"""
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np

import recurrent
from af_clips import Person, draw_clip, read_person
from c_tables import write_table
from command_line import parser_for
from native import ROOT, Library
from recurrent import INPUTS, ONE, STEPS, STREAMS, Batch

# How often a person of each database is drawn. Only ltafdb and mitdb hold AF.
DATABASES = {"ltafdb": 1.0, "mitdb": 0.35, "svdb": 0.2, "nsrdb": 0.6, "apnea": 0.1}
UPDATES, BATCHES_AT_ONCE, FOLDS = 1800, 100, 4
LAG, PRESENT = 12, 2  # As in core/ecg/af.c and <vitalkit/af.h>.
WEIGHTS = (ROOT / "core/ecg/af/weights.c", ROOT / "core/ecg/af/small_weights.c")
TABLES = ("vk_recurrent vk_af_network", "vk_small_recurrent vk_af_small_network")


def stream(people: list[Person], probe: Library, random: np.random.Generator) -> np.ndarray:
    """Clips end to end. A row holds the inputs, 0 where a clip begins, and the newest and the lagged truth."""
    shares = np.cumsum([DATABASES[person.database] for person in people])
    rows = np.full((STEPS * BATCHES_AT_ONCE, INPUTS + 3), np.nan, np.float32)
    at = 0
    while at < len(rows):
        intervals, ventricular, truth = draw_clip(people, shares, random)
        clip = rows[at:at + len(intervals)]
        inputs = np.empty((len(clip), INPUTS), np.int16)
        probe.call("describe", len(clip), intervals, ventricular, inputs)
        clip[:, :INPUTS], clip[:, INPUTS] = inputs / np.float32(ONE), np.arange(len(clip)) > 0
        clip[:, -2], clip[LAG:, -1] = truth[:len(clip)], truth[:len(clip)][:-LAG]
        at += len(clip)
    return rows


def batches(people: list[Person], random: np.random.Generator) -> Iterator[Batch]:
    probe = detector(WEIGHTS[0], False)
    while True:
        streams = np.stack([stream(people, probe, random) for _ in range(STREAMS)], axis=1)
        for rows in 2 * np.split(streams, BATCHES_AT_ONCE):  # Drawing them costs as much as learning from them.
            truth = rows[:, :, -2:]
            importance = np.isfinite(truth) * np.array([0.4, 1], np.float32)
            yield rows[:, :, :INPUTS], rows[:, :, INPUTS:INPUTS + 1], np.nan_to_num(truth), importance


def fit(people: list[Person], path: Path, small: bool) -> None:
    random = np.random.default_rng(1)
    network = recurrent.fit(batches(people, random), UPDATES, random, recurrent.FEW_UNITS if small else recurrent.UNITS)
    write_table(path, "training/af.py", "core/ecg/af/inputs.h", f"const {TABLES[small]} = {network};\n")


def detector(weights: Path, small: bool) -> Library:
    return Library("training/af_probe.c", "core/ecg/af.c", "core/ecg/af/inputs.c", "core/dsp/recurrent.c", weights,
                   WEIGHTS[not small])


def seconds(person: Person, truth: np.ndarray, library: Library, small: bool) -> np.ndarray:
    """From the intervals alone: AF found, AF missed, other rhythms called AF, other rhythms passed."""
    times_us = np.round(person.times_s * 1e6).astype(np.int64)
    events = np.zeros((len(times_us) + 1, 2), np.int64)
    count = library.call("detect", int(small), len(times_us), times_us, np.zeros(len(times_us), bool), events[1:])
    called = events[np.searchsorted(events[1:count + 1, 0], times_us[:-1], "right"), 1] == PRESENT
    lengths = np.diff(person.times_s)
    return np.array([lengths[(truth[1:] == af) & (called == said)].sum() for af in (1, 0) for said in (True, False)])


def validate(people: list[Person], small: bool) -> None:
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(4))
    for fold in range(FOLDS):
        with tempfile.NamedTemporaryFile(suffix=".c") as weights:
            fit([person for k, person in enumerate(people) if k % FOLDS != fold], Path(weights.name), small)
            library = detector(Path(weights.name), small)
        for person in people[fold::FOLDS]:
            totals[person.database] += seconds(person, person.truth, library, small)
            stated = np.where(person.certain, person.truth, np.nan)
            totals[person.database + " where the rhythm is stated"] += seconds(person, stated, library, small)
    for database, (found, missed, false, passed) in totals.items():
        sensitivity = f"sensitivity {found / (found + missed):.2%}, " if found + missed else ""
        print(f"{database}: {sensitivity}specificity {passed / (passed + false):.2%}")


def main() -> None:
    parser = parser_for(__doc__, validates=True)
    parser.add_argument("--small", action="store_true")
    arguments = parser.parse_args()
    people = [read_person(header) for name in DATABASES for header in sorted(arguments.data.glob(name + "/*.hea"))]
    if arguments.validate:
        validate(people, arguments.small)
    else:
        fit(people, WEIGHTS[arguments.small], arguments.small)


if __name__ == "__main__":
    main()
