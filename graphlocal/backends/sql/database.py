"""What the two dialects have in common."""

from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Awaitable, Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeAlias

from graphlocal.backends.filters import Filter
from graphlocal.backends.live.history import History
from graphlocal.backends.sql.catalog import Column, Table

Values: TypeAlias = Mapping[str, object]
"""What the `parameter`s of a query stand for."""
Holding: TypeAlias = Literal["integer", "text", "weight"]
Batch: TypeAlias = list[Any]
"""Some rows, as an array or a list for each column."""
AddRows: TypeAlias = Callable[[list[tuple[Any, ...]]], Awaitable[None]]


def parameter(name: str) -> str:
    """A place for a value in a query. No name in a database can hold its NULs."""
    return f"\0{name}\0"


KEY = parameter("key")


def numbered(query: str, mark: str, first: Sequence[str] = ()) -> tuple[str, list[str]]:
    """The query as a driver takes it, and the names of its parameters in order."""
    parts = query.split("\0")
    names = list(dict.fromkeys([*first, *parts[1::2]]))
    parts[1::2] = [mark.format(names.index(name) + 1) for name in parts[1::2]]
    return "".join(parts), names


@dataclass(frozen=True)
class Plan:
    """How the database would find the rows with one key."""

    scanned: list[str] = field(default_factory=list)
    """The tables that it would go through for want of an index."""
    reads_clock: bool = False
    """The rows may depend on more than the data."""
    is_unsteady: bool = False
    """They may even change within one transaction."""


class Transaction(ABC):
    """A connection in a read-only transaction. It runs one call at a time."""

    state: object = None
    """Equal for two transactions only if they see the same data. `None` equals nothing."""
    schema: object = None
    """The same for what a `Layout` relies on."""
    version: int | None = None
    name: str | None = None
    """By which another connection can `join` the snapshot."""
    is_lost = False

    @abstractmethod
    async def rows(self, query: str, values: Values, *, scans: bool = False) -> list[Any]:
        """A query that `scans` has no time limit."""

    @abstractmethod
    async def for_each(
        self, query: str, values: Values, keys: list[Any], holdings: Sequence[Holding]
    ) -> list[list[list[Any]]]:
        """Run a query for each `KEY`. The result is by column, then by key, then by row."""

    @abstractmethod
    def stream(
        self, query: str, values: Values, holdings: Sequence[Holding]
    ) -> AsyncGenerator[Batch, None]:
        """All the rows of a scan, in which only a weight may be null. That becomes NaN."""

    @abstractmethod
    async def table_names(self) -> list[str]: ...

    @abstractmethod
    async def table(self, name: str) -> Table | None: ...

    @abstractmethod
    async def key_columns(self, columns: Sequence[tuple[Table, Column]]) -> list[Column]:
        """Columns that hold one kind of vertex, with the type that their keys turn out to have."""

    @abstractmethod
    async def plan(self, table: Table, query: str, values: Values) -> Plan: ...

    @abstractmethod
    async def tables_under(self, table: Table) -> set[str]:
        """Those that its rows come from, each as its `sql`."""

    @abstractmethod
    async def slots(self, table: Table) -> range:
        """The numbers that rows of the snapshot can have."""

    @abstractmethod
    async def end(self) -> None:
        """It never raises."""


class Database(ABC):
    """Connections, and the pieces of SQL in which the dialects differ."""

    description: str
    """Without credentials."""
    reads_ahead = False
    """Whether it has round trips to save, and the arrays that `ahead.py` needs."""
    seconds_per_copied_edge: ClassVar[Mapping[Holding, float]]
    refuses_nul = False
    type_names: ClassVar[Mapping[type, str]]

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.history = History()

    @abstractmethod
    async def begin(self, tables: Sequence[Table]) -> Transaction:
        """A new snapshot, under which nobody can empty or drop the tables."""

    async def join(self, name: str, tables: Sequence[Table], *, waits: bool) -> Transaction | None:
        """Another connection to a snapshot. Unless it `waits`, only if that is easily had."""
        return None

    @abstractmethod
    def writing(
        self, name: str, columns: Mapping[str, str], old: Table | None
    ) -> AbstractAsyncContextManager[AddRows]:
        """One transaction that makes a table of these names and types, in place of `old`."""

    async def blocks_writers(self) -> bool:
        """Whether an open snapshot keeps everyone from writing."""
        return False

    @abstractmethod
    async def close(self) -> None: ...

    @abstractmethod
    def key(self, alias: str, column: Column) -> str:
        """A column's key, to be selected. It compares bytewise."""

    def key_to_seek(self, alias: str, column: Column) -> str:
        """The same, to be given to `equals`."""
        return self.key(alias, column)

    @abstractmethod
    def equals(self, alias: str, column: Column, key: str) -> str:
        """A condition that is bytewise and uses the column's index."""

    @abstractmethod
    def weight(self, alias: str, column: Column) -> str: ...

    @abstractmethod
    def condition(self, column: Column, rule: Filter, name: str) -> tuple[str, object]:
        """A filter with `ALIAS` for its table, and the value of its parameter `name`."""

    @abstractmethod
    def slot(self, alias: str) -> str: ...

    @abstractmethod
    def slot_numbered(self, number: str) -> str: ...

    @abstractmethod
    def distinct(self, selects: Sequence[str]) -> str:
        """The different values of their column k."""


ALIAS = parameter("alias")
