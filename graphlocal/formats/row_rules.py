"""The options that drop rows or respell their names, alike for tables, records and frames."""

import re
from decimal import Decimal

from graphlocal.errors import DataError
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, shown

SKIP_INCOMPLETE = "to drop such rows, pass --skip-incomplete"
DECIMAL_NAME = re.compile(r"[-+]?[0-9]{1,40}(?:\.[0-9]{0,40})?(?:[eE][-+]?[0-9]{1,2})?")
_LISTED_RELATIONS = 13


class RowRules:
    def __init__(self, options: ReadOptions, warnings: Warnings) -> None:
        self._options = options
        self._warnings = warnings
        self.are_needed = bool(options.null or options.skip_incomplete or options.numeric_names)

    def apply(
        self, source: object, target: object, weight: object, needs_weight: bool
    ) -> tuple[object, object, object] | None:
        """The row's values, with None for a gap; or None if the row is to be dropped."""
        source, target, weight = map(self._or_none, (source, target, weight))
        is_incomplete = source is None or target is None or (needs_weight and weight is None)
        if is_incomplete and self._options.skip_incomplete:
            self._warnings.incomplete_rows += 1
            return None
        if self._options.numeric_names:
            source, target = numeric_name(source), numeric_name(target)
        return source, target, weight

    def is_wanted(self, relation: object) -> bool:
        """Whether --relation keeps a triple. An IRI also goes by its last part."""
        wanted, text = self._options.relation, str(relation)
        if wanted is None:
            return True
        is_wanted = text == wanted or ("://" in text and re.split("[/#]", text)[-1] == wanted)
        if not is_wanted and len(self._warnings.other_relations) < _LISTED_RELATIONS:
            self._warnings.other_relations.add(text)
        return is_wanted

    def _or_none(self, value: object) -> object:
        if value is None or value == "" or value != value or str(value) == self._options.null:
            return None
        return value


def numeric_name(value: object) -> object:
    """One spelling for each number.

    >>> [numeric_name(name) for name in ("3.0", "1e+05", "007", "1.50", "v1.0")]
    [3, 100000, 7, '1.5', 'v1.0']
    """
    text = repr(value) if isinstance(value, float) else value
    if not isinstance(text, str) or not DECIMAL_NAME.fullmatch(text):
        return value
    number = Decimal(text)
    if number != number.to_integral_value():
        return f"{number:f}".rstrip("0")
    _, digits, zeros = number.as_tuple()
    # A spreadsheet shows 123456789012 as 1.23457E+11, and saves what it shows.
    is_rounded = len(digits) > 4 and isinstance(zeros, int) and zeros > 0
    if is_rounded or (abs(number) > 2**53 and not text.lstrip("-+").isdecimal()):
        raise DataError(f"the name {shown(text)} has lost digits; save the ids as text or integers")
    return int(number)
