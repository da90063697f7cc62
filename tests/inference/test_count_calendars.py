"""Each count lands on its own period, in every format, or the reader says that it cannot tell."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import odeint

import contagio
from contagio import ContagioWarning, InputError
from contagio.base.cautions import collecting_warnings
from contagio.inference.counts import CountOptions, as_text, read_counts

pytestmark = pytest.mark.filterwarnings("error::contagio.ContagioWarning")
CASES = [30, 80, 200, 110]


def read(data, observed="incidence", **options):
    data = data.replace(" / ", "\n").encode() if isinstance(data, str) else data
    data = data if isinstance(data, bytes) else as_text(data)
    return read_counts(data, CountOptions.parse({"observed": observed, **options}), True)


def dates(counts):
    return counts.with_dates(pd.DataFrame({"time": counts.times})).date.astype(str).tolist()


def in_every_format(header, times):
    rows = [f"{time},{count}" for time, count in zip(times.split(" "), CASES, strict=True)]
    frame, workbook = pd.read_csv(io.StringIO("\n".join([header, *rows]))), io.BytesIO()
    frame.to_excel(workbook, index=False)
    texts = [" / ".join([header, *each]) for each in (rows, rows[::-1])]
    indexed = frame.set_index(list(frame.columns[:-1]))
    return [
        *(*texts, frame, frame.to_dict("list"), frame.to_parquet(), workbook.getvalue()),
        *(indexed, indexed.iloc[:, 0], indexed.to_parquet()),
    ]


MONDAYS = "2024-01-01 2024-01-08 2024-01-15 2024-01-22"
FIRSTS = "2023-11-01 2023-12-01 2024-01-01 2024-02-01"
WEEKS = " ".join(f"2024-01-{day:02},2024-01-{day + 6:02}" for day in (1, 8, 15, 22))


@pytest.mark.parametrize(
    ("header", "times", "elapsed", "last"),
    [
        ("week_start,week_end,n", WEEKS, [7, 14, 21, 28], "2024-01-28"),
        ("from,to,n", WEEKS, [7, 14, 21, 28], "2024-01-28"),
        ("Week commencing,n", MONDAYS, [7, 14, 21, 28], "2024-01-28"),
        ("week_start,n", MONDAYS.replace("-", ""), [7, 14, 21, 28], "2024-01-28"),
        ("week_ending,n", MONDAYS, [7, 14, 21, 28], "2024-01-22"),
        ("date,n", MONDAYS, [7, 14, 21, 28], "2024-01-22"),
        ("month,n", FIRSTS, [30, 61, 92, 121], "2024-02-29"),
        ("start_date,n", FIRSTS, [30, 61, 92, 121], "2024-02-29"),
        (
            "symptoms_start,n",
            "2024-01-01 2024-01-02 2024-01-03 2024-01-04",
            [1, 2, 3, 4],
            "2024-01-04",
        ),
        ("MMWR year,MMWR week,n", "2026,1 2026,2 2026,3 2026,4", [1, 2, 3, 4], "2026-01-31"),
        ("year,epi_week,n", "2026,1 2026,2 2026,3 2026,4", [1, 2, 3, 4], "2026-01-31"),
        ("epiweek,n", "202601 202602 202603 202604", [7, 14, 21, 28], "2026-01-31"),
        ("period,n", "2026-EW01 2026-EW02 2026-EW03 2026-EW04", [7, 14, 21, 28], "2026-01-31"),
        ("epiweek,n", "202551 202552 202601 202602", [7, 14, 21, 28], "2026-01-11"),
        ("iso_year,iso_week,n", "2026,1 2026,2 2026,3 2026,4", [1, 2, 3, 4], "2026-01-25"),
        ("year,week,n", "2023,3 2023,4 2023,5 2023,6", [1, 2, 3, 4], "2023-02-12"),
        ("year,month,n", "2023,2 2023,3 2023,4 2023,5", [1, 2, 3, 4], "2023-05-31"),
        ("season,week,n", "2023/24,51 2023/24,52 2023/24,1 2023/24,2", [1, 2, 3, 4], "2024-01-14"),
        ("year,week,n", "2020-21,52 2020-21,53 2020-21,1 2020-21,2", [1, 2, 3, 4], "2021-01-17"),
        ("season,month,n", "23/24,Nov 23/24,Dec 23/24,Jan 23/24,Feb", [1, 2, 3, 4], "2024-02-29"),
    ],
)
def test_periods(header, times, elapsed, last):
    for data in in_every_format(header, times):
        counts = read(data)
        assert (counts.values.tolist(), counts.times.tolist()) == (CASES, elapsed)
        assert (counts.since.tolist(), dates(counts)[-1]) == ([0, *elapsed[:-1]], last)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("week,n", "51 52 1 2"),
        ("season,week,n", "2023,51 2023,52 2023,1 2023,2"),
        ("season,week,n", "2023/24,3 2023/24,4 2023/24,5 2023/24,6"),
    ],
)
def test_weeks_whose_year_is_unsure_have_no_dates(header, times):
    for data in in_every_format(header, times):
        counts = read(data)
        assert (counts.values.tolist(), counts.times.tolist()) == (CASES, [1, 2, 3, 4])
        assert counts.days is None


def test_a_period_is_as_long_as_its_ends_say():
    text = (
        "start,end,n / 2024-01-01,2024-01-03,9 / 2024-01-04,2024-01-17,50 / 2024-01-25,2024-01-31,9"
    )
    counts = read(text, time_column="start")
    assert (counts.since.tolist(), counts.times.tolist()) == ([0, 3, 24], [3, 17, 31])


@pytest.mark.parametrize(
    ("header", "times", "options", "message"),
    [
        ("date,n", FIRSTS, {}, "month_start"),
        ("week,n", MONDAYS, {"begins": "2023-12-20"}, "week_start"),
        ("period,n", "202403 202404 202405 202406", {}, "may be weeks"),
        ("year,week,n", "2023,51 2023,52 2023,1 2023,2", {"interval": 1}, "year stays 2023"),
    ],
)
def test_a_guess_is_said(header, times, options, message):
    with pytest.warns(ContagioWarning, match=message):
        read(in_every_format(header, times)[0], **options)


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-03-17", periods=4, freq="W"),
        pd.date_range("2024-03-17", periods=4, freq="W", tz="Europe/Rome"),
        pd.period_range("2024-03-17", periods=4, freq="W"),
        pd.to_timedelta([7, 14, 21, 28], "D"),
        pd.RangeIndex(7, 29, 7),
    ],
)
@pytest.mark.parametrize("name", [None, "when"])
def test_the_times_of_pandas(index, name):
    one = pd.DataFrame({"cases": CASES}, index.rename(name))
    frames = [one, one.reset_index()]
    frames += [one.assign(deaths=[1, 0, 4, 2])] * bool(name or index.dtype.kind != "i")
    for data in [one.cases, *frames, *(frame.to_parquet() for frame in frames)]:
        counts = read(data)
        assert (counts.times.tolist(), counts.values.tolist()) == ([7, 14, 21, 28], CASES)
        assert index.dtype.kind in "im" or dates(counts)[-1] == "2024-04-07"


def test_missing_first_counts_keep_their_place():
    frame = pd.DataFrame({"cases": [None, None, 5, 8]})
    for data in (frame, frame.to_parquet(), {"cases": [None, None, 5, 8]}, [None, None, 5, 8]):
        assert read(data).times.tolist() == [3, 4]
    with pytest.warns(ContagioWarning, match="write NA"):
        read("cases /  /  / 5 / 8")


def test_a_series_answers_to_count():
    assert read(pd.Series(CASES, [1, 2, 3, 4], name="ill"), column="count").values.tolist() == CASES


@pytest.mark.parametrize(
    ("header", "times", "ahead", "spans"),
    [
        ("month,n", "2022-10 2022-11 2022-12 2023-01", 59, [28, 31]),
        ("month,n", "2022-09 2022-10 2022-11 2023-01", 59, [28, 31]),
        ("year,month,n", "2022,10 2022,11 2022,12 2023,1", 2, [1, 1]),
    ],
)
def test_a_forecast_follows_the_calendar(header, times, ahead, spans):
    counts = read(in_every_format(header, times)[0])
    later = counts.running_to(counts.times[-1] + ahead)
    assert dates(later)[4:] == ["2023-02-28", "2023-03-31"]
    assert (later.times - later.since)[4:].tolist() == spans
    assert read(in_every_format(header, times)[0], begins="2022-08-31").days[0] == 19235


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("case_id,onset / 1,2024-05-02 / 2,2024-05-05 / 3,2024-05-06", {}, "each row is a case"),
        ("id,onset_day / 1,2 / 2,5 / 3,6", {}, "each row is a case"),
        ("id,date,kg / a,2024-05-02,70 / b,2024-05-05,61", {}, "each row is a case"),
        ("name,date,age / Al,2024-05-02,70 / Bo,2024-05-05,61", {}, "each row is a case"),
        ("day,no / 2,1 / 3,2 / 5,3 / 6,4 / 9,5", {}, "each row is a case"),
        ("day,town,n / 1,A,5 / 1,B,6 / 2,A,7 / 2,B,8", {}, "line 3.*line 2.*'town'"),
        (
            "town,month,n / " + " / ".join(f"{t},{m},{m * m}" for t in "AB" for m in range(1, 13)),
            {},
            "differs in 'town'",
        ),
        ("ill,dead / 3,0 / 20,1 / 9,4 / 4,2", {"column": "dead"}, "looks like times"),
        ("cases,deaths / 3,0 / 9,1 / 20,4", {}, "looks like times"),
        ("day,n,n / 1,2,3 / 2,3,4", {"column": "n"}, "several columns"),
    ],
)
def test_what_is_no_series_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("frequency", ["D", "W", "M"])
def test_zeros_that_were_left_out_come_back(frequency):
    cases = np.r_[0, 0, 1, np.random.default_rng(3).poisson(1.2, 50), 2]
    whole = pd.Series(cases, pd.period_range("2024-01-01", periods=len(cases), freq=frequency))
    begins = (whole.index[0] - 1).end_time.date()
    with pytest.warns(ContagioWarning, match=f"takes {(cases == 0).sum()} times.*for zeros"):
        sparse = read(whole[whole > 0], begins=begins)
    assert sparse.dump() == read(whole, begins=begins).dump()
    assert len(read(whole[whole > 0], interval=1).times) == (cases > 0).sum()
    with pytest.warns(ContagioWarning, match="a row with the count 0"):
        assert len(read(whole.where(whole > 0)).times) == (cases > 0).sum()
    assert len(read(whole.drop(whole.index[[9, 10, 30]])).times) == len(cases) - 3


def totals(days, r0=2.0):
    def change(y, _):
        return -r0 / 4 * y[0] * y[1] / 1e5, (r0 * y[0] / 1e5 - 1) * y[1] / 4

    return 1e5 - odeint(change, [1e5 - 10, 10], np.r_[0, days])[1:, 0]


@pytest.mark.parametrize(
    ("step", "observed", "carried"),
    [
        *[(7, "cumulative", n) for n in (0, 400, 40_000)],
        *[(2, "cumulative", n) for n in (0, 200)],
        *[(7, "incidence", n) for n in (0, 2000)],
    ],
)
def test_a_first_count_that_carries_earlier_cases(step, observed, carried):
    days = np.arange(step, 80, step)
    means = np.diff(totals(days), prepend=0)
    cases = np.random.default_rng(step).negative_binomial(50, 50 / (50 + means))
    cases[0] += carried
    with collecting_warnings() as messages:
        contagio.fit(
            100_000,
            "SIR",
            data={"day": days, "n": cases.cumsum() if observed == "cumulative" else cases},
            observed=observed,
            recovery_rate=0.25,
            likelihood="negative_binomial",
            parameters={"r0": [1, 5], "initial_infected": [0.1, 5000]},
            starts=1,
        )
    assert any("carry earlier cases" in message for message in messages) == bool(carried)


@pytest.mark.parametrize("form", ["%d%b%Y", "%a %d %b %Y", '"%A, %B %d, %Y"', "%b %d %Y"])
def test_dates_in_words(form):
    days = pd.date_range("2024-01-01", periods=4, freq="8D")
    rows = [f"{day:{form}},{count}" for day, count in zip(days, CASES, strict=True)]
    assert dates(read(" / ".join(["date,cases", *rows]))) == days.astype(str).tolist()


def test_weeks_of_notification_in_german():
    counts = read("Meldejahr,Meldewoche,Fälle / 2023,51,30 / 2023,52,80 / 2024,1,200")
    assert dates(counts) == ["2023-12-24", "2023-12-31", "2024-01-07"]


@pytest.mark.parametrize(
    "form", ["{} / Total,420", "TOTAL,420 / {}", "{} / Grand total,420 /  / Source: the ministry"]
)
@pytest.mark.parametrize("times", [MONDAYS, "1 2 3 4", "2024-W01 2024-W02 2024-W03 2024-W04"])
def test_a_total_is_no_count(form, times):
    rows = " / ".join(f"{time},{count}" for time, count in zip(times.split(), CASES, strict=True))
    assert read("time,cases / " + form.format(rows)).values.tolist() == CASES
