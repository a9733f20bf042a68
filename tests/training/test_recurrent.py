"""A network fitted in NumPy, and run in C, learns to count and to look back."""
import tempfile
import unittest
from pathlib import Path

import numpy as np

from training import c_tables, native, recurrent

LAG = 3
RUNNER = """
void run(int count, const int16_t (*inputs)[VK_RECURRENT_INPUTS], vk_recurrent_odds *odds) {
    int16_t units[VK_RECURRENT_UNITS] = {0};
    for (int i = 0; i < count; i++) odds[i] = vk_recurrent_step(&network, VK_RECURRENT_UNITS, units, inputs[i]);
}
"""


def example(random, streams):
    """The newest truth is whether two inputs in a row were high; the lagged, whether one was LAG steps ago."""
    high = random.random((recurrent.STEPS, streams)) < 0.5
    inputs = np.zeros((*high.shape, recurrent.INPUTS), np.float32)
    inputs[:, :, 0], inputs[:, :, 1] = 1, 2 * high - 1
    truth = np.stack([high & np.roll(high, 1, axis=0), np.roll(high, LAG, axis=0)], axis=2)
    step = np.arange(recurrent.STEPS)[:, None, None] + np.zeros((streams, 1))
    return inputs, step > 0, truth, step >= LAG


class RecurrentTest(unittest.TestCase):
    def test_what_is_fitted_works_in_c(self):
        random = np.random.default_rng(1)
        network = recurrent.fit((example(random, recurrent.STREAMS) for _ in range(150)), 150, random)
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "network.c")
            c_tables.write_table(source, "a test", "core/dsp/recurrent.h", f"const vk_recurrent network = {network};",
                                 RUNNER)
            library = native.Library(source, "core/dsp/recurrent.c")
        inputs, _, truth, _ = example(random, 1)
        odds = np.empty((recurrent.STEPS, 2), np.int32)
        library.call("run", recurrent.STEPS, (inputs * recurrent.ONE).astype(np.int16), odds)
        np.testing.assert_array_equal(odds[LAG:] > 0, truth[LAG:, 0])
