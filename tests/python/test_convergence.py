"""How a run stops, and the audit of its gap."""

from pathlib import Path

import pytest

import wardrop

pytestmark = pytest.mark.filterwarnings("ignore:.*overloaded")


def test_progress_tells_the_stability_of_the_table() -> None:
    seen: list[wardrop.Iteration] = []
    results = wardrop.run(wardrop.Scenario.example("braess"), progress=seen.append)
    for name, value in results.summary["stability"].items():
        column = results["convergence"][name].to_pylist()
        assert [getattr(now, name) for now in seen] == column
        assert (column[0], column[-1]) == (None, value)


def test_a_stall_is_a_warning() -> None:
    settings = {"assignment.method": "msa", "assignment.step": 1}
    with pytest.warns(wardrop.WardropWarning, match="has stalled"):
        results = wardrop.run(wardrop.Scenario.example("two-bottlenecks"), settings=settings)
    assert results.summary["stop_reason"] == "stalled"
    assert "stalled" in repr(results)


def test_an_audit_finds_what_drivers_on_free_flow_paths_can_gain(tmp_path: Path) -> None:
    scenario = wardrop.Scenario.example("two-bottlenecks")
    results = wardrop.run(scenario, tmp_path / "out", settings={"assignment.max_iterations": 1})
    found = wardrop.audit(results, sample=40)
    assert found["sampled"] == 40
    assert 1 < found["ci_low"] < found["real_gain"] < found["ci_high"]
    assert found == wardrop.audit(tmp_path / "out", sample=40, threads=1)
    with pytest.raises(ValueError, match="at least 2"):
        wardrop.audit(results, sample=1)
