"""How figures are laid out and labelled, and how they mark the values of claims."""

import itertools
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from contagio import InputError
from contagio.base.table import Table
from contagio.report.claims import Claim
from contagio.report.figures import FIGURES
from contagio.report.figures.canvas import new_canvas
from contagio.report.figures.dates import show_dates
from contagio.report.figures.lines import Sweep
from contagio.report.figures.published import Crossed, Published
from contagio.report.wording import describe_labels, heading

ROWS = pd.DataFrame(
    itertools.product(["city", "farm", "town"], ["both", "none"], [0.2, 0.3, 0.6]),
    columns=["network", "scenario", "rate"],
)
TABLE = Table(ROWS.assign(size=ROWS.rate * 10 + (ROWS.scenario == "none")), tuple(ROWS))
SWEEP = {"table": "t", "x": "rate", "y": "size"}
STUDY = """
    default_figures: false
    labels: {attack_rate: share ever ill, west: West End}
    units: {transmission_rate: per day}
    networks:
      west: {generator: complete, nodes: 40}
      east: {generator: ring, nodes: 40, mean_degree: 4}
    simulations:
      flu:
        model: SIR
        recovery_rate: 1
        replicates: 20
        initial_infected: 4
        scenarios: {none: {}, half: {immune: {fraction: 0.5}}}
        sweep: {transmission_rate: [0, 0.1, 1]}
    analyses:
      onset: {table: flu, steps: [crossing: {x: transmission_rate, y: attack_rate, level: 0.3}]}
    figures:
      sizes: {kind: sweep, simulation: flu, x: transmission_rate, panel: [network, scenario]}
    claims:
      - {name: Onset, basis: printed, table: onset, where: {network: west, scenario: none},
         column: transmission_rate, published: 0.03, tolerance: 0.02}
"""


def drawn(kind, keys, published=(), tables=None):
    figure = FIGURES[kind].parse(keys)
    with new_canvas(figure.presentation(), published) as canvas:
        ordered = {k: canvas.presentation.in_order(v) for k, v in (tables or {"t": TABLE}).items()}
        figure.draw(canvas, ordered)
        canvas.finish()
        canvas.figure.draw_without_rendering()
    return canvas.figure


@pytest.mark.parametrize("lowest", [0, 0.1])
def test_the_caption_tells_what_a_logarithmic_axis_leaves_out(lowest):
    table = Table(pd.DataFrame({"rate": [lowest, 1, 2], "size": [1, 2, 3]}), ("rate",))
    figure = Sweep.parse(SWEEP | {"log": ["x"]})
    with new_canvas(figure.presentation(), ()) as canvas:
        figure.draw(canvas, {"t": table})
    assert any("leaves out" in each for each in canvas.remarks) == (lowest == 0)


@pytest.mark.parametrize("log", [[], ["x"], ["y"], ["x", "y"]])
def test_a_scatter_s_line_is_fitted_as_it_is_drawn(log):
    straight = {"x": np.arange(4.0), "y": 1 + 2 * np.arange(4.0)}
    points = {name: 10**values if name in log else values for name, values in straight.items()}
    keys = {"table": "t", "x": "x", "y": "y", "regression": True, "log": log}
    line = drawn("scatter", keys, tables={"t": Table.of(points)}).axes[0].lines[-1]
    assert line.get_xydata() == pytest.approx(np.c_[points["x"], points["y"]][[0, -1]])


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("outbreak_sizes", {"simulation": "t", "x": "time", "panel": []}),
        ("tree", {"simulation": "t"}),
        ("sweep", {"table": "t.runs", "x": "time", "y": "generation"}),
    ],
)
def test_a_fit_s_draws_get_no_series_or_panels_of_their_own(kind, keys):
    runs = {"draw": range(4), "replicate": [0, 1] * 2, "time": [1.0, 2, 3, 4], "generation": 0}
    table = Table.of(runs | {"source": None, "node": 1}, "draw", "replicate")
    figure = drawn(kind, keys, tables={"t.runs": table, "t.tree": table})
    assert (len(figure.axes), figure.legends) == (1, [])


def places(figure):
    return {
        axes.get_title(): (spec.rowspan.start, spec.colspan.start)
        for axes in figure.axes
        if (spec := axes.get_subplotspec())
    }


def marks(axes):
    return [
        tuple(point) for line in axes.lines if line.get_zorder() == 3 for point in line.get_xydata()
    ]


def claim(**keys):
    return Claim.parse({"name": "n", "table": "t", "column": "size", "tolerance": 0.1} | keys)


def test_two_columns_give_the_rows_and_the_columns_of_panels():
    keys = SWEEP | {"panel": ["network", "scenario"], "order": {"scenario": ["none"]}}
    assert places(drawn("sweep", keys)) == {
        "(a) city, none": (0, 0),
        "(b) city, both": (0, 1),
        "(c) farm, none": (1, 0),
        "(d) farm, both": (1, 1),
        "(e) town, none": (2, 0),
        "(f) town, both": (2, 1),
    }
    assert places(drawn("sweep", keys | {"columns": 6, "letters": False}))["town, both"] == (0, 5)


def test_a_claim_is_marked_on_its_own_series_and_panel():
    where = {"network": "farm", "scenario": "none"}
    published = [
        Published(claim=claim(where=where | {"rate": 0.3}, published=4.5)),
        Published(
            claim=claim(where=where, column="rate", published=0.4),
            crossed=Crossed(column="size", level=5),
        ),
    ]
    figure = drawn("sweep", SWEEP | {"panel": "network"}, published)
    assert [marks(axes) for axes in figure.axes] == [[], [(0.3, 4.5), (0.4, 5)], []]


def test_a_tolerance_is_called_ours_and_a_range_has_no_middle():
    def marked(**keys):
        where = {"network": "farm", "scenario": "none", "rate": 0.3}
        published = Published(claim=claim(where=where, basis="printed", **keys))
        figure = drawn("sweep", SWEEP, [published])
        return marks(figure.axes[0]), [text.get_text() for text in figure.legends[0].texts][6:]

    assert marked(published=4.5) == ([(0.3, 4.5)], ["published", "this study's tolerance"])
    assert marked(between=[4, 5], tolerance=None) == ([], ["published range"])


def test_a_closure_is_moved_to_the_outbreaks_and_a_published_peak_is_marked():
    time = np.linspace(0, 10, 21)
    bell = np.exp(-((time - 5) ** 2))
    band = {f"major_infected{end}": bell for end in ("", "_low", "_high")}
    tables = {
        "t": Table.of({"outbreak_probability": [1.0]}),
        "t.curves": Table.of({"time": time, "infected": bell} | band, "time"),
        "m.curves": Table.of(
            {"closure": "c", "time": time - 2, "infected": bell}, "closure", "time"
        ),
        "m": Table.of({"closure": ["c"], "time_shift": 2.0}, "closure"),
    }
    peak = [
        Published(claim=claim(column=f"major_peak_{name}", published=value))
        for name, value in (("time", 4), ("infected", 0.9))
    ]
    for align, expected in ((True, 5), (False, 3)):
        keys = {"simulation": "t", "mean_field": "m", "align": align}
        (axes,) = drawn("curves", keys, peak, tables).axes
        x, y = axes.lines[1].get_data()
        assert np.asarray(x)[np.argmax(y)] == expected
        assert marks(axes) == [(4, 0.9)]


def test_a_heat_map_spaces_numbers_by_their_values():
    keys = {
        "table": "t",
        "x": "rate",
        "y": "scenario",
        "value": "size",
        "where": {"network": "city"},
    }
    edges = drawn("heat_map", keys).axes[0].collections[0].get_coordinates()[0, :, 0]
    assert edges.tolist() == pytest.approx([0.15, 0.25, 0.45, 0.75])


@pytest.mark.parametrize(("lowest", "limits"), [(-1, (-4, 4)), (-0.1, (-0.1, 4)), (1, (1, 4))])
def test_a_heat_map_of_both_signs_is_centred_on_zero(lowest, limits):
    table = Table.of({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "lead": [lowest, 2, 3, 4]}, "a", "b")
    keys = {"table": "t", "x": "a", "y": "b", "value": "lead"}
    assert drawn("heat_map", keys, tables={"t": table}).axes[0].collections[0].get_clim() == limits


@pytest.mark.parametrize("ends", [(0.63, 1.07), (0.2, 0.6), (0.011, 0.16), (3, 900), (1, 1e6)])
def test_a_logarithmic_axis_has_ticks_where_the_data_lie(ends):
    table = Table.of({"rate": ends, "size": ends}, "rate")
    (axes,) = drawn("sweep", SWEEP | {"log": ["x", "y"]}, tables={"t": table}).axes
    for ticks in (axes.get_xticks(), axes.get_yticks()):
        assert sum(ends[0] * 0.999 <= tick <= ends[1] * 1.001 for tick in ticks) >= 3


def test_long_and_short_series_are_drawn_alike():
    sizes = {"network": ["few"] * 5 + ["many"] * 80, "rate": [*range(5), *range(80)], "size": 1.0}
    (axes,) = drawn("sweep", SWEEP, tables={"t": Table.of(sizes, "network", "rate")}).axes
    assert len({line.get_marker() for line in axes.lines} - {"None", None}) == 2


@pytest.mark.parametrize("columns", [1, 2, 3, 4])
def test_long_labels_stay_inside_their_panel(columns):
    words = "Mean outbreak with nobody immune, as a share of all"
    keys = {
        "panel": ["network", "scenario"],
        "columns": columns,
        "x_label": words,
        "y_label": words,
    }
    figure = drawn("sweep", SWEEP | keys)
    for axes in figure.axes:
        for label in filter(lambda each: each.get_text(), (axes.xaxis.label, axes.yaxis.label)):
            assert figure.bbox.padded(1).contains(*label.get_window_extent().p0)
            assert figure.bbox.padded(1).contains(*label.get_window_extent().p1)


def test_a_study_sets_the_order_the_words_and_the_marks(run):
    folder = run(STUDY)
    texts = re.findall(r"<!-- (.*) -->", (folder / "figures/sizes.svg").read_text())
    titles = [text for text in texts if text.startswith("(")]
    assert titles == [
        "(a) West End, none",
        "(b) West End, half",
        "(c) east, none",
        "(d) east, half",
    ]
    assert {"Share ever ill", "Transmission rate τ (per day)", "published"} <= set(texts)
    pdf = (folder / "figures/sizes.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"CreationDate" not in pdf
    resolved = (folder / "study.yaml").read_text()
    assert resolved.index("  west: {") < resolved.index("  east: {")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("y: duration, published: true", "published: no claim gives a value"),
        ("order: {scenario: [nome]}", "order.scenario: no row has scenario nome"),
        ("order: {scenaro: [none]}", "Did you mean 'scenario'"),
    ],
)
def test_mistakes(plan, keys, message):
    with pytest.raises(InputError, match=message):
        plan(
            STUDY.replace("kind: sweep,", f"kind: sweep, {keys},").replace(
                "y: duration", "y: major_duration"
            )
        )


@pytest.mark.parametrize(
    ("keys", "ending"),
    [
        ({}, "Only 5.5% of the runs are major for none."),
        ({"where": {"scenario": "none"}}, "Only 5.5% of the runs are major."),
        ({"where": {"scenario": "both"}}, "set times."),
        ({"runs": "all"}, "nine in ten of them."),
    ],
)
def test_a_curve_that_stands_for_few_runs_says_so(keys, ending):
    curves = pd.DataFrame(itertools.product(["both", "none"], [0, 1]), columns=["scenario", "time"])
    names = [f"{a}infected{b}" for a in ("", "major_") for b in ("", "_low", "_high")]
    summary = pd.DataFrame({"scenario": ["both", "none"], "outbreak_probability": [0.9, 0.055]})
    tables = {
        "s.curves": Table(curves.assign(**dict.fromkeys(names, 1.0)), tuple(curves)),
        "s": Table(summary, ("scenario",)),
    }
    figure = FIGURES["curves"].parse({"simulation": "s"} | keys)
    with new_canvas(figure.presentation()) as canvas:
        assert figure.draw(canvas, tables).endswith(ending)


def test_a_legend_leaves_out_a_series_without_points():
    rows = {"scenario": list("aabbcc"), "price": [1, 2] * 3, "cost": [np.nan, np.nan, 1, 2, 3, 4]}
    tables = {"t": Table.of(rows, "scenario", "price")}
    with new_canvas() as canvas:
        Sweep(table="t", x="price", y=["cost"]).draw(canvas, tables)
        canvas.finish()
    assert [text.get_text() for text in canvas.figure.legends[0].texts] == ["b", "c"]
    assert heading("outcomes.price") == "Price"


@pytest.mark.parametrize("inches", [1.5, 2.2, 6])
@pytest.mark.parametrize("days", [20, 35, 80])
def test_dates_do_not_overlap_on_a_narrow_axis(inches, days):
    axes = Figure(figsize=(inches, 2)).add_axes((0, 0.2, 1, 0.8), xlim=(0, days))
    axes.tick_params(labelsize=8)
    show_dates(axes, datetime(2024, 3, 3))
    axes.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
    assert len(boxes) >= 2
    assert all(one.x1 < other.x0 for one, other in itertools.pairwise(boxes))


def test_a_numbered_key_stands_apart_from_its_value():
    assert describe_labels({"interventions.0.delay": 3}) == "delay of intervention 1 = 3"
