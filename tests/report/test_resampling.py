"""Formulas, peaks and regressions against exact answers, and their errors against known ones."""

import math

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import contagio
from contagio import ContagioWarning, InputError
from contagio.base.estimates import mean_of
from contagio.base.table import Table
from contagio.report.analyses import Analysis
from contagio.workflow.publishing import provenance_of


def analysed(table, *steps, **others):
    return Analysis.parse({"table": "t", "steps": steps}).apply({"t": table, **others}).frame


def pooled(of, statistic="mean", by=()):
    return {"aggregate": {"of": of, "statistic": statistic, "by": list(by)}}


def runs_of(count, seed=0):
    """Two columns that go closely together."""
    common, own = np.random.default_rng(seed).normal(size=(2, count))
    columns = {"replicate": range(count), "a": 10 + common, "b": 20 + 2 * common + 0.1 * own}
    return Table.of(columns, "replicate")


def curve(x, y):
    return Table.of({"x": x, "y": y}, "x")


def test_formulas_may_name_each_other_in_any_order():
    rows = analysed(curve([1, 2], [3, 0]), {"compute": {"b": "a / y", "a": "x ** 2 + 2"}})
    assert list(rows) == ["x", "y", "b", "a"]
    assert rows.b.tolist() == pytest.approx([1, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("formulas", "message"),
    [
        ({"c": "yy + 1"}, "compute.c: unknown name 'yy'. Did you mean 'y'"),
        ({"y": "x"}, "'y' exists already"),
        ({"a": "b", "b": "a + 1"}, "depend on each other"),
        ({"a": "b_low", "b": "x"}, "unknown column 'b_low'"),
        ({"a": "__import__(x)"}, "unknown function"),
    ],
)
def test_mistakes_in_formulas(formulas, message):
    with pytest.raises(InputError, match=message):
        analysed(curve([1, 2], [3, 0]), {"compute": formulas})


@pytest.mark.parametrize("count", [5, 400, 10_000])
def test_a_difference_of_means_of_the_same_runs_has_the_paired_error(count):
    runs = runs_of(count)
    paired = mean_of((runs.frame.b - 2 * runs.frame.a).to_numpy())
    row = analysed(runs, pooled(["a", "b"]), {"compute": {"gap": "b - 2 * a"}}).iloc[0]
    assert row.gap == pytest.approx(paired.value)
    assert row.gap_se == pytest.approx(paired.error, rel=0.1)
    assert row.gap_high - row.gap_low == pytest.approx(paired.high - paired.low, rel=0.15)


def test_one_uncertain_column_keeps_its_own_interval():
    share = Table.of({"p": [0.5], "p_se": [0.1], "p_low": [0.3], "p_high": [0.6], "n": [10]})
    row = analysed(share, {"compute": {"left": "n * (1 - p)", "spread": "p * (1 - p)"}}).iloc[0]
    assert list(row.filter(like="left")) == pytest.approx([5, 1, 4, 7])
    assert [row.spread_low, row.spread_high] == pytest.approx([0.21, 0.25])


def test_two_estimates_without_their_runs_give_a_warning():
    fit = Table.of({"beta": [2.0], "beta_se": [0.1], "gamma": [1.0], "gamma_se": [0.1]})
    with pytest.warns(ContagioWarning, match="gives `r0` no interval"):
        row = analysed(fit, {"compute": {"r0": "beta / gamma"}}).iloc[0]
    assert list(row.filter(like="r0")) == pytest.approx([2, *[math.nan] * 3], nan_ok=True)
    with pytest.warns(ContagioWarning, match="as independent"):
        analysed(fit, {"ratio": {"of": "beta", "to": "gamma"}})


@pytest.mark.parametrize("count", [1000, 50_000])
def test_the_errors_of_a_normal_samples_statistics(count):
    runs = runs_of(count)
    sd = analysed(runs, pooled("a", "sd")).iloc[0]
    assert sd.a_se == pytest.approx(1 / math.sqrt(2 * count), rel=0.15)
    for level in (0.5, 0.9):
        row = analysed(runs, pooled("a", {"quantile": level})).iloc[0]
        exact = math.sqrt(level * (1 - level) / count) / stats.norm.pdf(stats.norm.ppf(level))
        assert row.a == pytest.approx(np.quantile(runs.frame.a, level))
        assert row.a_se == pytest.approx(exact, rel=0.35)


def test_a_quantile_beyond_the_runs_has_no_interval():
    row = analysed(runs_of(100), pooled("a", {"quantile": 0.99})).iloc[0]
    assert row.isna().tolist() == [False, True, True, True]


def test_a_condition_that_no_run_meets_may_still_be_met():
    row = analysed(runs_of(100), {"compute": {"over": "a > 99"}}, pooled("over")).iloc[0]
    assert [row.over, row.over_low, row.over_high] == pytest.approx([0, 0, 0.037], abs=1e-3)


def test_networks_are_the_units_however_the_runs_are_pooled():
    rng = np.random.default_rng(1)
    network, replicate = np.divmod(np.arange(600), 30)
    values = rng.normal(size=20)[network] + 0.3 * rng.normal(size=600)
    columns = {"network_replicate": network, "replicate": replicate, "a": values, "b": -values}
    runs = Table.of(columns, "network_replicate", "replicate")
    exact, gap = 2 * mean_of(values, network).error, {"compute": {"gap": "a - b"}}
    each = pooled(["a", "b"], by=["network_replicate"])
    for steps in ([pooled(["a", "b"]), gap], [each, gap, pooled("gap")], [gap, pooled("gap")]):
        assert analysed(runs, *steps).gap_se[0] == pytest.approx(exact, rel=0.1)


def test_runs_set_against_their_own_mean():
    runs, means = runs_of(400), Analysis.parse({"table": "t", "steps": [pooled("a")]})
    steps = {"join": {"table": "m"}}, {"compute": {"gap": "a - m_a"}}, pooled("gap")
    assert analysed(runs, *steps, m=means.apply({"t": runs})).gap_se[0] < 1e-9


@given(st.floats(1.6, 4), st.floats(0.1, 9), st.permutations([0, 1, 1.5, 3, 4.5, 7]))
def test_the_peak_of_a_parabola_on_an_uneven_grid(place, bend, x):
    row = analysed(curve(x, 5 - bend * (np.array(x) - place) ** 2), {"peak": {"x": "x", "y": "y"}})
    assert [row.x[0], row.y[0]] == pytest.approx([place, 5])
    assert row.x_se.isna().all()


def test_the_height_of_a_flat_peak_allows_for_the_luck_of_the_highest_point():
    x, replicate = np.repeat(np.linspace(-1, 1, 13), 12), np.tile(np.arange(12), 13)
    covered = 0
    for seed in range(60):
        y = 5 - 2 * x**2 + np.random.default_rng(seed).normal(0, 0.5, len(x))
        runs = Table.of({"x": x, "replicate": replicate, "y": y}, "x", "replicate")
        row = analysed(runs, pooled("y", by=["x"]), {"peak": {"x": "x", "y": "y"}}).iloc[0]
        covered += row.y_low <= 5 <= row.y_high
    assert covered >= 51


def test_a_peak_at_the_end_of_the_range_is_warned_of():
    with pytest.warns(ContagioWarning, match="end of the range, where x is 3"):
        row = analysed(curve([1, 2, 3], [1, 3, 4]), {"peak": {"x": "x", "y": "y"}}).iloc[0]
    assert (row.x, row.y) == (3, 4)
    two = Table.of({"town": [*"aaabbb"], "x": [1, 2, 3] * 2, "y": [1, 3, 2, 1, 3, 4]}, "town", "x")
    with pytest.warns(ContagioWarning, match=r"where x is 3, for (town )?b\. "):
        analysed(two, {"peak": {"x": "x", "y": "y"}})


@given(st.integers(0, 1000), st.integers(3, 30))
def test_a_line_is_that_of_scipy(seed, count):
    runs = runs_of(count, seed)
    line = stats.linregress(runs.frame.a, runs.frame.b)
    row = analysed(runs, {"regression": {"x": "a", "y": "b"}}).iloc[0]
    ours = row[["slope", "slope_se", "intercept", "intercept_se", "r_squared"]]
    theirs = [line.slope, line.stderr, line.intercept, line.intercept_stderr, line.rvalue**2]
    assert list(ours) == pytest.approx(theirs, rel=1e-6)


def test_several_predictors():
    steps = [{"compute": {"y": "3 + 2 * a - 5 * b", "twice": "2 * a"}}]
    row = analysed(runs_of(20), *steps, {"regression": {"x": ["a", "b"], "y": "y"}}).iloc[0]
    assert list(row[["slope_a", "slope_b", "intercept", "r_squared"]]) == pytest.approx(
        [2, -5, 3, 1]
    )
    with pytest.warns(ContagioWarning, match="follows from the others"):
        row = analysed(runs_of(20), *steps, {"regression": {"x": ["a", "twice"], "y": "y"}})
    assert row.slope_a.isna().all()


KEYS = {"model": "SIR", "recovery_rate": 1, "initial_infected": 5, "replicates": 200}
VARIED = {"sweep": {"transmissibility": [0.4, 0.41]}, "baseline": {"transmissibility": 0.4}}
STEPS = [
    {"compute": {"cases": "nodes * attack_rate", "odds": "attack_rate / major_attack_rate"}},
    {"compute": {"both": "ever_infected_difference - nodes * attack_rate_difference"}},
    {"difference": {"of": "attack_rate", "baseline": {"transmissibility": 0.4}, "as": "gain"}},
]


def test_a_summary_is_resampled_alike_in_python_and_in_a_chain_of_analyses(run):
    town = {"generator": "erdos_renyi", "nodes": 200, "mean_degree": 5, "engine": "native"}
    study = {
        "default_figures": False,
        "networks": {"town": town, "many": town | {"replicates": 8}},
        "simulations": {"flu": KEYS | VARIED | {"networks": "town"}},
        "analyses": {
            "first": {"table": "flu", "steps": STEPS[:1]},
            "second": {"table": "first", "steps": STEPS[1:]},
            "edge": {
                "table": "flu",
                "steps": [{"peak": {"x": "transmissibility", "y": "attack_rate"}}],
            },
            "shape": {
                "table": "networks",
                "steps": [{"compute": {"one": "sir_threshold * mean_excess_degree"}}],
            },
        },
    }
    folder = run(yaml.safe_dump(study, sort_keys=False))
    out = contagio.simulate(contagio.generate(town.pop("generator"), **town), **KEYS, **VARIED)
    rows, tables = contagio.analyse(out, STEPS), contagio.load(folder).tables
    pd.testing.assert_frame_equal(tables["second"][list(rows)], rows, check_dtype=False, atol=1e-9)
    last = rows.iloc[1]
    assert last.cases_se == pytest.approx(200 * last.attack_rate_se)
    assert last.gain_se == pytest.approx(last.attack_rate_difference_se, rel=0.1)
    assert last.both_se < 1e-9
    many = tables["shape"].set_index("network").loc["many"]
    assert 0 < many.one_se < 0.1 * many.sir_threshold_se / many.sir_threshold
    assert sum("analysis “edge”" in each for each in provenance_of(folder)["warnings"]) == 1
    assert not [name for name in [*tables, *out.tables] if "sample" in name]


def test_python_names_the_tables_that_a_result_has():
    out = contagio.simulate(
        contagio.generate("ring", nodes=20, mean_degree=2), transmission_rate=0, **KEYS
    )
    with pytest.raises(InputError, match="Did you mean 'runs'"):
        contagio.analyse(out, [pooled("duration")], table="run")
    with pytest.raises(InputError, match="should be the result of a call"):
        contagio.analyse(out.runs, [pooled("duration")])


@pytest.mark.parametrize(
    ("steps", "among_the_rest"),
    [
        ([pooled("time", {"quantile": 0.9})], 7.3),
        ([pooled("time", "median")], 4.5),
        ([{"compute": {"soon": "time < 30"}}, pooled("soon")], 1),
    ],
)
def test_quantiles_and_chances_tell_of_runs_in_which_a_time_never_came(
    steps, among_the_rest, recwarn
):
    runs = Table.of({"replicate": range(10), "time": [*range(1, 9), np.nan, np.nan]}, "replicate")
    rows = analysed(runs, {"filter": {"time": {"min": 0}}}, *steps)
    assert rows.iloc[0, 0] == pytest.approx(among_the_rest)
    assert not recwarn
    with pytest.warns(ContagioWarning, match="up to 2 of 10"):
        analysed(runs, *steps)


def test_a_formula_tells_of_rows_in_which_it_has_no_value(recwarn):
    runs = Table.of({"replicate": range(4), "cases": [0, 1, 2, np.nan]}, "replicate")
    analysed(runs, {"compute": {"each": "where(cases > 0, 1 / cases, 0)"}})
    assert not recwarn
    with pytest.warns(ContagioWarning, match="`each` has no value in 1 of 4 rows"):
        analysed(runs, {"compute": {"each": "1 / cases"}})
