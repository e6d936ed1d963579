import asyncio
import json

import networkx as nx
import pytest
from aiohttp import web

import graphlocal
from graphlocal.backends.grid import GridBackend
from graphlocal.oracles.catalog import ORACLES
from graphlocal.service import create_app
from graphlocal.testing import CountingBackend
from tests.graphs import awkward_graph, random_sets, with_weights
from tests.service.talking import HUGE, SCRIPT, GatedGrid, as_lines, get, metric, post, printed


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """For each kind of item: a stored graph, and some items in it."""
    folder = tmp_path_factory.mktemp("served")
    graph = with_weights(awkward_graph(2), 1)
    graph.add_edge(SCRIPT, "a b&c=d/é", weight=2.0)
    sets = graphlocal.SetSystem(*random_sets(1))
    asyncio.run(graphlocal.import_graph(graph, folder / "graph.glg"))
    asyncio.run(graphlocal.import_graph(sets, folder / "sets.glg"))
    return {
        "vertex": (folder / "graph.glg", [[v] for v in list(graph)[-12:]]),
        "edge": (folder / "graph.glg", [list(edge) for edge in list(graph.edges)[-12:]]),
        "pair": (folder / "graph.glg", [[v, SCRIPT] for v in list(graph)[-12:]]),
        "set": (folder / "sets.glg", [[s] for s in range(12)]),
    }


@pytest.mark.parametrize("oracle", list(ORACLES))
async def test_answers_equal_the_command_lines(serve, stored, oracle):
    path, items = stored[ORACLES[oracle].item]
    names = [name for item in items for name in item]
    expected = await printed("ask", oracle, path, *names, "--cold")
    client, route = await serve(path), f"/v1/oracles/{oracle}"
    queries = [[("item", name) for name in item] for item in items]

    cold = [await get(client, route, params=[*query, ("cold", "true")]) for query in queries]
    assert cold == expected
    body = as_lines(answer["item"] for answer in expected)
    assert await post(client, f"{route}?cold=true", body) == expected
    together = await asyncio.gather(*(get(client, route, params=query) for query in queries))
    assert [a | {"cost": None} for a in together] == [a | {"cost": None} for a in expected]


@pytest.mark.parametrize(
    ("route", "command"),
    [
        ("info", "info"),
        (
            "oracles/matching?item=55&phases=2&order=degree",
            "ask matching 55 --phases 2 --order degree",
        ),
        ("oracles/partition?item=55&max-size=5", "ask partition 55 --max-size 5"),
        (
            "oracles/partition?item=55&max_size=5&budget=1",
            "ask partition 55 --max-size 5 --budget 1",
        ),
        ("estimates/matching?epsilon=0.1", "estimate matching --epsilon 0.1"),
        ("tests/forest?epsilon=0.3", "test forest --epsilon 0.3"),
        ("tests/minor-free?minor=C4", "test minor-free --minor C4"),
    ],
)
async def test_parameters_and_results_are_the_command_lines(serve, route, command):
    words = command.split()
    expected = await printed(*words[:2], "grid:40x40", *words[2:])
    assert [await get(await serve("grid:40x40"), f"/v1/{route}")] == expected


async def test_an_estimate_streams_its_narrowing_interval(serve):
    client = await serve(HUGE)
    async with client.get("/v1/estimates/independent-set?epsilon=0.03&stream=true") as response:
        assert response.content_type == "application/x-ndjson"
        steps = [json.loads(line) async for line in response.content]
    widths = [step["high"] - step["low"] for step in steps]
    assert len(steps) > 2 and widths == sorted(widths, reverse=True) and widths[-1] < widths[0]
    whole = await get(client, "/v1/estimates/independent-set?epsilon=0.03")
    assert whole | {"cost": None} == steps[-1] | {"cost": None}


async def test_a_post_answers_each_line_before_the_next_is_sent(serve):
    client, questions = await serve("grid:9x9"), asyncio.Queue()

    async def body():
        while line := await questions.get():
            yield line

    questions.put_nowait(b"0\n")
    async with client.post("/v1/oracles/matching", data=body()) as response:
        for vertex in range(3):
            assert json.loads(await response.content.readline())["item"] == vertex
            questions.put_nowait(b'{"item": "%d"}\r\n\n' % (vertex + 1))
        questions.put_nowait(b"80")
        questions.put_nowait(None)
        assert [json.loads(line)["item"] async for line in response.content] == [3, 80]


async def test_a_client_may_send_its_whole_body_before_it_reads(start_server):
    import requests

    # Both directions are larger than the sockets' buffers.
    server = start_server("grid:1x1")
    body = (json.dumps({"item": 0, "note": "n" * 300}) + "\n") * 45_000
    url = f"{server.url}/v1/oracles/independent-set"
    assert requests.post(url, data=body, timeout=120).text.count('"value": true') == 45_000


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        (b"81", "unknown-vertex", "no vertex 81"),
        (b"alice", "bad-request", "line 3"),
        (b"1.0", "bad-request", "line 3"),
        (b"true", "bad-request", "line 3"),
        (b"\xff", "bad-request", "UTF-8"),
        (b"[" * 5000, "bad-request", "line 3"),
        (b"1" * 70_000, "too-large", "a line"),
    ],
    ids=lambda value: str(value[:12]),
)
async def test_a_bad_line_ends_a_post_after_the_answers_before_it(serve, line, code, words):
    client = await serve("grid:9x9")
    *answers, error = await post(client, "/v1/oracles/matching", b"1\n2\n" + line + b"\n3\n")
    assert [answer["item"] for answer in answers] == [1, 2]
    assert error["code"] == code and words in error["error"]
    [alone] = await post(client, "/v1/oracles/matching", line, status=error["status"])
    assert alone["code"] == code


async def test_an_empty_post_has_an_empty_reply(serve):
    assert await post(await serve("grid:9x9"), "/v1/oracles/matching", b"") == []


async def test_errors_are_json_with_the_right_status(serve):
    client = await serve("grid:9x9")
    for path, status, words in [
        ("/v1/oracles/matching?item=81", 404, "no vertex"),
        ("/v1/oracles/matchin?item=1", 404, "Did you mean matching"),
        ("/v1/oracles/spanning-graph?item=0&item=2", 404, "no edge"),
        ("/v1/oracles/spanning-graph?item=0", 400, "item=U&item=V"),
        ("/v1/oracles/matching", 400, "item=NAME"),
        ("/v1/oracles/matching?item=1&order=best", 400, "one of random"),
        ("/v1/oracles/matching?item=1&phases=1&phases=2", 400, "twice"),
        ("/v1/oracles/set-cover?item=1", 400, "set system"),
        ("/v1/estimates/beauty", 404, "no quantity"),
        ("/v1/estimates/coloring?stream=true", 400, "coloring"),
        ("/v1/estimates/matching?stream=maybe", 400, "true or false"),
        ("/v1/estimates/matching?epsilon=nan", 400, "finite"),
        ("/v1/tests/round", 404, "no property"),
        ("/v2/info", 404, "no such route"),
        ("/static/..%2Fapp.py", 404, "no such route"),
    ]:
        error = await get(client, path, status)
        assert words in error["error"] and error["status"] == status
    async with client.delete("/v1/oracles/matching") as response:
        assert (response.status, response.headers["Allow"]) == (405, "GET, POST")
        assert (await response.json())["code"] == "method-not-allowed"


async def test_unfit_data_and_a_failed_backend_are_told_apart(serve):
    negative = nx.path_graph(3)
    nx.set_edge_attributes(negative, -5.0, "weight")
    await get(await serve(negative), "/v1/estimates/mst-weight", 422)

    backend = GatedGrid()
    backend.gate.set()
    backend.failure = OSError("the disk is on fire")
    client = await serve(backend)
    assert "on fire" in (await get(client, "/v1/oracles/matching?item=7", 502))["error"]
    backend.failure = None
    assert (await get(client, "/v1/oracles/matching?item=7"))["decided"]


@pytest.mark.parametrize("route", ["independent-set?", "partition?max_size=40&"])
async def test_concurrent_requests_share_batches_and_pay_for_every_read(serve, route):
    backend = CountingBackend(GridBackend(10**6, 10**6))
    client = await serve(backend)
    await asyncio.gather(*(get(client, "/healthz") for _ in range(16)))
    paths = [f"/v1/oracles/{route}item={10**9 * i + 999}" for i in range(1, 17)]
    answers = await asyncio.gather(*(get(client, path) for path in paths))
    assert all(answer["decided"] for answer in answers)
    assert 3 * backend.round_trips < sum(answer["cost"]["round_trips"] for answer in answers)
    assert sum(answer["cost"]["lists"] for answer in answers) == backend.lists
    assert await metric(client, "queries_total") == backend.queries
    assert (await get(client, paths[0]))["cost"]["lists"] == 0
    labels = {"route": "GET /v1/oracles/{name}", "status": "200"}
    assert await metric(client, "request_seconds_count", **labels) == 17


async def test_one_bad_question_does_not_touch_those_asked_with_it(serve):
    client = await serve("grid:9x9")
    paths = [(f"/v1/oracles/matching?item={v}", 200 if v < 81 else 404) for v in range(74, 86)]
    replies = await asyncio.gather(*(get(client, *path) for path in paths))
    assert [reply.get("item") for reply in replies] == [*range(74, 81), *[None] * 5]


async def test_it_mounts_in_another_application(connect):
    async def hello(request):
        return web.Response(text="hello")

    async with graphlocal.open("grid:9x9") as graph:
        app = web.Application()
        app.router.add_get("/", hello)
        app.add_subapp("/roads", create_app(graph))
        app.add_subapp("/other", create_app(graphlocal.open("grid:2x2"), check_access=False))
        client = await connect(app)
        assert await (await client.get("/")).text() == "hello"
        assert (await get(client, "/roads/v1/info"))["vertices"] == 81
        await get(client, "/roads/v1/info", 403, headers={"Host": "example.org"})
        assert (await get(client, "/other/v1/info", headers={"Host": "example.org"}))["edges"] == 4
        assert (await get(client, "/roads/openapi.json"))["servers"] == [{"url": "/roads"}]
        await get(client, "/roads/nothing", 404)
        async with client.get("/roads") as page:
            assert page.url.path == "/roads/" and "<title>graphlocal" in await page.text()


async def test_listings_say_what_applies_to_the_graph(serve):
    client = await serve(graphlocal.SetSystem({"a": [1, 2]}), max_budget=500)
    oracles = (await get(client, "/v1/oracles"))["oracles"]
    assert [oracle["name"] for oracle in oracles] == list(ORACLES)
    assert [oracle["name"] for oracle in oracles if oracle["applies"]] == ["set-cover"]
    assert oracles[0]["options"]["budget"].items() >= {"default": 500, "maximum": 500}.items()


async def test_two_servers_sharing_redis_with_no_seed_agree(start_server, redis_url):
    from aiohttp import ClientSession

    urls = [start_server("grid:20x20", "--coins", redis_url).url for _ in range(2)]
    async with ClientSession() as client:
        orders = [range(400), reversed(range(400))]
        replies = await asyncio.gather(
            *(
                post(client, f"{url}/v1/oracles/independent-set", as_lines(order))
                for url, order in zip(urls, orders, strict=True)
            )
        )
    first, second = ({a["item"]: a["value"] for a in reply} for reply in replies)
    assert first == second and len(first) == 400
    seeded = await printed("export", "independent-set", "grid:20x20")
    assert first != {answer["item"]: answer["value"] for answer in seeded}
