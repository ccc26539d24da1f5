"""Read one time series from a file as its publisher, or a spreadsheet, saved it."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
import pandas as pd

from helpers import checks
from helpers.checks import InputError
from helpers.data.reader import columns
from helpers.data.reader.files import sheets
from helpers.data.reader.numbers import parse_numbers
from helpers.data.reader.table import ReadWarning, read_table
from helpers.data.reader.timing import interval_starts


def read_series(
    path: str | Path | IO[Any],
    column: str | None = None,
    tz: str | None = None,
    where: Mapping[str, Any] | None = None,
    stamps: Literal["start", "end"] | None = None,
    *,
    time: str | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read prices or a log from CSV, TSV or Excel, or a gzip or zip of them, of up to 512 MiB unpacked.

    Returns floats on sorted interval starts. A missing value stays, as NaN. Only the path is always needed:
    where the file is ambiguous, the error shows the argument that settles it.

    Args:
        column: The heading of the values. Letter case and stray spaces do not matter, here or in `where`.
        tz: The local time zone, such as "America/New_York". Local times are read in it, and others converted.
        where: Keeps only the rows with these values, such as ``{"Name": "N.Y.C."}``.
        stamps: Whether times mark the "start" or the "end" of intervals. By default, starts, unless the heading
            or a time of 24:00 shows otherwise. A column headed "hour ending" always marks ends.
        time: The heading of the dates, if there are several.
        dayfirst: Whether 01/02/2025 is 1 February.
        decimal: The decimal mark.
        sheet: A workbook's sheet or an archive's file. By default, those with the same headings are joined.
        encoding: The code page of a text file that is neither Unicode nor Western European.

    >>> from io import StringIO
    >>> file = StringIO("Datum;Preis\\n31.01.2025 00:00;1.234,50 €\\n31.01.2025 01:00;-7,25 €")
    >>> read_series(file).tolist()
    [1234.5, -7.25]
    """
    checks.one_of("stamps", stamps, ["start", "end", None])
    checks.one_of("decimal", decimal, [".", ",", None])
    checks.one_of("dayfirst", dayfirst, [True, False, None])
    try:
        pd.Timestamp(0, tz=tz)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f'tz must be a time zone such as "Europe/Berlin" or "UTC-05:00", but is {tz!r}.') from None

    table = read_table(sheets(path, encoding), sheet)
    cells = columns.select(table.cells, {} if where is None else where)
    timing = columns.time_columns(cells, time)
    name = columns.value_column(cells, timing, column)
    columns.refuse_mixed_series(cells, timing, name)
    values = parse_numbers(cells[name], decimal, table.delimiter)
    starts = interval_starts(cells, timing, np.isnan(values), tz, stamps, dayfirst)

    series = pd.Series(values, starts.rename("interval_start"), name=name)[starts.notna()]
    if len(series) > 1 and series.index[0] > series.index[-1]:
        series = series.iloc[::-1]  # so that equal times keep the order in which they happened
    series = series.sort_index(kind="stable")
    if series.index.has_duplicates:
        twice = series.index[series.index.duplicated()]
        if len(twice) > len(series) / 2 and (twice == twice.normalize()).all():
            raise InputError(
                f"Many rows share the date {twice[0].date()}, and no column gives a time of day. Head that column "
                '"Time", "Hour ending" or "Period".'
            )
        message = f"{len(twice)} rows repeat an earlier time, first at {twice[0]}. All were kept."
        warnings.warn(message, ReadWarning, stacklevel=2)
    return series
