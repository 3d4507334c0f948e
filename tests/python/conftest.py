import subprocess
import sys

import pytest

import wardrop


@pytest.fixture
def two_routes():
    """A short way that takes half the demand, and one that is 60 s longer."""
    return wardrop.Scenario(
        node={"node_id": list("abcde"), "zone_id": ["007", None, None, None, "9"]},
        link={
            "link_id": ["in", "short", "narrow", "long", "wide"],
            "from_node_id": list("abcbd"),
            "to_node_id": list("bcede"),
            "length": [500, 900, 100, 1500, 100],
            "capacity": [3000, 3000, 900, 3000, 1200],
            "free_speed": [36] * 5,
            "lanes": [1] * 5,
        },
        demand={
            "o_zone_id": ["007"],
            "d_zone_id": ["9"],
            "volume": [900],
            "start": [0],
            "end": [1800],
        },
    )


@pytest.fixture
def command(tmp_path):
    """Runs the command that the package carries, in the test's folder."""

    def run(*words):
        line = [sys.executable, "-m", "wardrop", *words]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)

    return run
