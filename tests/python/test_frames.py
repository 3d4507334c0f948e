"""Frames arrive as their owners mean them, or are refused."""

import datetime

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest
from shapely import LineString, Point, from_wkt

import wardrop

HOUR = datetime.timedelta(hours=1)


@pytest.mark.parametrize(
    "end",
    [
        *(pl.Series([HOUR], dtype=pl.Duration(unit)) for unit in ("ms", "us", "ns")),
        pd.Series([HOUR]),
        np.array([3600], "timedelta64[s]"),
        [HOUR],
        [datetime.time(1)],
    ],
)
def test_a_duration_is_seconds(two_routes, end):
    two_routes["demand"] = {"o_zone_id": ["007"], "d_zone_id": [9], "volume": [9], "end": end}
    assert two_routes["demand"]["end"].to_pylist() == [3600]


@pytest.mark.parametrize("library", [dict, pd.DataFrame, lambda it: pl.DataFrame(it, strict=False)])
def test_long_ids_keep_their_digits_and_nan_is_empty(two_routes, library):
    tracts = [39049000100.0, np.nan, np.nan, np.nan, 39049000200.0]
    two_routes["node"] = library({"node_id": list("abcde"), "zone_id": tracts})
    two_routes["demand"] = {"o_zone_id": [39049000100], "d_zone_id": [39049000200], "volume": [9]}
    zones = wardrop.run(two_routes).scenario()["zone"]["zone_id"]
    assert zones.to_pylist() == ["39049000100", "39049000200"]


def test_ids_stay_as_they_are_written(two_routes):
    zones = {"zone_id": [1, "1a", 2**70], "opt_start_links": ["1.10", np.nan, "1.1"]}
    two_routes["zone"] = pd.DataFrame(zones | {"district": ["007", "8", "9"]})
    two_routes["zone"] = two_routes["zone"]
    assert two_routes["zone"].to_pydict() == {
        "zone_id": ["1", "1a", str(2**70)],
        "opt_start_links": ["1.10", None, "1.1"],
        "district": ["007", "8", "9"],
    }


def test_a_table_is_known_in_any_case_and_a_misspelt_one_is_refused(two_routes):
    two_routes["Link"] = two_routes["link"].to_pandas().assign(free_speed=5)
    assert set(two_routes["link"]["free_speed"].to_pylist()) == {5}
    with pytest.raises(wardrop.WardropError, match="write 'link'"):
        two_routes["links"] = two_routes["link"]


def test_geodataframes_give_the_coordinates_the_shapes_and_the_system():
    # 300 m east and 400 m north, round a corner. The links come in degrees.
    corners = [(500_000, 5_800_000), (500_300, 5_800_000), (500_300, 5_800_400)]
    ends = [Point(corners[0]), Point(corners[2])]
    link = {"link_id": ["a"], "from_node_id": [1], "to_node_id": [2], "free_speed": [36]}
    links = geopandas.GeoDataFrame(link, geometry=[LineString(corners)], crs=25833)
    scenario = wardrop.Scenario(
        node=geopandas.GeoDataFrame({"node_id": [1, 2]}, geometry=ends, crs=25833),
        link=links.assign(lanes=1, length=700).to_crs(4326).rename_geometry("shape"),
        demand={"o_zone_id": [1], "d_zone_id": [2], "volume": [1]},
    )
    assert scenario["config"]["crs"].to_pylist() == ["EPSG:25833"]
    assert scenario["node"]["y_coord"].to_pylist() == [5_800_000, 5_800_400]
    shape = from_wkt(scenario["link"]["geometry"][0].as_py())
    np.testing.assert_allclose(shape.coords, corners, rtol=0, atol=0.001)
    assert scenario.check() == []


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([1, 2], "no table"),
        (None, "no table"),
        (pd.Series([1, 2]), "no table"),
        ({}, "has none"),
        ({"node_id": 1}, "give a list"),
        ({"node_id": [1, 2], "zone_id": [1]}, "one length"),
        ({"node_id": [2.0**60]}, "lost digits"),
        ({"node_id": np.array([2**24 + 1], np.float32)}, "lost digits"),
        ({"node_id": [{"a": 1}]}, "column node_id"),
        ({"node_id": [b"\xff"]}, "column node_id"),
        ({"node_id": [object()]}, "column node_id"),
    ],
)
def test_anything_else_is_refused(two_routes, table, message):
    with pytest.raises(wardrop.WardropError, match=message):
        two_routes["node"] = table
