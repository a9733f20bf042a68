"""Fits the dense network that core/dsp/network.h evaluates to a choice among answers, and writes it as C."""
from dataclasses import dataclass
from typing import Callable

import numpy as np

from c_tables import c_array

ONE, WEIGHT_ONE, LARGEST_WEIGHT = 256, 64, 127
BATCH, LEARNING_RATE, DECAY = 512, 0.006, 0.02
ROUNDED_SHARE = 0.2  # The last updates see the weights rounded, as the product does.


@dataclass
class Network:
    widths: tuple[int, ...]
    weights: np.ndarray  # int8
    biases: np.ndarray  # int16

    def scores(self, inputs: np.ndarray) -> np.ndarray:
        """As the product gives them, [row, score]."""
        values = inputs.astype(np.float32)
        layers = _layers(np.concatenate([self.weights, self.biases]).astype(np.float32), self.widths,
                         len(self.biases) - sum(self.widths[1:]))
        for k, (weights, biases) in enumerate(layers):
            values = np.floor((np.maximum(values, 0) if k else values) @ weights.T / WEIGHT_ONE) + biases
        return values

    def c_arrays(self, name: str) -> str:
        return (c_array(f"int8_t {name}_weights[]", map(str, self.weights))
                + c_array(f"int16_t {name}_biases[]", map(str, self.biases)))

    def c_value(self, name: str) -> str:
        return f"{{{name}_weights, {name}_biases, {{{', '.join(map(str, self.widths))}}}}}"


def _layers(values: np.ndarray, widths: tuple[int, ...], scores: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Views of each layer's weights and biases in one flat array: all the weights, then all the biases."""
    outputs = (*widths[1:], scores)
    parts = np.split(values, np.cumsum([*np.multiply(widths, outputs), *outputs]))
    return [(parts[k].reshape(rows, -1), parts[len(widths) + k]) for k, rows in enumerate(outputs)]


def _find_gradient(layers: list, gradients: list, inputs: np.ndarray, truth: np.ndarray) -> None:
    """Of the cross-entropy."""
    values = [inputs]
    for weights, biases in layers[:-1]:
        values.append(np.maximum(values[-1] @ weights.T + biases, 0))
    score = values[-1] @ layers[-1][0].T + layers[-1][1]
    odds = np.exp(np.clip(score, -30, 30))
    chosen = truth[:, None] == np.arange(1, score.shape[1] + 1)
    blame = (odds / (1 + odds.sum(axis=1, keepdims=True)) - chosen) / len(truth)
    for k in reversed(range(len(layers))):
        np.matmul(blame.T, values[k], out=gradients[k][0])
        blame.sum(axis=0, out=gradients[k][1])
        if k:
            blame = (blame @ layers[k][0]) * (values[k] > 0)


def fit_batches(draw: Callable[[], tuple[np.ndarray, np.ndarray]], widths: tuple[int, ...], scores: int, updates: int,
                random: np.random.Generator, decay: float = DECAY) -> Network:
    """Adam. `draw` gives rows of inputs in the product's units, and the answer to each, from 0 to `scores`."""
    weight_count = int(np.dot(widths, (*widths[1:], scores)))
    values, seen, gradient, mean, square = np.zeros((5, weight_count + sum(widths[1:]) + scores), np.float32)
    for weights, _ in _layers(values, widths, scores):
        weights[:] = random.normal(0, weights.shape[1] ** -0.5, weights.shape)
    layers, gradients = _layers(seen, widths, scores), _layers(gradient, widths, scores)
    all_weights = values[:weight_count]
    for update in range(1, updates + 1):
        left = 1 - update / updates
        seen[:] = values
        if left < ROUNDED_SHARE:
            seen[:weight_count] = np.round(all_weights * WEIGHT_ONE) / WEIGHT_ONE
        inputs, truth = draw()
        _find_gradient(layers, gradients, inputs * np.float32(1 / ONE), truth)
        # The small terms keep dead units' moments from sinking to denormal numbers, which are slow.
        mean += 0.1 * (gradient - mean) + 1e-20
        square += 0.005 * (gradient ** 2 - square) + 1e-20
        values -= LEARNING_RATE * left * (mean / np.sqrt(square / (1 - 0.995 ** update) + 1e-14) + decay * values)
        np.clip(all_weights, -LARGEST_WEIGHT / WEIGHT_ONE, LARGEST_WEIGHT / WEIGHT_ONE, out=all_weights)
    return Network(widths, np.round(all_weights * WEIGHT_ONE).astype(np.int8),
                   np.round(values[weight_count:] * ONE).astype(np.int16))


def fit(inputs: np.ndarray, truth: np.ndarray, hidden: tuple[int, int], updates: int,
        random: np.random.Generator) -> Network:
    """To a yes-or-no question. `inputs` are int16 rows, as the product's are."""
    def draw() -> tuple[np.ndarray, np.ndarray]:
        rows = random.integers(len(inputs), size=BATCH)
        return inputs.take(rows, axis=0), truth[rows]
    return fit_batches(draw, (inputs.shape[1], *hidden), 1, updates, random)
