"""What an outside estimator builds on."""

import numpy as np
import pandas as pd
import pytest

import wardrop

pytestmark = pytest.mark.filterwarnings("ignore:The point-queue model")


@pytest.fixture(scope="module")
def fork():
    """Each link takes 100 s. Beside 90 cars and 9 trucks to d, three buses go to d and e."""
    return wardrop.run(
        wardrop.Scenario(
            node={"node_id": [0, 1, 2, 3], "zone_id": ["o", None, "d", "e"]},
            link={"link_id": ["in", "to d", "to e"], "from_node_id": [0, 1, 1]}
            | {"to_node_id": [1, 2, 3], "length": [1000] * 3, "free_speed": [36] * 3}
            | {"lanes": [2] * 3},
            demand={"o_zone_id": ["o"] * 2, "d_zone_id": ["d"] * 2, "class": ["car", "truck"]}
            | {"volume": [90, 9], "start": [0] * 2, "end": [900] * 2},
            vehicles={"vehicle_id": [1, 2, 3], "departure": [10, 20, 30]}
            | {"link_sequence": ["in;to d", "in;to d", "to e"]},
            settings={
                "class": [{"name": "car"}, {"name": "truck"}],
                "demand": {"headways": "even"},
                "loading": {"model": "point-queue"},
            },
        )
    )


def cells(*rows):
    return pd.DataFrame(rows, columns=["o_zone_id", "d_zone_id", "class", "start", "end", "volume"])


def test_fixed_routes_are_background_and_in_no_column(fork):
    shares = fork.assignment_matrix(interval=3600)
    assert shares.columns.select(["class", "volume"]).to_pydict() == {
        "class": ["car", "truck"],
        "volume": [90, 9],
    }
    assert list(shares.background) == [2, 2, 1]
    assert list(shares.matrix @ [90, 9] + shares.background) == [101, 101, 1]


def test_the_matrix_has_the_users_rows_and_columns_in_their_order(fork):
    counts = pd.DataFrame(
        [
            ("to e", None, None, 0, 550),
            ("to d", None, "truck", 0, 3600),
            ("to d", None, None, 0, 550),
            ("to d", None, None, 0, 3600),
            ("in", "to e", "car", 550, 3600),
        ],
        columns=["link_id", "next_link_id", "class", "start", "end"],
    )
    demand = cells(
        ("o", "e", "car", 0, 900, 0),
        ("o", "d", "car", 0, 900, 90),
        ("d", "o", "car", 0, 900, 5),
        ("o", "o", "car", 0, 900, 5),
    )
    shares = fork.assignment_matrix(counts=counts, demand=demand)
    # Half of each cell has left by 450 s. No one goes to e, but that is when they would pass.
    expected = [[0.5, 0, 0, 0], [0, 0, 0, 0], [0, 0.5, 0, 0], [0, 1, 0, 0], [0.5, 0, 0, 0]]
    np.testing.assert_allclose(shares.matrix.toarray(), expected, atol=1 / 89)
    assert list(shares.background[[0, 1, 3, 4]]) == [1, 9, 11, 0]
    product = shares.matrix @ np.array(shares.columns["volume"]) + shares.background
    np.testing.assert_allclose(product, shares.rows["count"])


def test_cells_that_overlap_count_no_vehicle_twice(fork):
    demand = cells(("o", "d", "car", 0, 900, 30), ("o", "d", "car", 0, 900, 60))
    shares = fork.assignment_matrix(counts={"link_id": ["in"]}, demand=demand)
    np.testing.assert_allclose(shares.columns["volume"], [30, 60])
    np.testing.assert_allclose(shares.matrix.toarray(), [[1, 1]])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"counts": {"link_id": ["in", "out"]}}, "out"),
        ({"counts": {"link_id": ["in", None, "in"]}}, "row 1 of counts is empty"),
        ({"demand": cells(("o", "x", "car", 0, 900, 1))}, "zone"),
        ({"demand": cells(("o", "d", "bike", 0, 900, 1))}, "bike"),
    ],
)
def test_a_row_that_names_nothing_is_refused(fork, tables, message):
    with pytest.raises(wardrop.WardropError, match=message):
        fork.assignment_matrix(**tables)


def test_links_by_paths_times_the_route_flows_gives_the_inflows(two_routes):
    two_routes["vehicles"] = {"vehicle_id": [1], "departure": [5], "link_sequence": ["in;long"]}
    results = wardrop.run(two_routes)
    links, flows = results.path_incidence(), results.path_flows()
    np.testing.assert_allclose(flows.matrix.sum(axis=0), flows.columns["volume"])
    on_links = links.matrix @ (flows.matrix.sum(axis=1) + np.array(flows.rows["background"]))
    inflows = results["link_performance"].to_pandas().groupby("link_id").inflow.sum()
    assert dict(zip(links.rows["link_id"].to_pylist(), on_links, strict=True)) == inflows.to_dict()
    assert inflows["in"] == 901


def test_added_demand_goes_round_a_standing_queue(two_routes):
    # The short way is full, so all of a tenth more takes the long one: 45 in a quarter-hour.
    two_routes["demand"] = two_routes["demand"].to_pandas().assign(volume=1800, end=3600)
    results = wardrop.run(two_routes, settings={"demand.headways": "even"})
    counts = {"link_id": ["in", "narrow", "long"], "start": [1800] * 3, "end": [2700] * 3}
    linear = results.linearise(counts | {"count": [500, None, None]}, two_routes["demand"])
    np.testing.assert_allclose(linear.operator @ [180], [45, 0, 45], atol=5)
    np.testing.assert_allclose(linear.shares.matrix @ [180], [45, 22.5, 22.5], atol=2)
    np.testing.assert_allclose(linear.shortfall, [50, 0, 0], atol=1)
    for operator in (linear.operator, linear.noise):
        whole = operator @ np.eye(operator.shape[1])
        np.testing.assert_allclose(operator.T @ np.eye(3), whole.T, atol=1e-9)
        assert np.abs(whole).max() > 0.1


def test_in_free_flow_the_linearisation_is_the_matrix(fork):
    demand = cells(("o", "e", "car", 0, 900, 0), ("o", "d", "car", 0, 900, 90))
    linear = fork.linearise({"link_id": ["in", "to d", "to e"]}, demand)
    np.testing.assert_allclose(linear.operator @ np.eye(2), [[1, 1], [0, 1], [1, 0]])
    np.testing.assert_allclose(linear.operator.T @ np.eye(3), [[1, 0, 1], [1, 1, 0]])
