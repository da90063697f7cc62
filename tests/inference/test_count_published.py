"""Counts as agencies publish them. The samples are made up, in the shapes of public tables."""

import datetime
import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

import contagio
from contagio import ContagioWarning, InputError
from contagio.cli.app import app
from contagio.inference.counts import CountOptions, Counts, as_text, read_counts
from contagio.io.age_tables import AgesFile, read_age_bands

pytestmark = pytest.mark.filterwarnings("error::contagio.ContagioWarning")

STATES = (
    "date,state,fips,cases,deaths / 2020-03-01,Ohio,39,30,0 / 2020-03-02,Ohio,39,50,0"
    " / 2020-03-02,California,06,2,0 / 2020-03-03,Ohio,39,90,1 / 2020-03-03,California,06,7,0"
    " / 2020-03-04,Ohio,39,160,1 / 2020-03-04,California,06,19,1"
)
PROVINCES = (
    "Province/State,Country/Region,Lat,Long,1/22/20,1/23/20,1/24/20,1/25/20"
    ' / ,"Korea, South",35.9,127.7,1,1,2,5 / Anhui,China,31.8,117.2,1,9,15,39'
    " / Hubei,China,30.9,112.2,444,444,549,761"
)
CASES = (
    "id,onset,outcome / 1,2024-05-02 23:30,died / 2,2024-05-05 08:00,well"
    " / 3,2024-05-02 01:00,well / 4,2024-05-11 12:00,died / 5,2024-05-05 09:00,died"
)


def as_bytes(table):
    return table.replace(" / ", "\n").encode() if isinstance(table, str) else as_text(table)


def read(table, observed="incidence", **keys):
    return read_counts(as_bytes(table), CountOptions.parse({"observed": observed, **keys}), True)


def dates(counts):
    return [str(day) for day in np.floor(counts.days).astype("datetime64[D]")]


def by_part(name="part", **parts):
    rows = [
        f"{day},{part.strip('_')},{n}"
        for part, own in parts.items()
        for day, n in enumerate(own, 1)
        if n is not None
    ]
    return " / ".join([f"day,{name},cases", *rows])


@pytest.mark.parametrize(
    "select",
    [{"state": "California"}, {"fips": 6}, {"fips": "06"}, {"fips": "6"}, {"fips": [6.0]}],
)
def test_select_matches_text_or_number(select):
    assert read(STATES, "cumulative", select=select).values.tolist() == [2, 5, 12]


@pytest.mark.parametrize(
    ("value", "expected"), [(False, 1), ("NA", 2), (None, 3), (datetime.date(2024, 1, 31), 4)]
)
def test_select_matches_what_yaml_makes_of_a_value(value, expected):
    text = "day,geo,cases / 1,NO,1 / 1,NA,2 / 1,,3 / 1,31/01/2024,4"
    assert read(text, select={"geo": value}, time_column="day").values.tolist() == [expected]


@pytest.mark.parametrize(
    ("select", "message"),
    [
        ({"state": "Ohoi"}, "no row has 'Ohoi' in 'state'. Did you mean 'Ohio'"),
        ({"state": ["Ohio", "Texas"]}, "'Texas'.*Choose from: 'California', 'Ohio'"),
        ({"fips": "Ohio"}, "That value is in 'state'"),
        ({"stat": "Ohio"}, "Did you mean 'state'"),
        ({"state": "Ohio", "fips": 6}, "together.*'39'"),
        ({"state": []}, "at least one"),
    ],
)
def test_select_without_a_match_says_what_there_is(select, message):
    with pytest.raises(InputError, match=message):
        read(STATES, "cumulative", select=select)


@pytest.mark.parametrize(
    "text",
    [
        STATES,
        PROVINCES,
        "day,zone,cases / 1,01,5 / 1,02,6 / 2,01,7 / 2,02,9",
        'day,geo,sex,cases / 1,NO,"f, all",5 / 1,NO,m,6 / 1,SE,"f, all",7 / 1,SE,m,1',
    ],
)
def test_the_keys_that_an_error_offers_work(text):
    with pytest.raises(InputError, match=r"differs in .*several series") as error:
        read(text, "prevalence")
    offers = re.findall("`(.*?)`", str(error.value))
    one, summed = (read(text, "prevalence", **yaml.safe_load(offer)) for offer in offers)
    assert 0 < one.values.sum() < summed.values.sum()


def test_rows_that_are_left_out_still_tell_days_from_months():
    text = "dateRep,day,month,year,cases,geoId / 03/02/2020,3,2,2020,9,AT"
    text += " / 02/02/2020,2,2,2020,4,AT / 25/02/2020,25,2,2020,-7,BE"
    assert dates(read(text, select={"geoId": "AT"}))[1:] == ["2020-02-02", "2020-02-03"]


def test_a_table_of_metrics_and_values():
    rows = [
        f"Nation,England,{metric},2024,1,{week},2024-01-{7 * week:02},{week * n}.0,0.5"
        for metric, n in (("cases", 30), ("tests", 900))
        for week in (1, 2, 3)
    ]
    header = "geography_type,geography,metric,year,month,epiweek,date,metric_value,share"
    counts = read(" / ".join([header, *rows]), select={"metric": "cases"})
    assert (counts.values.tolist(), counts.times.tolist()) == ([30, 60, 90], [7, 14, 21])


@pytest.mark.parametrize("years", [True, False])
def test_weeks_of_several_regions_run_through_the_new_year(years):
    weeks = [(2022, 50), (2022, 51), (2022, 52), (2023, 1), (2023, 2)]
    rows = [
        f"HHS,Region {r},{f'{year},' * years}{week},1.5,{100 * r + at}"
        for at, (year, week) in enumerate(weeks)
        for r in (1, 2)
    ]
    header = f"PERCENTAGE OF VISITS / REGION TYPE,REGION,{'YEAR,' * years}WEEK,%ILI,ILITOTAL"
    counts = read(" / ".join([header, *rows]), sum_over="REGION", column="ILITOTAL")
    assert counts.values.tolist() == [300, 302, 304, 306, 308]


def test_dates_as_columns():
    china = read(
        PROVINCES, "cumulative", select={"Country/Region": "China"}, sum_over="Province/State"
    )
    assert china.values.cumsum().tolist() == [445, 453, 564, 800]
    assert dates(china)[1] == "2020-01-22"
    from_r = re.sub(r"1/(\d+)/20", r"X1.\1.20", PROVINCES)
    serial = re.sub(r"1/(\d+)/20", lambda day: str(43830 + int(day[1])), PROVINCES)
    for text in (
        PROVINCES,
        from_r,
        serial,
        PROVINCES.replace("Country/Region", "COUNTRY/REGION"),
        f"Confirmed cases / {PROVINCES}",
    ):
        korea = read(text, "cumulative", select={"Country/Region": "Korea, South"})
        assert (korea.values.tolist(), dates(korea)[-1]) == ([1, 0, 1, 3], "2020-01-25")
    with pytest.raises(InputError, match="line 3: '1/24/20' is '-15'"):
        read(PROVINCES.replace(",15,", ",-15,"), select={"Province/State": "Anhui"})
    with pytest.raises(InputError, match="column: has no meaning"):
        read(PROVINCES, column="Lat")


@pytest.mark.parametrize("seed", range(5))
def test_all_shapes_of_one_outbreak_agree(seed):
    random = np.random.default_rng(seed)
    cases = pd.DataFrame(
        {
            "date": pd.Timestamp("2021-12-20") + pd.to_timedelta(random.integers(0, 20, 400), "D"),
            "district": random.choice([1001, 1002, 2000], 400),
            "age": random.choice(["A00-A04", "A05-A14", "A15-A59", "A60+", "unbekannt"], 400),
        }
    )
    long = cases.value_counts().rename("AnzahlFall").reset_index()
    wide = cases.groupby(["district", "date"]).size().unstack(fill_value=0)
    between = {"between": [datetime.date(2021, 12, 24), pd.Timestamp("2022-01-05")]}
    expected = cases["date"].value_counts().sort_index()["2021-12-24":"2022-01-05"]
    for table, keys in (
        (cases, {"line_list": "date"}),
        (long, {"sum_over": ["district", "age"]}),
        (wide, {"sum_over": "district"}),
    ):
        found = contagio.read_counts(table, observed="incidence", **between, **keys)
        assert list(found) == ["time", "date", "count"]
        assert found["count"].tolist() == expected.tolist()
        assert found["date"].tolist() == expected.index.tolist()
        assert found["time"].tolist() == list(range(1, 14))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (by_part(a=[5, 9], b=[7, 8], Total=[13, 18]), "'Total' in 'part' is a total"),
        (by_part(m=[5, 9], All=[13, 18]), "'All' in 'part' is a total"),
        (by_part(a=[50, 90], b=[70, 80], Spain=[120, 170]), "'Spain'.*total of other rows"),
        (by_part(a=[50, 90], b=[70, 80], US=[123, 175]), "'US'.*total of other rows"),
        ("day,age,cases / 1,0-17,4 / 1,18-64,5 / 1,50-64,3", "'18-64' and '50-64'.*overlap"),
        ("day,age,cases / 1,00_59,4 / 1,60+,5 / 1,60_64,3", "overlap"),
        (
            "day,level,area,cases / "
            + " / ".join(
                f"{day},{level},{area},{n * day}"
                for day in (1, 2)
                for level, own in (("region", [30, 70]), ("town", [10, 20, 25, 45]))
                for area, n in zip((f"{level}{at}" for at in range(4)), own, strict=False)
            ),
            "'region' in 'level'",
        ),
    ],
)
def test_sums_do_not_count_twice(text, message):
    with pytest.raises(InputError, match=message):
        read(text, sum_over=text.partition(",cases")[0].split(",")[-1])


def test_a_part_that_equals_the_others_can_be_listed():
    text = by_part(a=[50, 90], b=[70, 80], c=[120, 170])
    with pytest.warns(ContagioWarning, match="may count cases twice"):
        counts = read(text, sum_over="part", select={"part": ["a", "b", "c"]})
    assert counts.values.tolist() == [240, 340]


def test_sexes_of_about_equal_size_are_no_total():
    text = by_part(f=[520, 830, 1290, 940], m=[500, 800, 1250, 900], unknown=[3, 9, 12, 7])
    assert read(text, sum_over="part").values.tolist() == [1023, 1639, 2552, 1847]


@pytest.mark.parametrize("gap", ["<5", "NA", "", "*", None])
def test_a_missing_part_makes_its_sum_unknown(gap):
    text = by_part(a=[50, 90, 70], b=[30, gap, 40])
    with pytest.warns(ContagioWarning, match="1 of 3 times are left out.*'b' has no"):
        counts = read(text, sum_over="part")
    assert (counts.times.tolist(), counts.values.tolist()) == ([1, 3], [80, 110])
    assert read(text, sum_over="part", between=[3, 3]).values.tolist() == [110]


def test_a_part_that_stopped_before_the_window_is_missed():
    with pytest.raises(InputError, match=r"no time has a count for every part: 'b'"):
        read(by_part(a=[50, 90, 70, 60], b=[30, 40]), sum_over="part", between=[3, 4])


def test_a_place_enters_with_its_first_cases():
    assert read(STATES, "cumulative", sum_over="state").values.cumsum().tolist() == [
        30,
        52,
        97,
        179,
    ]


def test_sums_refuse_rows_that_differ_elsewhere():
    text = "day,age,sex,cases / 1,young,f,4 / 1,young,m,5 / 1,old,f,3 / 1,old,m,1"
    with pytest.raises(InputError, match=r"select: \{sex: f\}.*sum_over: \[age, sex\]"):
        read(text, sum_over="age")


def test_only_rows_in_the_window_are_checked():
    text = "day,cases / 1,-4 / 2,2.5 / 3,30 / 3.5,lost / 4,40 / 5,55 / 6,70 / 7,60 / 7,61"
    assert read(text, between=[4, 6]).values.tolist() == [40, 55, 70]
    assert read(text, "cumulative", between=[5, 6]).values.tolist() == [15, 15]
    with pytest.raises(InputError, match="'lost'"):
        read(text, between=[3, 6])
    with pytest.warns(ContagioWarning, match="fall"), pytest.raises(InputError, match="line 9"):
        read(text.removesuffix(" / 7,61"), "cumulative", between=[5, 7])


@pytest.mark.parametrize(
    "between",
    [
        ["2020-03-02", "2020-03-03"],
        [datetime.date(2020, 3, 2), datetime.datetime(2020, 3, 3)],
        [np.datetime64("2020-03-02"), "3 March 2020"],
        [20200302, "2020-03-03T18:00"],
    ],
)
def test_between_takes_in_the_whole_last_day(between):
    text = "data,n / " + " / ".join(f"2020-03-0{d}T18:00:00,{10 * d * d}" for d in range(1, 6))
    counts = read(text, between=between)
    assert (counts.values.tolist(), counts.times.tolist()) == ([40, 90], [1, 2])
    assert counts.start == 18322.75


def test_between_on_totals_starts_from_the_row_before():
    text = "day,total / 10,100 / 11,130 / 12, / 13,200 / 14,290"
    counts = read(text, "cumulative", between=[12, None])
    assert (counts.values.tolist(), counts.since.tolist(), counts.start) == ([70, 90], [0, 2], 11)
    assert read(text, "cumulative", between=[13, 14], begins=5).since.tolist() == [6, 8]
    assert read(text, "cumulative", between=[0, 11]).since[0] == -np.inf
    table = pd.DataFrame({"day": [10, 11, 12], "total": [100, 130, 200]})
    found = contagio.read_counts(table, observed="cumulative", between=[11, 12])
    assert found.to_dict("list") == {"time": [1, 2], "count": [130, 200]}


def test_between_takes_periods():
    days = pd.Series(50, pd.date_range("2024-01-20", "2024-03-10"))
    assert dates(read(days, between=["2024-02", "2024-02"]))[1::28] == ["2024-02-01", "2024-02-29"]
    assert len(read(days, between=["2024-W05", "2024-W06"]).values) == 14


@pytest.mark.parametrize(
    ("between", "message"),
    [
        (["2020-03-04", "2020-03-02"], "earlier time first"),
        (["2021-01-01", "2021-02-01"], "runs from 2020-03-01 to 2020-03-04"),
        ([1, 3], r"two dates.*\[2020-03-01, 2020-03-04\]"),
        (["2020-02-30", "2020-03-04"], "two dates"),
        (["2020-03-01"], "two times"),
    ],
)
def test_a_wrong_window_is_refused(between, message):
    with pytest.raises(InputError, match=f"between: .*{message}"):
        read(STATES, select={"state": "Ohio"}, between=between)


def test_the_start_is_carried_along():
    counts = read("day,cases / 20,50 / 21,80 / 22,90", between=[21, 22])
    stored = Counts.load(json.loads(json.dumps(counts.dump())))
    assert {each.start for each in (stored, counts.first(1), counts.running_to(9))} == {20}
    assert Counts.load({k: v for k, v in counts.dump().items() if k != "start"}).start == 0


def test_a_line_list_is_counted_by_day():
    counts = read(CASES, line_list="onset")
    assert counts.values.tolist() == [2, 0, 0, 2, 0, 0, 0, 0, 0, 1]
    assert (dates(counts)[0], counts.since[0]) == ("2024-05-01", 0)
    died = read(CASES, line_list="onset", select={"outcome": "died"}, begins="2024-04-29")
    assert died.values.tolist() == [0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1]
    zoned = CASES.replace("23:30", "23:30:00-05:00")
    assert read(zoned, line_list="onset").values.tolist() == counts.values.tolist()
    totals = read(CASES, "cumulative", line_list="onset", between=["2024-05-04", "2024-05-06"])
    assert (totals.values.tolist(), totals.since.tolist()) == ([0, 2, 0], [0, 1, 2])


def test_a_line_list_is_counted_by_whole_weeks():
    counts = read(CASES, line_list="onset", interval=7)
    assert (counts.values.tolist(), dates(counts)[-1]) == ([2, 3], "2024-05-11")
    keys = {"line_list": "onset", "interval": 7}
    assert read(CASES, between=["2024-04-29", "2024-05-12"], **keys).values.tolist() == [4, 1]
    with pytest.warns(ContagioWarning, match="1 cases after 2024-05-05.*incomplete"):
        assert read(CASES, between=["2024-04-29", None], **keys).values.tolist() == [4]


@pytest.mark.parametrize(
    ("times", "expected", "last"),
    [
        ("2024-W02 2024-W04 2024-W02", [2, 0, 1], 21),
        ("2024-01 2024-03 2024-03 2023-12", [1, 1, 0, 2], 122),
        ("3 2 3", [0, 1, 2], 3),
        ("0.4 2.5 2.9 3.0", [1, 0, 3], 3),
        ("1714608000 1714790000 1714609000", [2, 0, 1], 3),
    ],
)
def test_a_line_list_may_have_other_times(times, expected, last):
    rows = [f"p{at},{time}" for at, time in enumerate(times.split())]
    counts = read(" / ".join(["id,onset", *rows]), line_list="onset")
    assert (counts.values.tolist(), counts.times[-1]) == (expected, last)


def test_a_table_of_counts_is_no_line_list():
    with pytest.warns(ContagioWarning, match="'cases' seems to hold counts"):
        read(STATES, line_list="date")


def test_a_line_list_may_be_a_single_column():
    assert read("onset / 2024-05-02 / 2024-05-04", line_list="onset").values.tolist() == [1, 0, 1]


def test_other_dates_of_a_case_do_not_move_it():
    text = "symptom_start,symptom_end / 2024-05-02,2024-05-09 / 2024-05-06,2024-05-12"
    assert dates(read(text, line_list="symptom_start"))[1::4] == ["2024-05-02", "2024-05-06"]


@pytest.mark.parametrize(
    ("more", "keys", "message"),
    [
        (" / 6,,well / 7,unknown,well", {}, "leave out 2 of 7 cases.*line 7"),
        (" / 5,2024-05-05 09:00,died", {}, "1 rows repeat a label in 'id'"),
        (" / 6,2024-05-06,Died.", {"select": {"outcome": "died"}}, r"list both: \[died, Died.\]"),
        (" / 6,2014-05-03,well", {}, "no case between 2014-05-03 and 2024-05-02"),
        ("", {"between": ["2024-05-01", "2024-12-31"]}, "after the last case, at 2024-05-11"),
    ],
)
def test_a_doubtful_line_list_is_warned_of(more, keys, message):
    with pytest.warns(ContagioWarning, match=message):
        read(CASES + more, line_list="onset", **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "each row is a case, set `line_list: onset`"),
        ({"line_list": "onset", "observed": "prevalence"}, "should be incidence"),
        ({"line_list": "onset", "column": "id"}, "no meaning with line_list"),
        ({"line_list": "onset", "interval": 0.5}, "whole number"),
        ({"line_list": "onset", "begins": "2024-05-03"}, "before the first case"),
        ({"line_list": "outcome"}, "line 2: 'outcome' is 'died'"),
    ],
)
def test_a_line_list_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        read(CASES, **keys)


@pytest.mark.parametrize("unit", [1, 1000])
def test_unix_times_are_dates(unit):
    text = "time,n / " + " / ".join(f"{(1704067200 + 86400 * d) * unit},{d + 50}" for d in range(3))
    assert dates(read(text)) == ["2023-12-31", "2024-01-01", "2024-01-02", "2024-01-03"]
    assert read(text, begins=1704067200 * unit - 5).times[0] == 5


def test_a_fit_takes_the_keys():
    days = np.arange(1, 31)
    curve = np.round(900 * np.exp(-(((days - 18) / 7) ** 2)))
    table = pd.DataFrame({"day": [*days, *days], "town": ["A"] * 30 + ["B"] * 30})
    table["cases"] = [*curve, *-curve]
    keys = {"observed": "incidence", "recovery_rate": 0.25, "initial_infected": 10}
    keys["parameters"] = {"r0": [1, 5]}
    with warnings.catch_warnings(action="ignore"):
        plain = contagio.fit(20_000, "SIR", data=list(curve[:25]), **keys)
        own = contagio.fit(20_000, "SIR", data=table, select={"town": "A"}, between=[1, 25], **keys)
    assert own.summary["r0"] == plain.summary["r0"]


@pytest.mark.parametrize(
    "text",
    [
        "country,year,age0,age20,age65 / North,2020,200,600,200 / South,2020,1,1,1",
        "country,total,0-19,20-64,65+ / North,1000,200,600,200 / South,3,1,1,1",
        "country,0,20,65 / North,200,600,200 / South,1,1,1",
        "country,age,n / North,0,200 / North,20,600 / North,65,200 / South,0,1 / South,20,1",
    ],
)
def test_select_picks_the_ages_of_a_country(text):
    bands = read_age_bands(as_bytes(text), AgesFile(file="ages", select={"country": "North"}))
    assert bands == {"0-19": 200, "20-64": 600, "65+": 200}
    with pytest.raises(InputError, match=r"select: \{country: North\}"):
        read_age_bands(as_bytes(text), AgesFile(file="ages"))


def describe(tmp_path, text, *flags):
    (tmp_path / "table.csv").write_bytes(as_bytes(text))
    arguments = ["describe", str(tmp_path / "table.csv"), *flags]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout


def test_describe_says_how_counts_were_understood(tmp_path):
    flags = ["--select", "state=Ohio", "--observed", "cumulative", "--between", "2020-03-02,"]
    assert "cumulative from 'cases' at the times in 'date'" in describe(tmp_path, STATES, *flags)
    found = json.loads(describe(tmp_path, STATES, *flags, "--json"))
    assert (found["counts"], found["begins"], found["new_cases"]) == (3, "2020-03-01", 130)
    assert "line list of 5 cases" in describe(tmp_path, CASES, "--line-list", "onset")
    assert "a table of counts" in describe(tmp_path, "day,cases / 1,2 / 2,3 / 3,1")
    with pytest.raises(InputError, match="--directed is for a network, and --column for counts"):
        describe(tmp_path, STATES, "--directed", "--column", "cases")


@pytest.mark.parametrize(
    "text", [STATES, PROVINCES, CASES, "week,ill,dead / 1,30,0 / 2,50,2 / 3,41,7"]
)
def test_describe_takes_no_counts_for_a_network_in_silence(tmp_path, text):
    with pytest.raises((InputError, ContagioWarning), match=r"table of counts|line_list"):
        print(describe(tmp_path, text + " / " + text.rpartition(" / ")[2]))


@pytest.mark.parametrize(
    "text",
    [
        "date,source,target,count / 2024-01-01,a,b,2 / 2024-01-02,b,c,1",
        "a,b / b,c / c,a",
        "case_id,infector,onset / 1,,2024-01-01 / 2,1,2024-01-04 / 3,1,2024-01-05",
    ],
)
def test_describe_still_knows_a_network(tmp_path, text):
    assert json.loads(describe(tmp_path, text, "--json"))["nodes"] == 3
