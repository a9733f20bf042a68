#!/usr/bin/python3
"""Fits the trees that give a short strip its verdict, and writes host/analysis/strip/strip_trees.c.

    training/strip.py --data FOLDER              fits on every strip
    training/strip.py --data FOLDER --validate   scores each strip with trees that were fitted on others
"""
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from c_tables import write_table
from command_line import parser_for
from native import ROOT
from rhythm_probe import Probe, read_strips
from trees import c_trees

SINUS, AF, OTHER, NOISY = range(4)
FOLDS, FEWEST_BEATS = 5, 5
AF_OVER_SINUS = 2.5  # As in host/analysis/strip/strip.c.
OTHER_BONUS = 0.25  # In log-odds. F1 counts the three rhythms alike, however rare.


def describe(data: Path) -> tuple[np.ndarray, np.ndarray]:
    probe = Probe()
    rows = [(probe.strip(), "NAO~".index(label)) for record, label in read_strips(data)
            if len(probe.analyse(record.signals[0], record.rate_hz)) >= FEWEST_BEATS]
    return np.array([row for row, _ in rows]), np.array([truth for _, truth in rows])


def fit(features: np.ndarray, truth: np.ndarray) -> HistGradientBoostingClassifier:
    model = HistGradientBoostingClassifier(max_iter=130, learning_rate=0.07, max_leaf_nodes=10, max_bins=48,
                                           l2_regularization=3, early_stopping=False).fit(features, truth)
    model._baseline_prediction[0, OTHER] += OTHER_BONUS
    return model


def validate(features: np.ndarray, truth: np.ndarray) -> None:
    counts = np.zeros((4, 4), int)
    for fold in range(FOLDS):
        held = np.arange(len(truth)) % FOLDS == fold
        scores = fit(features[~held], truth[~held]).decision_function(features[held])
        called = scores.argmax(axis=1)
        called[(called == AF) & (scores[:, AF] - scores[:, SINUS] < AF_OVER_SINUS)] = OTHER
        np.add.at(counts, (truth[held], called), 1)
    f1 = 200 * counts.diagonal() / (counts.sum(axis=0) + counts.sum(axis=1))
    print(counts)
    print(f"F1 {f1[:NOISY].mean():.1f} (sinus, AF, other, noisy: {f1.round(1)}); "
          f"sinus called AF {counts[SINUS, AF] / counts[SINUS].sum():.2%}")


def main() -> None:
    arguments = parser_for(__doc__, validates=True).parse_args()
    features, truth = describe(arguments.data)
    if arguments.validate:
        validate(features, truth)
    else:
        write_table(ROOT / "host/analysis/strip/strip_trees.c", "training/strip.py", "host/analysis/strip/strip.h",
                    c_trees("vk_strip_trees", fit(features, truth)))


if __name__ == "__main__":
    main()
