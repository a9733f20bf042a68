"""The tasks: which files, what to count in each, and which figures to take from the sum."""
import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench.score import ecg, vitals
from bench.score.arithmetic import Counts, Figures, binary, detection, error_figures
from bench.score.program import Program

PACED = ("102", "104", "107", "217")  # EC57 leaves them out of the beat classes

Count = Callable[[Program, Path], Counts]
Task = tuple[list[Path], Count, Callable[[Counts], Figures]]


def tasks(data: Path) -> dict[str, Task]:
    def files(pattern: str) -> list[Path]:
        return sorted(data.glob(pattern))

    def records(folder: str) -> list[Path]:
        return files(folder + "/*.hea")

    def pulse(channels: str = "") -> Count:
        return partial(vitals.rates, key="pulse_rate", channels=channels)

    def breath(channels: str) -> Count:
        return partial(vitals.rates, key="breath_rate", channels=channels)

    labels = {name: label for f in files("cinc2017/labels.csv") for name, label in csv.reader(f.read_text().split())}
    expected: dict[Path, list[dict[str, str]]] = {}
    for f in files("exports/expected.tsv"):
        for row in csv.DictReader(f.read_text().splitlines(), delimiter="\t"):
            expected.setdefault(f.parent / row["file"], []).append(row)
    af_from_rr = partial(ecg.af_time, from_rr=True)
    return {
        "qrs.mitdb": (records("mitdb"), ecg.annotated_beats, detection),
        "qrs.svdb": (records("svdb"), ecg.annotated_beats, detection),
        "qrs.noise": (records("noise"), ecg.listed_beats, detection),
        "qrs.hard": (records("hard"), ecg.hard_case, ecg.hard_figures),
        "qrs.cpsc2019": (records("cpsc2019"), ecg.listed_beats, detection),
        "qrs.cpsc2021": (records("cpsc2021"), ecg.annotated_beats, detection),
        "unworn.ecg": (records("unworn"), vitals.invented, vitals.invented_figures),
        "unworn.ppg": (files("unworn/*.csv"), vitals.invented, vitals.invented_figures),
        "classes.mitdb": ([f for f in records("mitdb") if f.stem not in PACED], ecg.annotated_beats, ecg.class_figures),
        "classes.svdb": (records("svdb"), ecg.annotated_beats, ecg.class_figures),
        "af.mitdb": (records("mitdb"), ecg.af_time, binary),
        "af.cpsc2021": (records("cpsc2021"), ecg.af_time, binary),
        "af.afdb": (records("afdb"), af_from_rr, binary),
        "af.ltafdb": (records("ltafdb"), af_from_rr, binary),
        "af.nsrdb": (records("nsrdb"), af_from_rr, lambda c: {"sp": binary(c)["sp"]}),
        "rhythm.cinc2017": (records("cinc2017"), partial(ecg.short_rhythm, labels=labels), ecg.rhythm_figures),
        "waves.ludb": (records("ludb"), partial(ecg.wave_marks, extension=".ii", channel="1"), ecg.wave_figures),
        "waves.qtdb": (records("qtdb"), partial(ecg.wave_marks, extension=".q1c", channel="0"), ecg.wave_figures),
        "apnea.rr": (records("apnea"), ecg.apnea_minutes, binary),
        "pulse.bidmc": (records("bidmc"), pulse("PLETH"), error_figures),
        "pulse.capnobase": (records("capnobase"), pulse("PLETH"), error_figures),
        "pulse.running": (files("troika/*.csv"), pulse(), error_figures),
        "spo2.oxiwear": (files("oxiwear/*.csv"), vitals.spo2_ratio, vitals.spo2_figures),
        "breath.impedance": (records("bidmc"), breath("RESP"), error_figures),
        "breath.ecg": (records("bidmc"), breath("II"), error_figures),
        "breath.ppg": (records("bidmc"), breath("PLETH"), error_figures),
        "breath.capnobase": (records("capnobase"), breath("II,PLETH"), error_figures),
        "pressure": (records("pressure"), vitals.systolic, vitals.systolic_figures),
        "steps.phone": (files("steps-phone/*.csv"), vitals.steps, vitals.step_figures),
        "steps.wrist": (files("steps-wrist/*.csv"), vitals.steps, vitals.step_figures),
        "activity": (files("activity/*.csv"), vitals.activity, vitals.activity_figures),
        "exports": (list(expected), partial(vitals.export, expected=expected), lambda c: {"wrong_files": c["fn"]}),
    }
