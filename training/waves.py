"""Fits the network that finds wave boundaries, and writes host/analysis/waves/weights.c.

With --folds, it first cross-validates by person: for each fold it fits without those people, builds the command with
that network, and measures on them. Each fit takes about two minutes.
"""
import csv
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from c_tables import c_float, write_table
from command_line import parser_for
from wave_examples import read_examples, read_marks, strips
from wave_network import REACHES, WIDTH, Weights, fit

ROOT = Path(__file__).resolve().parent.parent
STEPS = 5000
MARKS = ("p_onset_s", "p_end_s", "qrs_onset_s", "qrs_end_s", "t_end_s")
WINDOW_S = 0.15  # ANSI/AAMI EC57's.
SCORED = {"ludb": ("ii", 1), "qtdb": ("q1c", 0)}  # The marks, and their channel.


def write_weights(weights: Weights) -> None:
    arrays, parts = [], []
    for name in ["stem", "places", "biases", "head", "head_biases", *(f"mix{n}" for n in range(len(REACHES)))]:
        rows = np.atleast_2d(weights[name])
        step = abs(rows).max() / 127
        values = np.rint(np.pad(rows, ((0, 0), (0, WIDTH - rows.shape[1]))) / step).astype(int).ravel()
        lines = [",".join(map(str, values[at:at + 3 * WIDTH])) for at in range(0, len(values), 3 * WIDTH)]
        arrays.append(f"static const int8_t {name}[] = {{\n" + ",\n".join(lines) + "};\n")
        parts.append(f"{{{name}, sizeof {name}, {c_float(step)}}}")
    write_table(ROOT / "host/analysis/waves/weights.c", "training/waves.py", "host/analysis/waves/network.h", *arrays,
                "const vk_wave_weights vk_wave_weight_parts[VK_WAVE_WEIGHT_PARTS] = {\n" + ", ".join(parts) + "};\n")


def analyse(header: Path, channel: int) -> np.ndarray:
    """Each beat's time and marks, by the built command."""
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([ROOT / "build/vitalkit", "analyze", header, "--channels", str(channel), "--out", out],
                       check=True, capture_output=True)
        with open(Path(out) / "beats.csv", newline="") as file:
            rows = [[float(row[key] or "nan") for key in ("time_s", *MARKS)] for row in csv.DictReader(file)]
    return np.array(rows or [[np.inf] + [np.nan] * len(MARKS)])


def errors_s(header: Path) -> np.ndarray:
    """For each reference beat and mark: NaN where the reference has none, infinite where we have none."""
    extension, channel = SCORED[header.parent.name]
    peaks, marks = read_marks(header, extension)
    found = analyse(header, channel)
    nearest = found[abs(found[:, 0] - peaks[:, None]).argmin(axis=1)]
    errors = nearest[:, 1:] - marks
    errors[~(abs(errors) <= WINDOW_S) | (abs(nearest[:, :1] - peaks[:, None]) > WINDOW_S)] = np.inf
    return np.where(np.isfinite(marks), errors, np.nan)


def cross_validate(data: Path, folds: list[list[str]], networks: list[Weights]) -> None:
    errors: dict[str, list[np.ndarray]] = {name: [] for name in SCORED}
    p_shares: dict[bool, list[float]] = {True: [], False: []}
    is_sinus = dict(strips(data))
    for records, weights in zip(folds, networks):
        write_weights(weights)
        subprocess.run(["make", "-C", ROOT], check=True, capture_output=True)
        for header in (data / f"{record}.hea" for record in records):
            if header in is_sinus:
                p_shares[is_sinus[header]].append(np.isfinite(analyse(header, 0)[:, 1]).mean())
            else:
                errors[header.parent.name].append(errors_s(header))
    for name, parts in errors.items():
        table = 1000 * np.vstack(parts)
        print(f"{name}: found {100 * np.isfinite(table).sum() / (~np.isnan(table)).sum():.1f} %")
        for mark, column in zip(MARKS, table.T):
            found = column[np.isfinite(column)]
            print(f"  {mark[:-2]}: {found.mean():+.1f} +- {found.std():.1f} ms")
    for sinus, shares in p_shares.items():
        print(f"P waves in {len(shares)} strips of {'sinus rhythm' if sinus else 'AF'}: {100 * np.mean(shares):.1f} %")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--folds", type=int, default=0)
    arguments = parser.parse_args()
    examples = read_examples(arguments.data)
    records = sorted(set(examples.records))
    folds = [records[fold::arguments.folds] for fold in range(arguments.folds)]
    if folds:
        networks = [fit(examples, ~np.isin(examples.records, fold), STEPS) for fold in folds]
        cross_validate(arguments.data, folds, networks)
    write_weights(fit(examples, np.ones(len(examples.records), dtype=bool), STEPS))


if __name__ == "__main__":
    main()
