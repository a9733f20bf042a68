#!/usr/bin/python3
"""Fits the networks that find minutes of apnoea in beat intervals, and writes core/sleep/apnea_weights.c.

    training/apnea.py --data FOLDER              fits on everyone
    training/apnea.py --data FOLDER --validate   scores each person with one network that was fitted on others
"""
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d

import recurrent
import wfdb
from c_tables import write_table
from command_line import parser_for
from native import ROOT, Library
from recurrent import INPUTS, ONE, STEPS, STREAMS, Batch

WEIGHTS = ROOT / "core/sleep/apnea_weights.c"
NETWORKS, UPDATES, BATCHES_AT_ONCE, FOLDS = 4, 300, 30, 4
VALUES_PER_STEP, STEPS_PER_MINUTE, LAG_STEPS = 6, 20, 40
# The database names nobody. These nights are taken to be of a sleeper who has another, and stay in its fold.
SAME_SLEEPER = {"a14": "a01", "a12": "a04", "a10": "a05", "a20": "a05", "a16": "a07", "a13": "a08", "a18": "a09",
                "b03": "b02", "c08": "b04", "c09": "c02", "c06": "c05"}
# Inputs that tell sleepers apart get a random offset of this size, so that the networks cannot learn who is who.
DISGUISE = np.array([0, 0, 0, 0.2, 0.3, 0.1, 0.3, 0.2, 0, 0.4, 0.2, 0.1, 0.1, 0.1, 0.2, 0], np.float32)


@dataclass
class Night:
    name: str
    times_us: np.ndarray
    tachogram: np.ndarray
    apnea: np.ndarray  # For each minute.


def detector(weights: Path) -> Library:
    return Library("training/apnea_probe.c", "core/sleep/apnea.c", "core/sleep/apnea_inputs.c",
                   "core/sleep/tachogram.c", "core/dsp/recurrent.c", "core/dsp/maths.c", "core/dsp/order.c", weights)


def read_night(header: Path, probe: Library) -> Night:
    times_us = np.round(wfdb.read_annotations(header, "qrs").beats()[0] * 1e6).astype(np.int64)
    values = np.empty(times_us[-1] // 500000 + 1, np.float32)
    count = probe.call("tachogram", len(times_us), times_us, values)
    minutes = json.loads(header.with_suffix(".json").read_text())["minutes"]
    return Night(header.stem, times_us, values[:count], np.array(list(minutes)) == "A")


def altered(night: Night, calm: Night, probe: Library, random: np.random.Generator) -> np.ndarray:
    """The night faster or slower, stronger or weaker, and under some of a calm night's variability. A row holds the
    inputs, and the newest and the lagged truth."""
    pace = np.exp(random.normal(0, 0.15))
    values = np.interp(np.arange(0, len(night.tachogram), pace), np.arange(len(night.tachogram)), night.tachogram)
    other = np.resize(np.roll(calm.tachogram, random.integers(len(calm.tachogram))), len(values))
    own, other = (series - uniform_filter1d(series, 120) for series in (values, other))
    values += other * own.std() / other.std() * max(0, random.uniform(-0.5, 0.5))
    values = (values * np.exp(random.normal(0, 0.25))).astype(np.float32)
    inputs = np.empty((len(values) // VALUES_PER_STEP + 1, INPUTS), np.int16)
    steps = np.arange(probe.call("describe", len(values), values, inputs))
    truths = [night.apnea.take(((steps - lag) * pace / STEPS_PER_MINUTE).astype(int), mode="clip")
              for lag in (0, LAG_STEPS)]
    return np.column_stack([inputs[:len(steps)] / np.float32(ONE), *truths])


def batches(nights: list[Night], probe: Library, random: np.random.Generator) -> Iterator[Batch]:
    calm = [night for night in nights if night.apnea.mean() < 0.01]
    settling = np.linspace(0, 1, STEPS, dtype=np.float32)[:, None]
    while True:
        rows = np.concatenate([altered(night, calm[random.integers(len(calm))], probe, random) for night in nights])
        places = np.zeros(STREAMS, int)
        for number in range(BATCHES_AT_ONCE):
            moved = (random.random(STREAMS) < 0.15) | (number == 0)
            places = np.where(moved, random.integers(len(rows), size=STREAMS), places + STEPS)
            batch = rows.take(places + np.arange(STEPS)[:, None], axis=0, mode="wrap")
            inputs = batch[:, :, :INPUTS] + DISGUISE * random.standard_normal((STREAMS, INPUTS), np.float32)
            weight = np.where(moved, settling, np.float32(1))[:, :, None]
            yield inputs, weight > 0, batch[:, :, INPUTS:], weight * np.array([0.3, 1], np.float32)


def fit(nights: list[Night], probe: Library, path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    fitted = [recurrent.fit(batches(nights, probe, random), UPDATES, random) for _ in range(count)]
    networks = ",\n".join(fitted * (NETWORKS // count))
    write_table(path, "training/apnea.py", "core/sleep/apnea.h",
                f"const vk_recurrent vk_apnea_networks[] = {{{networks}}};\n")


def chances(night: Night, library: Library) -> np.ndarray:
    """For each minute; 0 where there were too few beats."""
    found = np.zeros(len(night.apnea) + night.times_us[-1] // 60000000, np.float32)
    library.call("detect", len(night.times_us), night.times_us, found)
    return found[:len(night.apnea)]


def validate(nights: list[Night], probe: Library) -> None:
    sleepers = np.unique([SAME_SLEEPER.get(night.name, night.name) for night in nights], return_inverse=True)[1]
    called, truth = [], []
    for fold in range(FOLDS):
        with tempfile.NamedTemporaryFile(suffix=".c") as weights:
            fit([night for night, k in zip(nights, sleepers) if k % FOLDS != fold], probe, Path(weights.name), 1)
            library = detector(Path(weights.name))
        for night in (night for night, k in zip(nights, sleepers) if k % FOLDS == fold):
            called.append(chances(night, library) > 0.5)
            truth.append(night.apnea)
    found, true = np.array([[60 * minutes.mean() for minutes in each] for each in (called, truth)])
    said, apnea = np.concatenate(called), np.concatenate(truth)
    print(f"accuracy {np.mean(said == apnea):.2%}, sensitivity {said[apnea].mean():.2%}, "
          f"specificity {1 - said[~apnea].mean():.2%}")
    print(f"minutes an hour: r {np.corrcoef(found, true)[0, 1]:.2f}, mean error {np.abs(found - true).mean():.1f}")


def main() -> None:
    arguments = parser_for(__doc__, validates=True).parse_args()
    probe = detector(WEIGHTS)
    nights = [read_night(header, probe) for header in sorted(arguments.data.glob("apnea/*.hea"))]
    if arguments.validate:
        validate(nights, probe)
    else:
        fit(nights, probe, WEIGHTS, NETWORKS)


if __name__ == "__main__":
    main()
