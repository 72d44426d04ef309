import re
from functools import cache

import numpy as np
import pytest
from support import resolved_config

from figures import small_tables
from kappatrace.config._figure_sections import HomogeneousLimit
from kappatrace.config._plot_sections import Style
from kappatrace.config._section import filled
from kappatrace.plotting import (
    _control,
    _degree_laws,
    _delay,
    _epidemic,
    _growth,
    _homogeneous,
    _survival,
)
from kappatrace.steps._homogeneous import solve


@cache
def tables(folder):
    if folder == "homogeneous_limit":
        return (solve(filled(HomogeneousLimit, resolved_config()[folder])),)
    return small_tables(folder)


@pytest.mark.parametrize("style", [{"width_mm": 85}, {"width_mm": 180, "font": "sans"}], ids=str)
@pytest.mark.parametrize(
    ("plot", "folder", "count"),
    [
        (_survival.as_published, "fig5", 2),
        (_survival.with_exact, "fig5", 2),
        (_degree_laws.as_published, "exact/fig7", 1),
        (_degree_laws.with_exact, "exact/fig7", 2),
        (_growth.as_published, "fig8", 2),
        (_growth.with_exact, "fig8", 2),
        (_epidemic.as_published, "fig9", 2),
        (_epidemic.with_exact, "exact/fig9", 2),
        (_homogeneous.limit, "homogeneous_limit", 1),
        (_control.over_p, "control", 2),
        (_delay.over_the_delay, "delay", 2),
    ],
)
def test_each_is_readable_at_the_width_asked_for(draw, plot, folder, count, style, tmp_path):
    draw(plot, *tables(folder)[:count], **style)
    content = (tmp_path / "figure.pdf").read_bytes()
    width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1])
    assert width == pytest.approx(style["width_mm"] / 25.4 * 72)
    assert (b"STIX" in content) == ("font" not in style)


def test_the_font_size(draw):
    figure = draw(_growth.as_published, *tables("fig8"), font_size=14)
    assert figure.axes[0].xaxis.label.get_size() == 14


def test_the_command_line_draws_in_the_shipped_style():
    assert filled(Style, resolved_config()["style"]) == Style()


def test_later_generations_can_be_told_apart(draw):
    curves, _, steps, _ = draw(_survival.as_published, *tables("fig5")).axes
    labels = " ".join(line.get_label() for line in curves.lines)
    assert all(part in labels for part in ["simulation", "without", "first order", *"01234"])
    heights = [np.nanmax(line.get_ydata()) for line in steps.lines]
    assert steps.get_yscale() == "log" and len(heights) == 4
    assert (np.diff(np.log10(heights)) < -0.5).all()


def test_the_companions_tell_curves_by_colour_in_few_panels(draw):
    top = draw(_survival.with_exact, *tables("fig5")).axes[0]
    colours = {line.get_label(): line.get_color() for line in top.lines}
    assert len({colours["exact"], colours["published"], "black"}) == 3
    panels = draw(_epidemic.with_exact, *tables("exact/fig9")).axes
    assert len(panels) == 6 and len({line.get_color() for line in panels[2].lines}) == 2
