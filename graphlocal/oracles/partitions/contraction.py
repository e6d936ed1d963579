"""Levi and Ron's partition by rounds of contraction (their Algorithm 1 and section 4)."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import mix, purpose
from graphlocal.engine.tables import ABSENT, IntMap
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.partitions.base import PartitionSolver
from graphlocal.oracles.partitions.splitting import split

_TOSS: Final = purpose("contraction toss")
_NODE_BYTES: Final = 200
_ENTRY_BYTES: Final = 48


class ContractionPartition(PartitionSolver):
    """The nodes left after some rounds, with those over `max_size` broken once more."""

    def __init__(self, bounded: BoundedGraph, max_size: i64, rounds: i64, break_size: i64) -> None:
        super().__init__(bounded, max_size)
        last: _Level = _Vertices(bounded, 1)
        for number in range(1, rounds + 1):
            last = _Round(last, number, break_size)
        self._last = last

    async def settle(self, v: i64) -> None:
        await self._last.find(vec[i64]([v]))
        await self.record_split(self._last.node_of(v).members)


class _Node:
    """A vertex of the contracted graph."""

    def __init__(self, members: vec[i64], border: vec[i64]) -> None:
        self.members = members
        self.leader = members[0]
        self.border = border
        """The far end of each edge that leaves."""


class _Level:
    """What is known of one contracted graph. It is all final, so answers may interleave."""

    def __init__(self, bounded: BoundedGraph, next_round: i64) -> None:
        self.bounded = bounded
        self.graph = bounded.graph
        self._toss = mix(_TOSS, next_round)
        self._numbers = IntMap()
        self._nodes: list[_Node] = []

    async def find(self, vertices: vec[i64]) -> None:
        """Work out the nodes of many vertices together, so that they share round trips."""
        raise NotImplementedError

    def node_of(self, v: i64) -> _Node:
        return self._nodes[self._numbers.get(v)]

    def nodes_of(self, vertices: vec[i64]) -> list[_Node]:
        """The vertices' nodes, each once."""
        listed = IntMap()
        nodes: list[_Node] = []
        for position in range(len(vertices)):
            number = self._numbers.get(vertices[position])
            if listed.set_default(number, position) == position:
                nodes.append(self._nodes[number])
        return nodes

    def has(self, v: i64) -> bool:
        return self._numbers.has(v)

    def missing(self, vertices: vec[i64]) -> vec[i64]:
        return vec[i64]([v for v in vertices if not self.has(v)])

    def is_heads(self, node: _Node) -> bool:
        """The node's toss in the next round."""
        return mix(self._toss, self.graph.word(node.leader)) & 1 == 1

    def keep(self, node: _Node) -> None:
        if not self.has(node.leader):
            for v in node.members:
                self._numbers.set(v, len(self._nodes))
            self._nodes.append(node)
            self.graph.use_memory(_ENTRY_BYTES * len(node.members))

    def add(self, members: vec[i64]) -> None:
        """Keep a new node, whose members are sorted by key and have been read."""
        if self.has(members[0]):
            return
        node = _Node(members, vec[i64]())
        number: i64 = len(self._nodes)
        self.keep(node)
        for v in members:
            for u in self.bounded.known_neighbors(v):
                if self._numbers.get(u) != number:
                    node.border = append(node.border, u)
        self.graph.use_memory(_NODE_BYTES + 8 * (len(members) + len(node.border)))


class _Vertices(_Level):
    """The graph itself."""

    async def find(self, vertices: vec[i64]) -> None:
        missing = self.missing(vertices)
        await self.bounded.read(missing)
        for v in missing:
            self.add(vec[i64]([v]))


class _Round(_Level):
    """Each Heads node picks its heaviest edge, which is contracted if the other end is Tails.

    So stars form around Tails nodes. One of more than `break_size` vertices is broken.
    """

    def __init__(self, before: _Level, number: i64, break_size: i64) -> None:
        super().__init__(before.bounded, number + 1)
        self._before = before
        self._break_size = break_size
        self._picks = IntMap()  # from a Heads node's leader to the leader of its star's centre

    async def find(self, vertices: vec[i64]) -> None:
        await self.graph.work(len(vertices))
        missing = self.missing(vertices)
        if len(missing) == 0:
            return
        before = self._before
        await before.find(missing)
        nodes = before.nodes_of(missing)
        await self._let_pick(nodes)
        centres = before.nodes_of(vec[i64]([self._centre_of(node) for node in nodes]))
        around = _borders([centre for centre in centres if not before.is_heads(centre)])
        await before.find(around)
        await self._let_pick(before.nodes_of(around))
        for centre in centres:
            if not self.has(centre.leader):
                await self._contract_star(centre)

    async def _let_pick(self, nodes: list[_Node]) -> None:
        before = self._before
        heads = [n for n in nodes if before.is_heads(n) and not self._picks.has(n.leader)]
        await before.find(_borders(heads))
        for node in heads:
            picked = self._heaviest_neighbor(node)
            self._picks.set(node.leader, node.leader if before.is_heads(picked) else picked.leader)
            self.graph.use_memory(_ENTRY_BYTES)
            await self.graph.work(len(node.border))

    def _heaviest_neighbor(self, node: _Node) -> _Node:
        """The paper leaves ties open. Tails first saves rounds; then the smaller, then by key."""
        weights = IntMap()
        best = node
        best_score: i64 = 0
        for u in node.border:
            other = self._before.node_of(u)
            weight = weights.set_default(other.leader, 0) + 1
            weights.set(other.leader, weight)
            score = 2 * weight + (0 if self._before.is_heads(other) else 1)
            if score > best_score or (score == best_score and self._is_lighter(other, best)):
                best = other
                best_score = score
        return best

    def _is_lighter(self, a: _Node, b: _Node) -> bool:
        if len(a.members) != len(b.members):
            return len(a.members) < len(b.members)
        return self.graph.key(a.leader) < self.graph.key(b.leader)

    def _centre_of(self, node: _Node) -> i64:
        picked = self._picks.get(node.leader)
        return node.leader if picked == ABSENT else picked

    async def _contract_star(self, centre: _Node) -> None:
        star = centre.members[:]
        if not self._before.is_heads(centre):
            for node in self._before.nodes_of(centre.border):
                if self._centre_of(node) == centre.leader:
                    star = extend(star, node.members)
        await self.graph.work(len(star))
        if len(star) == len(centre.members):
            self.keep(centre)
        else:
            for members in await split(self.graph, star, self._break_size):
                self.add(members)


def _borders(nodes: list[_Node]) -> vec[i64]:
    ends = vec[i64]()
    for node in nodes:
        ends = extend(ends, node.border)
    return ends
