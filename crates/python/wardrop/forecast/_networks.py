"""The five architectures of Aljuaydi 3.4.4 to 3.4.8.

Every layer takes one window, with time along the first axis.
"""

from collections.abc import Callable
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
from jax import Array

Layer = Callable[[Array], Array]

_WIDTH = 24
_DENSE_WIDTH = 64


class Dense(eqx.Module):
    linear: eqx.nn.Linear

    def __init__(self, inputs: int, outputs: int, key: Array) -> None:
        self.linear = eqx.nn.Linear(inputs, outputs, key=key)

    def __call__(self, values: Array) -> Array:
        """A sequence is taken step by step."""
        return jax.nn.relu(jnp.vectorize(self.linear, signature="(n)->(m)")(values))


class Convolution(eqx.Module):
    kernel: Dense

    def __init__(self, channels: int, key: Array) -> None:
        self.kernel = Dense(3 * channels, _WIDTH, key)

    def __call__(self, sequence: Array) -> Array:
        # As a product over three shifted copies: inside a loop, XLA convolves slowly on a CPU.
        padded = jnp.pad(sequence, ((2, 0), (0, 0)))
        return self.kernel(jnp.hstack([padded[:-2], padded[1:-1], padded[2:]]))


class Recurrence(eqx.Module):
    cell: eqx.nn.LSTMCell

    def __init__(self, channels: int, key: Array) -> None:
        self.cell = eqx.nn.LSTMCell(channels, _WIDTH, key=key)

    def __call__(self, sequence: Array) -> Array:
        def advance(state: tuple[Array, Array], row: Array) -> tuple[Any, Array]:
            state = self.cell(row, state)
            return state, state[0]

        return jax.lax.scan(advance, (jnp.zeros(_WIDTH), jnp.zeros(_WIDTH)), sequence)[1]


def _last(sequence: Array) -> Array:
    return sequence[-1]


def _repeat_last(sequence: Array) -> Array:
    return jnp.broadcast_to(sequence[-1], sequence.shape)


class Network(eqx.Module):
    layers: list[Layer]

    def __init__(self, model: str, history: int, channels: int, outputs: int, key: Array) -> None:
        a, b, c, d, last = jax.random.split(key, 5)
        body: list[Layer]
        match model:
            case "mlp":
                width = _DENSE_WIDTH
                body = [jnp.ravel, Dense(history * channels, width, a)]
                body += [Dense(width, width, b), Dense(width, width, c)]
            case "cnn":
                width = _DENSE_WIDTH
                body = [Convolution(channels, a), Convolution(_WIDTH, b), Convolution(_WIDTH, c)]
                body += [jnp.ravel, Dense(history * _WIDTH, width, d)]
            case "lstm":
                width = _WIDTH
                body = [Recurrence(channels, a), Recurrence(width, b), Recurrence(width, c), _last]
            case "cnn-lstm":
                width = _WIDTH
                body = [Convolution(channels, a), Recurrence(width, b), Recurrence(width, c), _last]
            case "ae-lstm":
                width = history * _WIDTH
                body = [Recurrence(channels, a), _repeat_last, Dense(_WIDTH, _WIDTH, b)]
                body += [Recurrence(_WIDTH, c), jnp.ravel]
            case _:
                raise ValueError(f"there is no network {model!r}")
        self.layers = [*body, eqx.nn.Linear(width, outputs, key=last)]

    def __call__(self, window: Array) -> Array:
        for layer in self.layers:
            window = layer(window)
        return window
