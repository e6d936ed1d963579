import mmap
import os
import sys

import numpy as np
import pytest

import graphlocal
from graphlocal.backends.disk import DiskBackend, paging
from tests.stores import build, ring


async def matching_of(source, items):
    async with graphlocal.open(source, seed=3) as graph:
        answers = await graph.oracle("matching").ask_many(items)
        return [answer.value for answer in answers], answers.cost.round_trips


@pytest.mark.parametrize("name", [int, "v{}".format], ids=["numbers", "text"])
async def test_cold_answers_are_batched_and_equal(path, request, name):
    build(path, ring(3000, name))
    items = [name(v) for v in range(0, 3000, 3)]
    values, round_trips = await matching_of(path, items)
    request.getfixturevalue("cold")
    cold_values, cold_round_trips = await matching_of(path, items)
    assert cold_values == values and round_trips == 0 < cold_round_trips < 100


async def test_faults_start_batching_and_hits_end_it(path, mapped, monkeypatch):
    use = [0, 0]
    monkeypatch.setattr(paging, "_disk_use", lambda: tuple(use))
    build(path, ring(3000))
    backend = DiskBackend(path)
    assert backend.resident() is not None
    use[0] += 40
    assert backend.resident() is None
    await backend.neighbors(np.arange(10))
    assert backend.resident() is None
    await backend.neighbors(np.arange(3000))
    assert backend.resident() is not None


def test_each_page_is_requested_once_in_runs_of_bounded_length():
    class Mapping(list):
        def madvise(self, advice, start, size):
            self.append((advice, start // page, size // page))

    page, run, mapping = mmap.PAGESIZE, (128 << 10) // mmap.PAGESIZE, Mapping()
    ranges = [(4 * page - 1, 4 * page + 1), (0, 8), (9, 20), (6 * page, 6 * page)]
    ranges.append((run * page, (2 * run + 1) * page))
    places = paging.request_pages(mapping, *np.array(ranges).T)
    requests = [(0, 1), (3, 2), (run, run), (2 * run, 1)]
    assert mapping == [(mmap.MADV_WILLNEED, *request) for request in requests]
    assert (places // page).tolist() == [0, 3, 4, *range(run, 2 * run + 1)]


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux to drop a file's pages")
async def test_a_really_cold_file_is_read_off_the_event_loop(path, mapped):
    import resource

    def faults():
        return resource.getrusage(resource.RUSAGE_THREAD).ru_majflt

    rows = np.arange(1_000_000)
    await graphlocal.import_graph(np.column_stack([rows, rows + 1]), path)
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    before, backend = faults(), DiskBackend(path)
    vertices = rows[1::1000]
    lists = await backend.neighbors(vertices)
    if faults() == before:
        pytest.skip("this file system keeps its pages in memory")
    assert lists.targets.tolist() == np.column_stack([vertices - 1, vertices + 1]).ravel().tolist()
    assert faults() - before < 50 and backend.resident() is None
