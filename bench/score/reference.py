"""The reference files: WFDB headers and annotations, and truth in JSON."""
import json
import re
import struct
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

# Escape beats count as normal, as in de Chazal's inter-patient scheme; EC57 counts them as supraventricular.
AAMI = {code: label for label, codes in
        {"N": (1, 2, 3, 25, 34, 11), "S": (4, 7, 8, 9, 35), "V": (5, 10, 41), "F": (6,), "Q": (12, 13, 38, 30)}.items()
        for code in codes}
RHYTHM, VF_ON, VF_OFF, P_WAVE, T_WAVE, ONSET, END = 28, 32, 33, 24, 27, 39, 40
SKIP, TEXT = 59, 63

Span = tuple[float, float]


class Annotation(NamedTuple):
    time_s: float
    code: int
    text: str


def header(hea: Path) -> tuple[float, float]:
    """Sampling rate and duration in seconds (0 where the header gives no length)."""
    line = next(line for line in hea.read_text(errors="replace").splitlines() if line.strip() and line[0] != "#")
    fields = line.split()
    rate = float(re.split(r"[/(]", fields[2])[0])
    return rate, int(fields[3]) / rate if len(fields) > 3 else 0.0


def truth(path: Path) -> Any:
    return json.loads(path.with_suffix(".json").read_text())


def annotations(path: Path, rate: float) -> list[Annotation]:
    data, sample, at = path.read_bytes(), 0, 0
    rows: list[Annotation] = []
    while at + 1 < len(data):
        word = data[at] | data[at + 1] << 8
        at += 2
        code, value = word >> 10, word & 1023
        if word == 0:
            break
        if code == SKIP:
            high, low = struct.unpack_from("<hH", data, at)
            sample += (high << 16) + low
            at += 4
        elif code == TEXT:
            if rows:
                rows[-1] = rows[-1]._replace(text=data[at:at + value].rstrip(b"\0").decode("latin-1"))
            at += value + value % 2
        elif code < SKIP:
            sample += value
            rows.append(Annotation(sample / rate, code, ""))
    return rows


def spans(rows: list[Annotation], starts: Callable[[Annotation], bool], stops: Callable[[Annotation], bool],
          end: float) -> list[Span]:
    found: list[Span] = []
    since = None
    for row in rows:
        if since is not None and stops(row):
            found.append((since, row.time_s))
            since = None
        if since is None and starts(row):
            since = row.time_s
    return found + ([(since, end)] if since is not None else [])


def rhythm_spans(rows: list[Annotation], name: str, end: float) -> list[Span]:
    return spans(rows, lambda r: r.code == RHYTHM and r.text.startswith(name), lambda r: r.code == RHYTHM, end)


def seconds(intervals: Iterable[Span]) -> set[int]:
    return {s for start, stop in intervals for s in range(round(start), round(stop))}
