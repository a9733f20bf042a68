#!/usr/bin/python3
"""Fits the trees that weigh the P wave's evidence for or against AF, and writes host/analysis/atrial_trees.c.

They see only the strips of cinc2017, so every other database is a fair test of them.
"""
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from c_tables import write_table
from command_line import parser_for
from native import ROOT
from rhythm_probe import Probe, read_strips
from trees import c_trees

BEATS, HOP = 16, 12
UNEVEN_STEP, FEWEST_UNEVEN = 0.05, 5  # As in host/analysis/af.c.
# Which way each of vk_atrial_measure may move the odds of AF.
DIRECTIONS = [-1, -1, -1, -1, -1, 0, 0, -1, 0, 0, -1]
# Noise is the likeliest reason for uneven intervals without a P wave that are not AF, and few strips show it.
WEIGHTS = {"N": 1.0, "O": 1.0, "~": 3.0, "A": 1.0}


def examples(data: Path) -> tuple[np.ndarray, np.ndarray]:
    probe, rows, labels = Probe(), [], []
    for record, label in read_strips(data):
        intervals = np.diff(probe.analyse(record.signals[0], record.rate_hz))
        uneven = np.abs(np.diff(intervals)) > UNEVEN_STEP * intervals[:-1]
        for first in range(0, len(intervals) + 2 - BEATS, HOP):
            if uneven[first:first + BEATS - 2].sum() >= FEWEST_UNEVEN:
                rows.append(probe.atria(first, BEATS))
                labels.append(label)
    measured = ~np.isnan(rows).any(axis=1)
    return np.array(rows)[measured], np.array(labels)[measured]


def fit(measures: np.ndarray, labels: np.ndarray) -> HistGradientBoostingClassifier:
    """Both answers weigh the same, so that the score is a likelihood ratio."""
    is_af, weights = labels == "A", np.array([WEIGHTS[label] for label in labels])
    weights[is_af] *= weights[~is_af].sum() / weights[is_af].sum()
    return HistGradientBoostingClassifier(max_iter=50, learning_rate=0.12, max_leaf_nodes=6, min_samples_leaf=40,
                                          monotonic_cst=DIRECTIONS, early_stopping=False).fit(measures, is_af, weights)


def main() -> None:
    parser = parser_for(__doc__)
    write_table(ROOT / "host/analysis/atrial_trees.c", "training/atrial.py", "host/analysis/atrial.h",
                c_trees("vk_atrial_trees", fit(*examples(parser.parse_args().data))))


if __name__ == "__main__":
    main()
