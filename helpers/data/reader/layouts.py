"""Bring other layouts to the usual one, in which each row has one date and one interval."""

import re

import pandas as pd

from helpers.data.reader.stamps import is_date, is_serial, is_time

HOUR_HEADING = re.compile(r"(?:he|h|hr|hour)?\s*(\d{1,2}[abx*]?)", re.I)
DATE_PARTS = [r"year|yr|yyyy|jahr|année|año|anno", r"month|mon|monat|mois|mes|mese", r"day|dd|tag|jour|día|giorno"]
TITLE_ROWS = 30  # how far down a header is looked for

Rows = list[tuple[int, list[str]]]  # each with its line number


def with_dates(rows: Rows) -> Rows:
    """Give each row a date, where the file spreads it over three columns or has it only in its title."""
    for top, (_, header) in enumerate(rows[: min(TITLE_ROWS, len(rows) - 1)]):
        names, first = ([cell.strip() for cell in row] for row in (header, rows[top + 1][1]))
        if any(is_date(cell) or (len(cell) >= 10 and is_serial(cell)) for cell in first):
            continue
        parts = [i for part in DATE_PARTS for i, name in enumerate(names) if re.fullmatch(part, name, re.I)]
        if len(parts) == 3 and re.match(r"\d{4}-", _joined(first, parts)):
            dates = [_joined(row, parts) for _, row in rows[top + 1 :]]
        elif _interval_headings(names) and len(titled := _dates_in(rows[:top])) == 1:
            parts, dates = [], [titled[0] if len(row) >= 24 else "" for _, row in rows[top + 1 :]]
        else:
            continue
        dated = zip(rows[top:], ["(date)", *dates], strict=True)
        return [(line, [date, *(cell for i, cell in enumerate(row) if i not in parts)]) for (line, row), date in dated]
    return rows


def _joined(row: list[str], parts: list[int]) -> str:
    return "-".join(row[i].strip().removesuffix(".0") for i in parts if i < len(row))


def _dates_in(rows: Rows) -> list[str]:
    return list({cell.strip() for _, row in rows for cell in row if is_date(cell.strip())})


def one_row_an_interval(cells: pd.DataFrame) -> pd.DataFrame:
    """Turn a table with one column for each hour, or each time of day, into the usual long form."""
    if not (labels := _interval_headings(list(cells))):
        return cells
    kind = "(time)" if any(map(is_time, labels.values())) else "(hour)"
    others = [name for name in cells if name not in labels]
    long = cells.rename(columns=labels).melt(others, var_name=kind, value_name="(value)", ignore_index=False)
    unused = long[kind].str.contains(r"^25$|[bx*]$", case=False) & (long["(value)"] == "")  # the autumn's extra hour
    return long[~unused].sort_index(kind="stable").astype(object)


def _interval_headings(names: list[str]) -> dict[str, str]:
    """The hour or time for which each heading stands, if there are enough for a day."""
    texts = {name: name.replace(" (2)", "b") for name in names}  # a heading that came twice
    hours = {name: found[1] for name, text in texts.items() if (found := HOUR_HEADING.fullmatch(text))}
    times = {name: text for name, text in texts.items() if is_time(text)}
    return next((labels for labels in (hours, times) if len(labels) >= 24), {})
