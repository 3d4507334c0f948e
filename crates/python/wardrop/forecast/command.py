"""The `wardrop-forecast` command. Results go to standard output, the rest to standard error."""

import argparse
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from wardrop import WardropError, forecast

from ._common import BASELINES, FLOW_UNITS, KM_PER_HOUR, MODELS, ForecastError
from ._files import Kind, claim

if TYPE_CHECKING:
    import pandas as pd

_READING = ("detector_id", "flow_unit", "speed_unit", "time_format", "timezone", "average_repeats")
_TRAINING = ("horizon", "history", "epochs", "seed")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        _check_output(options)
        options.action(options)
    except (ForecastError, WardropError, ModuleNotFoundError, OSError) as error:
        _say(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="wardrop-forecast", description="Forecast flow, speed and density at a detector."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, action: object, purpose: str, kind: Kind | None = None
    ) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose)
        added.set_defaults(action=action, kind=kind)
        return added

    simulate = command("simulate", _simulate, "make training days, with incidents and rain", "days")
    simulate.add_argument("scenario", nargs="?", help="a scenario folder (default: the freeway)")
    simulate.add_argument("--link", help="the detector's link (default: the busiest)")
    simulate.add_argument("--days", type=int, default=56, help="default: 56")
    simulate.add_argument("--seed", type=int, default=1, help="default: 1")
    simulate.add_argument("-o", "--output", required=True, metavar="FILE.csv")

    _add_reading(command("check", _check, "report gaps, repeated times and clock changes"))

    train = command("train", _train, "fit a model to a whole detector file, and save it", "model")
    train.add_argument("--model", choices=MODELS, default="cnn-lstm", help="default: cnn-lstm")
    train.add_argument("-o", "--output", required=True, metavar="MODEL.json")
    _add_reading(train)
    _add_training(train)

    predict = command("predict", _predict, "forecast from the end of a detector file", "forecasts")
    predict.add_argument("model_file", metavar="MODEL.json")
    predict.add_argument("--all", action="store_true", help="forecast from every row")
    predict.add_argument("-o", "--output", metavar="FILE.csv")
    _add_reading(predict)

    evaluate = command(
        "evaluate", _evaluate, "compare models on the later part of a file", "errors"
    )
    evaluate.add_argument("--model", choices=MODELS, action="append", help="default: all")
    evaluate.add_argument("--test-share", type=float, default=0.3, help="default: 0.3")
    evaluate.add_argument("-o", "--output", metavar="FILE.csv", help="also write the errors here")
    _add_reading(evaluate)
    _add_training(evaluate)
    return parser


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="DETECTOR.csv")
    add = parser.add_argument_group("reading the detector file").add_argument
    add(
        "--column", type=_pair, action="append", default=[], metavar="OURS=YOURS", help="repeatable"
    )
    add("--detector-id", help="which detector, if the file holds several")
    add("--flow-unit", choices=FLOW_UNITS, help="default: veh/h")
    add("--speed-unit", choices=list(KM_PER_HOUR), help="default: km/h")
    add("--time-format", help="such as '%%d/%%m/%%Y %%H:%%M'")
    add("--timezone", help="such as Europe/London")
    add("--average-repeats", action="store_true", help="take the mean of rows with one time")


def _add_training(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("training").add_argument
    add("--horizon", type=float, default=30, help="minutes ahead (default: 30)")
    add("--history", type=int, default=12, help="rows to look back on (default: 12)")
    add("--epochs", type=int, default=20, help="at most (default: 20)")
    add("--seed", type=int, default=1, help="default: 1")


def _pair(text: str) -> tuple[str, str]:
    ours, equals, yours = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write it as flow='Total Flow'")
    return ours.strip(), yours


def _check_output(options: argparse.Namespace) -> None:
    """Before the work, which can take minutes."""
    if (output := getattr(options, "output", None)) is None:
        return
    for source in filter(None, (getattr(options, name, None) for name in ("file", "model_file"))):
        if Path(output).is_file() and Path(source).exists() and Path(output).samefile(source):
            raise ForecastError(f"{output} is also an input: give -o another name")
    claim(output, options.kind)


def _print(text: str, stream: TextIO) -> None:
    """A reader such as `head` may stop early, and the work goes on."""
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        # Otherwise Python fails on what is still buffered as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _say(message: str) -> None:
    _print(message + "\n", sys.stderr)


def _say_epoch(model: str, epoch: int, error: float) -> None:
    _say(f"{model}, epoch {epoch}: validation error {error:.4f}")


def _picked(options: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names}


def _read(options: argparse.Namespace) -> "forecast.Detector":
    reading = _picked(options, _READING)
    detector = forecast.read_detector(options.file, columns=dict(options.column), **reading)
    for note in detector.notes:
        _say(f"note: {note}")
    return detector


def _write(table: "pd.DataFrame", options: argparse.Namespace) -> None:
    text = table.to_csv(index=False, float_format="%.2f", lineterminator="\n")
    if options.output is None:
        _print(text, sys.stdout)
    else:
        claim(options.output, options.kind, text)
        _say(f"wrote {len(table)} rows to {options.output}")


def _simulate(options: argparse.Namespace) -> None:
    days = forecast.simulate_days(options.scenario, **_picked(options, ("link", "days", "seed")))
    _write(days, options)


def _check(options: argparse.Namespace) -> None:
    detector = _read(options)
    times = detector.times()
    span = f"{len(times)} rows of {detector.step.total_seconds():g} s, {times[0]} to {times[-1]}"
    figures = detector.values.describe().loc[["count", "min", "mean", "max"]].round(2)
    _print(f"{span}\n{figures.to_string()}\n", sys.stdout)


def _train(options: argparse.Namespace) -> None:
    training, progress = _picked(options, _TRAINING), partial(_say_epoch, options.model)
    forecaster = forecast.train(_read(options), options.model, progress=progress, **training)
    forecaster.save(options.output)
    _say(f"wrote the model to {options.output}")


def _predict(options: argparse.Namespace) -> None:
    forecaster, detector = forecast.load(options.model_file), _read(options)
    _write((forecaster.predict if options.all else forecaster.predict_next)(detector), options)


def _evaluate(options: argparse.Namespace) -> None:
    models = dict.fromkeys([*BASELINES, *(options.model or MODELS)])
    settings = _picked(options, ("test_share", *_TRAINING))
    scores = forecast.evaluate(_read(options), models, progress=_say_epoch, **settings)
    for period, part in scores.groupby("period", sort=False):
        table = part.pivot_table(["rmse", "mae"], "model", "measure", sort=False)
        title = f"{period}: {part['forecasts'].iloc[0]} forecasts"
        _print(f"{title}\n{table.round(2).to_string()}\n\n", sys.stdout)
    if options.output:
        _write(scores, options)
