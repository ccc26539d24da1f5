"""Whole days of prices, in the ways that operators lay them out and number them. Hour h costs h + 0.5."""

import io

import numpy as np
import pandas as pd
import pytest

from helpers import read_series

pytestmark = pytest.mark.filterwarnings("error::helpers.data.reader.table.ReadWarning")

HOURS = range(24)
PRICES = ",".join(f"{h}.5" for h in HOURS)


def read(*lines, **options):
    return read_series(io.StringIO("\n".join(lines)), **options)


def check(series, first="2025-01-31", values=None, step="h", tz=None):
    values = np.arange(24) + 0.5 if values is None else values
    assert list(series.index) == list(pd.date_range(first, periods=len(values), freq=step, tz=tz))
    np.testing.assert_array_equal(series, values)


ROWS = {
    "Date,Hour": lambda h: f"2025-01-31,HE{h + 1:02}",
    "Date,Hour Ending": lambda h: f"2025-01-31,{h + 1:02}00",
    "Date,HE": lambda h: f"2025-01-31,{h + 1}.0",
    "Data,Godzina": lambda h: f"20250131,{h + 1}",
    "Date,Time": lambda h: f"2025-01-31,{(h - 1) % 12 + 1} {'AM' if h < 12 else 'PM'}",
    "Date,Time ending": lambda h: f"2025-01-31,{(h + 1) % 24:02}:00",
    "Timestamp": lambda h: f"2025-01-31 {(h + 1) % 24:02}:00",
    "time": lambda h: f"20250131{h:02}00",
    "Year,Month,Day,Hour": lambda h: f"2025,1,31,{h + 1}",
    "Tag,Monat,Jahr,Stunde": lambda h: f"31,1,2025,{h}",
    "Fecha": lambda h: f"31 ene 2025 {h}:00",
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("heading", ROWS)
def test_ways_to_name_an_hour(heading, order):
    check(read(f"{heading},RCE", *(f"{ROWS[heading](h)},{h}.5" for h in HOURS[::order])))


@pytest.mark.parametrize("seed", range(30))
def test_midnight_stays_at_the_start_of_a_shuffled_day(seed):
    check(read("time,price", *(f"2025-01-31 {h:02}:00,{h}.5" for h in np.random.default_rng(seed).permutation(24))))


@pytest.mark.parametrize(("hour", "minutes"), [(0, (0, 30)), (1, (0, 30)), (0, (30, 60)), (1, (30, 60))])
def test_columns_for_hour_and_minute(hour, minutes):
    lines = [f"2025-01-31,{h + hour},{m},{2 * h + i}" for h in HOURS for i, m in enumerate(minutes)]
    check(read("date,hour,minute,price", *lines), values=np.arange(48), step="30min")


def test_a_fractional_hour_is_refused():
    with pytest.raises(ValueError, match=r"Line 3: '1\.05'.*whole number"):
        read("Date,Hour Ending,Price", "2025-01-31,1,5", "2025-01-31,1.05,5", "2025-01-31,2,5")


def test_periods_under_a_heading_in_any_language():
    lines = [f"2025/01/31,{n + 1},{n}.5" for n in range(48)]
    check(read("受渡日,時刻コード,円", *lines), values=np.arange(48) + 0.5, step="30min")


@pytest.mark.parametrize(("name", "month"), [("Mrz", 3), ("mai", 5), ("juin", 6), ("juil.", 7), ("Okt.", 10)])
def test_month_names(name, month):
    check(read("Datum;Preis", f"15. {name} 2025 00:00;1,5"), f"2025-{month}-15", [1.5])


@pytest.mark.parametrize("heading", ["HourUTC", "datetimeutc", "GMTIntervalStart"])
def test_utc_within_a_word_is_not_read_as_local_time(heading):
    series = read(f"{heading},price", "2025-01-31 00:00,1", "2025-01-31 01:00,2", tz="Europe/Copenhagen")
    check(series, "2025-01-31 01:00", [1, 2], tz="Europe/Copenhagen")


def test_a_zone_name_after_the_offset():
    check(read("time,price", "2025-01-31T01:00:00+01:00[Europe/Berlin],1", tz="UTC"), values=[1], tz="UTC")


def test_a_two_digit_year_in_its_own_column_is_not_taken_for_a_day():
    with pytest.raises(ValueError, match="no rows with a date"):
        read("Year,Month,Day,Hour,Price", *(f"25,1,31,{h},{h}.5" for h in HOURS))


@pytest.mark.parametrize("first", [0, 1])
def test_a_column_for_each_time(first):
    check(read("Date," + ",".join(f"{h + first:02}:00" for h in HOURS), f"2025-01-31,{PRICES}"))


@pytest.mark.parametrize("twice", [("Hour 3A", "Hour 3B"), ("3", "3")])
def test_two_columns_for_the_repeated_hour(twice):
    header = ",".join(["Delivery day", "1", "2", *twice, *map(str, range(4, 25))])
    ordinary, long = [*range(3), "", *range(3, 24)], range(24, 49)
    lines = [",".join(map(str, [day, *prices])) for day, prices in [("2025-10-25", ordinary), ("2025-10-26", long)]]
    check(read(header, *lines, tz="Europe/Berlin"), "2025-10-25", np.arange(49), tz="Europe/Berlin")


def test_the_date_is_only_in_the_title():
    header = "Node,Type," + ",".join(f"HE {h + 1}" for h in HOURS)
    check(read("Day-ahead prices", "01/31/2025", header, f"A,Hub,{PRICES}", "B,Hub" + ",1" * 24, where={"Node": "A"}))


def test_a_header_with_a_version_number():
    lines = [f"D,PRICE,5,2025/01/31 {h:02}:00:00,SA1,{h}.5" for h in HOURS]
    check(read("C,PUBLIC", "I,PRICE,5,SETTLEMENTDATE,REGIONID,RRP", *lines, "C,END OF REPORT", column="RRP"))
