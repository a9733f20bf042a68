"""Measures the figures of docs/leads.md with the built command: derived leads, the axis, and the reversal warning."""
import json
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import wfdb
from command_line import parser_for

VITALKIT = Path(__file__).resolve().parent.parent / "build/vitalkit"
DERIVED = ("III", "aVR", "aVL", "aVF")
LARGEST_ERROR_UV = 10


def run(*words: Any) -> str:
    return subprocess.run([VITALKIT, *words], check=True, capture_output=True, text=True).stdout


def derivation_error_uv(header: Path, folder: Path) -> float:
    run("convert", header, folder / header.name, "--channels", "I,II", "--derive", "six")
    ours, recorded = wfdb.read_record(folder / header.name), wfdb.read_record(header)
    return 1000 * max(abs(ours.signals[ours.channels.index(name)]
                          - recorded.signals[recorded.channels.index(name.upper())]).max() for name in DERIVED)


def warns(signal: np.ndarray, rate_hz: float, folder: Path) -> bool:
    np.rint(1000 * signal).astype("<i2").tofile(folder / "one.dat")
    (folder / "one.hea").write_text(f"one 1 {rate_hz:g} {len(signal)}\none.dat 16 1000/mV 16 0 0 0 0 I\n")
    return any("reversed" in line for line in json.loads(run("analyze", folder / "one.hea", "--json"))["warnings"])


def check_axes(data: Path) -> None:
    found: dict[str, list[dict[str, Any]]] = {}
    for name, label in (line.split(",") for line in (data / "ptbxl/axis.csv").read_text().split()):
        summary = json.loads(run("analyze", data / f"ptbxl/{name}.hea", "--channels", "I,II", "--json"))
        found.setdefault(label, []).append(summary["ecg"])
    for label, figures in found.items():
        degrees = [ecg["axis_deg"] for ecg in figures if ecg["axis"]]
        print(f"{label}: median {np.median(degrees):.0f}, from {min(degrees)} to {max(degrees)} degrees;",
              dict(Counter(ecg["axis"] for ecg in figures)))


def main() -> None:
    data = parser_for(__doc__).parse_args().data
    check_axes(data)
    with tempfile.TemporaryDirectory() as folder:
        warnings: Counter[int] = Counter()
        records = [wfdb.read_record(header) for header in (*data.glob("ptbxl/*.hea"), *data.glob("ludb/*.hea"))]
        for record in records:
            warnings.update(sign for sign in (1, -1) if warns(sign * record.signals[0], record.rate_hz, Path(folder)))
        print(f"of {len(records)} leads I, {warnings[1]} get the warning as recorded, and {warnings[-1]} once reversed")
        error_uv = max(derivation_error_uv(header, Path(folder)) for header in data.glob("ptbxl/*.hea"))
    print(f"derived leads are at most {error_uv:.1f} uV from the recorded ones")
    raise SystemExit(0 if error_uv <= LARGEST_ERROR_UV else 1)


if __name__ == "__main__":
    main()
