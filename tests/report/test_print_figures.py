"""Figures for a paper: distributions, formulas, fixed widths and composites."""

import itertools
import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image

import contagio
from contagio import ContagioWarning, InputError
from contagio.api.plotting import draw
from contagio.base.table import Table, stack
from contagio.report.figures.canvas import new_canvas
from contagio.report.figures.distribution import bin_edges
from contagio.report.figures.recipe import Recipe

pytestmark = pytest.mark.filterwarnings("error::contagio.ContagioWarning")
STUDY = """
    default_figures: false
    networks:
      town: {generator: complete, nodes: 30}
    simulations:
      flu:
        model: SIR
        recovery_rate: 2
        replicates: 10
        scenarios: {slow: {}, fast: {recovery_rate: 4}}
        sweep: {transmission_rate: [0.1, 0.2, 0.4]}
    figures:
      sizes: {kind: sweep, simulation: flu, x: transmission_rate, panel: scenario}
      spread: {kind: distribution, simulation: flu, style: box}
"""


def runs(**values):
    parts = (Table.of({"replicate": range(len(v)), "v": v}, "replicate") for v in values.values())
    return stack(
        part.labelled({"scenario": name}) for name, part in zip(values, parts, strict=True)
    )


def drawn(table, kind="distribution", **keys):
    """The figure, and its caption."""
    keys = {"table": "t", "y": "v"} | keys
    figure = draw({"kind": kind} | keys, {"t": table}, None)
    recipe = Recipe(kind=kind, figure=keys, tables=["t"], presentation={})
    with new_canvas() as canvas:
        return figure, recipe.draw(canvas, {"t": table})


def ticks(axes):
    return [" ".join(label.get_text().split()) for label in axes.get_xticklabels()]


GAPPY = runs(none=[1, 2, 3, 4.0], masks=[2, np.nan, np.nan, np.inf], closed=[np.nan] * 4)


def test_an_ecdf_ends_at_the_share_of_runs_that_have_a_value():
    figure, caption = drawn(GAPPY, style="ecdf")
    none, masks, closed = figure.axes[0].lines
    assert none.get_xydata()[1:5].tolist() == [[1, 0.25], [2, 0.5], [3, 0.75], [4, 1]]
    assert [line.get_ydata()[-1] for line in (masks, closed)] == [0.25, 0]
    assert masks.get_xdata()[-1] >= 4
    assert "ends below 1: 3 of 4 (masks), 4 of 4 (closed)" in caption


@pytest.mark.parametrize("style", ["violin", "box", "histogram"])
def test_other_styles_say_how_many_runs_are_missing(style):
    figure, caption = drawn(GAPPY, style=style)
    if style == "histogram":
        assert figure.axes[0].get_title().split() == ["(0,", "3,", "4", "missing)"]
    else:
        assert ticks(figure.axes[0]) == ["none", "masks (3 missing)", "closed (4 missing)"]
    assert "3 of 4 (masks), 4 of 4 (closed)" in caption
    assert "no value" not in drawn(runs(none=[1, 2.0]), style=style)[1]


@pytest.mark.parametrize("style", ["violin", "box", "ecdf", "histogram"])
@pytest.mark.parametrize("values", [[np.nan] * 2, [0.0], [3, 3], [True, False], [-1.5, 0.0]])
@pytest.mark.parametrize("log", [False, True])
def test_any_values_can_be_drawn(style, values, log):
    axis = "y" if style in ("violin", "box") else "x"
    figure = draw(
        {"kind": "distribution", "table": "t", "y": "v", "style": style, "log": [axis] * log},
        {"t": runs(none=values)},
        None,
    )
    figure.draw_without_rendering()
    assert getattr(figure.axes[0], f"get_{axis}label")() == "V"


def test_a_logarithmic_axis_counts_the_zeros_that_it_cannot_show():
    figure, caption = drawn(runs(none=[0, 0, 1, 10, 100]), style="box", log="y")
    assert figure.axes[0].get_yscale() == "log"
    assert re.search("no value above 0.*2 of 5", caption)


def test_violins_end_at_the_extremes_and_boxes_at_the_quartiles():
    values = np.random.default_rng(1).beta(0.3, 0.3, 200)
    outline = drawn(runs(none=values))[0].axes[0].collections[0].get_paths()[0].vertices[:, 1]
    assert [outline.min(), outline.max()] == pytest.approx([values.min(), values.max()])
    box = drawn(runs(none=values), style="box")[0].axes[0].patches[0].get_path().vertices[:, 1]
    assert [box.min(), box.max()] == pytest.approx(np.quantile(values, [0.25, 0.75]))


@pytest.mark.parametrize("step", [1, 800, 1 / 34])
@pytest.mark.parametrize("count", [5, 40, 41, 97, 1000])
def test_bins_hold_equally_many_possible_values(step, count):
    values = step * np.arange(3, 3 + count)
    held = np.histogram(values, edges := bin_edges(values, False))[0]
    assert held.sum() == count
    assert len(set(held[:-1])) == 1
    assert edges / step % 1 == pytest.approx(0.5)


def test_a_histogram_shows_shares_of_all_runs_in_every_panel():
    table = runs(none=[1, 1, 2, np.nan], masks=[2, 2, 2, 2])
    left, right = drawn(table, style="histogram", panel="scenario")[0].axes
    outline = left.collections[0].get_paths()[0].vertices
    assert (set(outline[:, 0]), set(outline[:, 1])) == ({0.5, 1.5, 2.5}, {0, 0.25, 0.5})
    assert (left.get_ylabel(), right.get_ylabel()) == ("Share of runs", "")


@pytest.mark.parametrize("keys", [("replicate", "group"), ("group", "replicate")])
def test_groups_and_scenarios_are_never_pooled(keys):
    own = {"replicate": [0, 0, 1, 1], "group": ["young", "old"] * 2, "v": [1, 5, 2, 6]}
    table = Table.of(own, *keys).labelled({"scenario": "none"}, {"scenario": "masks"})
    figure, caption = drawn(table, style="box")
    assert (ticks(figure.axes[0]), len(figure.axes[0].patches)) == (["young", "old"], 4)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["none", "masks"]
    assert "over the runs" in caption
    assert len(drawn(table, style="box", x="scenario", colour=[])[0].axes) == 2


def test_planning_imports_no_slow_library_that_only_a_job_needs():
    code = "import sys, contagio.workflow.plan, contagio.api.plotting; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"seaborn", "scipy.stats", "scipy.optimize"}.isdisjoint(imported)


POINTS = Table.of(
    {"size": [2] * 3 + [3] * 3, "x": [1, 10, 100] * 2, "v": [2, 20, 200, 3, 30, 300.0]}, "size", "x"
)


def formula_lines(axes):
    return [line for line in axes.lines if len(line.get_xdata()) > 100]


@pytest.mark.parametrize("kind", ["sweep", "scatter"])
@pytest.mark.parametrize("log", [[], ["x", "y"]])
def test_a_formula_is_smooth_and_takes_each_series_constants(kind, log):
    figure, caption = drawn(POINTS, kind, x="x", colour="size", formula="size * x", log=log)
    for size, line in zip((2, 3), formula_lines(figure.axes[0]), strict=True):
        x, y = line.get_data()
        assert y == pytest.approx(size * x)
        along = np.log(x) if log else x
        assert (x[0], x[-1]) == (1, 100)
        assert np.diff(along).max() < np.ptp(along) / 300
    assert "The formula is size * x." in caption


def test_a_pole_breaks_the_line_and_leaves_the_points_in_view():
    axes = drawn(POINTS, "sweep", x="x", formula="1000 / (x - 50.01)")[0].axes[0]
    (line,) = formula_lines(axes)
    assert np.isnan(line.get_ydata()).sum() == 1
    assert np.ptp(axes.get_ylim()) < 1000


def test_a_formula_refuses_what_changes_along_a_series():
    with pytest.raises(InputError, match="formula: 'size' changes along a series"):
        drawn(POINTS, "scatter", x="x", formula="size * x")


@pytest.mark.slow
def test_a_formula_names_the_parameters_of_each_scenario_and_network(run):
    formula = "transmission_rate * nodes / recovery_rate"
    study = STUDY.replace("panel: scenario}", f"panel: scenario, formula: {formula}}}")
    figure = contagio.load(run(study)).figure("sizes")
    for recovery, axes in zip((2, 4), figure.axes, strict=True):
        x, y = formula_lines(axes)[0].get_data()
        assert y == pytest.approx(30 * x / recovery)
    town, sweep = contagio.generate("complete", nodes=30), {"transmission_rate": [0.01, 0.02]}
    out = contagio.simulate(town, "SIR", recovery_rate=2, replicates=3, sweep=sweep)
    x, y = formula_lines(out.plot("sweep", formula=formula).axes[0])[0].get_data()
    assert y == pytest.approx(15 * x)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("{kind: sweep, table: flu, x: transmission_rate, formula: recovery_rat}",
         "formula: unknown name 'recovery_rat'. Did you mean 'recovery_rate'"),
        ("{kind: sweep, table: flu, x: scenario, formula: 1}", "formula: needs numbers"),
        ("{kind: sweep, table: flu, x: transmission_rate, formula: 2^2}", r"write \*\*"),
        ("{kind: scatter, table: flu, x: attack_rate, y: replicates, formula: recovery_rate}",
         "'recovery_rate' changes along a series"),
        ("{kind: distribution, simulation: flu, y: atack_rate}", "Did you mean 'attack_rate'"),
        ("{kind: distribution, simulation: flu, log: x}", "up the side; write y"),
        ("{kind: degrees, width: 86}", "such as 86mm"),
        ("{kind: degrees, width: 86cm}", "from 40mm to 600mm"),
        ("{kind: composite, of: [sizes, spred]}", "of.1: unknown figure 'spred'. Did you mean"),
        ("{kind: composite, of: [sizes, mine]}", "break the circle"),
        ("{kind: composite, of: b}\n      b: {kind: composite, of: mine}", "break the circle"),
        ("{kind: composite, of: playback}", "moves"),
        ("{kind: composite, of: sizes, where: {scenario: slow}}", "give it to one of the parts"),
    ],
)  # fmt: skip
def test_mistakes_are_refused_before_any_work(plan, keys, message):
    with pytest.raises(InputError, match=rf"line 1[56]: figures\..*{message}"):
        plan(f"{STUDY}      mine: {keys}\n")


def assert_fit_to_print(figure):
    """Of all text that is drawn, found apart from the code that fits it."""
    drawn, original = [], Text.draw

    def note(text, renderer):
        if text.get_visible() and text.get_text():
            drawn.append((text, text.get_window_extent(renderer).frozen()))
        original(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", note)
        figure.draw_without_rendering()
    page = figure.bbox.padded(1)
    assert min(text.get_fontsize() for text, _ in drawn) >= 7
    assert [t for t, box in drawn if not (page.contains(*box.p0) and page.contains(*box.p1))] == []
    upright = [(text, box) for text, box in drawn if text.get_rotation() % 90 == 0]
    assert [(s, t) for (s, a), (t, b) in itertools.combinations(upright, 2) if a.overlaps(b)] == []


@pytest.mark.parametrize("width", ["86mm", "178mm"])
@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("sweep", {"x": "rate", "panel": "network"}),
        ("sweep", {"x": "scenario", "panel": ["network", "rate"], "columns": 2}),
        ("sweep", {"x": "rate", "panel": ["network", "scenario"], "log": ["x", "y"]}),
        ("heat_map", {"x": "scenario", "y": "rate", "value": "v"}),
        ("distribution", {"x": "scenario", "colour": "network", "style": "box"}),
    ],
)
def test_long_words_fit_a_journal_s_width(kind, keys, width):
    names = [f"close the schools for {weeks} weeks" for weeks in range(5)]
    rows = itertools.product(["the old town", "the new town"], names, [250_000, 3_000_000])
    network, scenario, rate = zip(*rows, strict=True)
    columns = {"network": network, "scenario": scenario, "rate": rate}
    table = Table.of(columns | {"v": 1e4 * np.arange(1, 21)}, *columns)
    labels = {"v": "days in hospital for each hundred thousand people"}
    keys = keys | {"kind": kind, "table": "t", "width": width, "labels": labels}
    assert_fit_to_print(draw({"y": "v"} | keys, {"t": table}, None))


def test_what_cannot_fit_is_warned_of():
    with pytest.warns(ContagioWarning, match="does not fit into 40mm.*larger `width`"):
        drawn(POINTS, "sweep", x="x", width="40mm", x_label="W" * 40)


@pytest.mark.parametrize(
    ("width", "inches"),
    [("86mm", 86 / 25.4), ("17.8 cm", 178 / 25.4), ("3.5in", 3.5), ("252pt", 3.5)],
)
def test_every_file_has_exactly_the_width(width, inches, tmp_path):
    keys = {"table": "t", "x": "x", "y": "v"}
    recipe = Recipe(kind="sweep", figure=keys, tables=["t"], presentation={"width": width})
    with new_canvas(recipe.presentation) as canvas:
        recipe.draw(canvas, {"t": POINTS})
        canvas.save(tmp_path)
    pdf = re.search(rb"MediaBox \[ 0 0 ([\d.]+)", (tmp_path / "figure.pdf").read_bytes())
    svg = re.search(r'<svg[^>]* width="([\d.]+)pt', (tmp_path / "figure.svg").read_text())
    with Image.open(tmp_path / "figure.png") as png:
        assert png.width / png.info["dpi"][0] == pytest.approx(inches, rel=1e-4)
    assert [float(pdf[1]), float(svg[1])] == pytest.approx([72 * inches] * 2)


@pytest.mark.slow
@pytest.mark.parametrize("width", ["86mm", "178mm"])
def test_a_composite_letters_its_parts_and_draws_them_as_axes(run, width):
    whole = f"{{kind: composite, of: [sizes, two], width: {width}, labels: {{slow: calm}}}}"
    folder = run(
        f"{STUDY}      whole: {whole}\n      two: {{kind: composite, of: [spread, degrees]}}\n"
    )
    results = contagio.load(folder)
    assert list(results.figures) == ["sizes", "spread", "whole", "two"]
    assert "<image" not in (folder / "figures/whole.svg").read_text()
    assert re.search(
        r"\(a\) Attack rate by.*\(b\) .*Boxes.*\(c\) Share", results.report.read_text()
    )
    figure = results.figure("whole")
    parts = [part for row in figure.subfigs for part in row.subfigs]
    assert [part.get_suptitle() for part in parts] == ["(a)", "(b)", "(c)"]
    assert [axes.get_title() for axes in figure.axes] == ["calm", "fast", "", ""]
    alone = results.figure("sizes").axes[1].lines[0]
    assert figure.axes[1].lines[0].get_xydata().tolist() == alone.get_xydata().tolist()
    assert_fit_to_print(figure)
    if width == "178mm":
        box, degrees = results.figure("two").axes
        assert box.bbox.intervaly == pytest.approx(degrees.bbox.intervaly)


def test_a_composite_s_key_follows_its_parts(plan):
    def key(study):
        files = plan(f"{study}      whole: {{kind: composite, of: sizes}}\n").studies[0].files
        return files["figures/whole.pdf"]

    assert key(STUDY) == key(STUDY.replace("style: box", "style: ecdf"))
    assert key(STUDY) != key(STUDY.replace("panel: scenario", "colour: scenario"))
    assert key(STUDY) != key(STUDY.replace("replicates: 10", "replicates: 11"))
