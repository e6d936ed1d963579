"""A thread that changes a graph in Neo4j all the time, and a judge of answers by its log."""

import random
import threading
from contextlib import contextmanager
from time import perf_counter, sleep

import numpy as np

import graphlocal
from graphlocal.backends.memory import MemoryBackend


class Writer:
    """The vertices below `lasting` stay, and later ones come and go.

    No pair is joined twice, since a change that is undone between two readings cannot be seen.
    """

    def __init__(self, driver, uri, label, vertices, per_second=100):
        self.url = f"{uri}?label={label}&type={label}"
        self.lasting = vertices
        self.changes_per_second = 0
        self._driver, self._label, self._per_second = driver, label, per_second
        self._random = random.Random(0)
        self._ever = set()
        self._passing = []
        self._edges = {self._new_edge() for _ in range(3 * vertices // 2)}
        self._log = [(-np.inf, -np.inf, np.array(list(self._edges)))]
        """When each transaction was sent and acknowledged, and the edges that it left."""
        self._run("CREATE CONSTRAINT IF NOT EXISTS FOR (n:V) REQUIRE n.id IS UNIQUE")
        self._run("MATCH (n:V) DETACH DELETE n")
        self._run("UNWIND range(0, $n - 1) AS i CREATE (:V {id: i})", n=vertices)
        self._write(list(self._edges), [], [])

    @contextmanager
    def writing(self):
        stop = threading.Event()
        thread = threading.Thread(target=self._keep_writing, args=[stop])
        thread.start()
        try:
            yield
            assert thread.is_alive()
        finally:
            stop.set()
            thread.join()

    def states(self, start, end):
        """The graphs that the database may have held at some moment from `start` to `end`."""
        replaced = [acknowledged for _, acknowledged, _ in self._log[1:]] + [np.inf]
        for (sent, _, edges), until in zip(self._log, replaced, strict=True):
            if sent <= end and until >= start:
                yield edges

    async def was_right(self, oracle, values, start, end):
        """Whether all the values, by vertex, are those of one such graph."""
        loops = np.arange(self.lasting).repeat(2).reshape(-1, 2)  # They keep isolated vertices.
        for edges in self.states(start, end):
            async with graphlocal.open(
                MemoryBackend.from_edges(np.vstack([edges, loops]))
            ) as graph:
                answers = await graph.oracle(oracle).ask_many(list(values))
            if answers.values.tolist() == list(values.values()):
                return True
        return False

    def _keep_writing(self, stop):
        started, changes = perf_counter(), 0
        while not stop.is_set():
            # If it has fallen behind, it catches up with a larger transaction.
            due = int((perf_counter() - started) * self._per_second) - changes
            if due < 2:
                sleep(0.002)
                continue
            edges = self._log[-1][2]
            rows = self._random.sample(range(len(edges)), min(due // 2, 50))
            removed = {tuple(edge) for edge in edges[rows].tolist()}
            added, gone = [self._new_edge() for _ in rows], []
            if len(self._log) % 10 == 0:
                self._passing.append(self.lasting + len(self._log))
                added.append((self._random.randrange(self.lasting), self._passing[-1]))
                if len(self._passing) > 20:
                    gone = [self._passing.pop(0)]
                    removed |= {edge for edge in self._edges if edge[1] == gone[0]}
            self._edges = self._edges - removed | set(added)
            after, sent = np.array(list(self._edges), np.int32), perf_counter()
            self._write(added, list(removed), gone)
            self._log.append((sent, perf_counter(), after))
            changes += len(added) + len(removed)
            self.changes_per_second = changes / (perf_counter() - started)

    def _new_edge(self):
        while (edge := tuple(sorted(self._random.sample(range(self.lasting), 2)))) in self._ever:
            pass
        self._ever.add(edge)
        return edge

    def _write(self, added, removed, gone):
        self._run(
            "CALL { UNWIND $removed AS e MATCH (:V {id: e[0]})-[r]-(:V {id: e[1]}) DELETE r } "
            "CALL { UNWIND $gone AS i MATCH (n:V {id: i}) DELETE n } "
            "CALL { UNWIND $added AS e MATCH (a:V {id: e[0]}) MERGE (b:V {id: e[1]}) "
            "CREATE (a)-[:V]->(b) }",
            added=added,
            removed=removed,
            gone=gone,
        )

    def _run(self, query, **parameters):
        with self._driver.session() as session:
            session.run(query.replace(":V", f":{self._label}"), parameters).consume()
