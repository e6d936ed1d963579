"""What a database says about a table. Only names from here go into SQL, and always quoted."""

import re
from dataclasses import dataclass
from typing import Literal

from graphlocal.parameters import unknown_name

KeyType = Literal["integer", "text", "uuid", "mixed"]
"""Only SQLite lets a column mix integers and text."""

_PART = r'"(?:[^"]|"")+"|[^."]+'
_QUALIFIED = re.compile(rf"(?:({_PART})\.)?({_PART})")


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    """As SQL, without a length, since a cast to that would cut a value short."""
    key_type: KeyType | None
    is_number: bool = False
    collation: str | None = None
    is_bytewise: bool = True
    """False if different names may compare as equal, as in a case-blind column."""
    is_indexed: bool = False
    is_unique: bool = False
    is_required: bool = False
    references: tuple[str, str] | None = None
    """The table, as its `name`, and the column that a foreign key points to."""
    is_enforced: bool = False
    """Whether the database makes sure that the foreign key holds."""

    @property
    def sql(self) -> str:
        return quoted(self.name)


@dataclass(frozen=True)
class Table:
    """A table or a view."""

    name: str
    """As a URL names it."""
    sql: str
    columns: tuple[Column, ...]
    is_view: bool = False
    has_slots: bool = False
    """Each row has a numbered place, which can be drawn."""
    rough_rows: int | None = None
    can_be_locked: bool = False
    hides_rows: bool = False
    """Row security may keep rows from this user."""

    def column(self, name: str) -> Column:
        exact = [column for column in self.columns if column.name in (name, unquoted(name))]
        folded = [column for column in self.columns if column.name.lower() == name.lower()]
        if exact or len(folded) == 1:
            return (exact or folded)[0]
        known = [column.name for column in self.columns]
        raise unknown_name(f"column of {self.name} named", name, known)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquoted(name: str) -> str:
    is_quoted = len(name) > 2 and name[0] == name[-1] == '"'
    return name[1:-1].replace('""', '"') if is_quoted else name


def for_people(name: str) -> str:
    """Quoted only if it needs to be in a URL."""
    return quoted(name) if re.search(r'[."]', name) else name


def readings_of(name: str) -> list[tuple[str | None, str]]:
    """The schemas and tables that a name may mean, the most literal first.

    >>> readings_of('app."A.b"')
    [('app', 'A.b'), (None, 'app."A.b"')]
    """
    found: list[tuple[str | None, str]] = []
    if parts := _QUALIFIED.fullmatch(name):
        for spell in (unquoted, lambda part: unquoted(part) if '"' in part else part.lower()):
            found.append((parts[1] and spell(parts[1]), spell(parts[2])))
    return list(dict.fromkeys([*found, (None, name)]))
