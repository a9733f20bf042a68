"""The product's beat detector, called from Python through training/beats_probe.c."""
import numpy as np

import network
from native import Library

SHAPE, LIKENESS, RHYTHM, NOTHING = range(4)
INPUTS = (80, 64, 48)
MISSING = -2 ** 31


class Detector:
    """The product's detector, with networks that can be changed."""

    def __init__(self, small: bool) -> None:
        self.small = small
        steps = ("trace", "shape", "templates", "likeness", "rhythm", "quality")
        self.library = Library("training/beats_probe.c", "core/ecg/beats.c",
                               *(f"core/ecg/beats/{step}.c" for step in steps),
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
        self.library.call("vk_probe_run", int(self.small), counts, len(counts), counts.size // len(counts),
                          round(rate_hz * 1000))
        return beats_ms[:totals[1]] / 1000, asked_ms[:totals[0]] / 1000, inputs[:totals[0]]


def counts_of(signals: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.nan_to_num(np.round(signals.T * 2000), nan=MISSING), np.int32)
