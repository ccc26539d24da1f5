"""The figure on the landing page and in the README, drawn from the recorded run."""

from pathlib import Path

import pandas as pd

from helpers.plots.style import BLUE, ORANGE, figure, png

OWNERS = {"no cost": "Ignore aging", "1 segment": "Flat cost per MWh", "16 segments": "Cost by depth"}


def draw_headline(scorecard: pd.DataFrame, path: Path) -> None:
    """Revenue against wear for the three owners of Xu et al.'s Table I, in the day-ahead market."""
    ours = scorecard[scorecard["paper"] == "xu2018"].set_index("item")["reproduced"]
    fig, ax = figure(height=2.7)
    labels = []
    for row, (owner, name) in enumerate(OWNERS.items()):
        revenue, cost, life = (
            float(ours[f"Table I, day-ahead, {owner}: {what}"]) for what in ("revenue", "aging cost", "life expectancy")
        )
        earned, worn = ax.barh(row, revenue, 0.6, color=BLUE), ax.barh(row, -cost, 0.6, color=ORANGE)
        ax.bar_label(earned, [f"{revenue:.0f}"], padding=4)
        ax.bar_label(worn, [f"{cost:.0f}"], padding=4)
        labels.append(f"{name}\nprofit {round(revenue - cost):,} k$, life {life:.1f} years".replace("-", "−"))
    ax.set_yticks(range(len(labels)), labels)
    ax.set(
        xlabel="Thousands of dollars a year", ylim=(2.6, -0.6), xlim=(1.1 * ax.get_xlim()[0], 1.4 * ax.get_xlim()[1])
    )
    ax.xaxis.set_major_formatter(lambda value, _: f"{abs(value):.0f}")
    ax.grid(axis="y", visible=False)
    ax.legend([worn, earned], ["Cells worn out", "Revenue"], loc="lower left")
    path.write_bytes(png(fig))
