"""What a program can rely on: names, signatures, flags, JSON fields and routes.

`python -m tests.released.record` stores this, when run with a release on the path.
"""

import dataclasses
import importlib
import inspect
import json
import re
import tempfile
from pathlib import Path

import click
from aiohttp.test_utils import TestClient, TestServer
from click.testing import CliRunner

import graphlocal
from graphlocal.cli import cli
from graphlocal.service import create_app

MODULES = ["", ".custom", ".testing", ".service", ".backends.neo4j"]
HANDED_OUT = {"Graph", "GraphView", "Opening", "Oracle"}
"""Programs get these from graphlocal, and never call their constructors."""
PROTOCOLS = {"__aenter__", "__await__", "__getitem__", "__iter__", "__len__", "__add__"}

COMMANDS = [
    "import {edges} {store}",
    "info {store}",
    "info {edges}",
    "check {store}",
    "cache list",
    "ask matching {store} 1",
    "ask partition {store} 1",
    "ask spanning-graph {store} 1 2",
    "export matching {store}",
    "export matching {store} -o {folder}/out.csv",
    "estimate matching {store}",
    "estimate min-vertex-cover {store}",
    "test planar {store}",
    "test forest {store}",
    "suggest {store}",
    "compare {store} {store} --answers 5 --singles 2",
]
REQUESTS = [
    "/healthz",
    "/v1/info",
    "/v1/oracles/matching?item=1",
    "/v1/oracles/matching?item=nobody",
    "/v1/oracles/partition?item=1",
    "/v1/traces/matching?item=1",
    "/v1/estimates/matching",
    "/v1/tests/planar",
    "/v1/oracles",
    "/v1/estimates",
    "/v1/tests",
    "/nowhere",
]


def signature(function):
    """Each parameter's name, kind and default. A compiled method may not tell them."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return None
    return [
        [
            p.name,
            p.kind.name,
            None if p.default is p.empty else re.sub(r" at 0x\w+", "", repr(p.default)),
        ]
        for p in parameters
    ]


def python_names():
    """Every public name and member, with its signature if it can be called."""
    found = {}
    for suffix in MODULES:
        module = importlib.import_module(f"graphlocal{suffix}")
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = signature(thing) if callable(thing) and name not in HANDED_OUT else None
            if inspect.isclass(thing):
                found |= {f"{path}.{member}": value for member, value in _members(thing)}
    return found


def _members(cls):
    for base in cls.__mro__[1:]:
        if base.__name__ in graphlocal.__all__ or base in (Exception, ValueError):
            yield f"<{base.__name__}>", None
    for field in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        yield field.name, None
    own = {name for base in cls.__mro__ if "graphlocal" in base.__module__ for name in vars(base)}
    for name in sorted(own):
        if not name.startswith("_") or name in PROTOCOLS:
            member = getattr(cls, name)
            yield name, signature(member) if inspect.isroutine(member) else None


def flags():
    """Each command's flags, also those that the name of an oracle, quantity or property adds."""
    found = set()

    def add(words, command, known=frozenset()):
        context = click.Context(command, resilient_parsing=True)
        if known:
            command.parse_args(context, words[-1:])
        own = {flag for p in command.get_params(context) for flag in p.opts + p.secondary_opts}
        known = known - {flag for p in context.meta.get("chosen flags", ()) for flag in p.opts}
        found.update(" ".join([*words, flag]) for flag in own - known if flag.startswith("-"))
        found.add(" ".join(words))
        return own

    for name in cli.list_commands(None):
        command = cli.get_command(None, name)
        common = add([name], command)
        for word, subcommand in getattr(command, "commands", {}).items():
            add([name, word], subcommand)
        if name != "compare":
            for word in getattr(command, "_names", tuple)():
                add([name, word], command, common)
    return sorted(found)


def fields(value, path=""):
    """The paths into a JSON value, with the type at the end of each."""
    if isinstance(value, dict):
        return {leaf for key, item in value.items() for leaf in fields(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {leaf for item in value for leaf in fields(item, f"{path}[]")}
    kind = {bool: " bool", int: " number", float: " number", str: " text"}.get(type(value))
    return {path, path + kind} if kind else {path}


def command_fields():
    found = set()
    with tempfile.TemporaryDirectory() as folder:
        edges = Path(folder, "edges.csv")
        edges.write_text("source,target,weight\n1,2,1\n2,3,2\n3,1,3\n3,4,1\n")
        for line in COMMANDS:
            words = line.format(edges=edges, store=f"{folder}/a.glg", folder=folder).split()
            result = CliRunner().invoke(cli, [*words, "--json"], env={"GRAPHLOCAL_CACHE": folder})
            assert result.exit_code == 0, (line, result.output)
            for record in map(json.loads, result.stdout.splitlines()):
                found |= fields(record, f"{line}: ")
    return sorted(found)


async def routes():
    """The routes with their parameters, and the status and fields of some replies."""
    found = set()
    async with TestClient(TestServer(create_app(graphlocal.open("grid:4x4")))) as client:
        described = await (await client.get("/openapi.json")).json()
        for path, methods in described["paths"].items():
            for method, operation in methods.items():
                names = [parameter["name"] for parameter in operation.get("parameters", [])]
                found.add(f"{method} {path} {' '.join(sorted(names))}".strip())
        for path in REQUESTS:
            reply = await client.get(path)
            record = await reply.json()
            leaves = fields(record, f"{path} {reply.status}: ")
            found |= {leaf for leaf in leaves if leaf.count(".") <= 2}
    return sorted(found)
