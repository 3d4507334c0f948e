import numpy as np
import pandas as pd
import polars as pl
import pytest

import wardrop

TABLES = (
    "convergence interval_gaps paths route_flows trips link_performance turn_times trajectories"
)


@pytest.mark.parametrize("name", TABLES.split())
def test_a_table_equals_its_file_also_when_read_back(two_routes, tmp_path, name):
    table = wardrop.run(two_routes, tmp_path / "out", trajectories=True)[name]
    table.validate(full=True)
    frame = table.to_pandas()
    file = pd.read_csv(
        tmp_path / "out" / f"{name}.csv",
        dtype=frame.dtypes.to_dict(),
    )
    pd.testing.assert_frame_equal(frame, file, rtol=1e-12, atol=0)
    assert wardrop.Results.read(tmp_path / "out")[name] == table


def test_pandas_and_polars_take_a_table_without_a_copy(two_routes):
    trips = wardrop.run(two_routes)["trips"]
    ours = trips["arrival"].chunk(0).buffers()[1].address
    assert pl.DataFrame(trips)["arrival"].to_numpy().ctypes.data == ours
    assert trips.to_pandas(split_blocks=True)["arrival"].to_numpy().ctypes.data == ours


def test_the_matrix_times_the_demand_gives_the_inflows(two_routes):
    results = wardrop.run(two_routes)
    matrix = results.assignment_matrix(interval=300)
    counts = matrix.rows.to_pandas().assign(
        product=matrix.matrix @ np.array(matrix.columns["volume"])
    )
    both = results["link_performance"].to_pandas().merge(counts, on=["link_id", "start"])
    assert both.inflow.sum() == 3 * 900
    np.testing.assert_allclose(both["product"], both.inflow)

    turns = results.assignment_matrix([("in", "short"), ("in", "long")])
    np.testing.assert_allclose(turns.matrix.sum(axis=0), 1)
    with pytest.raises(wardrop.WardropError, match="nowhere"):
        results.assignment_matrix(["nowhere"])


def test_results_can_be_written_later_and_started_from(two_routes, tmp_path):
    results = wardrop.run(two_routes)
    assert results.summary["converged"]
    results.write(tmp_path / "out")
    for earlier in (results, tmp_path / "out"):
        assert wardrop.run(results.scenario(), warm_start=earlier).summary["iterations"] == 1
    with pytest.raises(KeyError, match="link_performance"):
        results["links"]


def test_results_are_written_with_all_their_files_and_over_no_edit(two_routes, tmp_path):
    def names(folder):
        return sorted(file.name for file in (tmp_path / folder).iterdir())

    settings = {"assignment.max_iterations": 2, "assignment.target_gap": 0}
    fresh = wardrop.run(two_routes, tmp_path / "out", settings=settings)
    before = names("out")
    assert "checkpoint.bin" in before
    for results in (fresh, wardrop.Results.read(tmp_path / "out")):
        for folder in ("copy", "out"):
            results.write(tmp_path / folder)
            assert names(folder) == before
    (tmp_path / "out" / "paths.csv").write_text("mine")
    with pytest.raises(wardrop.WardropError, match=r"changes to paths\.csv"):
        fresh.write(tmp_path / "out")


def test_results_give_their_lost_trips(two_routes):
    demand = two_routes["demand"].to_pandas()
    back = demand.assign(o_zone_id=demand.d_zone_id, d_zone_id=demand.o_zone_id)
    two_routes["demand"] = pd.concat([demand, back])
    with pytest.warns(wardrop.WardropWarning, match="unroutable"):
        results = wardrop.run(two_routes)
    assert results.lost_trips == 900
    assert "not converged" in repr(results)
    assert "900 trips without a path" in repr(results)


def test_a_written_scenario_keeps_formulas_as_text(two_routes, tmp_path):
    two_routes["link"] = two_routes["link"].to_pandas().assign(name="=1+1")
    two_routes.write(tmp_path / "roads")
    assert set(pd.read_csv(tmp_path / "roads" / "link.csv").name) == {"'=1+1"}
    assert set(wardrop.Scenario.read(tmp_path / "roads")["link"]["name"].to_pylist()) == {"=1+1"}
