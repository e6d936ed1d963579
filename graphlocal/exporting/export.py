"""`graphlocal.export`: from an oracle to a file, a folder of shards or a stream."""

import asyncio
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from graphlocal.api.oracle import Oracle
from graphlocal.backends.live.meter import Meter, metered
from graphlocal.cost import Cost
from graphlocal.distributed.fingerprint import fingerprint
from graphlocal.distributed.graph import DistributedOracle
from graphlocal.errors import GraphChangedError, UsageError
from graphlocal.exporting.formats import (
    Format,
    Tally,
    choose_writer,
    write_all,
    writing,
    writing_whole,
)
from graphlocal.exporting.journal import JOURNAL, SUCCESS, header_in, open_journal
from graphlocal.exporting.sharded import MOST_SHARDS, ShardedExport
from graphlocal.exporting.tables import Writer
from graphlocal.progress import Progress


@dataclass(frozen=True)
class ExportReport:
    """What an export holds, including the shards that an earlier run wrote."""

    answers: int
    undecided: int
    cost: Cost
    files: list[Path]
    resumed_shards: int
    """The shards that were found finished, and not computed again."""

    def to_json(self) -> dict[str, object]:
        return {**asdict(self), "files": len(self.files)}


async def export(
    oracle: Oracle[Any],
    destination: str | os.PathLike[str] | BinaryIO,
    *,
    format: Format | None = None,
    shards: int | None = None,
    restart: bool = False,
    formula_guard: bool = True,
    kind: str | None = None,
    progress: Progress | None = None,
) -> ExportReport:
    """Write an oracle's whole solution, in the `format` that the name's ending suggests.

    `destination` is a binary stream, or a path. A path becomes a folder of files if `shards`
    is given, if it is a folder already, or if the graph came from `open_distributed`; else it
    becomes one file, once that is complete. An export to a path that was interrupted goes on
    where it stopped, unless `restart` is set.

    `formula_guard` puts an apostrophe before CSV names that a spreadsheet would run. `kind`
    keeps only the answers for one kind of vertex.
    """
    if not isinstance(oracle, Oracle):
        raise UsageError(f"export takes graph.oracle(...), not a {type(oracle).__name__}")
    if shards is not None and not (isinstance(shards, int) and 1 <= shards <= MOST_SHARDS):
        raise UsageError(f"shards must be from 1 to {MOST_SHARDS:,}, not {shards!r}")
    oracle.spec.check_export()
    oracle = oracle if kind is None else oracle.of_kind(kind)
    progress = progress or (lambda stage, done, total: None)
    if oracle._bound.live is not None:
        with metered(Meter()) as meter:
            may_copy = not await _began_in_place(oracle, destination, restart)
            async with oracle._at_rest(may_copy=may_copy) as fixed:
                report = await export(
                    fixed,
                    destination,
                    format=format,
                    shards=shards,
                    restart=restart,
                    formula_guard=formula_guard,
                    progress=progress,
                )
        return replace(report, cost=meter.in_place_of(report.cost))
    if not isinstance(destination, str | os.PathLike):
        if shards is not None:
            raise UsageError("shards go in a folder, so give one as the destination")
        writer = choose_writer(oracle._bound, format, "", formula_guard)
        return await _to_stream(oracle, writer, destination, progress)
    if "://" in os.fspath(destination):
        raise UsageError("an export goes to a path, not a URL: mount the store as a folder")
    path = Path(destination).expanduser()
    writer = choose_writer(oracle._bound, format, path.suffix, formula_guard)
    if path.exists() and not path.is_file() and not path.is_dir():
        with path.open("wb") as pipe:
            return await _to_stream(oracle, writer, pipe, progress)
    path = path.resolve()
    if not path.parent.is_dir():
        raise UsageError(f"there is no folder {path.parent}")
    if shards is not None or path.is_dir() or isinstance(oracle, DistributedOracle):
        return await _to_folder(oracle, writer, path, shards, restart, progress)
    return await _to_file(oracle, writer, path, restart, progress)


async def _began_in_place(oracle: Oracle[Any], destination: object, restart: bool) -> bool:
    """Whether this resumes an export from the database itself, whose shards are not a copy's."""
    if restart or not isinstance(destination, str | os.PathLike):
        return False
    path = Path(destination).expanduser()
    header = header_in(path) or header_in(Path(f"{path}.partial"))
    if header is not None:
        with suppress(GraphChangedError):
            async with oracle._at_rest(may_copy=False) as fixed:
                return header.get("graph") == await fingerprint(fixed._bound.session)
    return False


async def _to_stream(
    oracle: Oracle[Any], kind: type[Writer], stream: BinaryIO, progress: Progress
) -> ExportReport:
    total = oracle._bound.item_count

    def pass_on(tally: Tally) -> None:
        stream.flush()
        progress("Exporting", tally.answers, total)

    with writing(stream, kind, oracle._bound) as writer:
        tally = await write_all(oracle.export(), writer, pass_on)
    stream.flush()
    return _report(tally, [], 0)


async def _to_folder(
    oracle: Oracle[Any],
    kind: type[Writer],
    folder: Path,
    shards: int | None,
    restart: bool,
    progress: Progress,
) -> ExportReport:
    with open_journal(folder) as journal:
        sharded_export = ShardedExport(oracle, kind, journal)
        await sharded_export.prepare(shards, restart=restart, keep_other=True)
        tally = await sharded_export.write(progress)
        (folder / SUCCESS).touch()
    return _report(
        tally, list(map(sharded_export.path, range(sharded_export.shards))), sharded_export.resumed
    )


async def _to_file(
    oracle: Oracle[Any], kind: type[Writer], path: Path, restart: bool, progress: Progress
) -> ExportReport:
    """Shards are what can be resumed in every format, so one file is made by joining them."""
    folder = path.with_name(f"{path.name}.partial")
    with open_journal(folder) as journal:
        sharded_export = ShardedExport(oracle, kind, journal)
        try:
            await sharded_export.prepare(None, restart=restart, keep_other=False)
            tally = await sharded_export.write(progress)
            with writing_whole(path, kind, oracle._bound) as writer:
                for shard in range(sharded_export.shards):
                    progress("Joining shards", shard, sharded_export.shards)
                    writer.append_file(sharded_export.path(shard))
                    await asyncio.sleep(0)
            journal.receipts.clear()
        finally:
            if not journal.receipts:
                journal.clear()
                with suppress(OSError):
                    (folder / JOURNAL).unlink()
                    folder.rmdir()
    return _report(tally, [path], sharded_export.resumed)


def _report(tally: Tally, files: list[Path], resumed: int) -> ExportReport:
    return ExportReport(tally.answers, tally.undecided, tally.cost, files, resumed)
