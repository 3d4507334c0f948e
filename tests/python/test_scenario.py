import numpy as np
import pandas as pd
import polars as pl
import pytest

import wardrop


def test_the_package_and_the_command_write_the_same_bytes(tmp_path, command):
    settings = {"assignment.max_iterations": 2, "assignment": {"target_gap": 0}}
    wardrop.run(wardrop.Scenario.example(), tmp_path / "python", settings=settings, seed=4)
    line = "run -o command --seed 4 --set assignment.max_iterations=2 --set assignment.target_gap=0"
    assert command(*line.split()).returncode == 0
    for file in (tmp_path / "command").iterdir():
        if file.name != "timing.json":
            assert file.read_bytes() == (tmp_path / "python" / file.name).read_bytes(), file.name


@pytest.mark.parametrize("library", [pd, pl])
def test_every_table_survives_a_trip_through_a_data_frame(library):
    before = wardrop.Scenario.example()
    after = before.copy()
    for name in before:
        after[name] = before[name].to_pandas() if library is pd else pl.DataFrame(before[name])
    settings = {"assignment.max_iterations": 1, "demand.scale": 0.1}
    one, other = (wardrop.run(scenario, settings=settings)["trips"] for scenario in (before, after))
    assert one == other


def test_a_scenario_from_data_frames_has_its_free_flow_time():
    scenario = wardrop.Scenario(
        # pandas holds whole numbers with gaps as floats.
        node=pd.DataFrame({"node_id": [1, 2, 3], "zone_id": [10, None, 30]}).set_index("node_id"),
        link=pl.DataFrame(
            {"link_id": ["=a", "b"], "from_node_id": [1, 2], "to_node_id": [2, 3]}
            | {"length": [900.0, 450.0], "free_speed": [54, 54], "lanes": [1, 1]}
        ).with_columns(pl.col("link_id").cast(pl.Categorical)),
        vehicles=pd.DataFrame(
            {"vehicle_id": ["bus"], "departure": ["7:15"], "o_zone_id": [10], "d_zone_id": [30]}
            | {"link_sequence": [["=a", "b"]]}
        ),
    )
    results = wardrop.run(scenario)
    assert results["trips"]["arrival"].to_pylist() == [26_100 + 60 + 30]
    assert results["paths"]["link_sequence"].to_pylist() == ["=a;b"]
    assert results.scenario()["link"]["link_id"].to_pylist() == ["=a", "b"]


def test_edits_reach_the_run_and_the_folder_but_not_a_copy(two_routes, tmp_path):
    edited = two_routes.copy()
    links = edited["link"].to_pandas()
    edited["link"] = links[links.link_id != "wide"]
    edited.settings["demand"] = {"scale": np.float64(0.1)}
    edited.write(tmp_path / "edited")
    results = wardrop.run(wardrop.Scenario.read(tmp_path / "edited"))
    assert results["paths"]["link_sequence"].to_pylist() == ["in;short;narrow"]
    assert results["trips"]["o_zone_id"].to_pylist() == ["007"] * 90
    assert (len(two_routes["link"]), two_routes.settings) == (5, {})


def test_errors_carry_the_commands_message(two_routes, tmp_path, command):
    two_routes.write(tmp_path / "roads")
    links = tmp_path / "roads" / "link.csv"
    links.write_text(links.read_text().replace("1500", "-1500").replace('"d","e"', '"d","z"'))
    with pytest.raises(wardrop.WardropError, match="2 errors") as raised:
        wardrop.run(tmp_path / "roads")
    ended = command("run", str(tmp_path / "roads"))
    assert (ended.returncode, ended.stderr) == (1, f"error: {raised.value}\n")


def test_bad_settings_and_names_are_refused(two_routes, tmp_path):
    with pytest.raises(wardrop.WardropError, match="max_iterations"):
        wardrop.run(two_routes, settings={"assignment.max_iteration": 3})
    with pytest.raises(wardrop.WardropError, match="None"):
        wardrop.run(two_routes, settings={"demand.scale": None})
    with pytest.raises(KeyError, match="choose from config, demand, link, node"):
        two_routes["links"]
    with pytest.raises(ValueError, match="not the name of a table"):
        two_routes["link.csv"] = two_routes["link"]
    (tmp_path / "mine.txt").write_text("mine")
    with pytest.raises(wardrop.WardropError, match="did not write it"):
        two_routes.write(tmp_path)


def test_warnings_point_at_the_callers_line(two_routes):
    two_routes["demand"] = {"o_zone_id": ["9", "007"], "d_zone_id": ["007", "9"], "volume": [4, 1]}
    with pytest.warns(wardrop.WardropWarning) as caught:
        wardrop.run(two_routes)
    assert any("unroutable: 4 trips" in str(warning.message) for warning in caught)
    assert {warning.filename for warning in caught} == {__file__}


def test_saving_a_scenario_in_place_applies_a_segment_once(tmp_path):
    link = {"link_id": ["a"], "from_node_id": [1], "to_node_id": [2]}
    wardrop.Scenario(
        node={"node_id": [1, 2]},
        link={**link, "length": [1000], "free_speed": [36], "lanes": [1]},
        demand={"o_zone_id": [1], "d_zone_id": [2], "volume": [1]},
    ).write(tmp_path / "road")
    slow_half = "segment_id,link_id,ref_node_id,start_lr,end_lr,free_speed,toll\n1,a,1,0,500,18,3\n"
    (tmp_path / "road" / "segment.csv").write_text(slow_half)
    for _ in range(3):
        scenario = wardrop.Scenario.read(tmp_path / "road")
        assert scenario["segment"]["toll"].to_pylist() == [3]
        # 500 m at 5 m/s, and 500 m at 10.
        assert wardrop.run(tmp_path / "road").summary["mean_travel_time"] == pytest.approx(150)
        scenario.write(tmp_path / "road")
