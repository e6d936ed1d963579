"""From a path to the bytes of one graph file, through any compression and archives."""

import bz2
import gzip
import lzma
import os
import re
import select
import stat
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from graphlocal.errors import BackendError, DataError, UsageError
from graphlocal.extras import needs_extra
from graphlocal.formats import limits
from graphlocal.formats.input.parts import NOT_A_GRAPH
from graphlocal.formats.problems import shown
from graphlocal.progress import Progress

BLOCK_BYTES = 2**20
_HEAD_BYTES = 512
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)


class Stream:
    """Blocks of bytes with a look at the start. `file` is set if they are a plain file's."""

    def __init__(self, blocks: Iterable[bytes], name: str, file: IO[bytes] | None = None) -> None:
        self.name = name
        self.file = file
        self.package: str | None = None
        """The format, if this is a zip archive that is read as a whole: xlsx or npz."""
        self._blocks = iter(blocks)
        self._held = b""
        self._offset = 0
        self._hold(_HEAD_BYTES)
        self.head = self._held[:_HEAD_BYTES]

    def _hold(self, size: int) -> None:
        parts = [self._held[self._offset :]]
        held = len(parts[0])
        while held < size and (block := next(self._blocks, None)) is not None:
            parts.append(block)
            held += len(block)
        self._held, self._offset = b"".join(filter(None, parts)), 0

    def read(self, size: int) -> bytes:
        if len(self._held) - self._offset < size:
            self._hold(size)
        data = self._held[self._offset : self._offset + size]
        self._offset += len(data)
        return data

    def __iter__(self) -> Iterator[bytes]:
        return iter(lambda: self.read(BLOCK_BYTES), b"")

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """Zip and Parquet keep their index at the end, so a pipe is first copied to disk."""
        if self.file is not None:
            yield self.file
            return
        with tempfile.TemporaryFile() as copy:
            try:
                copy.writelines(self)
                copy.seek(0)
            except OSError as error:
                raise BackendError(f"cannot make a temporary copy: {error.strerror}") from error
            yield copy


@contextmanager
def open_stream(
    path: str | os.PathLike[str], member: str | None, report: Progress
) -> Iterator[Stream]:
    with ExitStack() as stack:
        file = _standard_input() if path == "-" else stack.enter_context(_open(Path(path)))
        size = None if path == "-" else _regular_size(file)
        piped = 0

        def raw() -> Iterator[bytes]:
            nonlocal piped
            for block in _blocks(file, "file"):
                piped += len(block)
                yield block

        def reported(blocks: Iterable[bytes]) -> Iterator[bytes]:
            done = 0
            for block in blocks:
                done += len(block)
                check_expansion(done, max(piped, size or 0))
                report("Reading", piped if size is None else file.tell(), size)
                yield block

        stream = Stream(reported(raw()), os.fspath(path), None if size is None else file)
        for _ in range(limits.PACKING_LAYERS + 1):
            inner = _unpack(stream, member, stack)
            if inner is None:
                yield stream
                return
            stream = Stream(reported(inner[0]), inner[1])
        raise DataError(f"it is packed more than {limits.PACKING_LAYERS} layers deep")


def check_expansion(expanded: int, packed: int) -> None:
    if expanded > limits.EXPANSION_FLOOR + limits.EXPANSION * packed:
        raise DataError(
            f"its {packed:,} bytes unpack to more than the limit of {limits.EXPANSION} times as "
            "many; if that is as meant, unpack it or save it as plain text first"
        )


def _standard_input() -> IO[bytes]:
    """Not `sys.stdin.buffer`: Python aborts at exit if a waiting thread holds that one's lock."""
    try:
        return open(sys.stdin.fileno(), "rb", buffering=0, closefd=False)
    except (AttributeError, OSError):
        return sys.stdin.buffer


def _open(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise UsageError("no such file") from None
    except IsADirectoryError:
        raise UsageError("it is a folder; name one file") from None
    except OSError as error:
        raise UsageError(f"cannot open it: {error.strerror}") from None


def _regular_size(file: IO[bytes]) -> int | None:
    status = os.fstat(file.fileno())
    return status.st_size if stat.S_ISREG(status.st_mode) else None


@contextmanager
def damage_as_error(kind: str, done: int = 0, also: type[Exception] = EOFError) -> Iterator[None]:
    place = f" after {done:,} bytes of content" if done else ""
    try:
        yield
    except (*_DAMAGE, also, OSError) as error:
        if isinstance(error, OSError) and error.errno is not None and kind == "file":
            raise BackendError(f"reading failed{place}: {error.strerror}") from error
        if isinstance(error, EOFError):
            raise DataError(f"the {kind} is cut off{place}") from error
        raise DataError(f"the {kind} is cut off or damaged{place} ({error})") from error


def _blocks(file: Any, kind: str) -> Iterator[bytes]:
    done = 0
    while True:
        with damage_as_error(kind, done):
            # A pipe that was left non-blocking gives None while it is empty, which is not its end.
            while (block := file.read(BLOCK_BYTES)) is None:
                select.select([file], [], [])
        if not block:
            return
        done += len(block)
        yield block


def _unpack(
    stream: Stream, member: str | None, stack: ExitStack
) -> tuple[Iterable[bytes], str] | None:
    """The content and name of what is inside, or None if the stream is no container."""
    head, name = stream.head, re.sub(r"\.(gz|bz2|xz|zst)$", "", stream.name)
    if head.startswith(b"\x1f\x8b"):
        return _blocks(gzip.GzipFile(fileobj=stream, mode="rb"), "gzip data"), name  # type: ignore[call-overload]
    if _BZIP2.match(head):
        return _decompressed(stream, "bzip2 data", bz2.BZ2Decompressor), name
    if head.startswith(b"\xfd7zXZ\0"):
        return _decompressed(stream, "xz data", _xz_decompressor), name
    if _ZSTD.match(head):
        return _zstd_decompressed(stream), name
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        stream.file = stack.enter_context(stream.seekable())
        return stack.enter_context(_zip_member(stream, member))
    if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
        return stack.enter_context(_tar_member(stream, member))
    return None


def _xz_decompressor() -> lzma.LZMADecompressor:
    return lzma.LZMADecompressor(memlimit=limits.DECOMPRESSOR_BYTES)


def _decompressed(stream: Stream, kind: str, start: Callable[[], Any]) -> Iterator[bytes]:
    # `bz2.open` and `lzma.open` take a damaged later part for trailing garbage, and stop silently.
    done, data = 0, b""
    while data or (data := stream.read(BLOCK_BYTES)):
        data = data.lstrip(b"\0")
        if not data:
            continue
        part = start()
        while not part.eof:
            if part.needs_input and not data and not (data := stream.read(BLOCK_BYTES)):
                raise DataError(f"the {kind} is cut off after {done:,} bytes of content")
            with damage_as_error(kind, done):
                block, data = part.decompress(data, BLOCK_BYTES), b""
            done += len(block)
            yield block
        data = part.unused_data


def _zstd_decompressed(stream: Stream) -> Iterator[bytes]:
    with needs_extra("zstd", "Reading zstd"):
        import zstandard

    # The library's own reader takes a cut-off frame for a whole one. Its decompressor cannot
    # bound its output, so it gets little input at a time.
    decompressor = zstandard.ZstdDecompressor(max_window_size=limits.DECOMPRESSOR_BYTES)
    done, data = 0, b""
    while data or (data := stream.read(1024)):
        frame = decompressor.decompressobj()
        while not frame.eof:
            if not data and not (data := stream.read(1024)):
                raise DataError(f"the zstd data is cut off after {done:,} bytes of content")
            with damage_as_error("zstd data", done, zstandard.ZstdError):
                block, data = frame.decompress(data), b""
            done += len(block)
            yield block
        data = frame.unused_data


def _is_wanted(name: str, member: str | None) -> bool:
    if member is None:
        return not NOT_A_GRAPH.search(name)
    return member in (name, name.removeprefix("./"), PurePosixPath(name).name)


def _check_one_wanted(names: list[str], member: str | None) -> None:
    wanted = [name for name in names if _is_wanted(name, member)]
    if len(wanted) == 1:
        return
    listing = ", ".join(map(shown, (wanted or names)[:8])) or "nothing"
    if member is not None and not wanted:
        raise UsageError(f"the archive has no file {member!r}; it holds {listing}")
    count = "several files that may be the graph" if wanted else "no graph file"
    raise DataError(f"the archive holds {count} ({listing}); choose one with --member")


@contextmanager
def _zip_member(stream: Stream, member: str | None) -> Iterator[tuple[Iterable[bytes], str] | None]:
    with stream.seekable() as file, ExitStack() as stack:
        try:
            with damage_as_error("zip archive", also=UnicodeError):
                archive = stack.enter_context(zipfile.ZipFile(file))
                names = [name for name in archive.namelist() if not name.endswith("/")]
                stream.package, inside = _package(names), None
                if stream.package is None:
                    _check_one_wanted(names, member)
                    name = next(name for name in names if _is_wanted(name, member))
                    inside = _blocks(stack.enter_context(archive.open(name)), "zip archive"), name
                else:
                    expanded = sum(entry.file_size for entry in archive.infolist())
                    check_expansion(expanded, file.seek(0, 2))
        except (RuntimeError, OverflowError) as error:
            raise DataError(f"the zip archive cannot be read ({error}); unpack it") from error
        yield inside


def _package(names: list[str]) -> str | None:
    if "xl/workbook.xml" in names:
        return "xlsx"
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise DataError("it is a spreadsheet or another office file, but no .xlsx; save it as CSV")
    return "npz" if names and all(name.endswith(".npy") for name in names) else None


@contextmanager
def _tar_member(stream: Stream, member: str | None) -> Iterator[tuple[Iterable[bytes], str]]:
    """Streams the first file that may be the graph, then makes sure that it was the only one."""
    names: list[str] = []

    def entries() -> Iterator[tuple[Any, str]]:
        with (
            damage_as_error("tar archive"),
            tarfile.open(fileobj=stream, mode="r|", bufsize=2**16) as archive,  # type: ignore[call-overload]
        ):
            for entry in archive:
                if entry.isfile():
                    names.append(entry.name)
                    if _is_wanted(entry.name, member):
                        yield archive.extractfile(entry), entry.name
        # A checksum around the archive is only verified at its very end.
        for _ in stream:
            pass
        _check_one_wanted(names, member)

    wanted = entries()
    content, name = next(wanted)
    try:
        yield _blocks(content, "tar archive"), name
    except DataError:
        # If another file is the graph, that is the better thing to say.
        if next(wanted, None) is not None:
            _check_one_wanted(names, member)
        raise
    for _ in wanted:
        _check_one_wanted(names, member)
