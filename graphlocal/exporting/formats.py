"""Choosing a format, and writing answers in it."""

import io
from collections.abc import AsyncGenerator, Callable, Iterator
from contextlib import aclosing, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Literal, cast

from graphlocal.api.answers import Answers
from graphlocal.api.bound_oracle import BoundOracle
from graphlocal.cost import Cost
from graphlocal.errors import UsageError
from graphlocal.exporting.lists import EdgeListWriter, VertexListWriter, gives_edges
from graphlocal.exporting.tables import (
    CsvWriter,
    JsonLinesWriter,
    ParquetWriter,
    UnguardedCsvWriter,
    Writer,
)

Format = Literal["jsonl", "csv", "parquet", "edges", "vertices"]

WRITERS: dict[str, type[Writer]] = {
    "jsonl": JsonLinesWriter,
    "csv": CsvWriter,
    "parquet": ParquetWriter,
    "edges": EdgeListWriter,
    "vertices": VertexListWriter,
}
_BY_SUFFIX = {writer.suffix: name for name, writer in WRITERS.items()} | {
    ".ndjson": "jsonl",
    ".edgelist": "edges",
    "": "jsonl",
}


@dataclass(frozen=True)
class Tally:
    """How many answers were written, and what they cost."""

    answers: int = 0
    undecided: int = 0
    cost: Cost = Cost()  # noqa: RUF009 - frozen

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.answers + other.answers, self.undecided + other.undecided, self.cost + other.cost
        )


def choose_writer(bound: BoundOracle, format: str | None, suffix: str, guard: bool) -> type[Writer]:
    """The writer for a format, or failing that for a file name's ending."""
    if format is None and suffix.lower() == ".txt":
        format = "edges" if gives_edges(bound.spec) else "vertices"
    name = format or _BY_SUFFIX.get(suffix.lower())
    if name not in WRITERS:
        problem = f"there is no format {format!r}" if format else f"{suffix} names no format"
        raise UsageError(f"{problem}: give the format as one of {', '.join(WRITERS)}")
    writer = UnguardedCsvWriter if name == "csv" and not guard else WRITERS[name]
    writer.check(bound)
    return writer


@contextmanager
def writing(file: BinaryIO, kind: type[Writer], bound: BoundOracle) -> Iterator[Writer]:
    """A writer on an open file."""
    writer = kind(file, bound)
    try:
        yield writer
    finally:
        writer.finish()


@contextmanager
def writing_whole(path: Path, kind: type[Writer], bound: BoundOracle) -> Iterator[Writer]:
    """A writer on a file that appears at `path` complete, or not at all."""
    from graphlocal.importing.writer import replacing

    with replacing(path) as raw:
        borrowed = io.FileIO(raw.fileno(), "w", closefd=False)
        with (
            closing(io.BufferedWriter(borrowed)) as file,
            writing(cast(BinaryIO, file), kind, bound) as writer,
        ):
            yield writer


async def write_all(
    batches: AsyncGenerator[Answers[Any], None],
    writer: Writer,
    on_batch: Callable[[Tally], None] | None = None,
) -> Tally:
    tally = Tally()
    async with aclosing(batches):
        async for answers in batches:
            await writer.write(answers)
            tally += Tally(len(answers), len(answers) - int(answers.decided.sum()), answers.cost)
            if on_batch is not None:
                on_batch(tally)
    return tally
