"""From counts to figures. A record gives Counts; those of all records are summed before any figure is taken."""
import bisect
from collections import defaultdict
from collections.abc import Iterable

WINDOW_S = 0.150  # ANSI/AAMI EC57's match window

Counts = defaultdict[str, float]
Figures = dict[str, float | str | None]


def counts(**values: float) -> Counts:
    return defaultdict(int, values)


def total(parts: Iterable[Counts]) -> Counts:
    summed = counts()
    for part in parts:
        for key, value in part.items():
            summed[key] += value
    return summed


def pair(reference: list[float], test: list[float]) -> dict[int, int]:
    """One-to-one pairs of indices within the window, closest first."""
    near = sorted((abs(t - test[j]), i, j) for i, t in enumerate(reference)
                  for j in range(bisect.bisect_left(test, t - WINDOW_S), bisect.bisect_right(test, t + WINDOW_S)))
    pairs: dict[int, int] = {}
    taken = set()
    for _, i, j in near:
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return pairs


def percent(part: float, whole: float) -> float:
    return round(100 * part / whole, 2) if whole else 0.0


def f1(c: Counts, prefix: str = "") -> float:
    return percent(2 * c[prefix + "tp"], 2 * c[prefix + "tp"] + c[prefix + "fn"] + c[prefix + "fp"])


def detection(c: Counts, prefix: str = "") -> Figures:
    tp, fn, fp = (c[prefix + k] for k in ("tp", "fn", "fp"))
    return {prefix + "se": percent(tp, tp + fn), prefix + "ppv": percent(tp, tp + fp), prefix + "f1": f1(c, prefix)}


def binary(c: Counts) -> Figures:
    return {"se": percent(c["tp"], c["tp"] + c["fn"]), "sp": percent(c["tn"], c["tn"] + c["fp"]),
            "accuracy": percent(c["tp"] + c["tn"], c["tp"] + c["tn"] + c["fn"] + c["fp"])}


def confusion(true: set[int], called: set[int], scored: set[int]) -> Counts:
    true, called = true & scored, called & scored
    return counts(tp=len(true & called), fn=len(true - called), fp=len(called - true), tn=len(scored - true - called))


def errors(pairs: list[tuple[float, float | None]]) -> Counts:
    """pairs: (true value, answer or None)"""
    off = [abs(got - want) for want, got in pairs if got is not None]
    return counts(windows=len(pairs), answered=len(off), error=sum(off))


def error_figures(c: Counts) -> Figures:
    return {"mae": round(c["error"] / c["answered"], 3) if c["answered"] else None,
            "coverage": percent(c["answered"], c["windows"])}
