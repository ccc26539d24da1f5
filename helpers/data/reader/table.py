"""From rows to a table: find the header, and leave out titles, trailers and blank rows."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from helpers.checks import InputError
from helpers.data.reader.files import SAMPLE_ROWS, Sheet
from helpers.data.reader.layouts import one_row_an_interval, with_dates
from helpers.data.reader.numbers import is_number
from helpers.data.reader.stamps import is_date, is_serial

SHEET = "(sheet)"  # the column that says which sheet or member of an archive a row came from
UNITS = re.compile(
    r"h|he|date|time|string|number|text|[(\[].*[)\]]|.*/[km]wh?|[km]wh?|[%$€£]|eur|usd|gbp|[dmyh:/. -]{5,}"
)


class ReadWarning(UserWarning):
    """Something in a file or a series that its owner should know about."""


@dataclass(frozen=True)
class Table:
    """Trimmed text cells under their headings, indexed by line number."""

    cells: pd.DataFrame
    delimiter: str


def plain(text: object) -> str:
    """Text as it is compared: without regard to letter case or stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


def listing(choices: Iterable[object], most: int = 30) -> str:
    """Choices for an error message."""
    shown = [repr(choice) for choice in choices]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")


def read_table(found: list[Sheet], sheet: str | None) -> Table:
    """The chosen sheet, or all those that hold dated rows if their headings are the same."""
    if sheet is not None:
        names = [each.name for each in found]
        found = [each for each in found if plain(each.name) == plain(sheet)]
        if not found:
            raise InputError(f"There is no sheet {sheet!r}. Choose from {listing(names)}.")
    tables = [(each, cells) for each in found if (cells := _cells(each)) is not None]
    if not tables:
        raise InputError(
            "Found no rows with a date and a number. The file needs a column of dates, such as 2025-01-31 14:00, "
            "and a column of values, separated by commas, semicolons or tabs."
        )
    if len(tables) == 1:
        return Table(tables[0][1], tables[0][0].delimiter)
    if len({tuple(cells) for _, cells in tables}) > 1:
        raise several_sheets([each.name for each, _ in tables])
    return Table(pd.concat(cells.assign(**{SHEET: each.name}) for each, cells in tables), tables[0][0].delimiter)


def several_sheets(names: list[str]) -> InputError:
    """The error for sheets that do not join into one series."""
    return InputError(f"The file holds several tables: {listing(names)}. Choose one, as in sheet={names[0]!r}.")


def _trim(cell: str) -> str:
    cell = cell.strip().strip("\u200b")
    return cell.lstrip("=").strip("\"' ") if cell.startswith(('="', "'")) else cell


def _cells(sheet: Sheet) -> pd.DataFrame | None:
    filled = with_dates([(line, row) for line, row in enumerate(sheet.rows, start=1) if "".join(row).strip()])
    sample = [[_trim(cell) for cell in row] for _, row in filled[:SAMPLE_ROWS]]
    for dated in (is_date, is_serial):
        counts = Counter(i for row in sample for i, cell in enumerate(row) if dated(cell))
        if counts:
            break
    else:
        return None
    at = counts.most_common(1)[0][0]
    is_data = [len(row) > at and dated(row[at]) for row in sample]
    # A title may hold a date too, but words follow it and its other cells are not numbers.
    starts = (
        i
        for i, row in enumerate(sample)
        if is_data[i] and (is_data[i + 1 : i + 2] == [True] or any(map(is_number, row[:at] + row[at + 1 :])))
    )
    if (first := next(starts, None)) is None:
        return None
    top, header = _header(sample[:first], sample[first], at)
    names = _distinct([name or f"column {i + 1}" for i, name in enumerate(header)])

    rows: list[list[str]] = []
    lines, stray = [], []
    for line, row in filled[top + 1 :]:
        row = [_trim(cell) for cell in row]
        cell = row[at] if len(row) > at else ""
        if not dated(cell):
            if re.match(r"\d{1,4}[-/.]\d+[-/.]|\d{4}-\d", cell):
                raise InputError(f"Line {line}: {cell!r} is not a date that can be read. Correct it.")
            begun = rows or any(map(is_number, row))
            if begun and row not in sample[: top + 1] and not row[0].startswith("#"):
                stray.append((line, row))
            continue
        if stray:
            raise InputError(f"Line {stray[0][0]} has no date: {stray[0][1]}. Give it its time, or remove it.")
        if any(row[len(names) :]):
            raise InputError(
                f"Line {line} has more cells than the header has names: {row}. If a number holds a comma, put it "
                "in quotation marks or save the file with semicolons."
            )
        rows.append(row[: len(names)] + [""] * (len(names) - len(row)))
        lines.append(line)
    for line, row in stray:
        if all(is_number(cell) for cell in row if cell):
            warnings.warn(f"Line {line} has a number but no date, and was left out.", ReadWarning, stacklevel=2)
    return one_row_an_interval(pd.DataFrame(rows, lines, names, dtype=object))


def _header(above: list[list[str]], first_row: list[str], at: int) -> tuple[int, list[str]]:
    """The position of the last row of headings, and the names. A row of units or types may follow the names."""

    def size(row: list[str]) -> int:
        return sum(map(bool, row))

    def is_heading(row: list[str]) -> bool:
        wordy = sum(map(is_number, row)) <= size(row) // 6 or len(row) > 24  # a version, or hours, may be there
        return wordy and len(row) > max(at, 1) and not (is_date(row[at]) or row[at][:1].isdigit())

    rows = [i for i, row in enumerate(above) if is_heading(row)]
    if not rows:
        return len(above) - 1, [""] * len(first_row)
    *earlier, last = rows
    only_units = all(UNITS.fullmatch(plain(cell)) for cell in above[last] if cell)
    if earlier and (only_units or size(above[last]) == 1) and size(above[earlier[-1]]) >= max(size(above[last]), 2):
        return last, above[earlier[-1]]
    return last, above[last]


def _distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[plain(name)] += 1
        numbered.append(" ".join(name.split()) + (f" ({seen[plain(name)]})" if seen[plain(name)] > 1 else ""))
    return numbered
