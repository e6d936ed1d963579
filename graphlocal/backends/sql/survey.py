"""The tables that look like edges, and the URLs that make graphs of them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import combinations, islice

from graphlocal.backends.sql.catalog import Column, Table
from graphlocal.backends.sql.checks import index_statement, kinds_for
from graphlocal.backends.sql.database import Transaction
from graphlocal.backends.sql.options import SqlOptions
from graphlocal.errors import BackendError
from graphlocal.formats.table.columns import named_ends

_MOST_TABLES = 300
_MOST_GRAPHS_IN_A_TABLE = 6


@dataclass(frozen=True)
class EdgeTable:
    table: str
    source: str
    target: str
    rough_rows: int | None
    url: str
    missing_indexes: list[str]
    """The statements that make them."""


@dataclass(frozen=True)
class SqlSurvey:
    tables: list[str]
    graphs: list[EdgeTable]
    has_default_graph = False

    def to_json(self) -> dict[str, object]:
        return asdict(self)

    def lines(self) -> list[str]:
        lines = ["Tables that look like edges:" if self.graphs else "No table looks like edges."]
        for graph in self.graphs:
            rows = f", about {graph.rough_rows:,} rows" if graph.rough_rows else ""
            lines += [
                f"  {graph.table} ({graph.source}, {graph.target}){rows}",
                f"    '{graph.url}'",
            ]
            lines += [f"    first run: {statement}" for statement in graph.missing_indexes]
        if others := [n for n in self.tables if n not in {graph.table for graph in self.graphs}]:
            lines.append(f"Other tables and views: {', '.join(others)}")
            lines.append("To use one, add ?table=NAME&source=COLUMN&target=COLUMN to the URL.")
        return lines


async def survey(reading: Transaction, url_start: str) -> SqlSurvey:
    names = (await reading.table_names())[:_MOST_TABLES]
    graphs = []
    for name in names:
        try:
            table = await reading.table(name)
        except BackendError:
            if reading.is_lost:
                raise
            continue  # SQLite keeps a view whose table has gone.
        for ends in islice(_ends_in(table), _MOST_GRAPHS_IN_A_TABLE) if table else ():
            assert table is not None
            unindexed = [] if table.is_view else [end for end in ends if not end.is_indexed]
            graphs.append(
                EdgeTable(
                    table.name,
                    ends[0].name,
                    ends[1].name,
                    table.rough_rows,
                    url_start + _options(table, *ends, names).as_query(),
                    [index_statement(table.sql, column) for column in unindexed],
                )
            )
    return SqlSurvey(names, graphs)


def _ends_in(table: Table) -> Iterator[tuple[Column, Column]]:
    foreign = [column for column in table.columns if column.references and column.key_type]
    for column in foreign:
        assert column.references is not None
        if column.references[0] == table.name:
            yield table.column(column.references[1]), column
    foreign = [c for c in foreign if c.references and c.references[0] != table.name]
    if len(foreign) >= 2:
        yield from combinations(foreign, 2)
    elif named := named_ends([column.name for column in table.columns]):
        if all(table.columns[end].key_type or not table.columns[end].type for end in named):
            yield table.columns[named[0]], table.columns[named[1]]
    else:
        keys = [column for column in table.columns if column.key_type and not column.is_unique]
        likely = [c for c in keys if c.references or c.is_indexed or c.name.lower().endswith("id")]
        if len(table.columns) == len(keys) == 2 or any(c.is_indexed for c in likely):
            yield from combinations(keys if len(table.columns) == 2 else likely, 2)


def _options(table: Table, source: Column, target: Column, readable: list[str]) -> SqlOptions:
    kinds = kinds_for(table, source, target)
    if kinds is None and source.key_type != target.key_type:
        kinds = "left", "right"
    homes = [end.references for end in (source, target)]
    known = [home for home in homes if home is not None and home[0] in readable]
    listed = known[: 2 if kinds else 1] if len(known) == 2 else []
    keys = tuple(key for _, key in listed)
    return SqlOptions(
        table=table.name,
        source=source.name,
        target=target.name,
        kinds=kinds,
        vertices=tuple(name for name, _ in listed),
        key=keys if len(set(keys)) > 1 else keys[0] if keys else "id",
    )
