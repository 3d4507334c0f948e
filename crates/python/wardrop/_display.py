"""Results in a line, in a notebook, and in a plot."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

from wardrop._native import WardropError

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.axes import Axes


def line(summary: dict[str, Any]) -> str:
    gaps, demand = summary["gap"], summary["demand"]
    state = "converged" if summary["converged"] else "not converged"
    if summary["stop_reason"] == "stalled":
        state += ", stalled"
    gap = f"gap {gaps['vehicle']:.2%}"
    if summary["settings"]["assignment"]["stop_on"] == "path":
        gap = f"on the path gap of {gaps['path']:.2%}; vehicle {gap}"
    text = f"{state} at iteration {summary['iterations']}, {gap}"
    if demand["unroutable"] or demand["unfinished"]:
        text += f"; {demand['unroutable']:,.10g} trips without a path"
        text += f", {demand['unfinished']:,} unfinished"
    return text


def table(summary: dict[str, Any]) -> str:
    gaps, settings = summary["gap"], summary["settings"]["assignment"]
    method = settings["method"]
    if method not in ("anticipate", "mahut", "own-flow-rule", "own-rule"):
        method += f", step {settings['step']}"
    rows = {"Method": method}
    for kind in ("vehicle", "path"):
        worst = gaps[f"{kind}_worst_interval"]
        rows[f"{kind.title()} gap"] = f"{gaps[kind]:.2%}; {worst:.2%} in the worst interval"
    rows["Vehicles"] = f"{summary['demand']['generated']:,}"
    rows["Mean trip"] = f"{summary['mean_travel_time']:,.1f} s"
    if summary["interventions"]:
        rows["Gridlock"] = f"{summary['interventions']:,} interventions"
    if summary["left_out"]:
        rows["Left out"] = "; ".join(summary["left_out"])
    cells = (f"<tr><th>{key}</th><td>{html.escape(text)}</td></tr>" for key, text in rows.items())
    return f"<p><b>Results:</b> {html.escape(line(summary))}</p><table>{''.join(cells)}</table>"


def plot(convergence: pa.Table, gaps: list[str], ax: Axes | None, label: str | None) -> Axes:
    try:
        from matplotlib import pyplot, ticker
    except ImportError:
        raise WardropError('a plot needs matplotlib: pip install "wardrop[plot]"') from None

    axes = pyplot.subplots()[1] if ax is None else ax
    for gap in gaps:
        name = gap.replace("_worst", ", worst").replace("_", " ")
        shown = name if label is None else label if len(gaps) == 1 else f"{label}: {name}"
        axes.plot(convergence["iteration"].to_numpy(), convergence[gap].to_numpy(), label=shown)
    # Gaps of zero alone have no place on a logarithmic axis.
    if any(convergence[gap].to_numpy().max() > 0 for gap in gaps):
        axes.set_yscale("log")
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(lambda gap, _: f"{100 * gap:g}%")
    axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    axes.set(xlabel="Iteration", ylabel="Gap")
    axes.legend()
    return axes
