"""`graphlocal.write_back`: from an oracle to the database that holds its graph."""

import pickle
import tempfile
from contextlib import aclosing
from dataclasses import asdict, dataclass
from typing import IO, Any

from graphlocal.api.answers import Answers
from graphlocal.api.oracle import Oracle
from graphlocal.backends.live.base import Solution
from graphlocal.backends.live.meter import Meter, metered
from graphlocal.cost import Cost
from graphlocal.errors import UsageError
from graphlocal.progress import Progress

_TYPES = {"bool": bool, "int": int}


@dataclass(frozen=True)
class WriteReport:
    """What `write_back` stored."""

    name: str
    as_edges: bool
    written: int
    """The values, or the edges."""
    answers: int
    undecided: int
    """These got no value and no edge."""
    cost: Cost
    description: str = ""
    """What was written, to follow their number."""

    def to_json(self) -> dict[str, object]:
        return asdict(self)


async def write_back(
    oracle: Oracle[Any], name: str, *, overwrite: bool = False, progress: Progress | None = None
) -> WriteReport:
    """Store an oracle's whole solution in the graph's own database, under `name`.

    In SQL it becomes a table, in one transaction. One that exists is refused without `overwrite`.

    In Neo4j a matching or a choice of edges becomes relationships, and any other solution a
    property. What an earlier `write_back` stored under the name is replaced, so run it again
    after a failure. Anything else of that name is refused without `overwrite`.
    """
    if not isinstance(oracle, Oracle):
        raise UsageError(f"write_back takes graph.oracle(...), not a {type(oracle).__name__}")
    live, spec = oracle._bound.live, oracle.spec
    if live is None:
        raise UsageError("only a graph in a database, opened without workers, can be written to")
    if live.changes:
        raise UsageError("a what-if is not the database's graph, so its solution is not written")
    spec.check_export()
    if spec.value == "object":
        raise UsageError(f"the answers of {spec.name} are not values that a database can hold")
    as_edges = spec.item == "edge" or spec.value == "vertex"
    if as_edges and oracle._bound.kind is not None:
        raise UsageError("a matching is written whole, not for one kind")
    writer = live.database.writer(Solution(name, as_edges, _TYPES.get(spec.value), overwrite))
    show = progress or (lambda stage, done, total: None)
    # The whole solution comes first, since a write would end the state that is being read.
    with tempfile.TemporaryFile() as spool, metered(Meter()) as meter:
        await writer.begin()
        batches = answered = undecided = written = 0
        cost = Cost()
        async with aclosing(oracle.export()) as solution:
            async for answers in solution:
                _spool(answers, spec.item == "edge", as_edges, spool)
                batches, answered, cost = batches + 1, answered + len(answers), cost + answers.cost
                undecided += int((~answers.decided).sum())
                show("Answering", answered, None)
        spool.seek(0)
        try:
            for batch in range(batches):
                show("Writing", batch, batches)
                pairs = pickle.load(spool)
                if as_edges:
                    await writer.write_edges(pairs)
                else:
                    await writer.write_values([v for v, _ in pairs], [x for _, x in pairs])
                written += sum(value is not None for _, value in pairs)
        except BaseException as error:
            await writer.abandon(error)
            raise
        await writer.finish()
    cost += Cost(round_trips=meter.round_trips)
    return WriteReport(name, as_edges, written, answered, undecided, cost, writer.description)


def _spool(answers: Answers[Any], asks_edges: bool, as_edges: bool, spool: IO[bytes]) -> None:
    pairs = [(answer.item, answer.value if answer.decided else None) for answer in answers]
    if asks_edges:
        pairs = [edge for edge, is_chosen in pairs if is_chosen]
    elif as_edges:
        pairs = [(v, mate) for v, mate in pairs if mate is not None and repr(v) < repr(mate)]
    pickle.dump(pairs, spool)
