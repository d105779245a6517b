"""Dates as files spell them. A date is held as the number yyyymmdd, and a year on its own as yyyy0000."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np

from alm_engine.readers.tables.sheets import Cells, text_of

YEAR = 10_000
_TIME = r"(?:[ T]\d\d?:[\d:.]+(?: ?[AP]M|Z|[+-][\d:]+)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)(?:[-/.](\d\d?){_TIME})?|((?:18|19|2[01]|99)\d\d)(\d\d)(\d\d)?")
_YEAR_LAST = re.compile(rf"(?:(\d\d?)([-/.]) ?)?(\d\d?)[-/.] ?(\d{{4}}){_TIME}")
_NAMED = re.compile(r"(?:(\d\d?)[-. ]*)?([^\W\d]{3,9})[-. ]*(?:(\d\d?),? )?(\d{4})")
_MONTHS = (
    "jan jän",
    "feb",
    "mar mär mrz mae",
    "apr",
    "may mai",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct okt",
    "nov",
    "dec dez",
)
_DAY_ZERO = date(1899, 12, 30)


def _packed(year: Any, month: Any, day: Any) -> float:
    try:
        return float(date(int(year), int(month), int(day or 1)).strftime("%Y%m%d"))
    except ValueError:
        return np.nan


def date_of(cell: Any, day_first: bool = True) -> float:
    """NaN for anything else. A whole number below 1,000, such as an age, stays as it is."""
    if isinstance(cell, date):
        return _packed(cell.year, cell.month, cell.day)
    text = text_of(cell)[:40].lstrip("'")
    if found := re.fullmatch(r"(\d{1,4})(?:[.,]00?)?|([12])[.,](\d{3})", text, re.ASCII):
        number = int(found[1] or found[2] + found[3])
        return number * YEAR if number >= 1000 else number
    if re.fullmatch(r"[1-9]\d{4}", text):  # a spreadsheet's day number, from 1927 on
        return date_of(_DAY_ZERO + timedelta(int(text)))
    if found := _YEAR_FIRST.fullmatch(text):
        return _packed(*(found.groups()[:3] if found[1] else found.groups()[3:]))
    if found := _YEAR_LAST.fullmatch(text):
        first, _, second, year = found.groups()
        return _packed(year, second, first) if day_first or not first else _packed(year, first, second)
    if found := _NAMED.fullmatch(text):
        month = next((k for k, names in enumerate(_MONTHS, 1) if found[2][:3].casefold() in names.split()), 0)
        return _packed(found[4], month, found[1] or found[3])
    return np.nan


def is_day_first(cells: Iterable[Any]) -> bool | None:
    """None where the dates leave it open. A part that is always 1 while the other varies is the day."""
    found = [each for cell in cells if (each := _YEAR_LAST.fullmatch(text_of(cell)[:40])) and each[1]]
    first, second = ({int(each[part]) for each in found} for part in (1, 3))
    if not found or max(first) > 12 or max(second) > 12:
        return not found or max(first) > 12 or max(second) <= 12
    if all(each[2] == "." or int(each[1]) == int(each[3]) for each in found):
        return True
    return first == {1} if {1} in (first, second) and len(first | second) > 2 else None


def years_of(dates: Cells) -> Cells:
    """NaN for a number that is no date."""
    return np.where(dates >= YEAR, np.floor(dates / YEAR), np.nan)


def months_of(dates: Cells) -> Cells:
    """From 1 to 12; NaN where only the year is known."""
    months = np.floor(dates / 100) - 100 * years_of(dates)
    return np.where(months > 0, months, np.nan)


def days_of(dates: Cells) -> Cells:
    return dates - 100 * np.floor(dates / 100)
