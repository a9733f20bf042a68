"""An exported model scores in C as it does in scikit-learn."""
import ctypes
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "training"))  # Its scripts import one another by their plain names.
import c_tables  # noqa: E402
import trees  # noqa: E402


def scores_in_c(model, features, score_count):
    with tempfile.TemporaryDirectory() as folder:
        table, library = Path(folder, "table.c"), Path(folder, "table.so")
        c_tables.write_table(table, "a test", "core/dsp/trees.h", trees.c_trees("model", model))
        subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT, table, ROOT / "core/dsp/trees.c", "-o", library],
                       check=True)
        code = ctypes.CDLL(str(library))
    scores = np.zeros((len(features), score_count), dtype=np.float32)
    for row, score in zip(features, scores):
        code.vk_trees_score(code.model, row.ctypes, score.ctypes)
    return scores.squeeze()


class TreesTest(unittest.TestCase):
    def setUp(self):
        values = np.random.default_rng(1).integers(-20, 20, (500, 3))
        self.target = values[:, 0] + values[:, 1] * (values[:, 2] > 0)
        self.features = (values * [1e-3, 1, 1e4]).astype(np.float32)
        self.features[::7, 1] = np.nan

    def test_classifiers(self):
        for edges, score_count in (([0], 1), ([-8, 8], 3)):
            model = HistGradientBoostingClassifier(max_iter=8).fit(self.features, np.digitize(self.target, edges))
            np.testing.assert_allclose(scores_in_c(model, self.features, score_count),
                                       model.decision_function(self.features), atol=1e-3)

    def test_regressor(self):
        model = HistGradientBoostingRegressor(max_iter=8).fit(self.features, self.target)
        np.testing.assert_allclose(scores_in_c(model, self.features, 1), model.predict(self.features), atol=1e-3)
