import asyncio
import json
import signal
import socket
from unittest.mock import Mock

import pytest
from aiohttp import ClientConnectionError, ClientSession
from aiohttp.test_utils import make_mocked_request

from graphlocal.estimators.quantities import QUANTITIES
from graphlocal.oracles.catalog import ORACLES
from graphlocal.service.access import Access
from graphlocal.service.origins import Origins
from graphlocal.service.replies import Refusal
from graphlocal.testers import PROPERTIES
from tests.service.talking import (
    ENDLESS,
    HUGE,
    GatedGrid,
    get,
    metric,
    post,
    printed,
    run,
    until_metric,
)

ONE = "/v1/oracles/matching?item=5005"


async def test_requests_beyond_a_cap_are_refused(serve):
    caps = {"max_budget": 50, "max_samples": 100, "min_epsilon": 0.05, "max_parameter": 40}
    client = await serve("grid:100x100", **caps)
    for path, words in [
        ("oracles/matching?item=1&budget=51", "no budget above 50"),
        ("oracles/partition?item=1&max-size=41", "no max_size above 40"),
        ("oracles/spanning-graph?method=partition&partition=voronoi max-size=41", "above 40"),
        ("estimates/matching?epsilon=0.04", "no epsilon below 0.05"),
        ("estimates/matching?all=true", "no more than 100 vertices"),
        ("tests/planar?max_samples=101", "no max_samples above 100"),
    ]:
        assert words in (await get(client, f"/v1/{path}", 400))["error"]


async def test_the_caps_also_bind_a_request_that_names_no_limit(serve):
    client = await serve(HUGE, max_budget=20, max_samples=100)
    answer = await get(client, "/v1/oracles/partition?item=5000005000")
    assert not answer["decided"] and answer["value"] is None and answer["cost"]["lists"] <= 20
    estimate = await get(client, "/v1/estimates/matching")
    assert (estimate["samples"], estimate["converged"]) == (100, False)


async def test_a_body_is_capped_whether_or_not_its_size_is_declared(serve):
    async def chunks():
        for _ in range(20):
            yield b"1\n" * 50

    client = await serve("grid:9x9", max_body_mb=0.001)
    await post(client, "/v1/oracles/matching", b"1\n" * 600, status=413)
    async with client.post("/v1/oracles/matching", data=chunks()) as response:
        assert json.loads((await response.text()).splitlines()[-1])["code"] == "too-large"


async def test_only_so_many_oracle_configurations_are_kept(serve):
    client = await serve("grid:9x9", max_oracles=3)
    for budget in range(100, 110):
        await get(client, f"/v1/oracles/matching?item=1&budget={budget}")
    assert await metric(client, "oracles_kept") == 3


async def test_a_request_cannot_name_a_file_or_a_store(serve, tmp_path):
    (tmp_path / "k3.txt").write_text("0 1\n1 2\n2 0\n")
    assert await printed("test", "minor-free", "grid:4x4", "--minor", tmp_path / "k3.txt")
    client = await serve("grid:4x4")
    groups = {"oracles": ORACLES, "estimates": QUANTITIES, "tests": PROPERTIES}
    routes = [
        (f"/v1/{group}/{name}", field.name)
        for group, registry in groups.items()
        for name in registry
        for field in registry[name].parameters().values()
        if field.names_file
    ]
    assert routes
    for path, name in routes:
        error = await get(client, path, 400, params={name: str(tmp_path / "k3.txt")})
        assert "cannot name a file" in error["error"]
    for name in ("coins", "graph", "seed", "cache_mb"):
        error = await get(client, ONE, 400, params={name: f"sqlite:///{tmp_path}/coins.db"})
        assert "has no parameter" in error["error"]
    assert [path.name for path in tmp_path.iterdir()] == ["k3.txt"]


async def test_overload_gets_429_or_503_and_health_is_still_answered(serve):
    backend = GatedGrid()
    client = await serve(backend, max_requests=2, max_jobs=1)
    estimate = asyncio.create_task(get(client, "/v1/estimates/matching?epsilon=0.3"))
    await until_metric(client, "jobs_running", 1)
    await get(client, "/v1/tests/planar", 429)
    question = asyncio.create_task(get(client, ONE))
    await until_metric(client, "requests_running", 2)
    async with client.get(ONE) as response:
        assert (response.status, response.headers["Retry-After"]) == (503, "1")
    await get(client, "/healthz")
    backend.gate.set()
    await asyncio.gather(estimate, question)
    await get(client, ONE)


async def test_time_runs_out(serve):
    client = await serve(GatedGrid(), max_seconds=0.1)
    paths = [ONE, ONE, "/v1/traces/matching", "/v1/estimates/matching", "/v1/tests/planar"]
    errors = await asyncio.gather(*(get(client, path, 504) for path in paths))
    assert {error["code"] for error in errors} == {"timeout"}
    await post(client, "/v1/oracles/matching", b"1\n", status=504)
    assert await metric(client, "requests_running") == 0


async def test_a_stream_that_runs_out_of_time_says_so_in_its_last_line(serve):
    async def stalling():
        yield b"1\n"
        await asyncio.Event().wait()

    client = await serve("grid:9x9", max_seconds=1)
    async with client.post("/v1/oracles/matching", data=stalling()) as response:
        lines = [json.loads(await response.content.readline()) for _ in range(2)]
    assert (lines[0]["item"], lines[1]["code"]) == (1, "timeout")


@pytest.mark.parametrize("path", [ONE, ENDLESS, f"{ENDLESS}&stream=true", "/v1/tests/planar"])
async def test_a_client_that_leaves_cancels_its_work(serve, path, caplog):
    backend = GatedGrid()
    client = await serve(backend)
    request = asyncio.create_task(get(client, path))
    while not backend.calls["neighbors"]:
        await asyncio.sleep(0.01)
    request.cancel()
    await until_metric(client, "requests_running", 0)
    calls = backend.round_trips
    backend.gate.set()
    await asyncio.sleep(0.05)
    assert backend.round_trips == calls and not caplog.records


async def test_a_heavy_estimate_leaves_room_for_other_requests(serve):
    client = await serve(HUGE)
    estimate = asyncio.create_task(get(client, ENDLESS))
    await until_metric(client, "jobs_running", 1)
    for _ in range(5):
        await get(client, "/healthz")
    assert (await get(client, ONE))["decided"] and not estimate.done()
    estimate.cancel()


async def test_the_host_header_is_checked_on_loopback(serve):
    client = await serve("grid:9x9", allowed_hosts=["Graph.example"])
    for host in ("localhost", "LOCALHOST:80", "127.0.0.1:1", "[::1]:8080", "graph.example:443"):
        await get(client, "/v1/info", headers={"Host": host})
    for host in ("example.org", "localhost.example.org", "127.0.0.1.example.org:80", ""):
        await get(client, "/v1/info", 403, headers={"Host": host})
        await get(client, "/", 403, headers={"Host": host})
    await get(client, "/v1/info", 403, headers={"Sec-Fetch-Site": "cross-site"})


def test_without_a_token_another_machine_is_refused_whatever_its_host_header():
    transport = Mock(get_extra_info={"peername": ("192.0.2.1", 4000)}.get)
    request = make_mocked_request("GET", "/", {"Host": "localhost"}, transport=transport)
    with pytest.raises(Refusal, match="only this machine"):
        Access(None, None, Origins(())).check(request, needs_token=True)


async def test_a_token_guards_all_but_health_and_the_page(serve):
    client = await serve("grid:9x9", token="s3cret")
    for path in ("/v1/info", "/metrics", "/openapi.json", "/nothing"):
        for offer in ("", "Bearer", "Bearer s3cre", "Basic s3cret", "Bearer s3crét"):
            await get(client, path, 401, headers={"Authorization": offer})
    await get(client, "/v1/info", headers={"Authorization": "bearer s3cret", "Host": "example.org"})
    assert [(await client.get(path)).status for path in ("/healthz", "/")] == [200, 200]


def test_the_command_refuses_what_it_cannot_serve_safely(monkeypatch):
    monkeypatch.delenv("GRAPHLOCAL_TOKEN", raising=False)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for flags, words in [
            (["--host", "0.0.0.0"], "GRAPHLOCAL_TOKEN"),
            (["--token", ""], "not empty"),
            (["--max-jobs", "0"], "at least 1"),
            ([], "in use"),
        ]:
            result = run("serve", "grid:2x2", "--port", taken.getsockname()[1], *flags)
            assert result.exit_code == 2 and words in result.stderr


async def test_sigterm_lets_running_requests_finish(start_server):
    server, questions = start_server("grid:9x9"), asyncio.Queue()

    async def body():
        while line := await questions.get():
            yield line

    questions.put_nowait(b"1\n")
    async with ClientSession(server.url) as client, ClientSession(server.url) as probe:
        await get(probe, "/healthz")
        async with client.post("/v1/oracles/matching", data=body()) as response:
            await response.content.readline()
            server.send_signal(signal.SIGTERM)
            while (await (await probe.get("/healthz")).json()).get("code") != "draining":
                await asyncio.sleep(0.02)
            await get(probe, "/v1/info", 503)
            questions.put_nowait(b"2\n")
            questions.put_nowait(None)
            assert json.loads(await response.read())["item"] == 2
    assert (server.wait(30), server.stderr.read()) == (0, "")


async def test_draining_has_an_end(start_server):
    server = start_server(HUGE, "--drain-seconds", 0)
    async with ClientSession(server.url) as client:
        estimate = asyncio.create_task(get(client, ENDLESS))
        await until_metric(client, "jobs_running", 1)
        server.send_signal(signal.SIGTERM)
        with pytest.raises(ClientConnectionError):
            await estimate
    assert (server.wait(30), server.stderr.read()) == (0, "")
