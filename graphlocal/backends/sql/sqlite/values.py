"""SQL that reads a value by what it is, since a column's declared type promises nothing."""

from datetime import date

from graphlocal.backends.filters import Filter
from graphlocal.formats.weights import NUMBER

_TRUTHS = {"true": 1, "false": 0}
_LAST_JULIAN_DAY = 5_373_484
# Below this, an integer is more likely 20240101 than a time in the early 1970s.
_FIRST_UNIX_TIME = 100_000_000


def as_name(value: str) -> str:
    """As text, with 2.0 as 2."""
    whole = f"CAST({value} AS INTEGER)"
    return (
        f"CAST(CASE WHEN typeof({value}) <> 'real' THEN {value} WHEN {value} = {whole} "
        f"THEN {whole} ELSE {_refuse(value, 'a key')} END AS TEXT)"
    )


def condition(own: str, rule: Filter, given: str) -> tuple[str, str]:
    """The condition, and the text for its parameter `given`."""
    operator, spelling = rule.operator, rule.spelling
    if isinstance(rule.value, date):
        return f"{_as_day(own)} {operator} julianday({given})", rule.value.isoformat()
    is_number = "," not in spelling and NUMBER.fullmatch(spelling)
    number = f"CAST({given} AS NUMERIC)" if is_number else _TRUTHS.get(spelling.lower())
    for_text = f"{own} {operator} {given}"
    if is_number and operator != "=" and not rule.text.rstrip().endswith(("'", '"')):
        # The shell's .import makes every column text, in which 9 would come after 10.
        numeric = f"CAST({own} AS NUMERIC)"
        for_text = f"CASE WHEN {numeric} = {own} THEN {numeric} {operator} {number} "
        for_text += f"ELSE {_refuse(own, 'a number')} END"
    if number is not None:
        for_others = f"{own} {operator} {number}"
    else:
        for_others = "0" if operator == "=" else _refuse(own, "text")
    return f"CASE typeof({own}) WHEN 'text' THEN {for_text} ELSE {for_others} END", spelling


def _as_day(value: str) -> str:
    """From text, a Julian day or seconds since 1970."""
    kind = f"typeof({value})"
    return (
        f"coalesce(CASE WHEN {kind} = 'text' OR ({kind} = 'real' AND {value} < {_LAST_JULIAN_DAY}) "
        f"THEN julianday({value}) WHEN {value} >= {_FIRST_UNIX_TIME} "
        f"THEN julianday({value}, 'unixepoch') END, {_refuse(value, 'a time')})"
    )


def _refuse(value: str, wanted: str) -> str:
    """Null for a value that is missing, and otherwise an error."""
    return f"CASE WHEN {value} <> '' THEN graphlocal_refuse({value}, '{wanted}') END"
