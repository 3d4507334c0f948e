"""A detector file gives the same series however it is written, and its faults are reported."""

import gzip

import numpy as np
import pandas as pd
import pytest

from wardrop.forecast import ForecastError, read_detector

PLAIN = "time,flow,speed\n2024-05-13 07:00,1200,80.5\n2024-05-13 07:05,1800,60\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        file = tmp_path / "detector.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_detector(file, **options)

    return read


def counting(times, form="%Y-%m-%d %H:%M"):
    """The flow counts the rows, so any that is lost or moved shows."""
    return "time,flow\n" + "".join(f"{time:{form}},{n}\n" for n, time in enumerate(times))


def noted(detector, words):
    return any(words in note for note in detector.notes)


@pytest.mark.parametrize(
    "variant",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        gzip.compress(PLAIN.encode()),
        ("Zählstelle 7, Nord\n\n" + PLAIN).encode("latin-1"),
        PLAIN.replace("\n", "\r\n") + ",,\r\n",
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ", ").replace("time", "Timestamp").replace("flow", "FLOW"),
        PLAIN.replace("time,", "date,time,").replace("13 ", "13,"),
        PLAIN.replace("2024-05-13", "13/05/2024"),
        PLAIN.replace("2024-05-13", "5/13/2024"),
        "time,flow,speed\n2024-05-13T07:05:00,1800,60\n2024-05-13T07:00:00,1200,80.5\n",
    ],
    ids=lambda _: "",
)
def test_ordinary_variants_read_alike(read, variant):
    detector = read(variant)
    assert list(detector.times().strftime("%d %b %H:%M")) == ["13 May 07:00", "13 May 07:05"]
    assert detector.values.to_numpy().tolist() == [[1200, 80.5, 1200 / 80.5], [1800, 60, 30]]


def test_units_and_names_are_converted(read):
    text = "when,cars,mph\n2024-05-13 07:00,100,50\n2024-05-13 07:05,150,50\n"
    names = {"time": "when", "flow": "cars", "speed": "mph"}
    values = read(text, columns=names, flow_unit="veh/row", speed_unit="mph").values
    assert list(values["flow"]) == [1200, 1800]
    assert list(values["speed"]) == pytest.approx([80.4672, 80.4672])


def test_a_data_frame_reads_like_its_file():
    times = pd.date_range("2024-05-13", periods=3, freq="15min")
    frame = pd.DataFrame({"flow": [1.0, None, 3.0], "incident": [False, True, False]}, index=times)
    values = read_detector(frame).values
    np.testing.assert_equal(values.to_numpy(), [[1, 0], [np.nan, 1], [3, 0]])


def test_a_short_gap_holds_the_last_value_and_a_long_one_stays_open(read):
    times = pd.date_range("2024-05-13", periods=20, freq="5min")
    detector = read(counting(times.delete([3, 10, 11, 12, 13, 14])))
    assert noted(
        detector, "2 gaps leave out 6 of 20 rows, the longest 25 min from 2024-05-13 00:50"
    )
    assert detector.values["flow"].isna().sum() == 6
    held = detector.bridged()["flow"].to_numpy()
    np.testing.assert_equal(held[[3, 10, 12, 13, 14, 15]], [2, 8, 8, np.nan, np.nan, 9])


def test_rows_that_repeat_a_time_with_other_values_are_averaged_only_on_request(read):
    assert list(read(PLAIN + "2024-05-13 07:05,1800,60\n").values["flow"]) == [1200, 1800]
    text = PLAIN + "2024-05-13 07:00,1400,80.5\n2024-05-13 07:05,1800,60\n"
    with pytest.raises(ForecastError, match=r"line 4: .*--average-repeats"):
        read(text)
    detector = read(text, average_repeats=True)
    assert list(detector.values["flow"]) == [1300, 1800]
    assert noted(detector, "2 rows repeat a time, 1 of them with other values")


def test_a_late_stamp_is_moved_onto_the_grid(read):
    times = pd.date_range("2024-05-13 00:14", periods=8, freq="15min")
    detector = read(counting(times).replace("00:44", "00:43"))
    assert detector.times().equals(times)
    assert noted(detector, "1 rows are off the grid of 15 min")


def test_a_loggers_code_for_no_value_is_no_value(read):
    detector = read(PLAIN + "2024-05-13 07:10,-1,999\n2024-05-13 07:15,0,0\n")
    np.testing.assert_equal(detector.values.to_numpy()[2:], [[np.nan] * 3, [0, 0, 0]])
    assert noted(detector, "speed are impossible, and count as missing (first: line 4)")


def test_a_unit_that_the_values_belie_is_refused(read):
    times = pd.date_range("2024-05-13", periods=40, freq="5min")
    with pytest.raises(ForecastError, match="correct --flow-unit"):
        read(pd.DataFrame({"time": times, "flow": range(3400, 3440)}).to_csv(), flow_unit="veh/row")
    later = pd.date_range(times[-1], periods=20, freq="15min")[1:]
    with pytest.raises(ForecastError, match=r"line 42: .* no longer 5 min apart"):
        read(counting(times.append(later)), flow_unit="veh/row")


@pytest.mark.parametrize(("day", "way"), [("2024-03-31", "forward"), ("2024-10-27", "back")])
@pytest.mark.parametrize("written", ["with the zone", "with offsets", "in UTC", "bare", "reversed"])
def test_a_clock_change_makes_neither_a_gap_nor_a_repeat(read, day, way, written):
    start = pd.Timestamp(day, tz="Europe/Berlin") - pd.Timedelta(hours=3)
    times = pd.date_range(start, periods=48, freq="15min")
    header, *rows = counting(times).splitlines(keepends=True)
    text, zone = {
        "with the zone": (counting(times), "Europe/Berlin"),
        "with offsets": (counting(times, "%Y-%m-%dT%H:%M:%S%z"), None),
        "in UTC": (counting(times.tz_convert("UTC"), "%Y-%m-%dT%H:%MZ"), "Europe/Berlin"),
        "bare": (counting(times), None),
        "reversed": (header + "".join(reversed(rows)), None),
    }[written]
    detector = read(text, timezone=zone)
    assert list(detector.values["flow"]) == list(range(48))
    assert list(detector.times()) == list(times.tz_localize(None))
    assert len(detector.notes) == 1
    assert noted(detector, f"the clocks went {way} on {day}")


def test_a_missing_hour_on_another_night_is_a_gap(read):
    times = pd.date_range("2024-03-26", periods=48, freq="15min")
    assert noted(read(counting(times[times.hour != 2])), "the longest 60 min")


def test_one_of_several_detectors_can_be_picked(read):
    rows = [f"{id},2024-05-13 07:0{m},{int(id) * 100}\n" for m in (0, 5) for id in ("01", "02")]
    text = "detector_id,time,flow\n" + "".join(rows)
    assert list(read(text, detector_id="02").values["flow"]) == [200, 200]
    with pytest.raises(ForecastError, match="holds the detectors 01, 02"):
        read(text)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "the file is empty"),
        (b"\x00\x01\xff" * 50, {}, "detector.csv"),
        ("time,flow\n", {}, "a header and no rows"),
        ("time,cars\n2024-05-13 07:00,5\n", {}, "(?s)line 1: there is no column flow.*--column"),
        (PLAIN.replace("speed", "Flow"), {}, "two columns are named"),
        (PLAIN[:-6], {}, "line 3: the file stops after 2"),
        (PLAIN, {"columns": {"rain": "mm"}}, "no column 'mm', only time, flow, speed"),
        (PLAIN.replace("1800", "many"), {}, "line 3: flow is 'many'"),
        (PLAIN.replace("1800", "inf"), {}, "line 3: flow is 'inf'"),
        (PLAIN.replace("1800", "1,800"), {}, "line 3: the row has 4 cells, and the header 3"),
        (PLAIN.replace("07:05", "27:05"), {}, "line 3: time is '2024-05-13 27:05'"),
        (PLAIN.replace("2024-05-13", "05/06/2024"), {}, "the day or the month first"),
        (PLAIN.replace("07:05", "07:00"), {}, "between 10 s and a day apart"),
        (PLAIN + "2204-05-13 07:10,1,1\n", {}, "line 4: .* far from the others"),
        (PLAIN, {"timezone": "Mars/Olympus"}, "no time zone 'Mars/Olympus'"),
        (PLAIN, {"time_format": "%Q"}, "times cannot be read"),
    ],
    ids=lambda _: "",
)
def test_bad_input_is_named(read, content, options, message):
    with pytest.raises(ForecastError, match=message):
        read(content, **options)
