from helpers import plots
from helpers.book.sliders import slider_figure


def test_the_figure_follows_the_slider():
    def draw(height):
        fig, ax = plots.figure(height=1)
        ax.bar(0, height)
        return fig

    slider, image, _ = slider_figure(draw, "Height", [1, 2], 1, "A bar").children
    first = bytes(image.value)
    slider.value = 2
    assert bytes(image.value) != first
    slider.value = 1
    assert bytes(image.value) == first
