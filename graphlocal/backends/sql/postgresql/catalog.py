"""Tables, columns and plans, from PostgreSQL's catalog."""

import json
import re
from collections.abc import Iterator
from typing import Any

from graphlocal.backends.sql.catalog import Column, KeyType, Table, for_people, quoted, readings_of
from graphlocal.backends.sql.database import Plan, Transaction, Values, parameter

# Going through a table this small, as a view may for a look-up table, is no scan to worry about.
_HARMLESS_BYTES = 1 << 18
_CLOCK = re.compile(r"\b(now\(|current_(date|time)|localtime|transaction_timestamp)", re.I)
_UNSTEADY = re.compile(r'\b((clock|statement)_timestamp|random)\(|"Node Type": "Foreign Scan"')
_OWN_FUNCTIONS = (
    f"SELECT 1 FROM pg_proc WHERE proname = ANY({parameter('names')}::text[]) "
    "AND provolatile <> 'i' AND pronamespace <> 'pg_catalog'::regnamespace"
)
_KEY_TYPES: dict[str, KeyType] = {
    **dict.fromkeys(("int2", "int4", "int8"), "integer"),
    **dict.fromkeys(("text", "varchar", "bpchar", "citext"), "text"),
    "uuid": "uuid",
}
_NUMBERS = ("int2", "int4", "int8", "float4", "float8", "numeric")
_FROM = "FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace"
_READABLE = "c.relkind IN ('r', 'p', 'v', 'm')"
_NAME = "n.nspname, c.relname, pg_table_is_visible(c.oid)"

_TABLE = f"""
SELECT c.oid, c.relkind::text, c.relhassubclass, c.reltuples, row_security_active(c.oid),
       has_table_privilege(c.oid, 'SELECT'), {_NAME}
{_FROM}
WHERE {_READABLE} AND c.relname = {parameter("table")}::text
  AND coalesce(n.nspname = {parameter("schema")}::text, pg_table_is_visible(c.oid))
"""

_COLUMNS = f"""
SELECT a.attname, b.typname, format_type(b.oid, -1), a.attnotnull,
       quote_ident(ln.nspname) || '.' || quote_ident(l.collname),
       coalesce(l.collisdeterministic, true),
       coalesce(i.is_indexed, false), coalesce(i.is_unique, false), f.*
FROM pg_attribute a
JOIN pg_type t ON t.oid = a.atttypid
JOIN pg_type b ON b.oid = CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.oid END
LEFT JOIN pg_collation l ON l.oid = a.attcollation
LEFT JOIN pg_namespace ln ON ln.oid = l.collnamespace
LEFT JOIN LATERAL (
    SELECT bool_or(true) AS is_indexed, bool_or(x.indisunique AND x.indnkeyatts = 1) AS is_unique
    FROM pg_index x JOIN pg_class xc ON xc.oid = x.indexrelid JOIN pg_am m ON m.oid = xc.relam
    WHERE x.indrelid = a.attrelid AND x.indkey[0] = a.attnum AND x.indisvalid AND x.indpred IS NULL
      AND x.indcollation[0] = a.attcollation AND m.amname IN ('btree', 'hash')
) i ON true
LEFT JOIN LATERAL (
    SELECT {_NAME}, r.attname, k.convalidated
    {_FROM} JOIN pg_constraint k ON k.confrelid = c.oid
    JOIN pg_attribute r ON r.attrelid = c.oid AND r.attnum = k.confkey[1]
    WHERE k.conrelid = a.attrelid AND k.contype = 'f' AND k.conkey = ARRAY[a.attnum]
    ORDER BY c.relispartition, c.oid LIMIT 1
) f ON true
WHERE a.attrelid = {parameter("oid")} AND a.attnum > 0 AND NOT a.attisdropped
ORDER BY a.attnum
"""


async def table_names(reading: Transaction) -> list[str]:
    query = (
        f"SELECT {_NAME} {_FROM} WHERE {_READABLE} AND NOT c.relispartition "
        "AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' "
        "AND has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') "
        "ORDER BY c.reltuples DESC, 1, 2"
    )
    return [_name(*row) for row in await reading.rows(query, {})]


async def table(reading: Transaction, name: str) -> Table | None:
    for schema, bare in readings_of(name) if "\0" not in name else ():
        for row in await reading.rows(_TABLE, {"schema": schema, "table": bare}):
            oid, kind, has_children, rows, hides_rows, may_select, *named = row
            # Keys are unique, and rows have places, only within one of the tables of a family.
            is_single = kind in "rm" and not has_children
            columns = await reading.rows(_COLUMNS, {"oid": oid})
            return Table(
                name=_name(*named),
                sql=f"{quoted(named[0])}.{quoted(named[1])}",
                columns=tuple(
                    _column(*each, is_whole=is_single or kind == "p") for each in columns
                ),
                is_view=kind == "v",
                has_slots=is_single and may_select,
                rough_rows=round(rows) if rows >= 0 and kind != "v" else None,
                can_be_locked=kind != "m" and may_select,
                hides_rows=hides_rows,
            )
    return None


async def plan(reading: Transaction, table: Table, query: str, values: Values) -> Plan:
    explained = await _explain(reading, query, values)
    scanned = []
    for node in _scans(explained):
        schema = quoted(node["Schema"])
        relation = f"{schema}.{quoted(node['Relation Name'])}"
        index = f"{schema}.{quoted(node['Index Name'])}" if "Index Name" in node else None
        [(size, first)] = await reading.rows(
            f"SELECT pg_relation_size({parameter('table')}::text::regclass), "
            f"pg_get_indexdef({parameter('index')}::text::regclass, 1, false)",
            {"table": relation, "index": index},
        )
        # An index also serves a condition on a later column, by going through all of it.
        words = re.findall(r'"(?:[^"]|"")*"|\w+', first or "")
        is_seek = bool(words) and set(words) <= set(
            re.findall(r'"(?:[^"]|"")*"|\w+', node.get("Index Cond", ""))
        )
        if not is_seek and (size > _HARMLESS_BYTES or not table.is_view):
            scanned.append(relation)
    text = json.dumps(explained)
    is_unsteady = bool(_UNSTEADY.search(text))
    called = {"names": re.findall(r'(\w+)(?:\\")?\(', text)}
    may_vary = is_unsteady or _CLOCK.search(text) or await reading.rows(_OWN_FUNCTIONS, called)
    return Plan(scanned, bool(may_vary), is_unsteady)


async def tables_under(reading: Transaction, table: Table) -> set[str]:
    nodes = _scans(await _explain(reading, f"SELECT FROM {table.sql}", {}))
    return {f"{quoted(node['Schema'])}.{quoted(node['Relation Name'])}" for node in nodes}


async def _explain(reading: Transaction, query: str, values: Values) -> Any:
    [(text,)] = await reading.rows(f"EXPLAIN (VERBOSE, FORMAT JSON) {query}", values)
    # An application's pool may decode JSON by itself.
    return (json.loads(text) if isinstance(text, str) else text)[0]["Plan"]


def _scans(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "Relation Name" in node:
        yield node
    for inner in node.get("Plans", ()):
        yield from _scans(inner)


def _name(schema: str, table: str, is_visible: bool) -> str:
    return ".".join(map(for_people, (table,) if is_visible else (schema, table)))


def _column(*row: Any, is_whole: bool) -> Column:
    name, base, sql_type, is_required, collation, is_exact, is_indexed, is_unique, *foreign = row
    *home, column, is_valid = foreign
    return Column(
        name=name,
        type=sql_type,
        key_type=_KEY_TYPES.get(base),
        is_number=base in _NUMBERS,
        collation=collation,
        is_bytewise=is_exact and base not in ("bpchar", "citext"),
        is_indexed=is_indexed and is_whole,
        is_unique=is_unique and is_whole,
        is_required=is_required,
        references=None if column is None else (_name(*home), column),
        is_enforced=bool(is_valid) and is_whole,
    )
