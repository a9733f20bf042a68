"""Sends the mitdb records through a .vkr file and through the simulated Holter, and checks what comes out."""
import argparse
import csv
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bench.score.arithmetic import pair, percent

MOST_BITS, LEAST_SAME_PCT, SAME_S = 4.4, 99.8, 0.020


class Outcome(NamedTuple):
    samples: int
    stored_bytes: int
    lossless: bool
    same_pct: float


def travel(program: str, record: Path) -> Outcome:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def run(*words: object) -> None:
            subprocess.run([program, *map(str, words)], cwd=folder, check=True, capture_output=True)

        def beats(source: Path) -> list[float]:
            run("analyze", source, "--out", "result")
            return [float(row["time_s"]) for row in csv.DictReader((folder / "result/beats.csv").read_text().split())]

        run("convert", record, "plain.hea")
        run("convert", record, "stored.vkr")
        run("convert", "stored.vkr", "back.hea")
        plain = (folder / "plain.dat").read_bytes()
        run("simulate", "holter", "--replay", record, "--storage", "card.img")
        run("download", "card.img", "--out", "recordings")
        direct, replayed = beats(record), beats(next(folder.glob("recordings/*.vkr")))
        same = sum(abs(direct[i] - replayed[j]) <= SAME_S for i, j in pair(direct, replayed).items())
        return Outcome(len(plain) // 2, (folder / "stored.vkr").stat().st_size,
                       plain == (folder / "back.dat").read_bytes(), percent(same, max(len(direct), len(replayed))))


def main() -> str | None:
    parser = argparse.ArgumentParser(prog="python3 -m bench.journey", description=__doc__)
    parser.add_argument("program", type=lambda path: str(Path(path).resolve()))
    parser.add_argument("--data", type=lambda path: Path(path).resolve(), required=True)
    args = parser.parse_args()
    records = sorted(args.data.glob("mitdb/*.hea"))
    if not records:
        return None
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(partial(travel, args.program), records))
    bits = 8 * sum(o.stored_bytes for o in outcomes) / sum(o.samples for o in outcomes)
    lossless, worst = all(o.lossless for o in outcomes), min(o.same_pct for o in outcomes)
    print(f"journey records={len(records)} bits_a_sample={bits:.3f} lossless={lossless} worst_same_beats={worst}")
    if bits > MOST_BITS or not lossless or worst < LEAST_SAME_PCT:
        return f"journey: the floors are {MOST_BITS} bits, no loss, and {LEAST_SAME_PCT} % of the beats"
    return None


if __name__ == "__main__":
    sys.exit(main())
