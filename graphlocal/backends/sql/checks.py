"""Noticing, on opening, tables that would be scanned or that are not the graph that is meant."""

from graphlocal.backends.sql.catalog import Column, Table
from graphlocal.backends.sql.database import Plan, Transaction
from graphlocal.backends.sql.layout import Keys, Layout
from graphlocal.errors import UsageError
from graphlocal.formats.kinds import kinds_in_header

_ROWS_LOOKED_AT = 200
_ANY_KEY = {"integer": "0", "uuid": "'00000000-0000-0000-0000-000000000000'"}


async def plans(layout: Layout, reading: Transaction) -> list[tuple[Keys, Plan]]:
    """For the columns whose index the catalog does not vouch for, as in a view.

    Also for a table with row security, whose policy may read the clock.
    """
    found = []
    for keys in [*layout.ends, *(kind.listed_in for kind in layout.kinds if kind.listed_in)]:
        key = _ANY_KEY.get(keys.column.key_type or "", "''")
        query = f"SELECT 1 {keys.rows_with(key, 'e')}"
        if not keys.column.is_indexed or keys.table.hides_rows:
            found.append((keys, await reading.plan(keys.table, query, layout.values)))
        elif keys.filters:
            await reading.rows(f"{query} LIMIT 1", layout.values)  # It fails on a bad value.
    return found


def require_indexes(found: list[tuple[Keys, Plan]]) -> None:
    missing = [(keys, plan) for keys, plan in found if plan.scanned and not keys.column.is_indexed]
    if not missing:
        return
    columns = " and ".join(f"{keys.table.name}.{keys.column.name}" for keys, _ in missing)
    statements = dict.fromkeys(
        index_statement(name if keys.table.is_view else keys.table.sql, keys.column)
        for keys, plan in missing
        for name in plan.scanned
    )
    in_view = any(keys.table.is_view for keys, _ in missing)
    raise UsageError(
        f"no index starts with {columns}, so each question would scan the table. "
        f"graphlocal import needs none. To ask in place, run"
        f"{', with the columns that the view is made from' * in_view}:\n  "
        + "\n  ".join(statements)
    )


def index_statement(table: str, column: Column) -> str:
    """Both dialects take it."""
    words = f"{table.rpartition('.')[2]}_{column.name}".lower()
    name = "".join(filter(lambda letter: letter.isalnum() or letter == "_", words))
    return f'CREATE INDEX "{name[:50]}_graphlocal" ON {table} ({column.sql});'


def kinds_for(table: Table, source: Column, target: Column) -> tuple[str, str] | None:
    """What two columns seem to hold, if that is two things."""
    named = kinds_in_header((source.name, target.name))
    homes = [
        column.references[0] if column.references else table.name if column.is_unique else None
        for column in (source, target)
    ]
    if None in homes:
        return named
    return None if homes[0] == homes[1] else named or ("left", "right")


async def doubts(layout: Layout, reading: Transaction, *, is_indexed: bool) -> list[str]:
    source, target = layout.ends
    kinds = kinds_for(source.table, source.column, target.column)
    if layout.options.kinds is not None or layout.options.vertex_tables or kinds is None:
        return []
    columns = f"{source.column.name} and {target.column.name}"
    if source.column.references and target.column.references:
        reason = f"{columns} point to different tables"
    else:
        first = f"SELECT {source.to_seek('e')} AS k {source.rows('e')} LIMIT {_ROWS_LOOKED_AT}"
        query = f"SELECT k FROM ({first}) s WHERE {target.has('s.k')} LIMIT 1"
        if not (shared := await reading.rows(query, layout.values, scans=not is_indexed)):
            return []
        reason = f"{columns} are named for different things, and both hold {shared[0][0]!r}"
    return [
        f"{reason}; equal keys in them are read as one vertex. If they are two kinds, add "
        f"kinds={','.join(kinds)} to the URL, and otherwise kinds=none"
    ]
