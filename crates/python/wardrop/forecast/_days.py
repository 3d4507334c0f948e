"""Training data from the simulator: whole days at one link, with random incidents and rain."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wardrop._run import run
from wardrop._scenario import Scenario

from ._common import FilePath, ForecastError
from ._inputs import Floats

_STEP = 300
_DAY = 86_400
_STARTS = np.arange(0, _DAY, _STEP, dtype=np.float64)
_FIRST_MONDAY = pd.Timestamp("2024-01-01")

# Demand by the hour, as a multiple of the scenario's own mean rate. These are assumptions.
_WORKDAY = {0: 0.1, 4: 0.08, 6: 0.55, 8: 1.15, 10: 0.75, 14: 0.8, 17: 1.1, 20: 0.45, 24: 0.1}
_WEEKEND = {0: 0.1, 5: 0.06, 9: 0.5, 12: 0.8, 17: 0.7, 21: 0.35, 24: 0.1}
_INCIDENTS_A_DAY = 1.0
_SHOWERS_A_DAY = 0.6


@dataclass(frozen=True)
class _Site:
    """The scenario, and what its own run says of it."""

    scenario: Scenario
    link: str
    lanes: int
    free_speed: float
    incident_links: list[str]
    cells: pd.DataFrame
    """`volume` is a pair's vehicles in one step, at the mean rate."""


def simulate_days(
    scenario: Scenario | FilePath | None = None,
    *,
    link: str | None = None,
    days: int = 56,
    seed: int = 1,
) -> pd.DataFrame:
    """A detector series of 5-minute rows, for `read_detector`, that starts on a Monday.

    The scenario, by default the `freeway` example, gives the network and the pattern of trips.
    Its own incidents and rain give way to random ones. The detector is on `link`, by default the
    one with the most vehicle-kilometres.
    """
    if not 1 <= days <= 3_660 or seed < 0:
        raise ForecastError("days must be from 1 to 3660, and seed at least 0")
    if not isinstance(scenario, Scenario):
        scenario = Scenario.example("freeway") if scenario is None else Scenario.read(scenario)
    site = _survey(scenario.copy(), link)
    each = [_day(site, day, np.random.default_rng([seed, day])) for day in range(days)]
    return pd.concat(each, ignore_index=True)


def _survey(scenario: Scenario, link: str | None) -> _Site:
    scenario.settings |= {"incident": [], "rain": []}
    results = run(scenario, settings={"assignment.max_iterations": 1})
    trips, traffic = results["trips"].to_pandas(), results["link_performance"].to_pandas()
    if trips["departure"].nunique() < 2:
        raise ForecastError("the scenario has too few trips to take a pattern from: add demand")
    # The scenario as it was run has a row for each direction of a road.
    links = results.scenario()["link"].to_pandas().set_index("link_id")
    driven = (traffic.groupby("link_id")["outflow"].sum() * links["length"]).fillna(0)
    link = str(driven.idxmax() if link is None else link)
    if not driven.get(link, 0) > 0:
        raise ForecastError(f"no one drives a link named {link!r}: try {driven.idxmax()!r}")

    onward = links.index[(links["from_node_id"] == links["to_node_id"][link]) & (driven > 0)]
    volumes = trips.groupby(["o_zone_id", "d_zone_id", "class"], observed=True).size()
    volumes = volumes * _STEP / (trips["departure"].max() - trips["departure"].min())
    if "vehicles" in scenario:
        del scenario["vehicles"]
    free_speed = traffic["speed"][traffic["link_id"] == link].max()
    cells, lanes = volumes.reset_index(name="volume"), int(links["lanes"][link])
    return _Site(scenario, link, lanes, free_speed, [link, *onward], cells)


def _day(site: _Site, day: int, random: np.random.Generator) -> pd.DataFrame:
    level = _demand_level(_WORKDAY if day % 7 < 5 else _WEEKEND, random)
    steps = pd.DataFrame({"start": _STARTS, "end": _STARTS + _STEP, "level": level})
    demand = site.cells.merge(steps, how="cross")
    demand["volume"] = random.poisson(demand["volume"] * demand.pop("level"))
    incidents = [_incident(site, level, random) for _ in range(random.poisson(_INCIDENTS_A_DAY))]
    showers = [_shower(random) for _ in range(random.poisson(_SHOWERS_A_DAY))]

    scenario = site.scenario.copy()
    scenario["demand"] = demand[demand["volume"] > 0].reset_index(drop=True)
    scenario.settings |= {"incident": incidents, "rain": [rain for rain, _ in showers]}
    settings = {
        "loading.report_interval": _STEP,
        "demand.scale": 1,
        "demand.headways": "exponential",
    }
    results = run(scenario, settings=settings, seed=int(random.integers(2**31)))

    rows = _detected(site, results["link_performance"].to_pandas())
    rows.insert(0, "time", _FIRST_MONDAY + pd.to_timedelta(day * _DAY + _STARTS, unit="s"))
    none = np.zeros(len(_STARTS))
    rows["incident"] = np.max([none, *map(_during, incidents)], axis=0).astype(int)
    rows["rain"] = np.max([none, *(mm * _during(rain) for rain, mm in showers)], axis=0)
    return rows


def _demand_level(by_hour: dict[int, float], random: np.random.Generator) -> Floats:
    """The usual curve, 5% off for the whole day, and 4% more that drifts hour by hour."""
    hours = (_STARTS + _STEP / 2) / 3_600
    drift = np.interp(hours, range(25), random.normal(0, 0.04, 25))
    usual = np.interp(hours, list(by_hour), list(by_hour.values()))
    return np.asarray(usual * np.exp(random.normal(0, 0.05) + drift))


def _incident(site: _Site, level: Floats, random: np.random.Generator) -> dict[str, Any]:
    """Likelier in heavy traffic. It takes a third to a half of the capacity for 30 to 150 min."""
    start = random.choice(_STARTS, p=level / level.sum())
    return {
        "link_id": random.choice(site.incident_links),
        "start": start,
        "end": start + _STEP * random.integers(6, 31),
        "capacity_factor": random.uniform(1 / 2, 2 / 3),
    }


def _shower(random: np.random.Generator) -> tuple[dict[str, Any], float]:
    """One to four hours, and its mm an hour. A downpour nears 20% of speed and capacity."""
    start, intensity = random.choice(_STARTS), random.lognormal(1.0, 0.8)
    factor = 1 - 0.2 * intensity / (intensity + 3)
    period = {"start": start, "end": start + _STEP * random.integers(12, 49)}
    return period | {"speed_factor": factor, "capacity_factor": factor}, intensity


def _during(event: dict[str, Any]) -> Floats:
    return np.asarray((event["start"] <= _STARTS) & (event["end"] > _STARTS), dtype=np.float64)


def _detected(site: _Site, traffic: pd.DataFrame) -> pd.DataFrame:
    """Speed is flow over density: a row's travel time would tell of what came after it."""
    rows = traffic[traffic["link_id"] == site.link].set_index("start")
    rows = rows[["inflow", "outflow", "density"]].reindex(_STARTS, fill_value=0)
    flow = (rows["inflow"] + rows["outflow"]) / 2 * 3_600 / _STEP
    density = rows["density"] * site.lanes
    speed = (flow / density).fillna(site.free_speed).clip(upper=site.free_speed)
    return pd.DataFrame({"flow": flow, "speed": speed, "density": density}).reset_index(drop=True)
