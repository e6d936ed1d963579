"""What a web application needs: arrays, marked names, other origins, words and a search."""

import json

import networkx as nx
import pytest
from aiohttp import web

import graphlocal
from graphlocal.service import create_app, oracle_routes
from tests.cli.test_words import edge_table
from tests.service.talking import HUGE, as_lines, get, post

MATCHING = "/v1/oracles/matching"
APP = "https://app.example"
ALLOW = "Access-Control-Allow-Origin"


@pytest.mark.parametrize(
    ("oracle", "items"),
    [
        ("matching", [1, "2", {"item": 3}] * 700),
        ("matching", []),
        ("distance", [[0, 5], {"item": [1, 2]}]),
        ("personalized-pagerank", [[1], [2, 3]]),
    ],
    ids=["vertices", "empty", "pairs", "lists"],
)
async def test_an_array_gets_the_answers_of_the_lines(serve, oracle, items):
    client, route = await serve("grid:9x9"), f"/v1/oracles/{oracle}?cold=true"
    expected = await post(client, route, as_lines(items))
    for indent in (None, 30):
        assert await post(client, route, json.dumps(items, indent=indent)) == [expected]


@pytest.mark.parametrize("oracle", ["distance", "personalized-pagerank"])
async def test_a_list_that_is_one_item_stays_one_item(serve, oracle):
    async with (await serve("grid:9x9")).post(f"/v1/oracles/{oracle}", json=[1, 2]) as response:
        assert json.loads(await response.text())["item"] == [1, 2]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("[1, 81]", 404, "no vertex 81"),
        ("[1, 2.5]", 400, "item 2"),
        ("[1, ann]", 400, "JSON array"),
        ("[1]\n[2]", 400, "one JSON array"),
        (json.dumps([1] * 500), 413, "bodies of up to"),
        (json.dumps([1] * 100), 413, "one a line"),
    ],
    ids=["unknown", "float", "unquoted", "two", "long body", "long reply"],
)
async def test_a_bad_array_gets_one_error(serve, body, status, words, monkeypatch):
    monkeypatch.setattr(oracle_routes, "_LARGEST_ARRAY_REPLY", 5000)
    [error] = await post(await serve("grid:9x9", max_body_mb=0.001), MATCHING, body, status)
    assert words in error["error"]


async def test_unknown_names_are_marked(serve):
    client, route = await serve("grid:9x9"), f"{MATCHING}?unknown=mark"
    [in_array] = await post(client, route, '["ann", 1]')
    for answers in (in_array, await post(client, route, b'"ann"\n1')):
        assert [(a.get("known"), a["decided"]) for a in answers] == [(False, False), (None, True)]
    assert (await get(client, f"{route}&item=ann"))["known"] is False
    assert "error, mark" in (await get(client, f"{MATCHING}?item=1&unknown=skip", 400))["error"]


async def reply_to(client, method, path, origin=APP, **headers):
    sent = {"Origin": origin, "Sec-Fetch-Site": "cross-site", **headers}
    if method == "OPTIONS":
        sent["Access-Control-Request-Method"] = "POST"
    async with client.request(method, path, headers=sent, data=b"1") as response:
        return response.status, response.headers.get(ALLOW)


async def test_only_the_allowed_origins_are_served(connect):
    origins = ["HTTPS://App.example:443/"]
    client = await connect(create_app(graphlocal.open("grid:3x3"), allowed_origins=origins))
    assert await reply_to(client, "OPTIONS", MATCHING) == (204, APP)
    assert await reply_to(client, "POST", MATCHING) == (200, APP)
    assert await reply_to(client, "GET", f"{MATCHING}?item=99") == (404, APP)
    for method in ("OPTIONS", "POST"):
        for other in (f"{APP}.org", "http://app.example", "null"):
            assert await reply_to(client, method, MATCHING, other) == (403, None)
        assert (await reply_to(client, method, MATCHING, Host="app.example"))[0] == 403


async def test_only_a_preflight_needs_no_token(connect):
    parent = web.Application()
    app = create_app(graphlocal.open("grid:3x3"), token="s3cret", allowed_origins=["*"])
    parent.add_subapp("/graph", app)
    client, route = await connect(parent), f"/graph{MATCHING}"
    assert await reply_to(client, "OPTIONS", route) == (204, "*")
    claims = {"Access-Control-Request-Method": "POST"}
    assert await reply_to(client, "POST", route, **claims) == (401, "*")
    assert await reply_to(client, "POST", route, Authorization="Bearer s3cret") == (200, "*")


@pytest.mark.parametrize("origin", ["*", "null", "app.example", f"{APP}/x", "https://a:pw9@b"])
def test_a_bad_origin_is_refused(origin):
    with pytest.raises(graphlocal.UsageError, match="origin") as raised:
        create_app(graphlocal.open("grid:3x3"), allowed_origins=[origin])
    assert "pw9" not in str(raised.value)


@pytest.mark.parametrize("route", ["estimates/matching", "tests/planar", "description"])
async def test_a_result_comes_in_words_if_asked(serve, route):
    client = await serve("grid:9x9")
    assert "summary" not in await get(client, f"/v1/{route}")
    assert "read" in dict((await get(client, f"/v1/{route}?summary=true"))["summary"]["rows"])


@pytest.mark.parametrize("in_sql", [False, True])
async def test_names_are_found_by_a_part(serve, tmp_path, in_sql):
    edges = [("Joanna", "Annabel"), ("Ann", "Bob")]
    client = await serve(edge_table(tmp_path, edges) if in_sql else nx.Graph(edges))
    assert (await get(client, "/v1/names?contains=aNN"))["names"] == ["Ann", "Annabel", "Joanna"]
    assert (await get(client, "/v1/names?contains=ann&limit=1"))["names"] == ["Ann"]


async def test_a_large_graph_is_not_searched(serve):
    assert await get(await serve(HUGE), "/v1/names?contains=1") == {"names": [], "searched": False}
