"""Nguyen's partition for forests (Algorithm 6 of the thesis)."""

from typing import Final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from graphlocal.engine.mixing import purpose, unit
from graphlocal.engine.rules import ObjectRule
from graphlocal.oracles.common.balls import Ball
from graphlocal.oracles.common.hubs import BoundedGraph
from graphlocal.oracles.common.orders import edge_coin
from graphlocal.oracles.partitions.base import PartitionSolver

_CUT: Final = purpose("forest cut")


class _Node:
    """A vertex with the branches that shrink into it, and its neighbours on no such branch."""

    def __init__(self, root: i64) -> None:
        self.root = root
        self.members = vec[i64]([root])
        self.exits = vec[i64]()


class ForestPartition(PartitionSolver):
    """Shrink the small branches, cut around the forks, and cut the paths left at random.

    A path of more than `max_size` vertices falls apart into its nodes.
    """

    def __init__(
        self, bounded: BoundedGraph, max_size: i64, branch_size: i64, cut_chance: float
    ) -> None:
        super().__init__(bounded, max_size)
        self._branch_size = branch_size
        self._cut_chance = cut_chance
        self._nodes = _Nodes(bounded, branch_size)

    async def settle(self, v: i64) -> None:
        node = await self._nodes.get(v)
        while len(node.exits) == 1 and len(node.members) < self._branch_size:
            node = await self._nodes.get(node.exits[0])
        path = await self._path_through(node)
        members = vec[i64]()
        for node in path:
            members = extend(members, node.members)
        if len(members) <= self.max_size:
            await self.record_split(members)
        else:
            for node in path:
                await self.record_split(node.members)

    async def _path_through(self, start: _Node) -> list[_Node]:
        """The nodes that kept edges join to `start`, until they hold more than `max_size`."""
        path = [start]
        if len(start.exits) > 2:
            return path
        roots = {start.root}
        size = len(start.members)
        done: i64 = 0
        while done < len(path) and size <= self.max_size:
            node = path[done]
            done += 1
            for u in node.exits:
                if u in roots or unit(edge_coin(self.graph, _CUT, node.root, u)) < self._cut_chance:
                    continue
                following = await self._nodes.get(u)
                if len(following.exits) <= 2:
                    roots.add(u)
                    path.append(following)
                    size += len(following.members)
        return path


class _Nodes(ObjectRule[_Node]):
    """A branch is a tree of fewer than `branch_size` vertices behind a bridge."""

    def __init__(self, bounded: BoundedGraph, branch_size: i64) -> None:
        super().__init__(bounded.graph)
        self._bounded = bounded
        self._branch_size = branch_size

    async def make(self, v: i64) -> _Node:
        node = _Node(v)
        for u in await self._bounded.neighbors(v):
            behind = Ball(self._bounded, vec[i64]([v, u]), 1)
            while not behind.is_closed() and len(behind.vertices) <= self._branch_size:
                await behind.grow()
            if behind.is_closed() and self._hangs_by_one_edge(behind.vertices[1:]):
                node.members = extend(node.members, behind.vertices[1:])
            else:
                node.exits = append(node.exits, u)
        self.graph.use_memory(100 + 8 * (len(node.members) + len(node.exits)))
        return node

    def _hangs_by_one_edge(self, connected: vec[i64]) -> bool:
        """A cycle, or a second edge back, would make more edge ends than a hanging tree has."""
        ends: i64 = 0
        for v in connected:
            ends += len(self._bounded.known_neighbors(v))
        return ends == 2 * len(connected) - 1
