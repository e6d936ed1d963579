"""Telling a column of times from a column of names or weights."""

import re

from graphlocal.formats.weights import NUMBER

# Seconds to nanoseconds since 1970, for the years 1980 to 2100, and dates such as 20240131.
_TIME_RANGES = [(3e8 * 1000**power, 4.1e9 * 1000**power) for power in range(4)]
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?")
_DATE = re.compile(r"(?:\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{4}|\d\d?:\d\d)(?:[T :].*)?")
_YEAR = re.compile(r"(?:1[5-9]|20)\d\d(?:\.0)?")


def are_dates(cells: list[str]) -> bool:
    return _nearly_all(_DATE, cells)


def are_years(cells: list[str]) -> bool:
    return _nearly_all(_YEAR, cells)


def _nearly_all(form: re.Pattern[str], cells: list[str]) -> bool:
    """A rare "unknown" must not change what a column is."""
    return 5 * sum(bool(form.fullmatch(cell)) for cell in cells) > 4 * len(cells)


def are_times(cells: list[str]) -> bool:
    """Whether these numbers look like Unix times, or like dates without their dashes."""
    values = [float(cell.replace(",", ".")) for cell in cells if NUMBER.fullmatch(cell)]
    return (bool(cells) and all(map(_COMPACT_DATE.fullmatch, cells))) or any(
        2 * sum(low <= value <= high for value in values) > len(cells) for low, high in _TIME_RANGES
    )
