"""A detector file seldom says its units, so a model keeps those that it was trained with."""

import numpy as np

from ._common import USUAL_UNITS, ForecastError
from ._detector import Detector, unit_factors
from ._inputs import Inputs


def check_units(detector: Detector, inputs: Inputs, trained: dict[str, str] | None) -> None:
    """Refuses a series that was read in the usual units for want of a word, if that is in doubt.

    `trained` is `None` for a model whose file does not say.
    """
    doubts = {}
    for name in (n for n in USUAL_UNITS if n in inputs.measures and n not in detector.units):
        if trained is None:
            unit = _likeliest_unit(detector, inputs, name)
        else:
            unit = trained.get(name, USUAL_UNITS[name])
        factors = unit_factors(name, detector.step)
        if factors[unit] != factors[USUAL_UNITS[name]]:
            doubts[name] = unit
    if doubts:
        cause = "these values fit the model best in" if trained is None else "the model learnt from"
        flags = " ".join(f"--{name}-unit {unit}" for name, unit in doubts.items())
        raise ForecastError(
            f"{cause} {' and '.join(doubts.values())}, and this series does not say its units: "
            f"give {flags}, or the units that it has"
        )


def _likeliest_unit(detector: Detector, inputs: Inputs, name: str) -> str:
    """The one that brings the series' total nearest to the model's profile, by ratio."""
    values = detector.values[name].to_numpy()
    usual = inputs.usual(detector, 0)[np.isfinite(values), inputs.measures.index(name)].sum()
    if not (total := np.nansum(values)) or not usual:
        return USUAL_UNITS[name]
    factors = unit_factors(name, detector.step)
    return min(factors, key=lambda unit: abs(np.log(factors[unit] * total / usual)))
