"""Simulated days show what the incidents and the rain that they list would do to a road."""

import pandas as pd
import pytest

from wardrop import Scenario
from wardrop.forecast import ForecastError, read_detector, simulate_days


@pytest.fixture(scope="module")
def road():
    """At 72 km/h, with room for the highest peak of 250 x 1.15 but not in an incident."""
    link = {"link_id": ["a", "b"], "from_node_id": [1, 2], "to_node_id": [2, 3]}
    return Scenario(
        node={
            "node_id": [1, 2, 3],
            "x_coord": [0, 3, 4],
            "y_coord": [0] * 3,
            "zone_id": ["1", "", "3"],
        },
        link=link
        | {"length": [3000, 50], "free_speed": [72] * 2, "lanes": [1] * 2, "capacity": [340] * 2},
        demand={"o_zone_id": [1], "d_zone_id": [3], "volume": [250]},
    )


@pytest.fixture(scope="module")
def days(road):
    return simulate_days(road, days=14)


def test_the_days_read_as_one_whole_series(days):
    detector = read_detector(days)
    assert (len(detector.values), detector.notes) == (14 * 288, ())
    assert list(detector.values) == ["flow", "speed", "density", "incident", "rain"]


def test_demand_follows_the_day_and_the_week(days):
    morning = days[days["time"].dt.hour.isin([7, 8]) & (days["incident"] == 0)]
    flow = morning.groupby(morning["time"].dt.day_of_week < 5)["flow"].mean()
    # From 07:00 to 09:00 the curves average 1.025 on a workday and 0.39 at the weekend.
    assert flow[True] == pytest.approx(250 * 1.025, rel=0.1)
    assert flow[False] == pytest.approx(250 * 0.39, rel=0.15)


def test_rain_and_incidents_slow_the_traffic_when_they_are_listed(days):
    by_day = days[days["time"].dt.hour.between(7, 18)]
    wet, blocked = by_day["rain"] > 0, by_day["incident"] > 0
    assert by_day["speed"][~wet & ~blocked].median() == pytest.approx(72, rel=0.03)
    assert by_day["speed"][blocked].mean() < 60
    rainy = by_day[wet & ~blocked]
    expected = 72 * (1 - 0.2 * rainy["rain"] / (rainy["rain"] + 3))
    assert (rainy["speed"] / expected).median() == pytest.approx(1, abs=0.03)


def test_a_seed_gives_the_same_days_and_leaves_the_scenario_alone(road, days):
    pd.testing.assert_frame_equal(simulate_days(road, days=2), days.head(2 * 288))
    assert not simulate_days(road, days=1, seed=2).equals(days.head(288))
    assert (road.settings, len(road["demand"])) == ({}, 1)


def test_an_unknown_link_is_refused(road):
    with pytest.raises(ForecastError, match="no one drives a link named 'c': try 'a'"):
        simulate_days(road, link="c")
