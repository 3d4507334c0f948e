"""Compares models on the later part of a series, of which none of them has seen anything."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from ._common import EVENTS, MODELS, ForecastError, check_choice
from ._detector import Detector
from ._forecaster import steps_ahead, train


def evaluate(
    detector: Detector,
    models: Iterable[str] = MODELS,
    *,
    test_share: float = 0.3,
    horizon: float = 30,
    history: int = 12,
    epochs: int = 20,
    seed: int = 1,
    progress: Callable[[str, int, float], None] | None = None,
) -> pd.DataFrame:
    """Trains each model on the earlier rows, and scores its forecasts from the later ones.

    The columns are `model, period, measure, forecasts, rmse, mae`. The periods are `all` and,
    where the series has them at the time forecast, `incident`, `rain` and `neither`.
    """
    models = [models] if isinstance(models, str) else list(models)
    for model in models:
        check_choice("model", model, MODELS)
    if not 0 < test_share < 1:
        raise ForecastError(f"the test share is {test_share}: give a number between 0 and 1")
    measured = np.flatnonzero(detector.values.notna().any(axis=1))
    split = int(measured[int((1 - test_share) * (len(measured) - 1))]) + 1
    outcomes = detector.values.shift(-steps_ahead(detector, horizon)).reset_index(drop=True)
    outcomes = outcomes.iloc[split:].dropna()

    scores = []
    for model in models:
        forecaster = train(
            detector.head(split),
            model,
            horizon=horizon,
            history=history,
            epochs=epochs,
            seed=seed,
            progress=partial(progress, model) if progress else None,
        )
        errors = (forecaster.predict(detector)[detector.measures] - outcomes)[detector.measures]
        errors = errors.dropna()
        if errors.empty:
            raise ForecastError("the test part has no row with an outcome: raise the test share")
        for period, within in _periods(outcomes.loc[errors.index]).items():
            for measure, misses in errors[within].items():
                rmse, mae = np.sqrt((misses**2).mean()), misses.abs().mean()
                scores.append((model, period, measure, len(misses), rmse, mae))
    return pd.DataFrame(scores, columns=["model", "period", "measure", "forecasts", "rmse", "mae"])


def _periods(outcomes: pd.DataFrame) -> dict[str, "pd.Series[bool]"]:
    events = outcomes[[name for name in EVENTS if name in outcomes]] > 0
    periods = {"all": pd.Series(True, index=outcomes.index)}
    if events.to_numpy().any():
        periods |= {str(name): events[name] for name in events} | {"neither": ~events.any(axis=1)}
    return {name: within for name, within in periods.items() if within.any()}
