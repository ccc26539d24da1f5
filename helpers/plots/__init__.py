"""One look for the whole book. Nothing here knows a model."""

from helpers.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    PINK,
    RED,
    SKY,
    figure,
    show,
    steps,
    time_axis,
)

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PALETTE",
    "PINK",
    "RED",
    "SKY",
    "figure",
    "show",
    "steps",
    "time_axis",
]
