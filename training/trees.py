"""Writes a fitted scikit-learn HistGradientBoosting model as the C table that core/dsp/trees.h evaluates.

Four bytes a node: 60 trees of 16 leaves take 7.4 KB. At most 127 features, and 128 leaves a tree.
"""
from typing import Any, Iterator

import numpy as np

from c_tables import c_array, c_float

LEAF, UNKNOWN_GOES_LEFT = 127, 128
LARGEST_VALUE = 32766
Node = tuple[int, int, int]


def _step(values: np.ndarray) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0)) / LARGEST_VALUE or 1.0


def _flatten(tree: np.ndarray, at: int, steps: list[float], leaf_step: float) -> Iterator[Node]:
    node = tree[at]
    if node["is_leaf"]:
        yield LEAF, 0, round(node["value"] / leaf_step)
        return
    feature, left = int(node["feature_idx"]), list(_flatten(tree, node["left"], steps, leaf_step))
    if feature >= LEAF or len(left) >= 255:
        raise ValueError("the model is too large: at most 127 features, and 128 leaves a tree")
    threshold = round(min(node["num_threshold"] / steps[feature], LARGEST_VALUE + 1))
    yield feature | UNKNOWN_GOES_LEFT * int(node["missing_go_to_left"]), len(left) + 1, threshold
    yield from left
    yield from _flatten(tree, node["right"], steps, leaf_step)


def c_trees(name: str, model: Any) -> str:
    """Defines `const vk_trees NAME`, whose scores are the model's decision_function (a regressor's predict)."""
    trees = [predictor.nodes for iteration in model._predictors for predictor in iteration]
    nodes = np.concatenate(trees)
    forks = nodes[nodes["is_leaf"] == 0]
    steps = [_step(forks["num_threshold"][forks["feature_idx"] == k]) for k in range(model.n_features_in_)]
    leaf_step = _step(nodes["value"][nodes["is_leaf"] == 1])
    flat = [list(_flatten(tree, 0, steps, leaf_step)) for tree in trees]
    bases = np.ravel(model._baseline_prediction)
    return "".join([
        c_array(f"vk_tree_node {name}_nodes[]", ("{%d,%d,%d}" % node for tree in flat for node in tree)),
        c_array(f"uint8_t {name}_sizes[]", (str(len(tree)) for tree in flat)),
        c_array(f"float {name}_steps[]", map(c_float, steps)),
        c_array(f"float {name}_bases[]", map(c_float, bases)),
        f"const vk_trees {name} = {{\n    {name}_nodes, {name}_sizes, {name}_steps, {name}_bases,\n"
        f"    {c_float(leaf_step)}, {len(trees)}, {len(bases)}}};\n"])
