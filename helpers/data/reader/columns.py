"""Which columns hold the time, which holds the values, and which tell several series apart."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from helpers.checks import InputError
from helpers.data.reader.numbers import is_missing, is_number
from helpers.data.reader.stamps import ZONES, is_date, is_serial, is_time, split_stamps
from helpers.data.reader.table import SHEET, listing, plain, several_sheets

END = r"\b(end|ending|ends|he|to|until|bis|ende|fin)\b|(interval|hour|period)end|endtime"
START = r"\b(start|starting|begin|beginning|hb|from|von|beginn)\b|(interval|hour|period)(start|begin)|starttime"
NOT_THE_TIME = r"publi|creat|updated|modifi|report|issued|export|version"
TIMELY = r"time|date|stamp|epoch|unix|utc|zeit|datum|\bts\b|changed|start|^column 1$"
HOUR = r"\b(hour|hr|he|hb|hora|heure|stunde|ora|uur)\b|hour(end|begin)"
PERIOD = r"\b(period|periodo|interval|sp|quarter)\b|settlementperiod"
MINUTE = r"^(minutes?|min|minuto)$"
COUNT = re.compile(r"(?:(?:he|h|hr|hour|sp) ?)?(\d{1,4})(?:[.,]0+)?([xab*]?)", re.I)  # such as 2, 02X, HE02 or 0200
REPEAT = r"repeat|\bdst|time ?zone|^tz$"
IDENTIFIER = r"\b(id|ptid|version|nbr|no|pos|group|index|row|year|month|day of|flag|voltage|sequence)\b|^column 1$|^#$"
VALUE = r"pri[cx]|preis|precio|prezzo|lb?mp|mcp|rrp|hoep|cost|/[km]wh|\bsoc\b|state|%"
SERIES = r"entity|sensor|device|node|name|location|region|area|point|hub|(?<!time )(?<!time)zone"


@dataclass(frozen=True)
class TimeColumns:
    """The columns that say when a row is. Only `date` is always there."""

    date: str
    time: str | None = None
    hour: str | None = None
    period: str | None = None
    minute: str | None = None
    repeat: str | None = None

    def __iter__(self) -> Any:
        return (name for name in vars(self).values() if name)


def words(name: str) -> str:
    """A heading as separate lower-case words."""
    return plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", name))


def says(name: str | None, pattern: str) -> bool:
    """Whether a heading matches a pattern."""
    return bool(name and re.search(pattern, words(name)))


def find(cells: pd.DataFrame, name: str, argument: str) -> str:
    """The heading that a user means."""
    for heading in cells:
        if plain(heading) == plain(name):
            return heading
    garbled = any(not heading.isascii() for heading in cells)
    hint = ' If the names look garbled, name the code page, as in encoding="cp1250".' if garbled else ""
    raise InputError(f"{argument} names {name!r}, but there is no such column. Choose from {listing(cells)}.{hint}")


def select(cells: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that have these values."""
    if not isinstance(where, Mapping):
        raise InputError(f'where must map columns to values, as in where={{"Name": "N.Y.C."}}, but is {where!r}.')
    for name, value in where.items():
        column = cells[find(cells, name, "where")]
        choices = column.unique()
        cells = cells[column.isin([choice for choice in choices if plain(choice) == plain(value)])]
        if cells.empty:
            raise InputError(f"No row has {value!r} in column {name!r}. Choose from {listing(choices)}.")
    return cells


def _mostly(column: pd.Series, test: Callable[[str], Any]) -> bool:
    spread = column.iloc[:: len(column) // 500 + 1]
    sample = [text for text in spread if not is_missing(text)] or [t for t in column.unique()[:50] if not is_missing(t)]
    return bool(sample) and sum(bool(test(text)) for text in sample) >= len(sample) / 2


def _counts(text: str) -> bool:
    return bool(COUNT.fullmatch(text))


def _numbers_the_day(column: pd.Series) -> bool:
    """Whether a column runs through a day's hours or periods, whatever language heads it."""
    seen = set(column.unique())
    return len(seen) in (24, 25, 48, 50, 96, 100) and seen == {str(n + 1) for n in range(len(seen))}


def time_columns(cells: pd.DataFrame, chosen: str | None) -> TimeColumns:
    """Of several date columns, prefer one with times, then one in UTC, then one that marks starts."""
    dated = [n for n in cells if _mostly(cells[n], is_date) and (says(n, TIMELY) or not _mostly(cells[n], str.isdigit))]
    dated = dated or [n for n in cells if _mostly(cells[n], is_date)]
    dated = dated or [n for n in cells if says(n, TIMELY) and _mostly(cells[n], is_serial)]
    if chosen is not None:
        dated = [find(cells, chosen, "time")]
    if not dated:
        raise InputError(f'Found no column of dates among {listing(cells)}. Name it, as in time="Timestamp".')

    def clock_texts(name: str) -> set[str]:
        column = cells[name]
        sample = pd.concat([column.iloc[:200], column.iloc[:: len(column) // 200 + 1]])
        return {text for text in split_stamps(sample[sample != ""])[1] if text.strip("0:.") not in ("", " AM")}

    def merit(name: str) -> tuple[bool, ...]:
        times = clock_texts(name)
        exact = says(name, r"utc|gmt") or any(re.search(r"(z|[-+]\d\d:?\d\d)$", text, re.I) for text in times)
        return not says(name, NOT_THE_TIME), len(times) > 1, exact, not says(name, END), says(name, START)

    date = max(dated, key=merit)
    others = [name for name in cells if name not in dated]
    repeat = next((name for name in others if says(name, REPEAT)), None)
    times = [name for name in others if _mostly(cells[name], is_time)]
    times.sort(key=lambda name: (says(name, END), not says(name, rf"\b({'|'.join(ZONES).lower()})\b")))
    counters = [name for name in others if _mostly(cells[name], _counts) and not says(name, VALUE)]
    hour = next((name for name in counters if says(name, HOUR) or says(name, r"^time$")), None)
    period = next((name for name in counters if says(name, PERIOD) and name != hour), None)
    stamped = clock_texts(date)
    if len(stamped) > 1 or (stamped and not (times or hour or period)):
        return TimeColumns(date, repeat=repeat)
    if times:
        return TimeColumns(date, time=times[0], repeat=repeat)
    if not (hour or period) and cells[date].duplicated().any():
        period = next((name for name in counters if _numbers_the_day(cells[name])), None)
    minute = next((name for name in counters if hour and says(name, MINUTE)), None)
    return TimeColumns(date, hour=hour, period=period, minute=minute, repeat=repeat)


def value_column(cells: pd.DataFrame, timing: TimeColumns, chosen: str | None) -> str:
    """The chosen column, or the only plausible one."""
    if chosen is not None:
        return find(cells, chosen, "column")
    rest = [name for name in cells if name not in set(timing) and not _mostly(cells[name], is_date)]
    numeric = [name for name in rest if _mostly(cells[name], is_number)]
    labels = f"{IDENTIFIER}|{HOUR}|{PERIOD}|{REPEAT}"
    values = [n for n in numeric if says(n, VALUE) or not (says(n, labels) and _mostly(cells[n], str.isdigit))]
    plausible = [name for name in values if says(name, VALUE)] or values or [n for n in rest if says(n, VALUE)]
    if len(plausible) == 1:
        return plausible[0]
    choices = values or rest
    if not choices:
        raise InputError(f"The file has only times, in {listing(cells)}. It needs a column of values too.")
    cause = "Several columns could hold the values" if values else "No column clearly holds numbers"
    raise InputError(f"{cause}: {listing(choices)}. Choose one, as in column={(plausible or choices)[0]!r}.")


def refuse_mixed_series(cells: pd.DataFrame, timing: TimeColumns, value: str) -> None:
    """Refuse rows from several nodes or sensors, and show the `where` that picks one."""
    twice = cells.duplicated(list(timing)).sum()
    names = [name for name in cells if name != value and name not in set(timing)]
    for name in sorted(names, key=lambda name: (_mostly(cells[name], is_number), not says(name, SERIES))):
        column = cells[name]
        numeric = _mostly(column, is_number)
        if (numeric and not says(name, f"{IDENTIFIER}|{SERIES}")) or not (twice or says(name, SERIES)):
            continue
        choices = list({plain(text): text for text in column.unique() if text}.values())
        if len(choices) < 2 or set(choices) <= set(ZONES):
            continue
        separates = twice > 0 and cells.duplicated([*timing, name]).sum() < twice
        if name == SHEET and separates and twice >= len(cells) / 10:
            raise several_sheets(choices)
        if (separates and twice >= len(cells) / 4) or (says(name, SERIES) and not numeric):
            raise InputError(
                f"The file holds several series: column {name!r} has {listing(choices)}. "
                f"Choose one, as in where={{{name!r}: {choices[0]!r}}}."
            )
