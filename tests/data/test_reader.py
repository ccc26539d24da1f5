"""Small files of our own, in the layouts that operators and spreadsheets use."""

import datetime as dt
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from helpers import fill_gaps, read_series
from helpers.data.reader import files
from helpers.data.reader.table import ReadWarning

pytestmark = pytest.mark.filterwarnings("error::helpers.data.reader.table.ReadWarning")

CLEAN = "time,price\n2025-01-31 00:00,10.5\n2025-01-31 01:00,-2\n2025-01-31 02:00,1234.5\n"
NEW_YORK, BERLIN = "America/New_York", "Europe/Berlin"


def read(content, **options):
    return read_series(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def check(series, first="2025-01-31", values=(10.5, -2, 1234.5), step="h", tz=None):
    assert list(series.index) == list(pd.date_range(first, periods=len(values), freq=step, tz=tz))
    np.testing.assert_array_equal(series, values)


def rows(header, stamps, values=("10.5", "-2", "1234.5"), sep=","):
    return "\n".join([header, *(f"{stamp}{sep}{value}" for stamp, value in zip(stamps, values, strict=True))])


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


HOURS = [dt.datetime(2025, 1, 31, hour) for hour in range(3)]
CELLS = [["Prices"], [], ["time", "price"], *zip(HOURS, [10.5, -2, 1234.5], strict=True)]
SAVED = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("price", "Preis €").encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", " ,  ").upper(),
    "titles": "Report,2025-02-01\nNode: A\n\n" + CLEAN + ",\nTotal,1243\nEnd of report",
    "title with a count": "Created,2025-02-01,3\n" + CLEAN,
    "units row": CLEAN.replace("price\n", "price\n,EUR/MWh\n"),
    "blank rows": CLEAN.replace("\n", "\n,\n\n"),
    "header again": CLEAN.replace("-2\n", "-2\ntime,price\n"),
    "no header": CLEAN.partition("\n")[2],
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "row numbers": pd.read_csv(io.StringIO(CLEAN)).to_csv(),
    "shuffled": "\n".join(np.array(CLEAN.splitlines())[[0, 2, 3, 1]]),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(**{"a.csv": CLEAN, "README.txt": "Prices, hourly", "__MACOSX/._a.csv": "\0"}),
    "zip of parts": zipped(a=CLEAN.rsplit("\n", 2)[0], b="time,price\n2025-01-31 02:00,1234.5"),
    "workbook": workbook(Notes=[["About"]], Data=CELLS),
    "workbook in a zip": zipped(**{"a.xlsx": workbook(Data=CELLS)}),
    "workbook with times": workbook(Data=[["Date", "Time", "Price"], *[[t.date(), t.time(), v] for t, v in CELLS[3:]]]),
    "web page": "<html><table>" + "".join(f"<tr><td>{a}</td><td>{b}</td></tr>" for a, b in CELLS[2:]) + "</table>",
}


@pytest.mark.parametrize("name", SAVED)
def test_however_it_was_saved(name):
    check(read(SAVED[name]))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.000",
        "%Y/%m/%d %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d/%m/%y %H:%M",
        "%d.%m.%Y %H.%M",
        "%d-%b-%y %H:%M",
        '"%A, %B %d, %Y %H:%M"',
        "%d%b%Y:%H:%M:%S",
        "%Y%m%d %H%M",
    ],
)
def test_date_forms(form):
    check(read(rows("time,price", [f"{hour:{form}}" for hour in HOURS])))


@pytest.mark.parametrize(
    "values",
    [
        ["$10.50", "($2.00)", "$1,234.50"],
        ["10,5 €", "−2 €", "1.234,5 €"],
        ["10,50", "-2", "1\u202f234,5"],
        ["CHF 10.5", "2-", "1'234.50"],
        ["１０．５", "－２", "１２３４．５"],
        ["1.05e1", "-$2", "+1234.5"],
    ],
)
def test_number_forms(values):
    check(read(rows("time;price", HOURS, values, ";")))


@pytest.mark.parametrize(
    ("header", "stamps", "options"),
    [
        ("Date,Hour Ending,Price", [f"01/31/2025,0{h}:00" for h in (1, 2, 3)], {"stamps": "start"}),
        ("Date,HE,Price", [f"01/31/2025,{h}" for h in (1, 2, 3)], {}),
        ("Date,Hour,Price", [f"01/31/2025,{h}" for h in (0, 1, 2)], {}),
        ("Date,Hour,Price", [f"01/31/2025,{h}" for h in (1, 2, 3)], {"stamps": "end"}),
        ("Date,Hours,Price", [f"31-01-2025,0{h} - 0{h + 1}" for h in (0, 1, 2)], {}),
        ("Date,From,To,Price", [f"31-01-2025,0{h}:00,0{h + 1}:00" for h in (0, 1, 2)], {}),
        ("IntervalEnd,Price", [f"2025-01-31 0{h}:00" for h in (1, 2, 3)], {}),
        ("SETTLEMENTDATE,TOTALDEMAND,RRP", [f"2025/01/31 0{h}:00:00,700" for h in (1, 2, 3)], {"stamps": "end"}),
        ("End,Start,Price", [f"2025-01-31 0{h + 1}:00,2025-01-31 0{h}:00" for h in (0, 1, 2)], {}),
        ("MTU,Price", [f"31/01/2025 0{h}:00 - 31/01/2025 0{h + 1}:00" for h in (0, 1, 2)], {}),
        ("time,price", ["2025-01-31", "2025-01-31 01:00", "2025-01-31 02:00"], {}),
        ("time,price", [45688 + h / 24 for h in (0, 1, 2)], {}),
    ],
)
def test_time_layouts(header, stamps, options):
    check(read(rows(header, stamps), **options))


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("time,price", [f"2025-01-31T0{h}:00:00Z" for h in (5, 6, 7)]),
        ("time,price", [f"2025-01-31 0{h}:00-05:00" for h in (0, 1, 2)]),
        ("time,price", [f"2025-01-31 0{h}:00 EST" for h in (0, 1, 2)]),
        ("local,time_utc,price", [f"2025-01-31 0{h}:00,2025-01-31 0{h + 5}:00" for h in (0, 1, 2)]),
        ("time (UTC+01:00),price", [f"2025-01-31 0{h}:00" for h in (6, 7, 8)]),
        ("timestamp,price", [1738299600 + 3600 * h for h in (0, 1, 2)]),
    ],
)
@pytest.mark.parametrize("tz", [None, NEW_YORK])
def test_offsets_and_utc(header, stamps, tz):
    series = read(rows(header, stamps), tz=tz)
    check(series, tz=NEW_YORK)
    assert tz is None or str(series.index.tz) == tz


def test_parts_of_hours_and_one_column_an_hour():
    stamps = [f"01/31/2025,{hour},{part}" for hour in (1, 2) for part in (1, 2, 3, 4)]
    text = rows("Delivery Date,Delivery Hour,Delivery Interval,Price", stamps, range(8))
    check(read(text, stamps="end"), values=range(8), step="15min")
    wide = "Date," + ",".join(f"HE {h}" for h in range(1, 25)) + "\n2025-01-31," + ",".join(map(str, range(24)))
    check(read(wide), values=range(24))


AUTUMN, SPRING = "2024-11-03", "2024-03-10"
LATER = range(4, 25)
CLOCK_CHANGES = {
    "autumn starts": (AUTUMN, "time", [f"{AUTUMN} {h:02}:00" for h in (0, 1, *range(1, 24))]),
    "autumn hour ending": (AUTUMN, "Date,Hour Ending", [f"11/03/2024,{h}" for h in (1, 2, 2, 3, *LATER)]),
    "autumn 02X": (AUTUMN, "Date,Hour Ending", [f"11/03/2024,{h}" for h in ("01", "02", "02X", 3, *LATER)]),
    "autumn 25 in place": (AUTUMN, "Date,Hour", [f"{AUTUMN},{h}" for h in (1, 2, 25, 3, *LATER)]),
    "autumn 1 to 25": (AUTUMN, "Date,Hour", [f"{AUTUMN},{h}" for h in range(1, 26)]),
    "autumn true ends": (AUTUMN, "Interval end", [f"{AUTUMN} {h:02}:00" for h in (1, 1, 2, 3, *LATER)]),
    "spring starts": (SPRING, "time", [f"03/10/2024 {h:02}:00" for h in (0, 1, *range(3, 24))]),
    "spring without 3": (SPRING, "Date,Hour Ending", [f"03/10/2024,{h}" for h in (1, 2, *LATER)]),
    "spring without 2": (SPRING, "Date,Hour Ending", [f"03/10/2024,{h}" for h in (1, 3, *LATER)]),
    "spring 1 to 23": (SPRING, "Date,Hour", [f"{SPRING},{h}" for h in range(1, 24)]),
}


@pytest.mark.parametrize("name", CLOCK_CHANGES)
def test_days_of_23_and_25_hours(name):
    day, header, stamps = CLOCK_CHANGES[name]
    text = rows(f"{header},price", stamps, range(len(stamps)))
    check(read(text, tz=NEW_YORK), day, range(len(stamps)), tz=NEW_YORK)
    if name != "spring 1 to 23":  # alone, that is an ordinary day that lacks its last hour
        with pytest.raises(ValueError, match=r"clocks.*tz='America/New_York'"):
            read(text)


def test_the_repeated_hour_newest_first_or_flagged():
    stamps = [f"{AUTUMN} 0{time}" for time in ("0:30", "1:00", "1:30", "1:00", "1:30", "2:00")]
    expected = {"first": f"{AUTUMN} 00:30", "values": range(6), "step": "30min", "tz": NEW_YORK}
    check(read(rows("time,price", stamps[::-1], range(5, -1, -1)), tz=NEW_YORK), **expected)
    order = [3, 0, 5, 4, 2, 1]
    flagged = [f"{stamps[i]},{'Y' if i in (3, 4) else 'N'}" for i in order]
    check(read(rows("time,DSTFlag,price", flagged, order), tz=NEW_YORK), **expected)
    with pytest.warns(ReadWarning, match="order"):
        read(rows("time,price", [stamps[i] for i in order], order), tz=NEW_YORK)


def test_an_irregular_log_through_the_repeated_hour():
    text = rows("time,soc", [f"2024-10-27 0{t}" for t in ("1:10", "2:41", "2:07", "2:55", "3:30")], range(5))
    assert read(text, tz=BERLIN).tolist() == [0, 1, 2, 3, 4]
    with pytest.raises(ValueError, match="Europe/Berlin"):
        read(text)


def test_settlement_periods():
    text = rows("Settlement Date,Settlement Period,Price", [f"27/10/2024,{p}" for p in range(1, 51)], range(50))
    check(read(text, tz="Europe/London"), "2024-10-27", range(50), "30min", "Europe/London")


def test_a_placeholder_for_the_skipped_hour_goes_only_if_it_is_empty():
    stamps = [f"31.03.2024 0{h}:00 - 31.03.2024 0{h + 1}:00" for h in (1, 2, 3)]
    check(read(rows("MTU (CET),Price", stamps, [1, "", 3])), "2024-03-31 01:00", [1, 3], tz=BERLIN)
    with pytest.raises(ValueError, match="clocks skipped"):
        read(rows("MTU (CET),Price", stamps, [1, 0, 3]))


def test_a_web_page_with_two_clocks_is_read_on_the_one_that_it_names():
    cells = [["", "Hours", "CET/CEST time", "UK"]]
    cells += [["31-01-2025", f"{(h - 1) % 24:02} - {h:02}", f"{h:02} - {h + 1:02}", f"{h},5"] for h in range(3)]
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in cells)
    check(read(f"All hours are in CET\n<html><table>{body}</table></html>"), values=[0.5, 1.5, 2.5], tz=BERLIN)


def test_comment_header_data_and_trailer_rows():
    text = (
        '"C","Day-Ahead Report"\n"C","Report for: 01/31/2025 - 01/31/2025"\n'
        '"H","Date","Hour Ending","Location ID","Locational Marginal Price"\n"H","Date","HE","String","Number"\n'
        '"D","01/31/2025","01","4001",10.5\n"D","01/31/2025","02","4001",-2\n"D","01/31/2025","03","4001",1234.5\n'
        '"T","3 lines"\n'
    )
    check(read(text, column=" locational marginal PRICE"))


LONG = "time,Node,price\n" + "".join(f"{t},A,1\n{t},B b,{v}\n" for t, v in CELLS[3:])


@pytest.mark.parametrize(
    ("content", "message", "mend"),
    [
        (LONG, r"'A', 'B b'.*where=\{'Node': 'A'\}", {"where": {"node": "b B"}}),
        (rows("time,loss cost,lmp", [f"{t},1" for t in HOURS]), "'loss cost', 'lmp'.*column=", {"column": "LMP"}),
        (workbook(A=CELLS[:4], B=CELLS), "'A', 'B'.*sheet=", {"sheet": "b"}),
    ],
    ids=["nodes", "columns", "sheets"],
)
def test_ambiguity_shows_the_argument_that_settles_it(content, message, mend):
    with pytest.raises(ValueError, match=message):
        read(content)
    check(read(content, **mend))


def test_day_or_month_first():
    text = rows("time,price", [f"01/02/2025 0{h}:00" for h in range(3)])
    with pytest.raises(ValueError, match=r"01 February 2025 with dayfirst=True.*02 January"):
        read(text)
    check(read(text, dayfirst=False), "2025-01-02")
    check(read(rows("time,price", ["01/02/2025 23:00", "02/02/2025 00:00", "02/02/2025 01:00"])), "2025-02-01 23:00")


def test_decimals_or_thousands():
    text = rows("time;price", HOURS, ["1.234", "999", "2.500"], ";")
    with pytest.raises(ValueError, match="decimal="):
        read(text)
    check(read(text, decimal=","), values=[1234, 999, 2500])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN.replace("-2", "high"), {}, "Line 3: 'high'.*not a number"),
        (CLEAN.replace("-2", '"2,5"'), {}, "Line 3.*decimal mark"),
        (CLEAN.replace("1234.5", "1,234.5"), {}, "Line 4 has more cells"),
        (CLEAN.replace("2025-01-31 01:00", ""), {}, "Line 3 has no date"),
        (CLEAN.replace("2025-01-31 00:00", "soon"), {}, "Line 2 has no date"),
        (CLEAN.replace("01-31 01", "02-31 01"), {}, "Line 3.*not a date"),
        (CLEAN.replace("01:00", "31:00"), {}, "Line 3.*time of day"),
        (CLEAN + "2025-01-", {}, "Line 5"),
        (CLEAN.replace("-2", '"-2'), {}, "quotation mark"),
        ("time,entity_id,state\n2025-01-31 00:00,a,1\n2025-01-31 00:07,b,2", {}, "several series"),
        (rows("date,slot,price", [f"2025-01-31,{s}" for s in "abc"]), {}, "slot|time of day"),
        (gzip.compress(CLEAN.encode())[:-12], {}, "cut off"),
        (zipped(a=CLEAN)[:-30], {}, "cut off"),
        ("", {}, "no rows"),
        ("time,price\n", {}, "no rows"),
        (bytes(range(256)), {}, "no rows|not a table"),
        (CLEAN, {"column": "lmp"}, "'time', 'price'"),
        (LONG, {"where": {"Node": "C"}}, "'A', 'B b'"),
        (CLEAN, {"tz": "Mars/Olympus"}, "time zone such as"),
        (CLEAN, {"encoding": "nonsense"}, "code page"),
    ],
    ids=range(20),
)
def test_faults_are_named(content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(ValueError, match="no file"):
        read_series(tmp_path / "prices.csv")


@pytest.mark.parametrize("word", ["", "unavailable", "N/A", "-"])
def test_missing_values_stay(word):
    check(read(CLEAN.replace("-2", word)), values=[10.5, np.nan, 1234.5])


def test_what_is_doubtful_is_said():
    with pytest.warns(ReadWarning, match="repeat an earlier time, first at 2025-01-31 01:00"):
        assert len(read(CLEAN + "2025-01-31 01:00,7\n")) == 4
    with pytest.warns(ReadWarning, match='stamps="end"'):
        read(rows("time,price", pd.date_range("2025-01-31 01:00", periods=24, freq="h"), range(24)))


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda data: zipped(a=data), lambda data: zipped(a=gzip.compress(data))]
)
def test_the_size_limit_counts_unpacked_bytes(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 2**20)
    (tmp_path / "big").write_bytes(pack(b"0" * 2**21))
    with pytest.raises(ValueError, match="limit of 1 MiB"):
        read_series(tmp_path / "big")


@pytest.mark.parametrize(("method", "values"), [("linear", [0, 1, 2, 3, 4]), ("previous", [0, 0, 0, 3, 4])])
def test_filling_reports_what_it_did(method, values):
    index = pd.date_range("2025-01-31", periods=5, freq="h", tz=BERLIN)
    with pytest.warns(ReadWarning, match="Filled 2 of 5.*01:00.*longest gap was 2"):
        filled = fill_gaps(pd.Series([0, np.nan, 3, 4], index[[0, 1, 3, 4]]), method)
    check(filled, values=values, tz=BERLIN)
    assert filled.attrs["filled"] == list(index[1:3])


def test_filling_loses_nothing():
    index = pd.to_datetime(["2025-01-31 00:00", "2025-01-31 01:00", "2025-01-31 02:00", "2025-01-31 02:20"])
    with pytest.raises(ValueError, match=r"02:20.*would be lost"):
        fill_gaps(pd.Series(1.0, index))
