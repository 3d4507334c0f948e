"""Fits and applies a network. Only this module and `_networks` know the learning library."""

import math
from collections.abc import Callable
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import optax  # type: ignore[import-untyped]
from jax import Array
from numpy.typing import NDArray

from ._inputs import Floats, Inputs, Rows
from ._networks import Network

Features = NDArray[np.float32]
Weights = list[NDArray[np.float32]]

_BATCH = 64
_FIRST_RATE = 3e-3
_VALIDATION_SHARE = 0.15
# Epochs without a better validation error before training stops.
_PATIENCE = 5
# One size for every call, so that each network is compiled once.
_PREDICTION_BATCH = 256


def fit(
    model: str,
    inputs: Inputs,
    features: Features,
    rows: Rows,
    targets: Floats,
    *,
    epochs: int,
    seed: int,
    progress: Callable[[int, float], None],
) -> Weights:
    """Adam on the squared error. Returns the weights that did best on the latest rows."""
    checked = rows[-math.ceil(_VALIDATION_SHARE * len(rows)) :]
    taught = rows[rows + inputs.ahead <= checked[0]]
    batches = math.ceil(len(taught) / _BATCH)
    rate = optax.cosine_decay_schedule(_FIRST_RATE, epochs * batches)
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), optax.adam(rate))
    random = np.random.default_rng(seed)
    shapes, assemble = _blueprint(model, inputs)

    def loss(weights: Weights, windows: Array, wanted: Array) -> Array:
        return jnp.mean((jax.vmap(assemble(weights))(windows) - wanted) ** 2)

    @jax.jit
    def learn(weights: Weights, state: Any, windows: Array, wanted: Array) -> tuple[Any, Any]:
        updates, state = optimiser.update(jax.grad(loss)(weights, windows, wanted), state)
        return optax.apply_updates(weights, updates), state

    weights = best = [_first_weights(shape, random) for shape in shapes]
    state, least, best_epoch = jax.jit(optimiser.init)(weights), math.inf, 0
    for epoch in range(1, epochs + 1):
        for batch in np.resize(random.permutation(taught), (batches, _BATCH)):
            windows = _windows(features, batch, inputs.history)
            weights, state = learn(weights, state, windows, targets[batch])
        found = apply(model, inputs, weights, features, checked)
        error = float(np.mean((found - targets[checked]) ** 2))
        progress(epoch, error)
        if error < least:
            best, least, best_epoch = weights, error, epoch
        elif epoch - best_epoch >= _PATIENCE:
            break
    return [np.asarray(array) for array in best]


def apply(model: str, inputs: Inputs, weights: Weights, features: Features, rows: Rows) -> Floats:
    network = _blueprint(model, inputs)[1](weights)
    batches = np.resize(rows, (math.ceil(len(rows) / _PREDICTION_BATCH), _PREDICTION_BATCH))
    outputs = [_run(network, _windows(features, batch, inputs.history)) for batch in batches]
    return np.concatenate(outputs, dtype=np.float64)[: len(rows)]


def weight_shapes(model: str, inputs: Inputs) -> list[tuple[int, ...]]:
    return _blueprint(model, inputs)[0]


@eqx.filter_jit
def _run(network: Network, windows: Features) -> Array:
    return jax.vmap(network)(jnp.asarray(windows))


def _windows(features: Features, rows: Rows, history: int) -> Features:
    return np.asarray(features[rows[:, None] + np.arange(1 - history, 1)])


def _blueprint(
    model: str, inputs: Inputs
) -> tuple[list[tuple[int, ...]], Callable[[Weights], Network]]:
    """The shapes of a network's weights, and how to make the network from them."""
    sizes = inputs.history, inputs.channels, len(inputs.measures)
    outline = eqx.filter_eval_shape(lambda: Network(model, *sizes, jax.random.key(0)))
    arrays, rest = eqx.partition(outline, lambda leaf: isinstance(leaf, jax.ShapeDtypeStruct))
    leaves, structure = jax.tree.flatten(arrays)

    def assemble(weights: Weights) -> Network:
        network: Network = eqx.combine(jax.tree.unflatten(structure, weights), rest)
        return network

    return [leaf.shape for leaf in leaves], assemble


def _first_weights(shape: tuple[int, ...], random: np.random.Generator) -> NDArray[np.float32]:
    """Glorot's uniform start. NumPy draws it, as JAX would compile anew for every shape."""
    bound = math.sqrt(6 / sum(shape)) if len(shape) > 1 else 0.0
    return random.uniform(-bound, bound, shape).astype(np.float32)
