"""Figures that a config declares, their style, and the check that they can be drawn."""

import re
from itertools import pairwise

import matplotlib.colors
import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager

from helpers import config, project_of, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow.config.schema import Style
from ofbm_workflow.reporting import draw, page
from ofbm_workflow.reporting.catalogue import items_of
from ofbm_workflow.reporting.style import styled
from plugin_helpers import registered, write

BY_N = {"y": "rejection_rate", "x": "n_samples", "colour": "method", "panels": "scenario"}
STUDY = {"sample_sizes": [1024, 2048], "methods": ["chi2", {"use": "pair", "name": "mine"}]}


@pytest.fixture
def drawn(monkeypatch):
    """Each figure as it is saved, by name."""
    figures, save = {}, draw._save
    monkeypatch.setattr(draw, "NothingToShowError", ())
    monkeypatch.setattr(
        draw,
        "_save",
        lambda figure, paths, *rest: figures.update({paths[0].stem: figure}) or save(figure, paths, *rest),
    )
    return figures


def footnote(figure):
    return " ".join(text.get_text() for text in figure.texts)


def test_a_declared_figure_shows_the_summarys_numbers(tmp_path, drawn):
    figures = {
        "by_n": BY_N | {"where": {"alpha": 0.1}, "labels": {"y": "Power", "mine": "My test", "split": "Two groups"}},
        "paired": {"y": "rejection_rate_difference", "x": "scenario", "where": {"n_samples": "2^11"}},
        "table_of_bias": {"y": "bias", "x": "n_samples", "colour": "index"},
    }
    results = results_of(tmp_path, config(**STUDY, figures=figures, baseline="chi2"), figures=True)
    numbers = pd.read_csv(tmp_path / "s/figures/by_n.csv").sort_values(["cell", "method"])
    expected = results.summary.query("quantity == 'rejection_rate' and alpha == 0.1")
    assert numbers[["x", "y", "standard_error"]].to_numpy() == pytest.approx(
        expected[["n_samples", "value", "standard_error"]].to_numpy(), rel=1e-5
    )
    first, second = drawn["by_n"].axes
    assert (first.get_ylabel(), second.get_title(), second.lines[1].get_label()) == ("Power", "Two groups", "My test")
    assert list(second.lines[0].get_ydata()) == list(
        expected.query("scenario == 'split' and method == 'chi2'")["value"]
    )
    assert list(pd.read_csv(tmp_path / "s/figures/paired.csv")["x"]) == ["equal", "split"]
    assert len(drawn["table_of_bias"].axes) == 2  # no line joins two scenarios


def test_the_standard_set_with_a_baseline_and_n_as_an_axis(tmp_path, drawn):
    scenarios = {"equal": {"hurst": [0.7] * 3}, "split": {"hurst": [0.6, 0.8, 0.8]}}
    run_here(
        tmp_path, config(**STUDY, scenarios=scenarios, baseline="chi2", outputs="standard", replicates=20), figures=True
    )
    assert {"power", "corrected_power", "contrasts", "bias", "coverage"} <= set(drawn)
    assert set(pd.read_csv(tmp_path / "s/figures/power.csv")["x"]) == {1024, 2048}
    assert "mine − chi2" in (tmp_path / "s/tables/table_contrasts.md").read_text()


def test_a_method_keeps_its_colour_in_every_study(tmp_path, drawn):
    settings = config(**STUDY, figures={"one": BY_N})
    other = config(methods=[{"use": "chi2", "name": "another"}, *STUDY["methods"][::-1], "sort"], figures={"two": BY_N})
    run_here(tmp_path, {"studies": settings["studies"] | {"t": other["studies"]["s"]}}, figures=True)
    one, two = ({line.get_label(): line.get_color() for line in drawn[name].axes[0].lines} for name in ("one", "two"))
    assert one.items() < two.items()
    assert len(set(two.values())) == len(two)


def test_style_and_matplotlibrc(tmp_path, drawn, monkeypatch):
    (tmp_path / "matplotlibrc").write_text(
        "figure.facecolor: yellow\nfont.size: 14\nsavefig.dpi: 100\naxes.spines.top: True\n"
    )
    monkeypatch.chdir(tmp_path)
    figures = {"own": BY_N, "narrow": BY_N | {"width": 3.5, "font": "serif", "font_size": 7, "footnote": "Mine."}}
    settings = config({"style": {"width": 7, "footnote": False}}, **STUDY, figures=figures)
    run_here(tmp_path, settings, figures=True, pictures=True)
    own, narrow = (matplotlib.image.imread(tmp_path / f"s/figures/{name}.png") for name in figures)
    assert (own.shape[1], narrow.shape[1]) == (700, 350)
    assert np.array_equal(own[0, 0], matplotlib.colors.to_rgba("yellow"))
    assert drawn["own"].axes[0].spines["top"].get_visible()
    assert [drawn[name].axes[0].xaxis.label.get_size() for name in figures] == [14, 7]
    assert [footnote(drawn[name]) for name in figures] == ["", "Mine."]
    assert re.search(rb"DejaVuSerif", (tmp_path / "s/figures/narrow.pdf").read_bytes())


def test_quick_size_is_marked_even_without_a_footnote(tmp_path, drawn):
    run_here(tmp_path, config({"size": "quick"}, figures={"f": BY_N}, style={"footnote": False}), figures=True)
    assert "QUICK SIZE" in footnote(drawn["f"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"outputs": "dip"}, "key 'outputs': The set 'dip' needs a scenario with the method dip and a swept `gap`"),
        ({"outputs": "graph"}, "needs a scenario with the method graph"),
        ({"outputs": "standrad"}, "Did you mean 'standard'"),
        ({"figures": {"f": BY_N | {"y": "rejection"}}}, "figure 'f', key 'y'.*Did you mean 'rejection_rate'"),
        ({"figures": {"f": BY_N | {"y": "ari"}}}, "Unknown quantity 'ari'"),
        ({"figures": {"f": BY_N | {"y": "rmse_difference"}}}, "needs a `baseline`"),
        ({"figures": {"f": BY_N | {"x": "gap"}}}, "key 'x': Unknown column 'gap'"),
        ({"figures": {"f": BY_N | {"where": {"scenario": "splt"}}}}, "There are: equal, split"),
        ({"figures": {"f": BY_N | {"color": "method"}}}, "Did you mean 'colour'"),
        ({"figures": {"f": BY_N | {"labels": {"chi2": "$\\chii$"}}}}, "not mathematics"),
        ({"figures": {"f": {"y": "rmse"}}}, "'x' is missing"),
        ({"figures": {"../f": BY_N}}, "unsafe as a path"),
        ({"figures": {"f": BY_N | {"log": "y", "limits": {"y": [0, 1]}}}}, "positive ones"),
        ({"figures": {"f": {"use": "powr"}}}, "Unknown figure 'powr'. Did you mean 'power'"),
        ({"figures": {"f": {"use": "power", "y": "rmse"}}}, "'y' is not a parameter"),
        ({"tables": {"t": {"rows": "n_samples"}}}, "table 't': The key 'value' is missing"),
        ({"tables": {"t": {"value": "rmse", "rows": "N"}}}, "table 't', key 'rows': Unknown column 'N'"),
        ({"statistics": "chi2"}, "is a test, and belongs under `methods`"),
        ({"style": {"font": "No Such Face"}}, "Unknown font"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_simulating(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        project_of(tmp_path, config(**changes))


def test_an_item_that_does_not_fit_is_left_out_with_a_word(tmp_path):
    said = []
    project = project_of(tmp_path, config(outputs="sort", methods=["sort"]), say=said.append)
    assert [item.name for item in items_of(project.studies["s"])] == ["fig2", "fig4", "table1", "table2"]
    assert said == ["Study 's' leaves out fig3, which needs a scenario with the method example."]


def test_log_axes_limits_and_height(tmp_path, drawn):
    figure = {"y": "bias", "x": "n_samples", "colour": "index", "log": "y", "limits": {"y": [1e-3, 1]}, "height": 2}
    results = results_of(tmp_path, config(**STUDY, figures={"f": figure}), figures=True)
    ax = drawn["f"].axes[0]
    assert (ax.get_yscale(), ax.get_ylim(), drawn["f"].get_figheight()) == ("log", (1e-3, 1), 2)
    hidden = (results.summary.query("quantity == 'bias'")["value"] <= 0).sum()
    assert f"cannot show {hidden} points" in footnote(drawn["f"])


def test_dots_and_whiskers_are_the_summarys(tmp_path, drawn):
    run_here(
        tmp_path,
        config(methods=STUDY["methods"], figures={"f": {"y": "rejection_rate", "x": "scenario"}}),
        figures=True,
    )
    numbers = pd.read_csv(tmp_path / "s/figures/f.csv")
    whiskers = [ends[:, 1] for lines in drawn["f"].axes[0].collections for ends in lines.get_segments()]
    assert np.array(whiskers) == pytest.approx(numbers[["low", "high"]].to_numpy(), abs=1e-5)


def test_a_leading_underscore_stays_in_the_legend_and_a_missing_letter_is_reported(tmp_path, drawn, capsys):
    methods = [{"use": "chi2", "name": "_mine"}, {"use": "pair", "name": "Жχ\U00013000"}]
    run_here(
        tmp_path, config(**STUDY | {"methods": methods}, figures={"f": BY_N | {"font": "STIXGeneral"}}), figures=True
    )
    assert "\u200b_mine" in [text.get_text() for text in drawn["f"].legends[0].texts]
    assert "_mine" in set(pd.read_csv(tmp_path / "s/figures/f.csv")["series"])
    hieroglyph = any(
        font_manager.get_font(f.fname).get_char_index(0x13000)
        for f in font_manager.fontManager.ttflist
        if "Last" not in f.name
    )
    assert ("figure f of study s: The font STIXGeneral lacks \U00013000, and" in capsys.readouterr().err) != hieroglyph


def test_a_declared_table_has_methods_in_columns(tmp_path):
    tables = {"errors": {"value": "rmse", "rows": "n_samples", "columns": "method", "labels": {"eigen": "λ_1 & co"}}}
    summary = results_of(
        tmp_path, config(**STUDY, estimators=["eigen_bc", "eigen"], tables=tables), figures=True
    ).summary
    table = pd.read_csv(tmp_path / "s/tables/errors.csv")
    assert list(table) == ["scenario", "Sample size N", "eigen_bc", "λ_1 & co"]
    assert list(table["scenario"] + table["Sample size N"]) == ["equal2¹⁰", "equal2¹¹", "split2¹⁰", "split2¹¹"]
    expected = summary.query("quantity == 'rmse' and method == 'eigen_bc'")
    assert list(table["eigen_bc"]) == [f"{row.value:.3f} ({row.standard_error:.3f})" for row in expected.itertuples()]
    text = (tmp_path / "s/tables/errors.tex").read_text()
    assert "{llrr}\n\\toprule\nscenario & Sample size N & eigen\\_bc & $\\lambda$\\_1 \\& co \\\\\n\\midrule" in text


def test_long_row_labels_stay_on_the_page_and_the_ticks_beside_them_apart(tmp_path):
    with styled(Style(), {}):
        figure = page.blank(2)
        for ax in figure.subplots(1, 3, sharey=True):
            ax.set_xlim(0, 0.0108)
            ax.set_yticks([0.5], ["m = 10, octaves = 3–7, N = 2¹²"])
        draw._save(figure, [tmp_path / "f.png", tmp_path / "f.csv"], "6 replicates per setting.", Style())
        figure.draw_without_rendering()
        ticks = [
            label for ax in figure.axes for label in ax.get_xticklabels() if 0 <= label.get_position()[0] <= 0.0108
        ]
        boxes = [label.get_window_extent() for label in ticks]
    assert matplotlib.image.imread(tmp_path / "f.png")[:, [0, -1]].min() == 1  # both edges are white
    assert len(boxes) >= 6
    assert min(right.x0 - left.x1 for left, right in pairwise(boxes)) > boxes[0].width / 4


def test_panels_have_letters_and_a_note_speaks_of_what_is_drawn(tmp_path, drawn):
    by_scenario = {"y": "rmse", "x": "n_samples", "panels": "scenario"}
    figures = {name: by_scenario | {"where": {"method": name}} for name in ("eigen", "univariate")}
    figures["eigen"]["letters"] = False
    run_here(tmp_path, config(estimators=["eigen", "univariate"], figures=figures), figures=True)
    assert [text.get_text() for ax in drawn["univariate"].axes for text in ax.texts] == ["(a)", "(b)"]
    assert not any(ax.texts for ax in drawn["eigen"].axes)
    assert ["scored against the sources" in footnote(drawn[name]) for name in figures] == [False, True]


def test_a_note_counts_the_failures_of_the_methods_that_are_drawn(tmp_path, drawn):
    source = "from ofbm_core import NumericalError\ndef fail():\n    raise NumericalError('No.')\n"
    write(tmp_path, {"mine.py": source + registered("fail()")})
    figures = {"both": BY_N | {"labels": {"f": "Mine"}}, "one": BY_N | {"where": {"method": "chi2"}}}
    run_here(tmp_path, config({"plugins": "mine.py"}, methods=["chi2", "f"], figures=figures), figures=True)
    assert "12 replicates of Mine failed" in footnote(drawn["both"])
    assert "failed" not in footnote(drawn["one"])


def test_outputs_may_list_several_sets(tmp_path):
    study = project_of(tmp_path, config(outputs=["sort", "standard"], methods=["sort"])).studies["s"]
    names = [item.name for item in items_of(study)]
    assert names[:4] == ["fig2", "fig4", "table1", "table2"]
    assert {"scores", "table_timings"} < set(names[4:])
