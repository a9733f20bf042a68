"""Fits the beat classifier's two networks and writes core/ecg/classes/networks.c.

    /usr/bin/python3 training/classes.py --data FOLDER [--validate]

--validate writes nothing: it scores each person with networks fitted on other people.
"""
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

import numpy as np

import network
import wfdb
from classes_examples import (CLASSES, UNLABELLED, Example, detect, examples, headers, read_leads, read_noises,
                              timing_example)
from c_tables import c_array, c_float, write_table
from command_line import parser_for
from native import ROOT, Library

FOLDS = 5
LEARNING_S = 300  # EC57 leaves them unscored.
SPREAD = network.ONE / 2  # The standard deviation of an input.
LARGEST_INPUT = 3 * network.ONE
BATCH = 256
KIND_WEIGHTS = {"recorded": 2.5, "second": 1.5, "plain": 1.5}


@dataclass
class Recipe:
    classes: str
    hidden: tuple[int, int]
    updates: int
    # So few people are soon learnt by heart, unless inputs are blurred and dropped and the weights kept small.
    blur: float
    dropped: float
    decay: float
    evenness: float  # 0 draws every beat alike, 1 every class of every person alike.
    class_weights: tuple[float, ...]


EVIDENCE = Recipe(CLASSES, (64, 32), 4000, 0.2, 0.2, 0.1, 0.5, (1.2, 0.9, 1.6, 0.3, 0.3))
TIMING = Recipe("NS", (24, 8), 3000, 0.05, 0.02, 0.05, 0.3, (1.5, 1))


@dataclass
class Model:
    centres: np.ndarray
    gains: np.ndarray
    fitted: network.Network | None = None

    def inputs(self, features: np.ndarray) -> np.ndarray:
        inputs = np.clip((features - self.centres) * self.gains, -LARGEST_INPUT, LARGEST_INPUT).astype(np.int16)
        return np.pad(inputs, ((0, 0), (0, -len(self.centres) % 8)))

    def odds(self, features: np.ndarray) -> np.ndarray:
        assert self.fitted
        return np.pad(self.fitted.scores(self.inputs(features)), ((0, 0), (1, 0))) / network.ONE

    def in_c(self, name: str) -> str:
        assert self.fitted
        return (self.fitted.c_arrays(name) + c_array(f"float {name}_centres[]", map(c_float, self.centres))
                + c_array(f"float {name}_gains[]", map(c_float, self.gains))
                + f"const vk_class_model vk_{name}_model = {{\n"
                + f"    {self.fitted.c_value(name)}, {name}_centres, {name}_gains}};\n")


def chances(found: list[Example], truth: np.ndarray, recipe: Recipe) -> np.ndarray:
    """Of each row's being drawn."""
    sizes = [len(example.features) for example in found]
    names = [example.database + example.person for example in found]
    people = np.repeat(np.unique(names, return_inverse=True)[1], sizes)
    groups = people * (len(recipe.classes) + 1) + truth
    weights = ((np.bincount(groups)[groups] + 300.0) ** -recipe.evenness * np.array([*recipe.class_weights, 0])[truth]
               * np.repeat([KIND_WEIGHTS.get(example.kind, 1) for example in found], sizes))
    return weights / weights.sum()


def fit(found: list[Example], recipe: Recipe, seed: int = 1) -> Model:
    random = np.random.default_rng(seed)
    sample = np.concatenate([example.features[::20] for example in found])
    model = Model(sample.mean(axis=0), SPREAD / (sample.std(axis=0) + np.float32(0.02)))
    inputs = np.concatenate([model.inputs(example.features) for example in found])
    labels = np.concatenate([example.truth[example.asked] for example in found])
    truth = np.select([labels == label for label in recipe.classes], range(len(recipe.classes)), len(recipe.classes))
    batches = iter(random.choice(len(truth), (recipe.updates, BATCH), p=chances(found, truth, recipe)))
    blur = random.normal(0, recipe.blur * SPREAD, (32 * BATCH, inputs.shape[1])).astype("f")
    kept = ((random.random(blur.shape) > recipe.dropped) / (1 - recipe.dropped)).astype("f")

    def draw() -> tuple[np.ndarray, np.ndarray]:
        rows, (a, b) = next(batches), random.integers(len(blur) - BATCH, size=2)
        return (inputs.take(rows, axis=0) + blur[a:a + BATCH]) * kept[b:b + BATCH], truth[rows]

    model.fitted = network.fit_batches(draw, (inputs.shape[1], *recipe.hidden), len(recipe.classes) - 1, recipe.updates,
                                       random, recipe.decay)
    return model


def held_out(found: list[Example], recipe: Recipe) -> Iterator[tuple[Example, Model]]:
    """Each recording, with a model that never saw that person."""
    recorded = [example for example in found if example.kind == "recorded"]
    for fold in range(FOLDS):
        people = {(example.database, example.person) for example in recorded[fold::FOLDS]}
        model = fit([example for example in found if (example.database, example.person) not in people], recipe)
        yield from ((example, model) for example in recorded[fold::FOLDS])


def tally(label: str, truth: np.ndarray, called: np.ndarray) -> Counter:
    """As EC57 counts: calling a fusion beat V is no error."""
    excused = [label, UNLABELLED, *("F" if label == "V" else "")]
    return Counter(found=np.sum((truth == label) & (called == label)),
                   missed=np.sum((truth == label) & (called != label)),
                   false=np.sum(~np.isin(truth, excused) & (called == label)))


def af_finder() -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Which beats the product's AF analyser puts in AF."""
    library = Library("training/af_probe.c", "core/ecg/af.c", *ROOT.glob("core/ecg/af/*.c"),
                      *ROOT.glob("core/dsp/*.c"))

    def in_af(times_us: np.ndarray, labels: np.ndarray) -> np.ndarray:
        present, events = 2, np.zeros((len(times_us) + 2, 2), np.int64)
        events = events[:library.call("detect", len(times_us), times_us.copy(), labels == "V", events)]
        return np.append(0, events[:, 1])[np.searchsorted(events[:, 0], times_us, "right")] == present
    return in_af


def validate_evidence(data: Path, found: list[Example]) -> Iterator[tuple[str, Counter]]:
    in_af = af_finder()
    for example, model in held_out(found, EVIDENCE):
        header = data / example.database / f"{example.person}.hea"
        lead = read_leads(header)[0]
        detected = detect(lead, wfdb.read_annotations(header).flutter())
        odds = np.zeros((len(example.asked), len(CLASSES)))
        odds[example.asked] = model.odds(example.features)
        (streamed, labels), times_us = detected.classify(odds)[1], detected.beats[:, 0]
        on_host = np.where((labels == "S") & in_af(times_us, labels), "N", labels)
        scored, missed = times_us >= LEARNING_S * 1e6, lead.labels[detected.missed & (lead.times_s >= LEARNING_S)]
        for name, called in (("V", on_host), ("S", on_host), ("F", on_host), ("V as streamed", streamed),
                             ("S as streamed", streamed)):
            counts = tally(name[0], detected.truth[scored], called[scored]) + Counter(missed=np.sum(missed == name[0]))
            yield f"{example.database} {name}", counts


def validate_timing(found: list[Example]) -> Iterator[tuple[str, Counter]]:
    for example, model in held_out(found, TIMING):
        called = np.full(len(example.truth), "N")
        called[example.asked] = np.where(model.odds(example.features)[:, 1] > 0, "S", "N")
        yield f"{example.database} premature by timing", tally("S", example.truth, called)


def report(results: Iterator[tuple[str, Counter]]) -> None:
    totals: dict[str, Counter] = defaultdict(Counter)
    for name, counts in results:
        totals[name] += counts
    for name, counts in sorted(totals.items()):
        found, missed, false = counts["found"], counts["missed"], counts["false"]
        print(f"{name}: sensitivity {100 * found / (found + missed):.1f}, predictivity "
              f"{100 * found / max(found + false, 1):.1f}, F1 {200 * found / (2 * found + missed + false):.1f}")


def main() -> None:
    options = parser_for(__doc__, validates=True).parse_args()
    noises = read_noises(options.data)
    found = [example for header in headers(options.data) for example in examples(header, noises)]
    timed = [timing_example(header) for header in [*headers(options.data), *sorted(options.data.glob("ltafdb/*.hea"))]]
    if options.validate:
        report(validate_evidence(options.data, found))
        report(validate_timing(timed))
    else:
        write_table(ROOT / "core/ecg/classes/networks.c", "training/classes.py", "core/ecg/classes/model.h",
                    fit(found, EVIDENCE).in_c("evidence"), fit(timed, TIMING).in_c("timing"))


if __name__ == "__main__":
    main()
