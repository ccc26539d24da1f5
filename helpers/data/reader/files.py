"""From a file to rows of text: compression, workbooks, encodings and delimiters."""

import codecs
import csv
import datetime as dt
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any

from helpers.checks import InputError
from helpers.data.reader.html import html_rows
from helpers.data.reader.stamps import is_date

MAX_BYTES = 512 * 2**20  # after unpacking; ten years of 5-minute prices take about 30 MB
SAMPLE_ROWS = 500
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook."""

    name: str
    rows: list[list[str]]
    delimiter: str = ","


def sheets(source: str | Path | IO[Any], encoding: str | None) -> list[Sheet]:
    """Everything tabular in a file."""
    try:
        if hasattr(source, "read"):
            data = _limited(source)
            return [_delimited("", data)] if isinstance(data, str) else list(_unpack("", data, encoding))
        path = Path(source).expanduser()
        if not path.is_file():
            raise InputError(f"There is no file {str(path.absolute())!r}. Check its name, or give its full path.")
        _refuse_over_limit(path.stat().st_size)
        with path.open("rb") as file:
            return list(_unpack(path.name, _limited(file), encoding))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"The file is damaged or cut off ({error}). Download or save it again.") from None


def _refuse_over_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file holds more than the limit of {MAX_BYTES // 2**20} MiB, unpacked. "
            "Export fewer nodes, columns or years."
        )


def _limited(file: Any) -> Any:
    data = file.read(MAX_BYTES + 1)
    _refuse_over_limit(len(data))
    return data


def _unpack(name: str, data: bytes, encoding: str | None, spent: list[int] | None = None) -> Iterator[Sheet]:
    """`spent` holds the size of everything unpacked so far, so that archives in archives share the limit."""
    spent = [0] if spent is None else spent
    if len(spent) > 10_000:
        raise InputError("The archive holds too many files. Unpack it, and read the one that you need.")
    if data.startswith(b"\x1f\x8b"):
        data = _limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
        spent.append(len(data))
        _refuse_over_limit(sum(spent))
    if data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        spent += [member.file_size for member in archive.infolist()]
        _refuse_over_limit(sum(spent))
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError("The archive has a password. Unpack it first.")
        if "[Content_Types].xml" in archive.namelist():
            yield from _workbook(data, "openpyxl")
            return
        for member in sorted(archive.namelist()):
            if not re.search(r"(^|/)(\.|__MACOSX)|(/|\.(pdf|xml|html?|png|docx?))$", member, re.IGNORECASE):
                yield from _unpack(member, archive.read(member), encoding, spent)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        yield from _workbook(data, "xlrd")
    else:
        yield _delimited(name, _decode(data, encoding))


def _workbook(data: bytes, engine: str) -> Iterator[Sheet]:
    import pandas as pd

    try:
        book = pd.read_excel(io.BytesIO(data), None, header=None, dtype=object, na_filter=False, engine=engine)
    except Exception as error:  # each engine has many errors of its own
        raise InputError(f"The workbook cannot be opened ({error}). Save it again, as .xlsx or CSV.") from None
    for name, frame in book.items():
        yield Sheet(name, [[_cell_text(cell) for cell in row] for row in frame.to_numpy().tolist()])


def _cell_text(cell: Any) -> str:
    """A spreadsheet cell as a CSV file would hold it. Times are floats there, so round them to the second."""
    if isinstance(cell, dt.datetime) and cell.year <= 1900:  # how 24:00 is stored
        cell = cell - dt.datetime(1899, 12, 31)
    elif isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(cell, dt.datetime):
        return str((cell + dt.timedelta(seconds=0.5)).replace(microsecond=0))
    return str(cell)


def _decode(data: bytes, encoding: str | None) -> str:
    head = data[:2000]
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if not marked and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # Dates and digits are the same in every legacy code page, so a wrong guess can garble only names.
    for name in [given] if (given := encoding or marked) else ["utf-8", "cp1252", "latin-1"]:
        try:
            return data.decode(name)
        except (UnicodeDecodeError, LookupError):
            continue
    raise InputError(f'The file is not valid {given} text. Name its code page, as in encoding="cp1250".')


def _delimited(name: str, text: str) -> Sheet:
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if all(re.search(tag, text[:100_000], re.IGNORECASE) for tag in (r"<table\b", r"</td>\s*</tr>")):
        return Sheet(name, html_rows(text), ";")

    def split(source: str, delimiter: str) -> Any:
        return csv.reader(io.StringIO(source, newline=None), delimiter=delimiter, skipinitialspace=True)

    def dated_rows(delimiter: str) -> tuple[int, int]:
        rows = [row for row in islice(split(text[:200_000], delimiter), SAMPLE_ROWS) if len(row) > 1]
        return sum(any(is_date(cell.strip()) for cell in row) for row in rows), len(rows)

    try:
        delimiter = max("\t;|,", key=dated_rows)  # in a tie the comma loses: it may be a decimal one
        reader = split(text, delimiter)
        rows = list(reader)
    except csv.Error as error:
        raise InputError(f"The file is not a table of text ({error}). Look for an unclosed quotation mark.") from None
    if reader.line_num > len(rows):
        for line, row in enumerate(rows, start=1):
            if any(delimiter in cell and re.search(r"\n.*\d[-/.]\d+[-/.]\d", cell) for cell in row):
                raise InputError(f"Line {line} opens a quotation mark that it does not close. Remove that mark.")
    return Sheet(name, rows, delimiter)
