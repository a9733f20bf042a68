"""Fits the dense network that core/dsp/network.h evaluates to a yes-or-no question, and writes it as C."""
from dataclasses import dataclass

import numpy as np

from trees import c_array

ONE, WEIGHT_ONE, LARGEST_WEIGHT = 256, 64, 127
BATCH, LEARNING_RATE, DECAY = 512, 0.006, 0.02
ROUNDED_SHARE = 0.2  # The last updates see the weights rounded, as the product does.


@dataclass
class Network:
    widths: tuple[int, ...]
    weights: np.ndarray  # int8
    biases: np.ndarray  # int16

    def c_arrays(self, name: str) -> str:
        return (c_array(f"int8_t {name}_weights[]", map(str, self.weights))
                + c_array(f"int16_t {name}_biases[]", map(str, self.biases)))

    def c_value(self, name: str) -> str:
        return f"{{{name}_weights, {name}_biases, {{{', '.join(map(str, self.widths))}}}}}"


def _layers(values: np.ndarray, widths: tuple[int, ...]) -> list[tuple[np.ndarray, np.ndarray]]:
    """Views of each layer's weights and biases in one flat array: all the weights, then all the biases."""
    outputs = (*widths[1:], 1)
    parts = np.split(values, np.cumsum([*np.multiply(widths, outputs), *outputs]))
    return [(parts[k].reshape(rows, -1), parts[len(widths) + k]) for k, rows in enumerate(outputs)]


def _find_gradient(layers: list, gradients: list, inputs: np.ndarray, truth: np.ndarray) -> None:
    """Of the cross-entropy."""
    values = [inputs]
    for weights, biases in layers[:-1]:
        values.append(np.maximum(values[-1] @ weights.T + biases, 0))
    score = values[-1] @ layers[-1][0].T + layers[-1][1]
    blame = (0.5 + 0.5 * np.tanh(score / 2) - truth[:, None]) / len(truth)
    for k in reversed(range(len(layers))):
        np.matmul(blame.T, values[k], out=gradients[k][0])
        blame.sum(axis=0, out=gradients[k][1])
        if k:
            blame = (blame @ layers[k][0]) * (values[k] > 0)


def fit(inputs: np.ndarray, truth: np.ndarray, hidden: tuple[int, int], updates: int,
        random: np.random.Generator) -> Network:
    """Adam. `inputs` are int16 rows, as the product's are."""
    widths = (inputs.shape[1], *hidden)
    weight_count = int(np.dot(widths, (*hidden, 1)))
    values, seen, gradient, mean, square = np.zeros((5, weight_count + sum(hidden) + 1), np.float32)
    for weights, _ in _layers(values, widths):
        weights[:] = random.normal(0, weights.shape[1] ** -0.5, weights.shape)
    layers, gradients, all_weights = _layers(seen, widths), _layers(gradient, widths), values[:weight_count]
    for update in range(1, updates + 1):
        left = 1 - update / updates
        seen[:] = values
        if left < ROUNDED_SHARE:
            seen[:weight_count] = np.round(all_weights * WEIGHT_ONE) / WEIGHT_ONE
        rows = random.integers(len(inputs), size=BATCH)
        _find_gradient(layers, gradients, inputs.take(rows, axis=0) * np.float32(1 / ONE), truth[rows].astype("f"))
        # The small terms keep dead units' moments from sinking to denormal numbers, which are slow.
        mean += 0.1 * (gradient - mean) + 1e-20
        square += 0.005 * (gradient ** 2 - square) + 1e-20
        values -= LEARNING_RATE * left * (mean / np.sqrt(square / (1 - 0.995 ** update) + 1e-14) + DECAY * values)
        np.clip(all_weights, -LARGEST_WEIGHT / WEIGHT_ONE, LARGEST_WEIGHT / WEIGHT_ONE, out=all_weights)
    return Network(widths, np.round(all_weights * WEIGHT_ONE).astype(np.int8),
                   np.round(values[weight_count:] * ONE).astype(np.int16))
