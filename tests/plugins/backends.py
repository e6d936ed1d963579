"""One graph on each backend in turn."""

import inspect
from itertools import count

import pytest

import graphlocal
from graphlocal.importing.resolve import open_backend
from graphlocal.testing import ShuffledBackend, SuspendingBackend


@pytest.fixture(params=["memory", "batched", "disk", "neo4j"])
def on_backend(request, tmp_path):
    """`await on_backend(graph)` gives what `graphlocal.open` needs to read it from there."""
    load = request.getfixturevalue("load_into_neo4j") if request.param == "neo4j" else None
    numbers = count()

    async def place(graph):
        if request.param == "memory":
            return graph
        if request.param == "batched":
            return SuspendingBackend(ShuffledBackend(await open_backend(graph)), batch_size=7)
        if request.param == "disk":
            path = tmp_path / f"{next(numbers)}.glg"
            await graphlocal.import_graph(graph, path)
            return path
        url = load(graph)
        return await url if inspect.isawaitable(url) else url

    return place
