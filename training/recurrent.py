"""The recurrent network of core/dsp/recurrent.c in floating point, and its fitting by back-propagation."""
from typing import Iterator

import numpy as np

INPUTS, UNITS, FEW_UNITS = 16, 32, 12
ONE, WEIGHT_ONE = 4096, 64
STREAMS, STEPS = 128, 48  # Of a batch. Each stream goes on where it left off in the batch before.
LEARNING_RATE, DECAY = 0.01, 0.03
# [step, stream, ...]: the inputs; 0 where a clip begins; the newest and the lagged truth; the weight of each.
Batch = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def _rounded(weights: np.ndarray) -> np.ndarray:
    return np.round(weights * WEIGHT_ONE)


def _gradient(weights: np.ndarray, units: np.ndarray, batch: Batch) -> np.ndarray:
    """Of the cross-entropy. Weights are [source, gates + targets + the two answers]. Moves `units` on."""
    inputs, goes_on, truth, importance = batch
    (steps, streams), count = goes_on.shape[:2], units.shape[1]
    cell, answer = np.ascontiguousarray(weights[:, :-2]), weights[:, -2:]
    before = np.concatenate([inputs, np.empty((steps, streams, count), np.float32)], axis=2)
    after = before.copy()
    slopes = np.empty((steps, streams, 2 * count), np.float32)
    kept = np.empty((steps, streams, count), np.float32)
    for step in range(steps):
        units *= goes_on[step]
        before[step, :, INPUTS:] = units
        sums = np.minimum(np.maximum(before[step] @ cell, -2), 2)
        quarter = np.abs(sums) / 4
        squashed, slope = sums * (1 - quarter), 1 - 2 * quarter
        gate, distance = (1 + squashed[:, :count]) / 2, squashed[:, count:] - units
        units += gate * distance
        after[step, :, INPUTS:], kept[step] = units, 1 - gate
        slopes[step, :, :count], slopes[step, :, count:] = slope[:, :count] * distance / 2, slope[:, count:] * gate

    errors = (0.5 + 0.5 * np.tanh(after @ answer / 2) - truth) * importance
    from_answers, backwards = errors @ answer[INPUTS:].T, cell[INPUTS:].T.copy()
    blame = np.zeros_like(units)
    for step in reversed(range(steps)):
        blame += from_answers[step]
        slopes[step] *= np.hstack([blame, blame])
        blame = (blame * kept[step] + slopes[step] @ backwards) * goes_on[step]
    return np.hstack([np.tensordot(before, slopes, ([0, 1], [0, 1])), np.tensordot(after, errors, ([0, 1], [0, 1]))])


def _initialiser(weights: np.ndarray) -> str:
    count = len(weights) - INPUTS
    rows = ["{" + ",".join(map(str, row)) + "}" for row in _rounded(weights).astype(int).T]
    gates, targets = ("{\n" + ",\n".join(rows[first:first + count]) + "}" for first in (0, count))
    return "{" + ",\n".join([gates, targets, *rows[-2:]]) + "}"


def fit(batches: Iterator[Batch], updates: int, random: np.random.Generator, count: int = UNITS) -> str:
    """Adam, on weights that are rounded as the product's are. Returns the C initialiser, with `count` units."""
    weights = random.normal(0, 0.12, (INPUTS + count, 2 * count + 2)).astype(np.float32)
    weights[0, :count] = np.linspace(-1.6, 0.8, count)  # Memories from long to short.
    mean, square = np.zeros_like(weights), np.zeros_like(weights)
    units = np.zeros((STREAMS, count), np.float32)
    for update, batch in zip(range(1, updates + 1), batches):
        gradient = _gradient(_rounded(weights) / WEIGHT_ONE, units, batch)
        gradient /= np.sqrt(np.linalg.norm(gradient)) + 1e-6  # Tames the rare batch that explodes.
        mean += 0.1 * (gradient - mean)
        square += 0.01 * (gradient ** 2 - square)
        direction = mean / (np.sqrt(square / (1 - 0.99 ** update)) + 1e-8)
        weights -= LEARNING_RATE * (1 - update / updates) * (direction + DECAY * weights)
        np.clip(weights, -127 / WEIGHT_ONE, 127 / WEIGHT_ONE, out=weights)
    return _initialiser(weights)
