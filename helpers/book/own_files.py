"""A reader's own files, from notebook parameters that were typed on a command line."""

import json
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from helpers import checks
from helpers.book.page import literal, say
from helpers.checks import InputError
from helpers.data.gaps import fill_gaps
from helpers.data.reader.series import read_series
from helpers.data.reader.table import ReadWarning


def selection(where: Any) -> Mapping[str, Any] | None:
    """The `where` of `read_series`, from a mapping or from text such as ``Name=N.Y.C.;Market=DAM``."""
    if not isinstance(where, str):
        return where
    try:
        if where.lstrip().startswith("{"):  # as the reader's errors print it
            return json.loads(where if '"' in where else where.replace("'", '"'))
        return dict(part.split("=", 1) for part in where.split(";") if part.strip())
    except ValueError:
        raise InputError(f'where must name a column and a value, as in "Name=N.Y.C.", but is {where!r}.') from None


@contextmanager
def notes_on_the_page() -> Iterator[None]:
    """Show what the reader warns of as prose."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReadWarning)
        yield
    for warning in caught:
        say(f"**Note.** {literal(warning.message)}")


def read_own(path: Any, *, where: Any = None, **options: Any) -> pd.Series:
    """`read_series`, saying what was read."""
    with notes_on_the_page():
        series = read_series(str(path), where=selection(where), **options)
    say(
        f"Read {len(series):,} rows of column *{literal(series.name)}* from *{literal(Path(str(path)).name)}*, "
        f"from {series.index[0]} to {series.index[-1]}."
    )
    return series


def read_prices(path: Any, *, fill: Any = None, multiplier: float = 1, **options: Any) -> pd.Series:
    """Prices per MWh, ready for dispatch. Gaps are filled only by a method that `fill` names."""
    checks.one_of("fill", fill, ["linear", "previous", None])
    prices = read_own(path, **options)
    if checks.positive("price_multiplier", multiplier) == 1 and "kwh" in str(prices.name).lower():
        raise InputError(
            f"Column {prices.name!r} seems to hold prices per kWh. Set price_multiplier to 1000, or to 10 if it is "
            "in cents or pence."
        )
    if fill:
        with notes_on_the_page():
            prices = fill_gaps(prices, fill)
    try:
        checks.step_hours("prices", prices)
        checks.finite_array("prices", prices)
    except InputError as error:
        raise InputError(str(error).replace("with fill_gaps", 'by setting fill to "linear" or "previous"')) from None
    return prices * multiplier


def output_path(name: str, path: Any, *inputs: Any) -> Path:
    """A place to write, checked before the long part of a run. It is never one of the inputs."""
    target = Path(str(path)).expanduser()
    if target.exists() and any(source and target.samefile(Path(str(source)).expanduser()) for source in inputs):
        raise InputError(f"{name} is one of the input files, which would be overwritten. Choose another name.")
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(f"{name} must be a file in a folder that exists, but is {str(path)!r}.")
    return target
