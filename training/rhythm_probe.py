"""The host's analysis of a lead, up to the pass that looks for AF, as the fitting scripts need it."""
import subprocess
from pathlib import Path
from typing import Iterator

import numpy as np

import wfdb
from native import ROOT, Library

BUILD = "build/training"
ATRIAL_MEASURES, MOST_FEATURES = 11, 127


class Probe:
    def __init__(self) -> None:
        for words in (["-S", ".", "-B", BUILD, "-DCMAKE_POSITION_INDEPENDENT_CODE=ON"],
                      ["--build", BUILD, "--target", "vitalkit_host"]):
            subprocess.run(["cmake", *words], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
        self._library = Library("training/rhythm_probe.c", f"{BUILD}/libvitalkit_host.a", f"{BUILD}/libvitalkit.a")

    def analyse(self, ecg_mv: np.ndarray, rate_hz: float) -> np.ndarray:
        """The times of the beats. The other methods describe this lead."""
        self._ecg_uv = np.round(np.nan_to_num(ecg_mv) * 1000).astype(np.int32)
        times_s = np.empty(self._library.call("analyse", len(ecg_mv), self._ecg_uv, round(rate_hz)))
        self._library.call("beat_times", times_s)
        return times_s

    def atria(self, first: int, count: int) -> np.ndarray:
        measures = np.empty(ATRIAL_MEASURES, np.float32)
        self._library.call("measure_atria", first, count, measures)
        return measures

    def strip(self) -> np.ndarray:
        values = np.empty(MOST_FEATURES, np.float32)
        return values[:self._library.call("describe_strip", values)]


def read_strips(data: Path) -> Iterator[tuple[wfdb.Record, str]]:
    """The strips of cinc2017, each with its label: N, A, O or ~."""
    for name, label in wfdb.read_labels(data / "cinc2017").items():
        if label in ("N", "A", "O", "~"):
            yield wfdb.read_record(data / f"cinc2017/{name}.hea"), label
