"""What can be checked of docker/ without an engine."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml

from graphlocal.cli.commands.serve import command as serve
from graphlocal.coins.resolve import open_coin_store
from tests.plugins.services import NEO4J_IMAGE, REDIS_IMAGE
from tests.plugins.sql import POSTGRES_IMAGE

ROOT = Path(__file__).parents[1]
SERVICES = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]


def test_the_build_context_has_what_the_image_copies():
    dockerfile = (ROOT / "docker/Dockerfile").read_text()
    allowed = re.findall(r"^!(.*)", (ROOT / "docker/Dockerfile.dockerignore").read_text(), re.M)
    copies = re.findall(r"^COPY (?!--from)(.*) \S+$", dockerfile, re.M)
    assert " ".join(copies).split() == allowed
    assert all((ROOT / name).exists() for name in allowed)
    assert re.findall(r"^USER (.*)", dockerfile, re.M) == ["10001"]


def test_compose_serves_with_flags_that_exist_on_the_tested_images():
    name, *arguments = SERVICES["graphlocal"]["command"]
    flags = serve.make_context(name, arguments).params
    assert (name, flags["source"]) == ("serve", "neo4j://neo4j")
    assert flags["coins"] == "redis://redis?create=false"
    assert SERVICES["graphlocal"]["ports"] == [f"127.0.0.1:8080:{flags['port']}"]
    assert (SERVICES["neo4j"]["image"], SERVICES["redis"]["image"]) == (NEO4J_IMAGE, REDIS_IMAGE)
    assert SERVICES["postgresql"]["image"] == POSTGRES_IMAGE


def test_the_health_check_passes_only_while_the_server_is_ready(start_server):
    assert all("healthcheck" in service for service in SERVICES.values())
    *_, flag, program = SERVICES["graphlocal"]["healthcheck"]["test"]
    server = start_server("grid:3x3")
    command = [
        sys.executable,
        flag,
        program.replace("http://127.0.0.1:8080", server.url.strip("/")),
    ]
    assert subprocess.run(command).returncode == 0
    server.kill()
    server.wait()
    assert subprocess.run(command, capture_output=True).returncode == 1


async def test_the_redis_flags_keep_coins_through_a_kill(start_redis):
    flags = [word.removeprefix("--") for word in SERVICES["redis"]["command"][1:]]
    server = start_redis(**dict(zip(flags[::2], flags[1::2], strict=True)))
    seen = []
    for _ in range(2):
        store = open_coin_store(server.url)
        await store.open(None)
        seen.append((await store.words(np.arange(10))).tolist())
        await store.close()
        server.kill()
        server.start()
    assert seen[0] == seen[1]
