"""The one query that reads lists, degrees and names, with or without what lies around them."""

from graphlocal.backends.neo4j.cypher import any_of
from graphlocal.backends.neo4j.nodes import Nodes
from graphlocal.backends.neo4j.selection import Selection

_HOPS = 3
_LARGEST_START = 1024


class ListQueries:
    """A chunk is ``[tag, longest list, largest degree, keys of the first kind, of the second…]``.

    Each gives a record: its tag, and for each kind a ``[key, value]`` for each node that exists.
    The value is the node's list if that is short enough, or else its degree, or else null.
    """

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        # A record per chunk is far cheaper to decode than one per node, and still of bounded size.
        parts = ", ".join(self._part(own, index) for index, own in enumerate(selection.kinds))
        self.plain = f"UNWIND $chunks AS chunk RETURN chunk[0], {parts}"
        self.prefetching = (
            f"{self._surroundings()} UNWIND $chunks + [ahead] AS chunk RETURN chunk[0], {parts}"
        )

    def supernodes(self, own: Nodes, other: Nodes) -> str:
        """A record for each entry."""
        return (
            f"UNWIND $keys AS k {own.queries.match('n', 'k')} MATCH {self._expand(own, other)} "
            f"RETURN k, {self._entry(own, other)}"
        )

    def _part(self, own: Nodes, index: int) -> str:
        others = self._selection.neighbors_of(own)
        lists = [f"[{self._expand(own, other)} | {self._entry(own, other)}]" for other in others]
        degree = f"COUNT {{ MATCH {self._expand(own, *others)} RETURN DISTINCT m }}"
        return (
            f"COLLECT {{ UNWIND chunk[{3 + index}] AS k {own.queries.match('n', 'k')} "
            f"WITH n, {self._selection.links.size('n')} AS size RETURN [{own.queries.key('n')}, "
            f"CASE WHEN size <= chunk[1] THEN {lists[0] if len(lists) == 1 else _list(lists)} "
            f"WHEN size <= chunk[2] THEN {degree} END] }}"
        )

    def _expand(self, own: Nodes, *others: Nodes) -> str:
        far = any_of([other.queries for other in others], "m")
        return self._selection.links.to("n", "m", far, *["m <> n"] * (own in others))

    def _entry(self, own: Nodes, other: Nodes) -> str:
        key, weight = other.queries.key("m"), self._selection.weight_at(own)
        return key if weight is None else _list([key, weight])

    def _surroundings(self) -> str:
        """Outward from the first chunk, up to ``$room`` nodes and through no large one.

        They are looked up again by key, so that a duplicate key shows as in any other read.
        """
        kinds, links = [nodes.queries for nodes in self._selection.kinds], self._selection.links
        starts = " + ".join(
            f"COLLECT {{ UNWIND $chunks[0][{3 + index}] AS k {kind.match('n', 'k')} RETURN n }}"
            for index, kind in enumerate(kinds)
        )
        query = f"WITH {starts} AS hop0"
        for hop in range(_HOPS):
            largest = "$longest" if hop else _LARGEST_START
            # In CALL, unlike COLLECT, DISTINCT does not hash the outer lists again for each row.
            query += (
                f" CALL {{ WITH hop{hop} UNWIND hop{hop} AS n WITH n WHERE {links.size('n')} <= "
                f"{largest} MATCH {links.to('n', 'm', any_of(kinds, 'm'))} "
                f"WITH DISTINCT m LIMIT $room RETURN collect(m) AS hop{hop + 1} }}"
            )
        query += (
            f" UNWIND {' + '.join(f'hop{hop + 1}' for hop in range(_HOPS))} AS m "
            "WITH m WHERE NOT m IN hop0 WITH DISTINCT m LIMIT $room WITH collect(m) AS near"
        )
        keys = [f"[n IN near WHERE {kind.holds('n')} | {kind.key('n')}]" for kind in kinds]
        return f"{query} WITH {_list(['-1', '$longest', '$largest', *keys])} AS ahead"


def _list(items: list[str]) -> str:
    return f"[{', '.join(items)}]"
