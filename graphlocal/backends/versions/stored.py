"""A stored graph's file, and the versions in it."""

import asyncio
import errno
import os
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

from graphlocal.backends.base import Backend
from graphlocal.backends.disk.layout import PAGE, VERSION_BYTES, Store, is_store, open_to_read
from graphlocal.backends.disk.reader import StoreBackend, read_store
from graphlocal.backends.schemes import scheme_of
from graphlocal.backends.versions.log import Commit, Log, read_at
from graphlocal.backends.versions.patch import empty_patch
from graphlocal.backends.versions.version import Version
from graphlocal.errors import BackendError, UsageError, VersionGoneError

_LOCK_POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Origin:
    """Which version of which file a backend serves."""

    path: Path
    log: Log
    commit: Commit

    def is_latest(self) -> bool:
        """Whether the path still leads to this graph, and nothing newer."""
        with open_to_read(self.path) as file:
            if not self._has_header(read_at(file.fileno(), PAGE, 0)):
                return False
            end, address = max(self.log.pointers(file.fileno()), default=(0, 0))
            newest = read_at(file.fileno(), 8 * (end - address), self.log.offset + 8 * address)
        return address == self.commit.address and (not end or self.commit.mark.encode() in newest)

    def follows(self, earlier: "Origin") -> bool:
        """Whether the two share their handles, and the addresses of their records."""
        if not self._has_header(earlier.log.header) or earlier.commit.version > self.commit.version:
            return False
        first = self.log.history(self.commit, earlier.commit.version)[0]
        return self.log.commit_at(first).mark == earlier.commit.mark

    def _has_header(self, page: bytes) -> bool:
        return page[VERSION_BYTES.stop :] == self.log.header[VERSION_BYTES.stop :]


class _Plain(StoreBackend):
    origin: Origin | None = None

    async def close(self) -> None:
        self.origin = None
        await super().close()


class _Changed(Version):
    origin: Origin | None = None

    async def close(self) -> None:
        self.origin, self.patch = None, empty_patch()  # Both hold the mapping.
        await super().close()


def origin_of(backend: Backend) -> Origin | None:
    return backend.origin if isinstance(backend, _Plain | _Changed) else None


class StoreFile:
    """An open file. It goes on seeing the commits to it if the path is given to another."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        read: Callable[[BinaryIO, str], Store] = Store.mapped,
        file: BinaryIO | None = None,
    ) -> None:
        self.path = Path(path).absolute()
        self.file = file or open_to_read(path)
        self._label = os.fspath(path)
        self._read = read
        try:
            self._load()
            self.refresh()
        except BaseException:
            if file is None:
                self.file.close()
            raise

    def refresh(self) -> None:
        """Move `newest` to the last commit."""
        self.log.store.verify_unchanged()
        end, address = max(self.log.pointers(self.file.fileno()), default=(0, 0))
        if not self.log.holds(end):
            self._load()  # Only now, since a commit is written before the pointer to it.
            if not self.log.holds(end):
                raise self.log.store.damaged("it is truncated within its changes")
        self.newest = self.log.commit_at(address)
        if address:
            self.log.store.bytes_in_use = self.log.offset + 8 * end
            if isinstance(self.log.store.buffer, bytes):
                self.log.verify(self.newest)

    def is_replaced(self) -> bool:
        with suppress(FileNotFoundError):
            return not os.path.samestat(self.path.stat(), os.fstat(self.file.fileno()))
        return True

    def since(self, version: int, mark: str | None = None) -> list[int]:
        """The addresses of the commits from `version` on."""
        oldest, newest = self.log.base.version, self.newest.version
        if not oldest <= version <= newest:
            kept = f"the versions {oldest} to {newest}" if oldest < newest else f"version {newest}"
            cause = "it was compacted since" if 0 <= version < oldest else "it may be a new import"
            raise VersionGoneError(f"{self._label} has {kept}, and not {version}: {cause}")
        addresses = self.log.history(self.newest, version)
        if mark not in (None, self.log.commit_at(addresses[0]).mark):
            raise VersionGoneError(f"{self._label} was replaced: its version {version} is another")
        return addresses

    def backend(self, version: int | None = None) -> Backend:
        log = self.log
        commit = self.newest if version is None else log.commit_at(self.since(version)[0])
        backend: _Plain | _Changed = _Plain(log.store)
        if commit.address:
            backend = _Changed(backend, log.patch(commit), log.facts(commit))
        backend.origin, backend.graph_version = Origin(self.path, log, commit), commit.version
        return backend

    async def commit(self, version: Version) -> None:
        """Make `version`, a draft on the newest, the newest. The file must be `locked`."""
        facts = await version.facts()
        if version.patch.objects:
            raise UsageError("a stored graph names its vertices by text or integers")

        def append() -> None:
            if not self.newest.address:
                sync_folder(self.path.resolve().parent)  # An import may only just have renamed it.
            self.log.append(self.file.fileno(), self.newest, version.patch, facts)

        writing = asyncio.get_running_loop().run_in_executor(None, append)
        try:
            await asyncio.shield(writing)
        except OSError as error:
            raise BackendError(f"cannot write {self._label}: {error.strerror}") from error
        finally:
            while not writing.done():  # The lock must outlast the write.
                with suppress(asyncio.CancelledError):
                    await asyncio.wait([writing])
        self.refresh()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.file.close()

    def _load(self) -> None:
        self.file.seek(0)
        self.log = Log(self._read(self.file, self._label))


def open_store(
    path: str | os.PathLike[str], version: int | None = None, in_memory: bool = False
) -> Backend:
    """A stored graph at a version, by default its newest."""
    with StoreFile(path, Store.loaded if in_memory else read_store) as stored:
        return stored.backend(version)


@asynccontextmanager
async def locked(path: str | os.PathLike[str]) -> AsyncIterator[StoreFile]:
    """The file at `path`, once no other writer has it. Readers never wait."""
    if sys.platform == "win32":
        raise UsageError("changing a stored graph needs file locks, which Windows lacks")
    import fcntl

    while True:
        with _open_to_write(path) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                await asyncio.sleep(_LOCK_POLL_SECONDS)
                continue
            try:
                stored = StoreFile(path, file=file)
                if not stored.is_replaced():
                    yield stored
                    return
            finally:
                # Closing is not enough: a mapping keeps a copy of the descriptor.
                fcntl.flock(file, fcntl.LOCK_UN)


def check_writable(path: str | os.PathLike[str]) -> None:
    _open_to_write(path).close()


def sync_folder(folder: Path) -> None:
    """Make its entries durable, where the system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _open_to_write(path: str | os.PathLike[str]) -> BinaryIO:
    if not isinstance(path, str | os.PathLike) or scheme_of(path) or not is_store(path):
        raise UsageError(
            "only a stored graph (NAME.glg) can be changed: import this one first, "
            "or try the changes on it with --with"
        )
    try:
        return Path(path).open("r+b", buffering=0)
    except OSError as error:
        is_read_only = error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
        reason = "it is read-only; --with tries changes without writing" if is_read_only else None
        raise UsageError(f"cannot change {path}: {reason or error.strerror}") from None
