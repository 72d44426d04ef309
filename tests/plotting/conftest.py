from itertools import combinations

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from kappatrace.config._plot_sections import Style
from kappatrace.plotting._page import Page


def shown_texts(figure):
    """Matplotlib keeps tick labels past the ends of an axis, and does not draw them."""
    texts = []
    draw = Text.draw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Text, "draw", lambda text, renderer: texts.append(text) or draw(text, renderer)
        )
        figure.draw_without_rendering()
    return [text for text in dict.fromkeys(texts) if text.get_visible() and text.get_text()]


def assert_readable(figure):
    boxes = {text: text.get_window_extent() for text in shown_texts(figure)}
    for text, box in boxes.items():
        assert figure.bbox.padded(1).contains(*box.min), f"{text} is clipped"
        assert figure.bbox.padded(1).contains(*box.max), f"{text} is clipped"
    for (one, box), (other, other_box) in combinations(boxes.items(), 2):
        assert not box.padded(-1).overlaps(other_box.padded(-1)), f"{one} overlaps {other}"
    for axes in figure.axes:
        assert not any(axes.bbox.overlaps(legend.get_window_extent()) for legend in figure.legends)
        assert axes.get_label() == "<colorbar>" or min(axes.bbox.size) > 0.6 * figure.dpi


@pytest.fixture
def draw(tmp_path, monkeypatch):
    """Draws a plot as PDF, checks that it can be read, and returns its figure."""
    figures, save = [], Figure.savefig

    def save_and_check(figure, *arguments, **options):
        save(figure, *arguments, **options)
        figure.set_layout_engine("none")  # as it was saved
        assert_readable(figure)
        figures.append(figure)

    monkeypatch.setattr(Figure, "savefig", save_and_check)

    def draw(plot, *arguments, **style):
        plot(Page(tmp_path / "figure.pdf", Style(**style)), *arguments)
        return figures[-1]

    return draw
