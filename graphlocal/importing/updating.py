"""Changing a stored graph, and folding its changes into its lists."""

import asyncio
import os
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path

from graphlocal.backends.versions.changes import Changes, all_changes
from graphlocal.backends.versions.editor import Editor
from graphlocal.backends.versions.stored import StoreFile, check_writable, locked
from graphlocal.cost import Cost
from graphlocal.errors import GraphChangedError
from graphlocal.importing.report import DEFAULT_MEMORY
from graphlocal.progress import Progress

_SMALLEST_WORTH_COMPACTING = 1 << 20


@dataclass(frozen=True)
class UpdateReport:
    """The version that a stored graph has now, and what it took to get there."""

    version: int
    vertices: int
    edges: int
    vertices_added: int = 0
    vertices_removed: int = 0
    edges_added: int = 0
    edges_removed: int = 0
    """With those of removed vertices."""
    weights_changed: int = 0
    unchanged: int = 0
    """The changes that added what was there, or removed what was not."""
    should_compact: bool = False
    """Whether the changes take over half as much room as the lists."""
    cost: Cost = field(default_factory=Cost)

    def to_json(self) -> dict[str, object]:
        return asdict(self)


async def update(path: str | os.PathLike[str], changes: Changes) -> UpdateReport:
    """Commit changes to a stored graph, as one new version: all of them, durably, or none.

    `changes` is a file, ``"-"`` for stdin, or an iterable or async iterable of lines such as
    ``"+ ann bo 2.5"`` or tuples such as ``("-", "ann", "bo")``. If they change nothing, the version
    stays. Writers take turns, and open graphs keep the version that they have.
    """
    check_writable(path)
    batch = await all_changes(changes)  # Before the lock, which a slow pipe must not hold.
    async with locked(path) as stored:
        editor = await editor_for(stored)
        await editor.apply_all(batch)
        await commit(stored, editor)
        return _report(stored, editor.counts, editor.cost)


async def compact(
    path: str | os.PathLike[str],
    *,
    memory_limit: int | str = DEFAULT_MEMORY,
    progress: Progress | None = None,
) -> UpdateReport:
    """Rewrite a stored graph with its changes folded in. Its version and its answers stay.

    Readers go on meanwhile, and writers wait. It takes the time and room of an import.
    """
    from graphlocal.formats import ReadOptions
    from graphlocal.importing.builder import StoreBuilder
    from graphlocal.importing.import_graph import memory_bytes
    from graphlocal.importing.sources import store_graph

    memory = memory_bytes(memory_limit)
    async with locked(path) as stored:
        if not stored.newest.address:
            return _report(stored, Counter(), Cost())

        def refuse_if_replaced() -> None:
            if stored.is_replaced():
                raise GraphChangedError(f"{path} was replaced while it was being compacted")

        # Damage would otherwise get new checksums.
        await asyncio.to_thread(stored.log.verify, stored.newest)
        stored.log.store.expect_a_scan()
        for name in stored.log.store.header.sections:
            await asyncio.to_thread(stored.log.store.verify_checksum, name)
        with StoreBuilder(Path(path).resolve(), "min", memory) as builder:
            builder.history = stored.newest.version, stored.newest.mark
            builder.before_replacing = refuse_if_replaced
            built = await store_graph(stored.backend(), builder, ReadOptions(), progress)
        return UpdateReport(stored.newest.version, built.vertices, built.edges)


async def editor_for(stored: StoreFile) -> Editor:
    newest = stored.backend()
    return Editor(newest, await newest.facts(), stored.log.patch(stored.newest))


async def commit(stored: StoreFile, editor: Editor) -> None:
    if editor.counts.total() > editor.counts["unchanged"]:
        editor.drop_garbage()
        await stored.commit(editor.version())


def should_compact(stored: StoreFile) -> bool:
    return 8 * stored.newest.end > max(_SMALLEST_WORTH_COMPACTING, stored.log.store.size / 2)


def _report(stored: StoreFile, counts: Counter[str], cost: Cost) -> UpdateReport:
    facts = stored.log.facts(stored.newest)
    sizes = stored.newest.version, facts.vertices, facts.edges or 0
    return UpdateReport(*sizes, **counts, should_compact=should_compact(stored), cost=cost)
