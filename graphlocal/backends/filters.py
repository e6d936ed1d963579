"""Conditions on a property or column, as a URL writes them: ``Person.age>=18``."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from graphlocal.errors import UsageError
from graphlocal.names import INT64_MAX, INT64_MIN

Value = bool | int | float | str | date | datetime

_FILTER = re.compile(r"([^<>=!]+)(<=|>=|=|<|>)(?![<>=])(.+)", re.S)
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T.+)?")


@dataclass(frozen=True)
class Filter:
    """The operator is one of five, so it can go into a query. The value is to be a parameter."""

    owner: str | None
    """The label, type or table that it is for, or `None` for all."""
    field: str
    operator: str
    value: Value
    text: str

    @property
    def spelling(self) -> str:
        """The value as it was written, for a column that holds text."""
        written = self.text.partition(self.operator)[2].strip()
        return self.value if isinstance(self.value, str) else written

    @classmethod
    def parse(cls, text: str, owners: Sequence[str]) -> "Filter":
        """A value is a number, true, false, an ISO date or time, or else text. Quotes make text.

        >>> [Filter.parse(text, ["P"]).value for text in ("P.age>=18", 'zip="0150"', "city=Oslo")]
        [18, '0150', 'Oslo']
        """
        match = _FILTER.fullmatch(text)
        if match is None or not match[1].strip() or not match[3].strip():
            raise UsageError(
                f"cannot read the filter {text!r}: write a property, one of = < <= > >=, and a "
                "value, as in age>=18"
            )
        owner, field = split_owner(match[1].strip(), owners)
        return cls(owner, field, match[2], _value(match[3].strip(), text), text)


def split_owner(text: str, owners: Sequence[str]) -> tuple[str | None, str]:
    """``Person.name`` as its two parts, if it starts with one of the owners."""
    for owner in sorted(owners, key=len, reverse=True):
        if text.startswith(f"{owner}.") and len(text) > len(owner) + 1:
            return owner, text[len(owner) + 1 :]
    return None, text


def _value(text: str, whole: str) -> Value:
    if match := _DATE.fullmatch(text):
        try:
            # A plus that was not percent-encoded arrives as a blank.
            return (datetime if match[1] else date).fromisoformat(text.replace(" ", "+"))
        except ValueError:
            raise UsageError(f"in the filter {whole!r}, {text} is no date; quote text") from None
    if len(text) > 1 and text[0] == text[-1] == "'":
        return text[1:-1]
    try:
        value = json.loads(text)
    except ValueError:
        return text
    if (type(value) is int and not INT64_MIN <= value <= INT64_MAX) or (
        type(value) is float and not math.isfinite(value)
    ):
        raise UsageError(f"in the filter {whole!r}, {text} is out of range; quote it if it is text")
    if not isinstance(value, bool | int | float | str):
        raise UsageError(f"in the filter {whole!r}, {text} is no single value; quote it if text")
    return value
