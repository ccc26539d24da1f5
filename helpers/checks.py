"""Small named input checks. Each raises `InputError`, naming the cause and the mend."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class InputError(ValueError):
    """An input that cannot be used as it stands."""


def number(name: str, value: Any) -> float:
    """A finite real number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, without quotes or units, but is {value!r}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """A number above zero."""
    if number(name, value) <= 0:
        raise InputError(f"{name} must be above zero, but is {value:g}.")
    return float(value)


def not_negative(name: str, value: Any) -> float:
    """A number that is zero or more."""
    if number(name, value) < 0:
        raise InputError(f"{name} must be zero or more, but is {value:g}.")
    return float(value)


def fraction(name: str, value: Any, *, zero: bool = True) -> float:
    """A share between 0 and 1. `zero` says whether 0 itself is allowed."""
    if not 0 <= number(name, value) <= 1:
        mend = f" For {value:g}%, write {value / 100:g}." if 1 < value <= 100 else ""
        raise InputError(f"{name} must be a fraction between 0 and 1, but is {value:g}.{mend}")
    return float(value) if zero else positive(name, value)


def whole(name: str, value: Any, *, least: int = 0) -> int:
    """A whole number that is `least` or more."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, but is {value!r}.")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    """One of a fixed set of options."""
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, but is {value!r}.")


def duration(name: str, value: Any) -> pd.Timedelta:
    """A length of time with its unit, such as "6h" or "2D"."""
    try:
        span = pd.NaT if isinstance(value, Real) or str(value).isdigit() else pd.Timedelta(value)
    except ValueError:
        span = pd.NaT
    if not span >= pd.Timedelta(0):
        raise InputError(f'{name} must be a length of time such as "6h" or "2D", but is {value!r}.')
    return span


def finite_array(name: str, values: Any) -> Floats:
    """One-dimensional finite numbers. The error names the first entry that is not one."""

    def place(position: int) -> str:
        labelled = isinstance(values, pd.Series) and not isinstance(values.index, pd.RangeIndex)
        return f"position {position}" + (f" ({values.index[position]})" if labelled else "")

    if np.ndim(values) != 1:
        raise InputError(f"{name} must be one column of numbers, but has shape {np.shape(values)}.")
    raw = np.asarray(values)
    if raw.dtype.kind not in "iuf":
        for position, value in enumerate(values):
            if not isinstance(value, Real) and not pd.isna(value):
                raise InputError(
                    f"{name} holds {value!r} at {place(position)}, which is not a number. Convert the "
                    "values to numbers; read_series does that for a file."
                )
        raw = np.where(pd.isna(raw), np.nan, raw)
    array = np.ascontiguousarray(raw, dtype=np.float64)
    finite = np.isfinite(array)
    if not finite.all():
        first = int(finite.argmin())
        raise InputError(
            f"{name} is {'missing (NaN)' if np.isnan(array[first]) else 'infinite'} at {place(first)}; "
            f"{int((~finite).sum())} of {len(array)} values are unusable. Correct them, or fill them on "
            "purpose with fill_gaps."
        )
    return array


def time_index(name: str, series: Any) -> pd.DatetimeIndex:
    """The index of a time series: not empty, in order, and no instant twice."""
    if not isinstance(series, pd.Series | pd.DataFrame) or not isinstance(series.index, pd.DatetimeIndex):
        raise InputError(
            f"{name} must be a pandas Series on a DatetimeIndex of interval starts, such as "
            "pd.Series(values, pd.date_range('2025-01-01', periods=len(values), freq='h'))."
        )
    index = series.index
    if index.empty:
        raise InputError(f"{name} is empty. Check the dates that you selected.")
    if index.hasnans:
        raise InputError(f"{name} has no time at position {index.isna().argmax()}. Correct that row.")
    if index.has_duplicates:
        raise InputError(
            f"{name} has a duplicate time, first at {index[index.duplicated()][0]}. Keep one value for each "
            "interval; if the clocks went back then, give the time zone when you read the file."
        )
    if not index.is_monotonic_increasing:
        first = index[1:][index[1:] < index[:-1]][0]
        raise InputError(f"{name} is out of order, first at {first}. Sort it with .sort_index().")
    return index


def step_hours(name: str, series: Any) -> float:
    """The length in hours of the equal steps of a time series without gaps."""
    index = time_index(name, series)
    if len(index) == 1:
        if index.freq is None:
            raise InputError(f"{name} has one row, so its step is unknown. Give it, as in .asfreq('h').")
        return ((index[0] + index.freq) - index[0]) / pd.Timedelta(hours=1)
    steps = index[1:] - index[:-1]
    step = pd.Series(steps).mode().min()
    if (steps != step).any():
        at = int((steps != step).argmax())
        minutes = f"{step / pd.Timedelta(minutes=1):g} minutes"
        if steps[at] < step:
            raise InputError(
                f"{name} steps by {minutes}, but {index[at + 1]} follows {index[at]}. Bring the series to "
                "one step with .resample(), or run each part by itself."
            )
        raise InputError(
            f"{name} has a gap: it steps by {minutes}, but {index[at] + step} is missing (the next row is "
            f"{index[at + 1]}). Fill gaps on purpose with fill_gaps; if the clocks went forward then, give "
            "the time zone when you read the file."
        )
    return step / pd.Timedelta(hours=1)


def same_index(name: str, series: Any, other_name: str, other: pd.Series) -> None:
    """A second series that covers exactly the instants of the first."""
    mine, theirs = time_index(name, series), other.index
    mend = f"Put both on one index, for example with {name}.reindex({other_name}.index, method='ffill')."
    if (mine.tz is None) != (theirs.tz is None):
        raise InputError(f"Only one of {name} and {other_name} has a time zone. Give the index of both one.")
    if len(mine) != len(theirs) or (mine != theirs).any():
        first = mine.symmetric_difference(theirs)[0]
        raise InputError(f"{name} is not on the index of {other_name}: only one has {first}. {mend}")
