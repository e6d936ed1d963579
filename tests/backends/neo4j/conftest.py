from contextlib import AsyncExitStack

import pytest

from graphlocal.backends.neo4j import Neo4jBackend


@pytest.fixture
async def open_url():
    """Opens backends, and closes them after the test."""
    async with AsyncExitStack() as stack:

        async def open_url(url):
            backend = Neo4jBackend.from_url(url)
            stack.push_async_callback(backend.close)
            await backend.facts()
            return backend

        yield open_url


@pytest.fixture
def create(neo4j_database):
    """Runs Cypher in which ``:V`` is a new label, indexed on ``id``, and gives that label."""

    def create(*statements, **parameters):
        label = neo4j_database.new_label()
        neo4j_database.run(f"CREATE INDEX FOR (n:{label}) ON (n.id)")
        for statement in statements:
            neo4j_database.run(statement.replace(":V", f":{label}"), **parameters)
        neo4j_database.await_index(label)
        return label

    return create
