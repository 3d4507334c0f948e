"""The models on series whose best forecast is known, and their files."""

import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from wardrop.forecast import MODELS, ForecastError, evaluate, load, read_detector, train
from wardrop.forecast.command import main

SMALL = {"history": 4, "epochs": 8}


def series(days=21):
    """Each day is the same, except that speed falls by 40 exactly 30 minutes after an incident."""
    times = pd.date_range("2024-01-08", periods=96 * days, freq="15min", name="time")
    incident = np.random.default_rng(1).random(len(times)) < 0.2
    flow = 2000 + 1000 * np.sin(2 * np.pi * (np.arange(len(times)) % 96) / 96)
    speed = 100 - 40.0 * np.roll(incident, 2)
    return pd.DataFrame({"flow": flow, "speed": speed, "incident": incident}, index=times)


@pytest.fixture(scope="module")
def detector():
    return read_detector(series())


@pytest.fixture(scope="module")
def saved(detector, tmp_path_factory):
    file = tmp_path_factory.mktemp("model") / "mlp.json"
    train(detector, "mlp", **SMALL).save(file)
    return file


def test_the_baselines_have_the_errors_that_theory_gives(detector):
    scores = evaluate(detector, ["mean-profile", "last-value"]).set_index("period").loc["all"]
    rmse = scores.set_index(["model", "measure"])["rmse"]
    assert rmse["mean-profile", "flow"] == pytest.approx(0, abs=1e-6)
    # A sine and itself 1/48 of a turn later differ by a sine of amplitude 2 sin(pi / 48).
    expected = 2000 * np.sin(np.pi / 48) / np.sqrt(2)
    assert rmse["last-value", "flow"] == pytest.approx(expected, rel=0.02)
    # Two independent speeds differ by 40 with a chance of 2 x 0.2 x 0.8.
    assert rmse["last-value", "speed"] == pytest.approx(40 * np.sqrt(0.32), rel=0.1)


@pytest.mark.parametrize("model", MODELS[2:])
def test_each_network_learns_what_an_incident_does_and_outlasts_saving(detector, model, tmp_path):
    forecaster = train(detector.head(1500), model, **SMALL)
    forecasts = forecaster.predict(detector)
    truth = series()["speed"].shift(-2).to_numpy()[forecasts.index]
    # Without the incident column, no forecast gets under 40 sqrt(0.2 x 0.8) = 16.
    assert np.sqrt(((forecasts["speed"] - truth).loc[1500:] ** 2).mean()) < 8
    forecaster.save(tmp_path / "model.json")
    pd.testing.assert_frame_equal(load(tmp_path / "model.json").predict(detector), forecasts)


def test_no_forecast_depends_on_a_later_row(saved):
    # A gap just before the cut would show any interpolation across it.
    frame = series().drop(series().index[999])
    changed = frame.copy()
    changed.iloc[999:, :2] *= 1.5
    forecasts = [load(saved).predict(read_detector(it)) for it in (frame, changed)]
    pd.testing.assert_frame_equal(forecasts[0].loc[:999], forecasts[1].loc[:999])
    assert forecasts[0].loc[1000, "flow"] != forecasts[1].loc[1000, "flow"]


def test_nothing_is_fitted_on_the_test_part():
    # The last 30% lie 500 higher. A profile that had seen any of them would miss by less.
    frame = series(20)
    frame.iloc[96 * 14 :, 0] += 500
    scores = evaluate(read_detector(frame), "mean-profile")
    flow = scores.query("period == 'all' and measure == 'flow'").iloc[0]
    assert (flow["forecasts"], flow["rmse"]) == (96 * 6 - 2, pytest.approx(500))


def test_incident_and_rain_are_scored_apart_at_the_time_forecast():
    frame = series(10).assign(incident=False, rain=0.0, speed=100.0)
    frame.loc[frame.index[800:804], ["incident", "speed"]] = [True, 20.0]
    frame.loc[frame.index[900:910], ["rain", "speed"]] = [3.0, 90.0]
    scores = evaluate(read_detector(frame), "mean-profile").query("measure == 'speed'")
    found = {row.period: (row.forecasts, round(row.mae, 6)) for row in scores.itertuples()}
    assert found.pop("all")[0] == 286
    assert found == {"incident": (4, 80), "rain": (10, 10), "neither": (272, 0)}


def test_the_seed_decides_the_model(detector, saved, tmp_path):
    train(detector, "mlp", **SMALL).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == saved.read_bytes()


def test_loading_runs_nothing_from_the_file(tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return (tmp_path / "ran").mkdir, ()

    (tmp_path / "model.json").write_bytes(pickle.dumps(MakesAFolder()))
    with pytest.raises(ForecastError, match="not a whole forecast model"):
        load(tmp_path / "model.json")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "upgrade wardrop"),
        ({"model": "os.getcwd"}, "damaged"),
        ({"columns": ["rain"]}, "damaged"),
        ({"history": 5}, "damaged"),
        ({"step_s": 0}, "damaged"),
        ({"spread": [0, 0, 0, 0]}, "damaged"),
        ({"weights": []}, "damaged"),
        ({"profile": None}, "damaged"),
        ({"origin": {"units": {"flow": "mph"}, "timezone": None, "days": []}}, "damaged"),
    ],
)
def test_a_damaged_model_is_refused(saved, tmp_path, change, message):
    (tmp_path / "model.json").write_text(json.dumps(json.loads(saved.read_text()) | change))
    with pytest.raises(ForecastError, match=message):
        load(tmp_path / "model.json")


def test_data_that_do_not_fit_are_refused(detector, saved):
    for frame, message in [
        (series().iloc[::2], "15 min apart, and these are 30 min apart"),
        (series().drop(columns="incident"), "needs incident"),
        (series().head(3), "needs 4 rows on end"),
    ]:
        with pytest.raises(ForecastError, match=message):
            load(saved).predict(read_detector(frame))
    with pytest.raises(ForecastError, match="horizon is 20 min, and the rows are 15 min apart"):
        train(detector, horizon=20)
    with pytest.raises(ForecastError, match="give a longer series"):
        train(detector.head(40))


def test_the_command_forecasts_beyond_the_end_of_a_file(tmp_path, capsys):
    file, model = str(tmp_path / "detector.csv"), str(tmp_path / "model.json")
    series().to_csv(file)
    assert main(["train", file, "--model", "mean-profile", "-o", model]) == 0
    assert main(["predict", model, file]) == 0
    header, row = capsys.readouterr().out.splitlines()
    assert header == "made_at,time,flow,speed,density"
    # 2,000 + 1,000 sin(2 pi / 96).
    assert row.startswith("2024-01-28 23:45:00,2024-01-29 00:15:00,2065.40,")

    assert main(["predict", model, file, "-o", file]) == 1
    assert "is also an input" in capsys.readouterr().err
    assert len(pd.read_csv(file)) == len(series())


def test_a_model_keeps_its_units_and_an_older_one_is_not_misread(tmp_path):
    counted = series(2).assign(flow=100, speed=60)
    stated = read_detector(counted, flow_unit="veh/row", speed_unit="mph")
    train(stated, "last-value").save(tmp_path / "new.json")
    stored = json.loads((tmp_path / "new.json").read_text())
    del stored["origin"]
    (tmp_path / "old.json").write_text(json.dumps(stored))
    for name in ("new.json", "old.json"):
        with pytest.raises(ForecastError, match="--flow-unit veh/row --speed-unit mph"):
            load(tmp_path / name).predict(read_detector(counted))
        forecast = load(tmp_path / name).predict_next(stated).iloc[0]
        assert (forecast["flow"], forecast["speed"]) == (400, pytest.approx(96.56, abs=0.01))
    converted = read_detector(counted.assign(flow=420, speed=90))
    assert load(tmp_path / "old.json").predict_next(converted)["flow"].item() == 420


def test_a_model_keeps_its_time_zone():
    in_utc = series(2).tz_localize("UTC")
    model = train(read_detector(in_utc, timezone="Asia/Tokyo"), "mean-profile")
    with pytest.raises(ForecastError, match="--timezone Asia/Tokyo"):
        model.predict(read_detector(in_utc))


def test_the_next_forecast_is_neither_stale_nor_for_an_unseen_kind_of_day():
    model = train(read_detector(series(4)), "mean-profile")
    with pytest.raises(ForecastError, match="does not have 12 rows on end"):
        model.predict_next(read_detector(series(4).drop(series(4).index[-10:-3])))
    with pytest.raises(ForecastError, match="for a Saturday, and the model has seen none"):
        model.predict_next(read_detector(series(5)))


def test_one_weekend_gives_a_profile_of_its_own():
    frame = series(14)
    frame["flow"] = np.array([2000] * 5 + [900, 500])[frame.index.day_of_week]
    # The only Saturday that the model sees has a gap at noon.
    known = read_detector(frame.head(96 * 9).drop(frame.index[96 * 5 + 48 : 96 * 5 + 52]))
    forecasts = train(known, "mean-profile").predict(read_detector(frame)).set_index("time")
    assert set(forecasts.loc["2024-01-20", "flow"]) == {900}
    assert set(forecasts.loc["2024-01-21", "flow"]) == {500}


def test_the_command_replaces_only_its_own_kind_and_refuses_before_it_trains(tmp_path, capsys):
    file, model, notes = (tmp_path / name for name in ("detector.csv", "model.json", "notes.txt"))
    series(2).to_csv(file)
    notes.write_text("mine")
    for _ in range(2):
        assert main(["train", str(file), "--model", "last-value", "-o", str(model)]) == 0
    saved = model.read_text()
    for action, output in [("train", notes), ("train", notes / "in.json"), ("evaluate", model)]:
        capsys.readouterr()
        assert main([action, str(file), "--model", "mlp", "-o", str(output)]) == 1
        assert capsys.readouterr().err.startswith("error: ")
    with pytest.raises(ForecastError, match="is not a forecast model"):
        load(model).save(notes)
    assert (notes.read_text(), model.read_text()) == ("mine", saved)
    assert tmp_path.name not in saved


def test_a_closed_pipe_loses_no_work(tmp_path):
    series(3).to_csv(tmp_path / "d.csv")
    reader, writer = os.pipe()
    os.close(reader)
    code = "import sys; from wardrop.forecast.command import main; sys.exit(main())"
    files = [tmp_path / "d.csv", "-o", tmp_path / "errors.csv"]
    line = [sys.executable, "-c", code, "evaluate", "--model", "last-value", *files]
    done = subprocess.run(line, stdout=writer, stderr=writer, check=False)
    os.close(writer)
    assert done.returncode == 0
    assert set(pd.read_csv(tmp_path / "errors.csv")["model"]) == {"mean-profile", "last-value"}


def test_a_plain_install_says_what_is_missing():
    code = (
        "import sys; sys.modules['jax'] = None; from wardrop.forecast.command import main; "
        "sys.exit(main(['check', 'detector.csv']))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert done.stderr == 'error: forecasting needs its extra: pip install "wardrop[forecast]"\n'
