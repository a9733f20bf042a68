"""The network of host/analysis/waves/network.c, and how it learns. Arrays are [cell, example, channel]."""
import numpy as np

from wave_examples import LENGTH, PEAK, SOMEWHERE, Examples, vary

CELL, STEM, WIDTH, MARKS = 4, 12, 24, 5
CELLS = LENGTH // CELL
REACHES = (1, 2, 4, 8, 16, 4, 2, 1)
LEVEL_GAIN, SLOPE_GAIN = 8, 40
BLUR = np.array([2, 2, 1.2, 1.5, 3], dtype=np.float32)  # Of each target, in samples.
BATCH = 32
Weights = dict[str, np.ndarray]


def patches(beats: np.ndarray) -> np.ndarray:
    """Level and slope against the QRS's height, squeezed so that a P wave shows beside it."""
    beats = (beats / (np.ptp(beats[:, PEAK - 25:PEAK + 26], axis=1, keepdims=True) + 1e-9)).astype(np.float32)
    both = np.stack([LEVEL_GAIN * beats, SLOPE_GAIN * np.diff(beats, prepend=beats[:, :1])], axis=2)
    both = np.pad(both / np.sqrt(1 + abs(both)), ((0, 0), ((STEM - CELL) // 2,) * 2, (0, 0)))
    windows = np.lib.stride_tricks.sliding_window_view(both.reshape(len(beats), -1), 2 * STEM, axis=1)
    return np.ascontiguousarray(windows[:, ::2 * CELL].transpose(1, 0, 2))


def times(values: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return (values.reshape(-1, values.shape[2]) @ matrix).reshape(*values.shape[:2], -1)


def outer(values: np.ndarray, errors: np.ndarray) -> np.ndarray:
    return values.reshape(-1, values.shape[2]).T @ errors.reshape(-1, errors.shape[2])


def forward(weights: Weights, beats: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """The chance of each boundary at each sample, [example, mark, sample]; what is left of 1 is that it is absent."""
    inputs = [patches(beats)]
    state = times(inputs[0], weights["stem"]) + weights["places"][:, None]
    for layer, reach in enumerate(REACHES):
        active = np.maximum(state, 0)
        inputs.append(active)
        before, middle, after = np.split(weights[f"mix{layer}"], 3)
        state += times(active, middle)
        state += weights["biases"][layer]
        state[reach:] += times(active[:-reach], before)
        state[:-reach] += times(active[reach:], after)
    inputs.append(np.maximum(state, 0))
    scores = times(inputs[-1], weights["head"]) + weights["head_biases"]
    scores = scores.reshape(CELLS, -1, MARKS, CELL).transpose(1, 2, 0, 3).reshape(-1, MARKS, LENGTH)
    odds = np.exp(np.clip(scores, -30, 60))
    return odds / (1 + odds.sum(axis=2, keepdims=True)), inputs


def gradients(weights: Weights, beats: np.ndarray, marks: np.ndarray) -> Weights:
    """Of the cross-entropy against a bell around each mark."""
    chances, inputs = forward(weights, beats)
    middles = np.where(np.isfinite(marks), marks, 0)[:, :, None]
    distance = (np.arange(LENGTH) - middles).astype(np.float32) / BLUR[:, None]
    bell = np.exp(-np.minimum(distance ** 2 / 2, 30))
    bell *= np.isfinite(marks)[:, :, None] / bell.sum(axis=2, keepdims=True)
    anywhere = marks == SOMEWHERE
    bell[anywhere] = chances[anywhere] / chances[anywhere].sum(axis=1, keepdims=True)
    errors = (chances - bell) * ~np.isnan(marks)[:, :, None] / np.float32(len(beats))
    errors = errors.reshape(-1, MARKS, CELLS, CELL).transpose(2, 0, 1, 3).reshape(CELLS, -1, MARKS * CELL)
    found = {"head": outer(inputs[-1], errors), "head_biases": errors.sum(axis=0).sum(axis=0),
             "biases": np.zeros_like(weights["biases"])}
    errors = times(errors, weights["head"].T) * (inputs[-1] > 0)
    for layer, reach in reversed(list(enumerate(REACHES))):
        active = inputs[layer + 1]
        before, middle, after = np.split(weights[f"mix{layer}"], 3)
        found[f"mix{layer}"] = np.vstack([outer(active[:-reach], errors[reach:]), outer(active, errors),
                                          outer(active[reach:], errors[:-reach])])
        found["biases"][layer] = errors.sum(axis=0).sum(axis=0)
        back = times(errors, middle.T)
        back[:-reach] += times(errors[reach:], before.T)
        back[reach:] += times(errors[:-reach], after.T)
        back *= active > 0
        errors += back
    return {**found, "stem": outer(inputs[0], errors), "places": errors.sum(axis=1)}


def first_weights(random: np.random.Generator) -> Weights:
    weights = {"stem": 0.2 * random.standard_normal((2 * STEM, WIDTH)), "places": np.zeros((CELLS, WIDTH)),
               "biases": np.zeros((len(REACHES), WIDTH)), "head": 0.02 * random.standard_normal((WIDTH, MARKS * CELL)),
               "head_biases": np.full(MARKS * CELL, -3.0)}
    weights.update({f"mix{layer}": 0.04 * random.standard_normal((3 * WIDTH, WIDTH)) for layer in range(len(REACHES))})
    return {name: values.astype(np.float32) for name, values in weights.items()}


def whiten(matrix: np.ndarray) -> np.ndarray:
    """The same directions, all of one size."""
    sizes, directions = np.linalg.eigh(matrix.T @ matrix)
    return matrix @ (directions / np.sqrt(abs(sizes) + 1e-4 * sizes[-1] + 1e-20)) @ directions.T


def fit(examples: Examples, chosen: np.ndarray, steps: int) -> Weights:
    """Whitened momentum for the mixing matrices, which needs a fraction of Adam's steps, and Adam for the rest."""
    random = np.random.default_rng(1)
    weights = first_weights(random)
    means = {name: np.zeros_like(values) for name, values in weights.items()}
    squares = {name: np.zeros_like(values) for name, values in weights.items()}
    shares = examples.weights * chosen
    for step, batch in enumerate(random.choice(len(shares), (steps, BATCH), p=shares / shares.sum()), 1):
        pace = min(step / 50, 1.02 - step / steps)
        for name, slope in gradients(weights, *vary(random, examples.beats[batch], examples.marks[batch])).items():
            means[name] += 0.1 * (slope - means[name])
            if name.startswith("mix") or name == "stem":
                weights[name] -= 0.02 * pace * (whiten(means[name] + 0.1 * slope) + 0.05 * weights[name])
            else:
                squares[name] += 0.01 * (slope ** 2 - squares[name])
                weights[name] -= 0.006 * pace * means[name] / (np.sqrt(squares[name] / (1 - 0.99 ** step)) + 1e-7)
    return weights
