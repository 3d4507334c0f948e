"""What a model sees of a series, and the statistics of the training part that prepare it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._common import EVENTS, MEASURES, ForecastError
from ._detector import Detector, minutes

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

KINDS_OF_DAY = ("workday", "Saturday", "Sunday")
_KIND_OF_DAY = np.array([0, 0, 0, 0, 0, 1, 2])
# A weekday has a profile of its own once it has been seen so often.
_ENOUGH_WEEKS = 8
_LONGEST_HOLE = pd.Timedelta(hours=2)
# In standard deviations. It keeps a storm unlike any in training from throwing a network off.
_FARTHEST_INPUT = 12.0


@dataclass(frozen=True, eq=False)
class Inputs:
    columns: list[str]
    """Measures first, then events."""
    step: pd.Timedelta
    history: int
    """Rows that a forecast looks back on, its own included."""
    ahead: int
    """Rows from a forecast to its target."""
    centre: Floats
    spread: Floats
    profile: Floats
    """The mean of each measure, by weekday and by step of the day."""

    @property
    def measures(self) -> list[str]:
        return [name for name in self.columns if name in MEASURES]

    @property
    def channels(self) -> int:
        return len(self.columns) + 2 * len(self.measures)

    @staticmethod
    def fit(detector: Detector, history: int, ahead: int) -> "Inputs":
        values = detector.values
        # An event that never happened teaches nothing, so the model does not ask for it.
        events = [name for name in EVENTS if name in values and values[name].max() > 0]
        columns = detector.measures + events
        spread = values[columns].std().to_numpy()
        spread = np.where(spread > 0, spread, 1.0)
        centre = values[columns].mean().to_numpy()
        return Inputs(columns, detector.step, history, ahead, centre, spread, _profile(detector))

    def check(self, detector: Detector) -> None:
        if detector.step != self.step:
            raise ForecastError(
                f"the model is for rows {minutes(self.step)} apart, and these are "
                f"{minutes(detector.step)} apart: train a model on data like these"
            )
        if missing := [name for name in self.columns if name not in detector.values]:
            raise ForecastError(
                f"the model needs {' and '.join(missing)}: add the column, or name it with --column"
            )

    def usual(self, detector: Detector, steps_ahead: int) -> Floats:
        """The mean profile at each row's time, or so many steps later."""
        times = detector.times(steps_ahead)
        return self.profile[times.day_of_week, _slots(times, self.step)]

    def ready(self, detector: Detector) -> Rows:
        """The rows with a whole history."""
        known = detector.bridged()[self.columns].notna().all(axis=1)
        return np.flatnonzero(known.rolling(self.history).sum() == self.history)

    def outcomes(self, detector: Detector) -> Floats:
        """What was measured at each row's target."""
        return detector.values[self.measures].shift(-self.ahead).to_numpy()

    def features(self, detector: Detector) -> NDArray[np.float32]:
        """Each row's values, with what is usual then and at its target, all scaled."""
        count = len(self.measures)
        usual = [self.usual(detector, steps) for steps in (0, self.ahead)]
        scaled = [(detector.bridged()[self.columns].to_numpy() - self.centre) / self.spread]
        scaled += [(part - self.centre[:count]) / self.spread[:count] for part in usual]
        return np.hstack(scaled).clip(-_FARTHEST_INPUT, _FARTHEST_INPUT).astype(np.float32)


def kinds_of_day(times: pd.DatetimeIndex) -> list[str]:
    return [KINDS_OF_DAY[kind] for kind in np.unique(_KIND_OF_DAY[times.day_of_week])]


def steps_a_day(step: pd.Timedelta) -> int:
    return -(-pd.Timedelta(days=1) // step)


def _slots(times: pd.DatetimeIndex, step: pd.Timedelta) -> Rows:
    return np.asarray((times - times.normalize()) // step, dtype=np.intp)


def _profile(detector: Detector) -> Floats:
    """Where a weekday was seen too seldom, its kind of day stands in, and if never, any day."""
    times, values = detector.times(), detector.values[detector.measures].to_numpy()
    shape = (7, steps_a_day(detector.step), values.shape[1])
    sums, counts = np.zeros(shape), np.zeros(shape)
    place = (times.day_of_week.to_numpy(), _slots(times, detector.step))
    np.add.at(sums, place, np.nan_to_num(values))
    np.add.at(counts, place, np.isfinite(values))
    profile: Floats = np.zeros(shape) + sums.sum(axis=(0, 1)) / counts.sum(axis=(0, 1)).clip(1)
    same_kind = _KIND_OF_DAY[:, None] == _KIND_OF_DAY
    for alike, enough in [(np.ones((7, 7)), 1), (same_kind, 1), (np.eye(7), _ENOUGH_WEEKS)]:
        total, count = np.tensordot(alike, sums, 1), np.tensordot(alike, counts, 1)
        means = np.where(count >= enough, total / count.clip(1), np.nan)
        if alike is same_kind:
            means = np.stack([_without_holes(day, detector.step) for day in means])
        profile = np.where(np.isnan(means), profile, means)
    return profile


def _without_holes(day: Floats, step: pd.Timedelta) -> Floats:
    """A gap in the only Saturday is more like that day's hours around it than like a Monday."""
    reach = max(1, _LONGEST_HOLE // step // 2)
    filled = pd.DataFrame(day).interpolate(limit=reach, limit_direction="both", limit_area="inside")
    return filled.to_numpy()
