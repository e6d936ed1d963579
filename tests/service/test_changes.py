"""Serving a graph that changes."""

import asyncio
import json

import networkx as nx
import pytest

import graphlocal
from graphlocal.service import Caps, create_app
from graphlocal.service.state import SERVICE
from tests.service.talking import get, metric, post

ASK = "/v1/oracles/matching?item=1"


@pytest.fixture
async def writable(path, connect):
    await graphlocal.import_graph([(1, 2)], path)
    return lambda **caps: connect(
        create_app(graphlocal.open(path), writable=True, caps=Caps(**caps))
    )


async def lines(response, count):
    return [json.loads(await response.content.readline()) for _ in range(count)]


async def test_it_moves_to_new_versions_and_files_without_dropping_a_request(path, serve):
    await graphlocal.import_graph([(1, 100)], path)
    client, seen = await serve(path), set()

    async def keep_asking():
        while True:
            answer = await get(client, ASK)
            assert answer["value"] == 100 + answer["version"]
            seen.add(answer["version"])

    asking = [asyncio.create_task(keep_asking()) for _ in range(4)]
    for version in range(1, 9):
        await graphlocal.update(path, [("-", 99 + version), ("+", 1, 100 + version)])
        assert (await get(client, "/v1/info"))["version"] == version
        if version % 3 == 0:
            await graphlocal.compact(path)
    lists = await metric(client, "lists_total")
    await graphlocal.import_graph([(1, 100), (7, 8)], path)
    assert (await get(client, "/v1/info"))["vertices"] == 4
    path.unlink()
    assert (await get(client, ASK))["value"] == 100
    assert await metric(client, "lists_total") > lists > 8
    assert not any(task.done() for task in asking) and len(seen) > 4
    for task in asking:
        task.cancel()


async def test_a_request_keeps_the_version_that_it_began_with(writable, path):
    client = await writable()
    go_on = asyncio.Event()

    async def body():
        yield b"1\n"
        await go_on.wait()
        yield b"2\n"

    async with client.post("/v1/oracles/matching", data=body()) as response:
        [first] = await lines(response, 1)
        await post(client, "/v1/changes", b"- 2")
        assert (await get(client, ASK))["value"] is None
        go_on.set()
        [second] = await lines(response, 1)
    assert [(a["value"], a["version"]) for a in (first, second)] == [(2, 0), (1, 0)]


async def test_writes_need_the_flag_the_token_and_room(writable, path, serve, connect):
    client = await serve(path)
    for route in ("/v1/changes", "/v1/compaction", "/v1/flips/matching?commit=true"):
        assert (await post(client, route, b"+ 3", 403))[0]["code"] == "read-only"
    guarded = await connect(create_app(graphlocal.open(path), writable=True, token="t"))
    await post(guarded, "/v1/changes", b"+ 3", 401)
    client = await writable(max_body_mb=0.001)
    await post(client, "/v1/changes", b"+ 3 4\n" * 1000, 413)
    [error] = await post(client, "/v1/changes", b"+ 3 4\n+ 5 6 x", 400)
    assert error["code"] == "bad-change" and "line 2" in error["error"]
    assert (await post(client, "/v1/changes", b"+ 3 4"))[0]["version"] == 1
    assert await post(client, "/v1/compaction", b"") == [{"version": 1, "vertices": 4, "edges": 2}]
    with pytest.raises(graphlocal.UsageError, match="only a stored graph"):
        await connect(create_app(graphlocal.open("grid:2x2"), writable=True))


async def test_what_if(serve):
    client = await serve("grid:2x1")
    assert (await get(client, f"{ASK}&with=-+0&with=%2B+1+x"))["value"] == "x"
    assert (await get(client, "/v1/estimates/components?with=remove 0 1&with=+ 5"))["low"] == 3
    assert (await post(client, "/v1/oracles/matching?with=-+0", b"1"))[0]["value"] is None
    assert (await get(client, f"{ASK}&with=x", 400))["code"] == "bad-change"
    flips = await post(client, "/v1/flips/matching", b"+ 7\n- 7")
    assert flips == [
        {"change": 1, "item": 7, "after": None},
        {"change": 2, "item": 7, "before": None},
    ]
    assert (await get(client, ASK))["value"] == 0
    assert "cannot be watched" in (await post(client, "/v1/flips/partition", b"", 400))[0]["error"]
    await get(client, "/v1/flips/matching", 400)


async def test_a_client_follows_resumes_or_is_told_that_it_cannot(writable, path):
    client, route = await writable(max_followers=1), "/v1/flips/matching"
    async with client.get(route) as response:
        [start] = await lines(response, 1)
        await get(client, route, 429)
        await post(client, "/v1/changes", b"+ 3")
        flip, reached = await lines(response, 2)
    assert (start["version"], reached["version"]) == (0, 1)
    assert flip == {"version": 1, "item": 3, "after": None}

    client = await writable()
    await post(client, f"{route}?commit=true", b"+ 4")
    async with client.get(route, params={"since": 1, "mark": reached["mark"]}) as response:
        assert (await lines(response, 2))[0] == {"version": 2, "item": 4, "after": None}
        await get(client, f"{route}?since=1&mark={start['mark']}", 410)
        await get(client, f"{route}?since=99999", 410)
        await post(client, "/v1/compaction", b"")
        assert "compacted" in (await get(client, f"{route}?since=1", 410))["error"]
        await graphlocal.import_graph([(5, 6)], path)
        assert json.loads((await response.read()).splitlines()[-1])["code"] == "version-gone"


async def test_a_client_that_stops_reading_holds_up_nobody_and_is_dropped(path, connect):
    await graphlocal.import_graph(nx.empty_graph(1), path)
    app = create_app(graphlocal.open(path), caps=Caps(max_seconds=1))
    client = await connect(app)
    async with client.get("/v1/flips/independent-set"):
        for batch in range(12):
            await graphlocal.update(path, [("+", f"{batch}-{v}" + "x" * 30_000) for v in range(50)])
        assert (await get(client, "/v1/info"))["version"] == 12
        async with asyncio.timeout(20):
            while app[SERVICE].admission.followers:
                await asyncio.sleep(0.05)
