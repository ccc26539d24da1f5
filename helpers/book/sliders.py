"""A figure that follows a slider in JupyterLab, and stands still on a page of the book."""

import html
from collections.abc import Callable, Sequence
from typing import Any

from IPython.display import display

from helpers.plots.style import png, show
from helpers.progress import is_static


def slider_figure(draw: Callable[[Any], Any], label: str, options: Sequence[Any], start: Any, caption: str) -> Any:
    """A widget that shows `draw(option)` as its slider moves. All are drawn first, so that it answers at once."""
    import ipywidgets as widgets

    slider = widgets.SelectionSlider(
        options=list(options),
        value=start,
        description=label,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "600px", "max_width": "100%"},
    )
    drawn = {option: png(draw(option)) for option in options}
    image = widgets.Image(value=drawn[start], format="png", width=750)
    slider.observe(lambda change: setattr(image, "value", drawn[change.new]), "value")
    return widgets.VBox([slider, image, widgets.HTML(html.escape(caption))])


def explore(
    draw: Callable[[Any], Any], label: str, options: Sequence[Any], *, start: Any, caption: str, alt: str
) -> None:
    """Show `draw(option)`, which returns a figure: under a slider if a kernel is live, else at `start`."""
    if is_static():
        show(draw(start), caption=f"{caption} Here: {label} = {start}. In JupyterLab a slider changes it.", alt=alt)
    else:
        display(slider_figure(draw, label, options, start, caption))
