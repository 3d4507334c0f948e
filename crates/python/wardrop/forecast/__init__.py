"""Forecasts of flow, speed and density at a detector, under incidents and rain.

The models are those of Aljuaydi's thesis, chapter 3. They need `pip install "wardrop[forecast]"`.
"""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from ._common import MODELS, ForecastError

__all__ = [
    "MODELS",
    "Detector",
    "ForecastError",
    "Forecaster",
    "evaluate",
    "load",
    "read_detector",
    "simulate_days",
    "train",
]

if TYPE_CHECKING or all(map(find_spec, ["equinox", "jax", "optax", "pandas"])):
    from ._days import simulate_days
    from ._detector import Detector, read_detector
    from ._forecaster import Forecaster, load, train
    from ._scores import evaluate
else:
    # The package must still import, so that the command can say what is missing.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(name)
        raise ModuleNotFoundError('forecasting needs its extra: pip install "wardrop[forecast]"')
