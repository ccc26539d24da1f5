"""Numbers as people write them: decimal commas, thousands separators, currency signs and words for "missing"."""

import re

import numpy as np
import pandas as pd

from helpers.checks import Floats, InputError

MISSING = {"", "-", "--", "–", "—", ".", "?", "n/a", "n/e", "n.a.", "na", "#n/a", "#nv", "nan", "none", "null"}
MISSING |= {"missing", "unavailable", "unknown"}
MONEY = r"(?:[A-Z]{0,2}\$|[€£¥₹¢]|EUR|USD|GBP|CHF|[SND][EOK]K|PLN|CZK|HUF|AUD|CAD|NZD|JPY|kr\.?|zł|Kč)"
NUMBER = re.compile(
    rf"(?P<before>[-+(]?\s*(?:{MONEY}\s*[-+(]?)?)\s*"
    r"(?P<digits>(?:\d{1,3}(?:[\s'’]\d{3})+|\d|[.,]\d)[\d.,]*)(?P<power>[eE][-+]?\d+)?"
    rf"\s*(?P<after>(?:{MONEY}(?:/[kM]Wh?)?|%)?\s*[-)]?)"
)
PLAIN = str.maketrans("−–－．，０１２３４５６７８９", "---.,0123456789")
GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"}
OTHER = {".": ",", ",": "."}


def is_number(text: str) -> bool:
    """Whether a cell looks like a number."""
    return bool(NUMBER.fullmatch(text.translate(PLAIN))) and not re.fullmatch(r"\d+\.\d\d?\.\d+", text)


def is_missing(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return text.casefold() in MISSING


def parse_numbers(cells: pd.Series, decimal: str | None, delimiter: str) -> Floats:
    """A column of text as floats, with NaN for what is missing. One decimal mark holds for the whole column."""
    codes, texts = pd.factorize(cells)

    def refuse(text: str, why: str) -> InputError:
        return InputError(f"Line {cells.index[(cells == text).argmax()]}: {text!r} in column {cells.name!r} {why}")

    parts = {}
    for text in texts:
        if found := NUMBER.fullmatch(text.translate(PLAIN)):
            sign = "-" if set(found["before"] + found["after"]) & set("-(") else ""
            parts[text] = sign, re.sub(r"[\s'’]", "", found["digits"]), found["power"] or ""
        elif not is_missing(text):
            raise refuse(text, "is not a number. Correct it, or empty the cell to mark the value as missing.")

    if decimal is None:
        marked = {text: digits for text, (_, digits, _) in parts.items() if not digits.isdigit()}
        proof = next(filter(None, map(_decimal_mark, marked.values())), None)
        custom = "," if delimiter == ";" else "."
        doubtful = [text for text, digits in marked.items() if OTHER[custom] in digits]
        if proof is None and doubtful:
            raise refuse(doubtful[0], 'may hold decimals or thousands. Name the decimal mark: decimal="," or ".".')
        decimal = proof or custom

    values = np.full(len(texts), np.nan)
    for i, text in enumerate(texts):
        if text in parts:
            sign, digits, power = parts[text]
            whole, _, decimals = digits.partition(decimal)
            if not (whole or "0").isdigit() and not GROUPED[OTHER[decimal]].fullmatch(whole):
                whole = "?"
            try:
                values[i] = float(f"{sign}{whole.replace(OTHER[decimal], '')}.{decimals}{power}")
            except ValueError:
                raise refuse(text, f"does not fit the column's decimal mark, {decimal!r}. Correct it.") from None
    return values[codes]


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that these digits prove, if they do. 1,234 proves nothing."""
    last = max(".,", key=digits.rfind)
    if digits.count(last) > 1:
        return OTHER[last]
    return None if GROUPED[last].fullmatch(digits) else last
