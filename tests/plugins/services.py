"""Real Neo4j and Redis: from the environment, else in containers, else as local processes.

Without any of these a test is skipped, except in CI, where it fails.
"""

import fcntl
import json
import os
import secrets
import shutil
import tempfile
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import urlencode

import pytest

from graphlocal.importing.resolve import open_backend
from tests.servers.process import Unavailable, kill_server_in

NEO4J_IMAGE = "neo4j:5.26-community"
REDIS_IMAGE = "redis:7.4-alpine"
_NEO4J_HOME = pytest.StashKey()


def pytest_configure(config):
    """All workers share one local Neo4j: the first to need it starts it, the controller ends it."""
    if hasattr(config, "workerinput"):
        config.stash[_NEO4J_HOME] = Path(config.workerinput["neo4j_home"])
        return
    home = config.stash[_NEO4J_HOME] = Path(tempfile.mkdtemp(prefix="graphlocal-neo4j-"))
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    config.add_cleanup(lambda: kill_server_in(home))


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    node.workerinput["neo4j_home"] = str(node.config.stash[_NEO4J_HOME])


@contextmanager
def skip_if_unavailable():
    try:
        yield
    except Unavailable as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no server to test with: {error}")


@cache
def docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


@dataclass
class Neo4jDatabase:
    """A database that other tests may be writing to: each graph gets names of its own."""

    uri: str
    auth: tuple = field(repr=False)
    driver: object
    labels: list = field(default_factory=list)

    def run(self, query, **parameters):
        """The rows of a query, through the bare driver."""
        return [list(row) for row in self.driver.execute_query(query, parameters).records]

    def new_label(self, suffix=""):
        self.labels.append(f"Test{secrets.token_hex(6)}{suffix}")
        return self.labels[-1]

    def await_index(self, label):
        """`db.awaitIndexes` would also wait for, and trip over, those of other tests."""
        query = "SHOW INDEXES YIELD labelsOrTypes AS on, state WHERE on = [$label] RETURN state"
        while ["POPULATING"] in self.run(query, label=label):
            time.sleep(0.02)

    def url(self, **parameters):
        """Other tests' writes are none of this graph's business, so it ignores changes."""
        return f"{self.uri}?{urlencode({'changes': 'ignore', **parameters}, doseq=True)}"

    def delete_graphs(self):
        tokens = set(self.labels)
        for kind in ("CONSTRAINT", "INDEX"):
            for name, on in self.run(f"SHOW {kind} YIELD name, labelsOrTypes"):
                if tokens.intersection(on or ()):
                    self.run(f"DROP {kind} `{name}`")
        with self.driver.session() as session:
            session.run(
                "MATCH (n) WHERE any(label IN labels(n) WHERE label IN $labels) "
                "CALL { WITH n DETACH DELETE n } IN TRANSACTIONS OF 5000 ROWS",
                labels=self.labels,
            ).consume()


def _neo4j_variables(stack, home):
    if docker_answers():
        from testcontainers.community.neo4j import Neo4jContainer

        container = Neo4jContainer(NEO4J_IMAGE, username="neo4j", password=secrets.token_hex(12))
        container.with_env("NEO4J_dbms_usage__report_enabled", "false")
        container.with_env("NEO4J_dbms_security_auth__max__failed__attempts", "0")
        stack.enter_context(container)
        return {
            "NEO4J_URI": container.get_connection_url(),
            "NEO4J_USERNAME": container.username,
            "NEO4J_PASSWORD": container.password,
        }
    from tests.servers.local_neo4j import LocalNeo4j

    variables = home / "variables.json"
    with skip_if_unavailable(), (home / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not variables.exists():
            variables.write_text(json.dumps(LocalNeo4j(home).start().environment()))
    return json.loads(variables.read_text())


@pytest.fixture(scope="session")
def neo4j_database(pytestconfig):
    """The shared database. Its credentials are put in the environment, for subprocesses too."""
    from tests.servers.local_neo4j import connect

    with ExitStack() as stack:
        outlives_the_tests = bool(os.environ.get("NEO4J_URI"))
        if not outlives_the_tests:
            patch = stack.enter_context(pytest.MonkeyPatch.context())
            for name, value in _neo4j_variables(stack, pytestconfig.stash[_NEO4J_HOME]).items():
                patch.setenv(name, value)
        uri = os.environ["NEO4J_URI"]
        auth = (os.environ.get("NEO4J_USERNAME", "neo4j"), os.environ.get("NEO4J_PASSWORD", ""))
        database = Neo4jDatabase(uri, auth, stack.enter_context(connect(uri, auth)))
        yield database
        if outlives_the_tests:
            database.delete_graphs()


@pytest.fixture(scope="session")
def load_into_neo4j(neo4j_database):
    """``await load_into_neo4j(graph)`` gives a URL for anything that `graphlocal.open` takes."""
    from graphlocal.backends.neo4j.loading import load_graph

    async def load(graph):
        source = await open_backend(graph)
        label = neo4j_database.new_label()
        names = {"label": label, "type": label}
        if (await source.facts()).sets is not None:
            names["elements"] = neo4j_database.new_label()
        return await load_graph(source, neo4j_database.url(**names))

    return load


@pytest.fixture(scope="session")
def redis_server_url(tmp_path_factory):
    if url := os.environ.get("REDIS_URL"):
        yield url
    elif docker_answers():
        from testcontainers.community.redis import RedisContainer

        with RedisContainer(REDIS_IMAGE) as container:
            yield f"redis://{container.get_container_host_ip()}:{container.get_exposed_port(6379)}/0"
    else:
        from tests.servers.local_redis import LocalRedis

        with skip_if_unavailable(), LocalRedis(tmp_path_factory.mktemp("redis")) as server:
            yield server.url


@pytest.fixture
def redis_url(redis_server_url):
    """The URL of an empty coin store: a new namespace on the shared server."""
    import redis

    namespace = f"test-{secrets.token_hex(6)}"
    yield f"{redis_server_url}?namespace={namespace}"
    with redis.Redis.from_url(redis_server_url) as client:
        for name in client.scan_iter(f"graphlocal:coins:{namespace}*"):
            client.delete(name)


@pytest.fixture
def start_redis(tmp_path):
    """Starts a Redis of the test's own, with the given settings, that it may kill or flush."""
    from tests.servers.local_redis import LocalRedis

    with ExitStack() as stack:

        def start(**settings):
            with skip_if_unavailable():
                return stack.enter_context(LocalRedis(tmp_path / "redis", **settings))

        yield start


@pytest.fixture(scope="module")
def private_neo4j(tmp_path_factory):
    """A Neo4j that no other module writes to, and that a test may kill if it starts it again."""
    from tests.servers.local_neo4j import LocalNeo4j

    with skip_if_unavailable():
        server = LocalNeo4j(tmp_path_factory.mktemp("private-neo4j"))
    with server:
        yield server
