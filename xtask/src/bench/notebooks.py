"""Prints the tables of `cargo xtask bench python`, and fails if a figure is over its bound."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import wardrop

MOST_TIME = 1.3
MOST_ERROR = 1.2


def definitions(notebook: str) -> dict[str, Any]:
    names: dict[str, Any] = {}
    file = Path(__file__).parents[3] / "docs" / "notebooks" / notebook
    for cell in json.loads(file.read_bytes())["cells"]:
        if "definition" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), names)
    return names


def msa(city: str, repeats: int) -> bool:
    settings = {"assignment": {"method": "msa", "max_iterations": 15, "target_gap": 0}}
    rules, seconds, trips = [None, definitions("rules.ipynb")["msa"]], [], []
    for rule in rules * repeats:
        start = time.process_time()
        results = wardrop.run(city, settings=settings, flow_rule=rule, threads=1)
        seconds.append(time.process_time() - start)
        trips.append(results["trips"])
    built_in, ours = min(seconds[::2]), min(seconds[1::2])
    same = all(one == trips[0] for one in trips)
    print("| 15 iterations of the MSA | Built in (s) | As a `flow_rule` (s) | Ratio | Same trips |")
    print("|---|---|---|---|---|")
    figures = f"{built_in:.1f} | {ours:.1f} | {ours / built_in:.2f} | {'yes' if same else 'no'}"
    print(f"| Anaheim | {figures} |\n")
    return same and ours <= MOST_TIME * built_in


def twins(city: str, seeds: int) -> bool:
    errors, ratios = definitions("estimation.ipynb")["errors"], []
    print("| RMSE on roads not counted | Seed | Prior | Notebook | Built in | Ratio |")
    print("|---|---|---|---|---|---|")
    places = {"District": wardrop.Scenario.example(), "Friedrichshain": wardrop.Scenario.read(city)}
    for name, scenario in places.items():
        for seed in range(1, seeds + 1):
            prior, ours, built_in = errors(scenario, seed)
            ratios.append(ours / built_in)
            figures = f"{prior:.1f} | {ours:.1f} | {built_in:.1f} | {ratios[-1]:.2f}"
            print(f"| {name} | {seed} | {figures} |", flush=True)
    return bool(max(ratios) <= MOST_ERROR)


if __name__ == "__main__":
    anaheim, friedrichshain, repeats = sys.argv[1:]
    if not all([msa(anaheim, int(repeats)), twins(friedrichshain, int(repeats))]):
        sys.exit(f"over {MOST_TIME} times the time, or {MOST_ERROR} times the error")
