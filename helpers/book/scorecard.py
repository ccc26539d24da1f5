"""The scorecard: each published result beside ours, with a verdict."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from helpers import checks
from helpers.checks import InputError
from helpers.data.registry import table_path

COLUMNS = ["paper", "item", "unit", "published", "reproduced", "dataset", "verdict", "note"]
PAPERS = {
    "xu2018": "cycle-cost",
    "zhang2022": "arrhenius",
    "he2016": "regulation",
    "perez2016": "multi-service",
    "sorourifar2020": "sizing",
}
VERDICTS = ["reproduced", "consistent", "differs", "no data"]
ROWS = "scorecard_rows"  # the key under which a notebook's output carries its rows

Value = float | str


class Scorecard:
    """Collects a notebook's rows. Verdicts are computed, and only `make reproduce` records them."""

    def __init__(self, paper: str) -> None:
        checks.one_of("paper", paper, PAPERS)
        self.paper = paper
        self.rows: list[dict[str, str]] = []

    def match(
        self,
        item: str,
        unit: str,
        published: float,
        ours: float,
        *,
        within: float,
        dataset: str,
        note: str = "",
    ) -> None:
        """A number from the paper's own inputs: `reproduced` if it is `within` this many units, else `differs`."""
        close = abs(ours - published) <= within * (1 + 1e-9)
        note = f"{'Within' if close else 'Outside'} ±{within:.3g}. {note}".strip()
        self._add(item, unit, published, ours, dataset, "reproduced" if close else "differs", note)

    def finding(
        self, item: str, unit: str, published: Value, ours: Value, *, holds: bool, dataset: str, note: str
    ) -> None:
        """A finding tried on other data: `consistent` if it `holds`, else `differs`. The note gives the test."""
        self._add(item, unit, published, ours, dataset, "consistent" if holds else "differs", note)

    def no_data(self, item: str, unit: str, published: Value, *, note: str) -> None:
        """A result that cannot be checked. The note says why."""
        self._add(item, unit, published, "", "", "no data", note)

    def submit(self) -> None:
        """Attach the rows, unseen, to the notebook's output."""
        from IPython.display import display

        display({"text/plain": ""}, raw=True, metadata={ROWS: self.rows})

    def _add(self, item: str, unit: str, published: Value, ours: Value, *rest: str) -> None:
        if not rest[-1]:
            raise InputError(f"The scorecard row {item!r} needs a note that says how it was judged.")
        values = [self.paper, item, unit, _text(published, 10), _text(ours, 6), *rest]
        self.rows.append(dict(zip(COLUMNS, values, strict=True)))


def _text(value: Any, digits: int) -> str:
    return value if isinstance(value, str) else f"{round(float(value), 9) + 0.0:.{digits}g}"


def recorded(paper: str | None = None, path: Path | None = None) -> pd.DataFrame:
    """The recorded run on real data, as text: all of it, or one paper's rows."""
    table = pd.read_csv(path or table_path("reproduction.csv"), dtype=str, keep_default_na=False)
    return table if paper is None else table[table["paper"] == paper].reset_index(drop=True)


def show_recorded(paper: str) -> None:
    """Show a paper's recorded rows."""
    from helpers.book.page import say, show_table

    rows = recorded(paper)
    counts = rows["verdict"].value_counts()
    tally = ", ".join(f"{counts[verdict]} *{verdict}*" for verdict in VERDICTS if verdict in counts)
    say(f"**A recorded run** of `make reproduce` on the real data, whichever data this build used: {tally}.")
    shown = {
        "Item": rows["item"] + rows["unit"].map(lambda unit: f" ({unit})" if unit else ""),
        "Paper": rows["published"],
        "Ours": rows["reproduced"],
        "Verdict": rows["verdict"],
        "Data and note": rows["dataset"].map(lambda name: f"[{name}] " if name else "") + rows["note"],
    }
    show_table(pd.DataFrame(shown), index=False)


def record(rows: Iterable[dict[str, str]], path: Path) -> None:
    """Replace the rows of the papers that these rows are about, and keep the other papers'."""
    new = pd.DataFrame(list(rows), columns=COLUMNS)
    twice = new[new.duplicated(["paper", "item"])]
    if len(twice):
        raise InputError(f"Two scorecard rows are called {twice['item'].iloc[0]!r}. Rename one.")
    old = recorded(path=path) if path.exists() else new
    table = pd.concat([old[~old["paper"].isin(new["paper"])], new])
    table = table.sort_values("paper", key=lambda papers: papers.map(list(PAPERS).index), kind="stable")
    table.to_csv(path, index=False, lineterminator="\n")
