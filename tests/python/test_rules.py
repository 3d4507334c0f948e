"""A step or a rule of one's own, against the built-in ones and against formulas."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import wardrop

NOTEBOOK = json.loads((Path(__file__).parents[2] / "docs/notebooks/rules.ipynb").read_bytes())
SHOWN = {}
for cell in NOTEBOOK["cells"]:
    if "definition" in cell["metadata"].get("tags", []):
        exec("".join(cell["source"]), SHOWN)


def exactly(iterations, **more):
    return {"assignment": {"target_gap": 0, "max_iterations": iterations, **more}}


def to_the_cheapest(iteration, paths):
    """The classical MSA, from the four columns alone."""
    rows = paths.table.to_pandas()
    goal = np.zeros(len(rows))
    goal[rows.groupby("group").cost.idxmin()] = rows.groupby("group").flow.sum()
    return rows.flow + (goal - rows.flow) / (iteration + 1)


def by_chance(iteration, vehicles):
    moves = np.random.default_rng(iteration).random(len(vehicles)) < 1 / (iteration + 1)
    return np.where(moves, vehicles["best_path"], vehicles["path"])


OWN = {"step": lambda k: 1 / (k + 1), "flow_rule": SHOWN["msa"], "rule": by_chance}


@pytest.mark.parametrize("rule", [SHOWN["msa"], to_the_cheapest])
def test_the_msa_as_a_flow_rule_is_the_built_in_one(rule):
    district = wardrop.Scenario.example()
    ours = wardrop.run(district, settings=exactly(5), flow_rule=rule)
    built_in = wardrop.run(district, settings=exactly(5, method="msa"))
    assert ours["trips"] == built_in["trips"]


@pytest.mark.filterwarnings("ignore:The point-queue model")
def test_the_path_size_logit_counts_near_twins_as_little_more_than_one_path():
    # Three empty ways of 1,000 m, two of which share 800 m: their sizes are 1, 0.6 and 0.6.
    fork = wardrop.Scenario(
        node={"node_id": list("omd"), "zone_id": ["o", None, "d"]},
        link={"link_id": ["alone", "trunk", "left", "right"], "length": [1000, 800, 200, 200]}
        | {"from_node_id": list("oomm"), "to_node_id": list("dmdd")}
        | {"free_speed": [36] * 4, "lanes": [2] * 4},
        demand={"o_zone_id": ["o"], "d_zone_id": ["d"], "volume": [22], "start": [0], "end": [900]},
        settings={"loading": {"model": "point-queue"}, "demand": {"headways": "even"}},
    )
    seen = []

    def rule(iteration, paths):
        for open_links in (["alone"], ["trunk", "left"], ["trunk", "right"]):
            paths.more(np.where(np.isin(paths.links["link_id"], open_links), 0, 500))
        seen.append(paths)
        return SHOWN["path_size_logit"](0, paths, dispersion=0)

    links = wardrop.run(fork, settings=exactly(2), flow_rule=rule)["link_performance"].to_pandas()
    inflows = links.groupby("link_id").inflow.sum().to_dict()
    assert inflows == {"alone": 10, "trunk": 12, "left": 6, "right": 6}
    assert list(np.array(seen[0].links["length"]) @ seen[0].incidence) == [1000] * 3
    assert seen[0].groups.to_pylist() == [
        {"o_zone_id": "o", "d_zone_id": "d", "class": "car", "start": 0, "end": 900}
    ]
    with pytest.raises(wardrop.WardropError, match="iteration is over"):
        seen[0].more()


@pytest.mark.parametrize(
    ("keyword", "recorded"),
    [
        ("step", ("msa", "own")),
        ("flow_rule", ("own-flow-rule", "harmonic")),
        ("rule", ("own-rule", "harmonic")),
    ],
)
def test_the_results_say_that_the_rule_was_ones_own(two_routes, tmp_path, keyword, recorded):
    results = wardrop.run(two_routes, tmp_path, settings=exactly(4), **{keyword: OWN[keyword]})
    settings = results.summary["settings"]["assignment"]
    assert (settings["method"], settings["step"]) == recorded
    assert wardrop.run(results.scenario().copy())["trips"] == results["trips"]
    for without in (wardrop.Results.read(tmp_path), pickle.loads(pickle.dumps(results))):
        with pytest.raises(wardrop.WardropError, match=f"give it as {keyword} in Python"):
            wardrop.run(without.scenario())
    default = {"assignment.method": "anticipate"}
    assert wardrop.run(results.scenario(), settings=default)["trips"] != results["trips"]


@pytest.mark.parametrize("keyword", ["step", "flow_rule"])
def test_a_warm_start_goes_on_counting(two_routes, keyword):
    base = wardrop.run(two_routes, settings=exactly(12, method="msa"))
    built_in = wardrop.run(two_routes, settings=exactly(4, method="msa"), warm_start=base)
    ours = wardrop.run(two_routes, settings=exactly(4), warm_start=base, **{keyword: OWN[keyword]})
    assert ours["convergence"] == built_in["convergence"]


@pytest.mark.parametrize("keyword", OWN)
def test_ctrl_c_within_a_rule_loses_no_step(two_routes, tmp_path, keyword):
    def pressed(k, *more):
        if k == 3:
            raise KeyboardInterrupt
        return OWN[keyword](k, *more)

    settings, own = exactly(6, path_history=True), {keyword: OWN[keyword]}
    with pytest.raises(KeyboardInterrupt):
        wardrop.run(two_routes, tmp_path, settings=settings, **{keyword: pressed})
    assert wardrop.Results.read(tmp_path).summary["iterations"] == 3
    resumed = wardrop.run(two_routes, tmp_path, settings=settings, resume=True, **own)
    whole = wardrop.run(two_routes, settings=settings, **own)
    for table in ("convergence", "trips", "path_history"):
        assert resumed[table] == whole[table]


@pytest.mark.parametrize("method", ["anticipate", "modified-msa", "worst-first"])
def test_the_history_of_the_paths_adds_up_to_each_iterations_gap(two_routes, tmp_path, method):
    results = wardrop.run(two_routes, settings=exactly(5, method=method, path_history=True))
    rows = results["path_history"].to_pandas()
    sums = rows[["cost", "least_cost"]].mul(rows.volume, axis=0).groupby(rows.iteration).sum()
    gaps = results["convergence"]["path_gap"]
    np.testing.assert_allclose(sums.cost / sums.least_cost - 1, gaps, atol=1e-5)
    assert set(rows.groupby("iteration").volume.sum()) == {900}
    assert len(rows[["path", "link_sequence"]].drop_duplicates()) == rows.path.nunique() == 2
    named = rows.merge(results["paths"].to_pandas(), on="path_id")
    assert list(named.link_sequence_x) == list(rows.link_sequence) == list(named.link_sequence_y)
    results.write(tmp_path)
    assert wardrop.Results.read(tmp_path)["path_history"] == results["path_history"]
