"""A graph as one JSON value: node-link data and its relatives, or a table of edges."""

import json
from collections.abc import Iterator
from typing import Any

from graphlocal.errors import DataError, UsageError
from graphlocal.formats.batch import EdgeBatch
from graphlocal.formats.collect import BATCH_EDGES
from graphlocal.formats.documents.json_records import DECODER, Number, Records
from graphlocal.formats.documents.nodes import Edge, document_batches, weight_key, whole_text
from graphlocal.formats.input.text import Text
from graphlocal.formats.options import ReadOptions
from graphlocal.formats.problems import Warnings, at_line, shown
from graphlocal.formats.table.columns import find_column, listed, named_ends

_Object = dict[str, Any]


def read_json(text: Text, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    try:
        value = DECODER.decode(whole_text(text, "JSON", "JSON Lines, with an edge on each line"))
    except json.JSONDecodeError as error:
        raise at_line(
            error.lineno,
            f"it is not one whole JSON value ({error.msg}, at character {error.colno})",
        ) from None
    except RecursionError:
        raise DataError("the JSON is nested too deeply") from None
    # Cytoscape and the JSON Graph Format wrap the graph once more.
    for key in "elements", "graph":
        if isinstance(value, dict) and isinstance(value.get(key), dict) and "nodes" not in value:
            value = value[key]
    if isinstance(value, dict) and not options.columns and _is_lists_of_neighbours(value):
        pairs = [[vertex, other] for vertex, neighbours in value.items() for other in neighbours]
        value = {"nodes": list(value), "edges": pairs}
    if isinstance(value, dict) and "nodes" in value:
        return _node_link(value, options, warnings)
    return _table(_rows(value, options), options, warnings)


def _is_lists_of_neighbours(value: _Object) -> bool:
    lists = value.values()
    if not all(isinstance(each, list) for each in lists) or not any(lists):
        return False
    return all(isinstance(other, str) and other in value for each in lists for other in each)


def _rows(value: object, options: ReadOptions) -> list[Any]:
    if isinstance(value, list):
        return value
    if not isinstance(value, dict):
        raise DataError(f"the JSON is {shown(value)}, and no graph")
    for key in "edges", "links":
        if isinstance(value.get(key), list):
            return list(value[key])
    if options.columns or named_ends(list(value)):
        # A frame by columns, each a list or, from pandas, an object with the rows' labels.
        columns = [dict(enumerate(c)) if isinstance(c, list) else c for c in value.values()]
        if columns and all(isinstance(c, dict) and c.keys() == columns[0].keys() for c in columns):
            return [dict(zip(value, (c[row] for c in columns), strict=True)) for row in columns[0]]
    raise DataError(
        f"the JSON has the keys {listed(list(value))}, and no 'nodes' and 'edges'; "
        "if they are the columns of a table, name the two ends with --columns"
    )


def _table(rows: list[Any], options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    records = Records(options, warnings, "record")
    for place, row in enumerate(rows, 1):
        records.add(place, row)
        if len(records.edges) >= BATCH_EDGES:
            yield records.edges.take()
    records.finish()
    yield records.edges.take()


def _node_link(graph: _Object, options: ReadOptions, warnings: Warnings) -> Iterator[EdgeBatch]:
    is_by_row = options.null or options.skip_incomplete or options.numeric_names
    if options.asks_for_kinds or options.bipartite or options.relation or is_by_row:
        raise UsageError("node-link JSON declares its vertices, so options for tables do not apply")
    nodes = _nodes(graph["nodes"])
    ids = [_hashable(node.get("id", node.get("key"))) for node in nodes]
    links = _links(graph, ids)
    keys = list(links[0]) if links else ["source", "target"]
    ends = [find_column(end, keys, len(keys)) for end in options.columns or ()] or named_ends(keys)
    if not ends:
        raise DataError(f"name an edge's two ends with --columns, among {listed(keys)}")
    pairs = [[_hashable(link.get(keys[end])) for end in ends] for link in links]
    ids, pairs = _identified(nodes, ids, pairs)
    weight = weight_key(options)
    if options.weight is None and links and not any(weight in link for link in links):
        others = [key for key in keys if key not in ("id", "key", *(keys[end] for end in ends))]
        if numeric := [key for key in others if isinstance(links[0][key], Number)]:
            warnings.doubt(
                "weight",
                f"the graph was read without weights; to take them from {listed(numeric)}, "
                "pass --weight and the attribute's name, or else --no-weight",
            )
    edges: list[Edge] = [
        (place, u, v, link.get(weight))
        for place, (link, (u, v)) in enumerate(zip(links, pairs, strict=True), 1)
    ]
    names = (node.get(options.name_attribute or "") for node in nodes)
    return document_batches(list(zip(ids, names, strict=True)), edges, options, "edge")


def _nodes(nodes: object) -> list[_Object]:
    if isinstance(nodes, dict):
        return [{**_fields(node), "id": id} for id, node in nodes.items()]
    if not isinstance(nodes, list):
        raise DataError("'nodes' is not a list")
    return [_fields(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _links(graph: _Object, ids: list[object]) -> list[_Object]:
    lists = graph.get("adjacency")
    if isinstance(lists, list) and len(lists) == len(ids):
        if not all(isinstance(neighbours, list) for neighbours in lists):
            raise DataError("'adjacency' is not a list for each node")
        return [
            {**other, "source": id, "target": other.get("id")}
            for id, neighbours in zip(ids, lists, strict=True)
            for other in map(_fields, neighbours)
        ]
    links = graph.get("edges", graph.get("links"))
    if not isinstance(links, list):
        raise DataError("the JSON has 'nodes', but no list of 'edges' or 'links'")
    return list(map(_fields, links))


def _fields(record: object) -> _Object:
    if isinstance(record, list) and len(record) in (2, 3):
        return dict(zip(("source", "target", "weight"), record, strict=False))
    if not isinstance(record, dict):
        raise DataError(f"expected a JSON object, not {shown(record)}")
    for key in "data", "attributes":
        if isinstance(record.get(key), dict):
            return {**record[key], **record}
    return record


def _hashable(id: object) -> object:
    """NetworkX writes a node that is a tuple as a list."""
    if isinstance(id, list) and all(isinstance(part, str) for part in id):
        return f"({', '.join(part if isinstance(part, Number) else repr(part) for part in id)})"
    if isinstance(id, dict) and isinstance(id.get("id"), str):
        return id["id"]
    if isinstance(id, list | dict):
        raise DataError(f"a vertex name is text or an integer, not {shown(id)}")
    return id


def _identified(
    nodes: list[_Object], ids: list[object], pairs: list[list[object]]
) -> tuple[list[object], list[list[object]]]:
    """Early D3 and NetworkX give an end as a place in the list of nodes, and perhaps no ids."""
    used = {end for pair in pairs for end in pair}
    places: list[object] = [str(place) for place in range(len(nodes))]
    if all(id is None for id in ids):
        names = [_hashable(node.get("name")) for node in nodes]
        ids = names if None not in names and len(set(names)) == len(names) else places
    if len(set(ids)) < len(ids):
        raise DataError("two nodes have the same id, or have none")
    if used <= set(ids) or not nodes:
        return ids, pairs
    if not used <= set(places):
        unknown = min(used - set(ids), key=str)
        raise DataError(f"an edge ends at {shown(unknown)}, which is not among the nodes")
    return ids, [[ids[int(str(end))] for end in pair] for pair in pairs]
