"""A trained model: how it is made, used, saved and loaded.

A network learns how far the outcome lies from the mean profile. JAX takes seconds to import, so
only a network brings it in.
"""

import json
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._common import (
    EVENTS,
    MEASURES,
    MODELS,
    NETWORKS,
    USUAL_UNITS,
    FilePath,
    ForecastError,
    check_choice,
)
from ._detector import Detector, minutes, unit_factors
from ._files import claim
from ._inputs import KINDS_OF_DAY, Floats, Inputs, Rows, kinds_of_day, steps_a_day
from ._units import check_units

_KIND = "wardrop forecast model"
_FORMAT = 1
_FEWEST_EXAMPLES = 50
_MOST_STEPS = 10_000


@dataclass(frozen=True)
class _Origin:
    """How the training rows were read, and which kinds of day they held."""

    units: dict[str, str]
    timezone: str | None
    days: list[str]


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Made by `train` or `load`."""

    model: str
    _inputs: Inputs = field(repr=False)
    _weights: list[NDArray[np.float32]] = field(repr=False)
    _origin: _Origin | None = field(repr=False)
    """`None` if the model's file does not say."""

    def predict(self, detector: Detector) -> pd.DataFrame:
        """A forecast from every row with a whole history; the last looks beyond the series.

        The columns are `made_at` and `time` on the local clock, and the measures at `time`.
        The index is the position in `detector.values` of the row at `made_at`.
        """
        inputs = self._inputs
        inputs.check(detector)
        origin, clock = self._origin, detector._clock
        check_units(detector, inputs, origin.units if origin else None)
        if origin and origin.timezone and clock.has_offsets and not clock.zone:
            raise ForecastError(
                f"the model goes by the clocks of {origin.timezone}, and these times are given "
                f"against UTC: give --timezone {origin.timezone}"
            )
        rows = inputs.ready(detector)
        if not rows.size:
            raise ForecastError(
                f"a forecast needs {inputs.history} rows on end, and the series has no such stretch"
            )
        values = self._values(detector, rows).clip(0.0)
        forecasts = pd.DataFrame(values, index=rows, columns=inputs.measures)
        forecasts.insert(0, "made_at", detector.times()[rows])
        forecasts.insert(1, "time", detector.times(inputs.ahead)[rows])
        return forecasts

    def predict_next(self, detector: Detector) -> pd.DataFrame:
        """The one forecast from the last row. It is refused where it would be stale or a guess."""
        latest = self.predict(detector).tail(1)
        if latest.index[0] != len(detector.values) - 1:
            raise ForecastError(
                f"the last row, at {detector.times()[-1]}, does not have {self._inputs.history} "
                "rows on end behind it: fill the gap, or take the earlier forecasts with --all"
            )
        [day] = kinds_of_day(pd.DatetimeIndex(latest["time"]))
        if self.model != "last-value" and self._origin and day not in self._origin.days:
            raise ForecastError(
                f"the forecast is for a {day}, and the model has seen none: "
                "train it on a longer series, or with --model last-value"
            )
        return latest

    def _values(self, detector: Detector, rows: Rows) -> Floats:
        inputs = self._inputs
        if self.model == "last-value":
            return detector.bridged()[inputs.measures].to_numpy()[rows]
        usual = inputs.usual(detector, inputs.ahead)[rows]
        if self.model == "mean-profile":
            return usual
        from ._learning import apply

        scaled = apply(self.model, inputs, self._weights, inputs.features(detector), rows)
        return usual + scaled * inputs.spread[: len(inputs.measures)]

    def save(self, file: FilePath) -> None:
        """Writes names and numbers as JSON."""
        inputs = self._inputs
        stored = {
            "kind": _KIND,
            "format": _FORMAT,
            "model": self.model,
            "columns": inputs.columns,
            "step_s": inputs.step.total_seconds(),
            "history": inputs.history,
            "ahead": inputs.ahead,
            "centre": inputs.centre.tolist(),
            "spread": inputs.spread.tolist(),
            "profile": inputs.profile.tolist(),
            "weights": [array.tolist() for array in self._weights],
        }
        if self._origin:
            stored["origin"] = asdict(self._origin)
        claim(file, "model", json.dumps(stored, allow_nan=False) + "\n")


def train(
    detector: Detector,
    model: str = "cnn-lstm",
    *,
    horizon: float = 30,
    history: int = 12,
    epochs: int = 20,
    seed: int = 1,
    progress: Callable[[int, float], None] | None = None,
) -> Forecaster:
    """Fits a model that looks `horizon` minutes ahead from the last `history` rows.

    `progress` gets the number and the validation error of each epoch.
    """
    check_choice("model", model, MODELS)
    if not 1 <= history <= _MOST_STEPS or epochs < 1 or seed < 0:
        raise ForecastError(
            f"history must be from 1 to {_MOST_STEPS}, epochs at least 1, and seed at least 0"
        )
    inputs = Inputs.fit(detector, history, steps_ahead(detector, horizon))
    outcomes, rows = inputs.outcomes(detector), inputs.ready(detector)
    rows = rows[np.isfinite(outcomes[rows]).all(axis=1)]
    if len(rows) < (needed := _FEWEST_EXAMPLES + 2 * inputs.ahead):
        raise ForecastError(
            f"training needs {needed} rows with a whole history and an outcome, and has "
            f"{len(rows)}: give a longer series, or a shorter history"
        )
    measured = detector.times()[detector.values[inputs.measures].notna().any(axis=1).to_numpy()]
    zone = detector._clock.zone
    origin = _Origin(dict(detector.units), zone.key if zone else None, kinds_of_day(measured))
    if model not in NETWORKS:
        return Forecaster(model, inputs, [], origin)
    from ._learning import fit

    surprises = outcomes - inputs.usual(detector, inputs.ahead)
    targets = surprises / inputs.spread[: len(inputs.measures)]
    features, report = inputs.features(detector), progress or (lambda *_: None)
    weights = fit(model, inputs, features, rows, targets, epochs=epochs, seed=seed, progress=report)
    return Forecaster(model, inputs, weights, origin)


def steps_ahead(detector: Detector, horizon: float) -> int:
    steps = horizon * 60 / detector.step.total_seconds()
    if not 1 <= steps <= _MOST_STEPS or not math.isclose(steps, round(steps)):
        step = minutes(detector.step)
        raise ForecastError(
            f"the horizon is {horizon:g} min, and the rows are {step} apart: "
            f"give a horizon of 1 to {_MOST_STEPS} times {step}"
        )
    return round(steps)


def load(file: FilePath) -> Forecaster:
    """Reads what `Forecaster.save` wrote. Nothing in the file is ever run."""
    try:
        stored = json.loads(Path(file).read_bytes())
    except OSError as error:
        raise ForecastError(f"{file} cannot be read: {error.strerror}") from error
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("kind") != _KIND:
        raise ForecastError(f"{file} is not a whole forecast model: give a file that train wrote")
    if stored.get("format") != _FORMAT:
        raise ForecastError(
            f"{file} has format {stored.get('format')}, and this version reads format {_FORMAT}: "
            "upgrade wardrop"
        )
    try:
        return _restore(stored)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise ForecastError(f"{file} is damaged ({error}): train the model again") from error


def _restore(stored: dict[str, Any]) -> Forecaster:
    model, columns = stored["model"], stored["columns"]
    check_choice("model", model, MODELS)
    if columns != [name for name in MEASURES + EVENTS if name in columns] or not (
        measures := sum(name in MEASURES for name in columns)
    ):
        raise ValueError("its columns are not ours")
    history, ahead = int(stored["history"]), int(stored["ahead"])
    step = pd.Timedelta(seconds=stored["step_s"])
    if not (1 <= history <= _MOST_STEPS and 1 <= ahead <= _MOST_STEPS and step.total_seconds() > 0):
        raise ValueError("its step, history or horizon is out of range")
    centre, spread = (_array(stored[name], (len(columns),)) for name in ("centre", "spread"))
    if spread.min() <= 0:
        raise ValueError("a spread is not positive")
    profile = _array(stored["profile"], (7, steps_a_day(step), measures))
    inputs = Inputs(columns, step, history, ahead, centre, spread, profile)
    origin = _restore_origin(stored["origin"], step) if "origin" in stored else None
    if model not in NETWORKS:
        return Forecaster(model, inputs, [], origin)
    from ._learning import weight_shapes

    pairs = zip(stored["weights"], weight_shapes(model, inputs), strict=True)
    return Forecaster(model, inputs, [_array(*pair).astype(np.float32) for pair in pairs], origin)


def _restore_origin(stored: dict[str, Any], step: pd.Timedelta) -> _Origin:
    origin = _Origin(dict(stored["units"]), stored["timezone"], list(stored["days"]))
    for name, unit in origin.units.items():
        check_choice("measure with a unit", name, tuple(USUAL_UNITS))
        check_choice("unit", unit, tuple(unit_factors(name, step)))
    for day in origin.days:
        check_choice("kind of day", day, KINDS_OF_DAY)
    return origin


def _array(numbers: object, shape: tuple[int, ...]) -> Floats:
    array = np.array(numbers, dtype=np.float64)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"an array should hold {shape} numbers")
    return array
