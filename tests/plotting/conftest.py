from itertools import combinations

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from kappatrace.config._plot_sections import Style
from kappatrace.plotting._page import Page


def assert_readable(figure, boxes):
    for text, box in boxes.items():
        assert figure.bbox.padded(1).contains(*box.min), f"{text} is clipped"
        assert figure.bbox.padded(1).contains(*box.max), f"{text} is clipped"
    inner = {text: box.padded(-1) for text, box in boxes.items()}
    for (one, box), (other, other_box) in combinations(inner.items(), 2):
        assert not box.overlaps(other_box), f"{one} overlaps {other}"
    legends = [legend.get_window_extent() for legend in figure.legends]
    for axes in figure.axes:
        assert not any(map(axes.bbox.overlaps, legends))
        assert axes.get_label() == "<colorbar>" or min(axes.bbox.size) > 0.6 * figure.dpi


@pytest.fixture
def draw(tmp_path, monkeypatch):
    """Draws a plot as PDF, checks that it can be read, and returns its figure."""
    figures, texts, save, draw_text = [], {}, Figure.savefig, Text.draw

    def note_and_draw(text, renderer):
        """An axis also keeps labels past its ends, which it does not draw."""
        if text.get_visible() and text.get_text():
            texts[text] = text.get_window_extent(renderer).frozen()
        draw_text(text, renderer)

    def save_and_check(figure, *arguments, **options):
        texts.clear()
        save(figure, *arguments, **options)
        assert texts
        figure.set_dpi(72)  # as in the PDF
        assert_readable(figure, texts)
        figures.append(figure)

    monkeypatch.setattr(Text, "draw", note_and_draw)
    monkeypatch.setattr(Figure, "savefig", save_and_check)

    def draw(plot, *arguments, **style):
        plot(Page(tmp_path / "figure.pdf", Style(**style)), *arguments)
        return figures[-1]

    return draw
