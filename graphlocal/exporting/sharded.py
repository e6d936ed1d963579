"""Writing a solution shard by shard, here or on the workers, skipping the shards that exist."""

import secrets
import shutil
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing, asynccontextmanager
from functools import partial
from pathlib import Path
from typing import Any

from graphlocal.api.oracle import Oracle
from graphlocal.distributed.fingerprint import fingerprint, software
from graphlocal.distributed.graph import DistributedOracle
from graphlocal.distributed.shards import seeks_shards, shard_count
from graphlocal.errors import BackendError, UsageError
from graphlocal.exporting.formats import Tally, write_all, writing_whole
from graphlocal.exporting.journal import DRAFTS, SUCCESS, VERSION, Journal, Receipt
from graphlocal.exporting.tables import Writer
from graphlocal.oracles.catalog.covering import SOLVING_PARTS
from graphlocal.oracles.catalog.exact import OverSolvedParts
from graphlocal.progress import Progress

MOST_SHARDS = 1_000_000
_VERTICES_PER_FILE = 2**20
_SHARED_FOLDER = "the workers and this machine must all see the folder at that same path"
_DIFFERENCES = {
    "graph": "another graph, seed or coin store",
    "oracle": "another oracle or other parameters",
    "format": "another format",
    "highs": "another version of HiGHS",
    "kind": "another kind of vertex",
    "shards": "another number of shards",
}


class ShardedExport:
    """One oracle's solution, as the files of a journal's folder."""

    def __init__(self, oracle: Oracle[Any], kind: type[Writer], journal: Journal) -> None:
        self._oracle = oracle
        self._kind = kind
        self._journal = journal
        self.shards = 0
        self.resumed = 0

    async def prepare(self, shards: int | None, *, restart: bool, keep_other: bool) -> None:
        """Take up the journal's export if it is this one. Else refuse, or begin anew."""
        journal = self._journal
        wanted: dict[str, Any] = {
            "graph": await fingerprint(self._oracle._bound.session),
            "oracle": self._oracle.spec.describe(),
            "format": self._kind.__name__.removesuffix("Writer"),
            "kind": self._oracle._bound.kind,
        }
        spec = self._oracle.spec
        if isinstance(spec, OverSolvedParts) and getattr(spec, "method", None) in SOLVING_PARTS:
            wanted["highs"] = software()["HiGHS"]
        found = None if restart else journal.header
        if found is not None:
            if found.get("version", 1) > VERSION:
                raise UsageError(f"a newer graphlocal began the export in {journal.folder}")
            found = {"highs": wanted.get("highs"), **found}  # Release 0.1 did not note it.
            wanted["shards"] = shards or found.get("shards")
            difference = next((key for key in wanted if wanted[key] != found.get(key)), None)
            if difference is None:
                self.shards = wanted["shards"]
                return
            if keep_other and journal.receipts:
                raise UsageError(
                    f"{journal.folder} holds an export with {_DIFFERENCES[difference]}: choose "
                    "another folder, or replace it with --restart"
                )
        self.shards = shards or await default_shards(self._oracle)
        journal.begin({"version": VERSION, **wanted, "shards": self.shards})

    async def write(self, progress: Progress) -> Tally:
        missing = [shard for shard in range(self.shards) if not self._is_done(shard)]
        done = self.resumed = self.shards - len(missing)
        if missing:
            (self._journal.folder / SUCCESS).unlink(missing_ok=True)
        progress("Writing shards", done, self.shards)
        async with _drafts(self._journal.folder), aclosing(self._write_each(missing)) as receipts:
            async for receipt in receipts:
                if not self.path(receipt.shard).exists():
                    raise BackendError(
                        f"a worker wrote {self.path(receipt.shard)}, and it is not here: "
                        + _SHARED_FOLDER
                    )
                self._journal.record(receipt)
                done += 1
                progress("Writing shards", done, self.shards)
        return sum((receipt.tally for receipt in self._journal.receipts.values()), Tally())

    def path(self, shard: int) -> Path:
        digits = max(5, len(str(self.shards)))
        name = f"part-{shard:0{digits}}-of-{self.shards:0{digits}}{self._kind.suffix}"
        return self._journal.folder / name

    async def _write_each(self, shards: list[int]) -> AsyncGenerator[Receipt, None]:
        oracle = self._oracle
        calls = (partial(_write_shard, self._kind, self.path(i), i, self.shards) for i in shards)
        if not isinstance(oracle, DistributedOracle):
            for call in calls:
                yield await call(oracle)
            return
        async with aclosing(oracle.workers.as_finished(map(oracle.for_workers, calls))) as receipts:
            async for receipt in receipts:
                yield receipt

    def _is_done(self, shard: int) -> bool:
        receipt, path = self._journal.receipts.get(shard), self.path(shard)
        if receipt is None or not path.exists() or path.stat().st_size != receipt.size:
            return False
        return not receipt.tally.undecided or receipt.budget >= self._oracle._bound.budget


async def default_shards(oracle: Oracle[Any]) -> int:
    session = oracle._bound.session
    workers = await oracle.workers.count() if isinstance(oracle, DistributedOracle) else 1
    most = MOST_SHARDS if seeks_shards(session) else 4 * workers
    return min(most, shard_count(session, workers, _VERTICES_PER_FILE))


@asynccontextmanager
async def _drafts(folder: Path) -> AsyncIterator[None]:
    """A place for unfinished shards, which goes with whatever killed workers left in it."""
    (folder / DRAFTS).mkdir(exist_ok=True)
    try:
        yield
    finally:
        shutil.rmtree(folder / DRAFTS, ignore_errors=True)


async def _write_shard(
    kind: type[Writer], path: Path, shard: int, shards: int, oracle: Oracle[Any]
) -> Receipt:
    # A task may run twice at once, so each run has a draft of its own.
    draft = path.with_name(DRAFTS) / secrets.token_hex(8)
    if not draft.parent.is_dir():
        raise UsageError(f"a worker has no folder {path.parent}: {_SHARED_FOLDER}")
    with writing_whole(draft, kind, oracle._bound) as writer:
        tally = await write_all(oracle.export(shard=shard, shards=shards), writer)
    size = draft.stat().st_size
    draft.replace(path)
    # Without a budget on record, undecided answers are tried again by any later run.
    return Receipt(shard, size, 0 if oracle._bound.max_queries else oracle._bound.budget, tally)
