import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_hex
from sweeps import MODEL, resolved, run

from kappatrace.config._plot_sections import SweepPlot
from kappatrace.config._section import filled
from kappatrace.plotting._sweeps import sweep

P, BETA = {"start": 0, "stop": 1, "points": 6}, {"start": 0.1, "stop": 1, "points": 6}
MODES, DIRECTIONS = ["one-step", "recursive"], ["backward", "forward", "full"]
LAWS = [{"law": "poisson", "mean": 8}, {"law": "negative_binomial", "mean": 8, "dispersion": 0.5}]


@pytest.fixture
def drawn(draw):
    def drawn(width_mm=180, **keys):
        return draw(sweep, run(**keys), filled(SweepPlot, resolved(**keys)), width_mm=width_mm)

    return drawn


def legend(figure):
    return [" ".join(text.get_text().split()) for text in figure.legends[0].get_texts()]


def curves(axes):
    return [line for line in axes.lines if len(line.get_xdata()) > 100]


def panels(figure):
    return [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]


def notes(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def test_categories_are_smooth_lines_in_one_panel(drawn):
    figure = drawn(vary={"p": P, "degree": LAWS})
    (axes,) = figure.axes
    assert legend(figure) == ["Poisson, mean 8", "negative binomial, mean 8, k = 0.5"]
    poisson, uneven = curves(axes)
    assert poisson.get_color() != uneven.get_color()
    assert poisson.get_linestyle() != uneven.get_linestyle()
    table = run(vary={"p": P, "degree": LAWS[:1]})
    assert np.interp(table.p, *poisson.get_data()) == pytest.approx(table.reproduction_number)
    assert [1, 1] in [list(line.get_ydata()) for line in axes.lines], "the threshold"
    assert not notes(figure)


def test_simulation_takes_its_lines_colour_and_its_peak_is_explained(drawn):
    settings = {"simulate": True, "simulation": {"nodes": 200, "runs": 3}}
    vary = {"p": [0, 0.2], "sigma": [0.5, 1]}
    figure = drawn(
        model=MODEL | {"mode": "one-step"}, vary=vary, quantities="peak_prevalence", **settings
    )
    (axes,) = figure.axes
    assert legend(figure)[0] == r"diagnosis rate $\sigma$ = 0.5"
    points = {
        to_hex(bars.lines[0].get_color()): bars.lines[0].get_ydata() for bars in axes.containers
    }
    low, high = (points[to_hex(line.get_color())].mean() for line in curves(axes)[::-1])
    assert low < high
    assert "mean of each run's own peak" in notes(figure)


def test_maps_diverge_around_the_threshold_with_labelled_contours(drawn):
    figure = drawn(vary={"p": P, "beta": BETA}, quantities=["reproduction_number", "growth_rate"])
    for axes, centre, label in zip(
        panels(figure), (1, 0), ("$R = 1$", r"$\lambda = 0$"), strict=True
    ):
        (mesh,) = (c for c in axes.collections if isinstance(c, QuadMesh))
        assert mesh.norm(centre) == 0.5 and mesh.cmap.name == "RdBu_r"
        assert label in [text.get_text() for text in axes.texts] and len(axes.texts) > 1


def test_the_plot_section_decides(drawn):
    beta = BETA | {"log": True}
    plot = {
        "x": "beta",
        "hue": "p",
        "row": "mode",
        "col": "direction",
        "log_x": True,
        "log_y": True,
    }
    plot |= {"title": r"$5 or $\nonsense", "time_unit": "days"}
    vary = {"p": [0, 1], "beta": beta, "mode": MODES, "direction": DIRECTIONS}
    figure = drawn(vary=vary, plot=plot)
    last = figure.axes[-1]
    assert last.get_subplotspec().get_geometry()[:2] == (2, 3)
    assert last.get_title("left").endswith("recursive; full") and len(curves(last)) == 2
    assert (last.get_xscale(), last.get_yscale()) == ("log", "log")
    assert last.get_xlabel().split() == [r"contact", r"rate", r"$\beta$", r"(per", r"day)"]
    assert figure.get_suptitle() == r"\$5 or \$\nonsense"


def test_a_users_file_name_stays_text(drawn, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / r"_$\x^$.csv").write_text("degree\n3\n4\n")
    figure = drawn(vary={"p": P, "degree": [{"law": "empirical", "file": r"_$\x^$.csv"}, LAWS[0]]})
    assert legend(figure)[0] == r"degrees from _\$\x^\$.csv"


def test_where_theory_has_no_answer_the_figure_has_the_simulation_and_the_reason(drawn):
    settings = {"simulate": True, "simulation": {"nodes": 200, "runs": 3}}
    figure = drawn(vary={"tracing_delay": [1, 2]}, quantities="final_size", **settings)
    assert not curves(figure.axes[0]) and len(figure.axes[0].containers) == 1
    assert "message passing does not cover tracing_delay" in notes(figure)


@pytest.mark.parametrize("width_mm", [85, 180])
@pytest.mark.parametrize(
    ("keys", "count"),
    [
        ({"vary": {"p": [0.5]}}, 1),
        (
            {"vary": {"direction": DIRECTIONS, "degree": LAWS}, "theories": ["exact", "published"]},
            2,
        ),
        ({"vary": {"degree": LAWS}, "quantities": ["growth_rate", "critical_probability"]}, 2),
        (
            {"vary": {"p": P, "beta": BETA, "mode": MODES}, "plot": {"title": "A long title " * 6}},
            2,
        ),
        ({"vary": {"p": P, "sigma": [1, 2], "mode": MODES, "degree": LAWS}}, 4),
        ({"vary": {"p": P, "beta": BETA, "sigma": [1, 2], "mode": MODES}}, 4),
        ({"vary": {"tracing_delay": [0, 1], "delay_stages": [1, None]}}, 1),
    ],
)
def test_sweeps_of_one_to_four_axes_are_readable(drawn, keys, count, width_mm):
    assert len(panels(drawn(width_mm, **keys))) == count


def test_tiny_numbers_are_typeset_as_powers_of_ten(drawn):
    (axes,) = drawn(vary={"beta": [1e-8, 2e-8, 3e-8]}).axes
    assert r"\times\mathdefault{10^{−8}}" in axes.xaxis.offsetText.get_text().replace("-", "−")
