"""The reference for Python, the command line and HTTP, as Markdown, read from the code."""

import ast
import functools
import importlib
import inspect
from itertools import pairwise
from pathlib import Path

import click

from graphlocal import GraphFacts
from graphlocal.cli import cli
from graphlocal.estimators.quantities import QUANTITIES
from graphlocal.oracles.catalog import ORACLES
from graphlocal.parameters import Parameters
from graphlocal.service import Caps, openapi
from graphlocal.testers import PROPERTIES

CATALOG = {*ORACLES, *QUANTITIES, *PROPERTIES}
MODULES = [
    "graphlocal",
    "graphlocal.sync",
    "graphlocal.custom",
    "graphlocal.testing",
    "graphlocal.service",
    "graphlocal.backends.neo4j",
    "graphlocal.backends.sql",
]


def python():
    described = set()
    for name in MODULES:
        module = importlib.import_module(name)
        yield f"## `{name}`"
        for member in sorted(module.__all__, key=str.lower):
            thing = getattr(module, member)
            if not inspect.ismodule(thing) and thing not in described:
                described.add(thing)
                yield f"### `{member}`"
                if inspect.isclass(thing):
                    yield from _class(thing)
                elif hasattr(thing, "__wrapped__"):
                    yield f"`graphlocal.{member}`, without `await`."
                else:
                    yield from _function(f"{name}.{member}", _source_of(thing))


@functools.cache
def _parsed(module):
    path = Path(__file__).parents[1].joinpath(*module.split("."))
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return ast.parse(source.read_text(encoding="utf-8"))


def _source_of(thing):
    """Its last definition, which is the one after any overloads."""
    tree = _parsed(thing.__module__)
    for name in thing.__qualname__.split("."):
        tree = [node for node in tree.body if getattr(node, "name", None) == name][-1]
    return tree


def _class(kind):
    if issubclass(kind, Parameters) and getattr(kind, "name", None) in CATALOG:
        yield f"{kind.summary()} See `{kind.name}` in the [catalog](catalog.md)."
        return
    if issubclass(kind, Exception):
        yield f"Extends `{kind.__base__.__name__}`."
    yield _text(_source_of(kind))
    fields, methods = {}, {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("graphlocal") and base is not Parameters:
            for node, following in pairwise([*_source_of(base).body, None]):
                if isinstance(node, ast.AnnAssign):
                    fields[node.target.id] = _field(ast.unparse(node), following)
                elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
                    methods[node.name] = node
    for node, following in pairwise([*getattr(methods.get("__init__"), "body", []), None]):
        if isinstance(node, ast.Assign) and (name := ast.unparse(node.targets[0]))[:5] == "self.":
            fields.setdefault(name[5:], _field(name[5:], following))
    if rows := [row for name, row in fields.items() if not name.startswith("_")]:
        yield "\n".join(rows)
    if "__init__" in methods and ast.get_docstring(methods["__init__"]):
        yield from _function(kind.__name__, methods["__init__"])
    for name, node in methods.items():
        if not name.startswith(("_", "test_")):
            yield from _function(f"{kind.__name__}.{name}", node)


def _field(declaration, following):
    has_text = isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
    return f"- `{declaration}` {' '.join(following.value.value.split()) if has_text else ''}"


def _function(name, node):
    arguments = ast.unparse(node.args)
    for start in ("self, /", "self", "cls", ", "):
        arguments = arguments.removeprefix(start)
    is_property = any("property" in ast.unparse(each) for each in node.decorator_list)
    is_stream = any(isinstance(each, ast.Yield) for each in ast.walk(node))
    waits = "await " if isinstance(node, ast.AsyncFunctionDef) and not is_stream else ""
    call = name if is_property else f"{waits}{name}({arguments})"
    result = f" -> {ast.unparse(node.returns)}" if node.returns else ""
    yield from [f"**`{call}{result}`**", _text(node)]


def _text(node):
    paragraphs = (ast.get_docstring(node) or "").split("\n\n")
    return "\n\n".join(_code("pycon", p) if p.lstrip().startswith(">>>") else p for p in paragraphs)


def _code(language, text):
    return f"```{language}\n{text}\n```"


def command_line(command=cli, name="graphlocal", parent=None):
    context = click.Context(command, parent, name, terminal_width=96, **command.context_settings)
    yield from [f"## `{context.command_path}`", _code("text", command.get_help(context))]
    if isinstance(command, click.Group):
        for each in command.list_commands(context):
            yield from command_line(command.get_command(context, each), each, context)


def http():
    facts = GraphFacts(vertices=1, edges=0)
    document = openapi.describe(Caps(), facts, prefix="", has_token=False)
    yield "## Every route"
    rows = ["| route | | parameters |", "|---|---|---|"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            names = ", ".join(f"`{each['name']}`" for each in operation.get("parameters", []))
            rows.append(f"| `{method.upper()} {path}` | {operation['summary']} | {names} |")
    yield from ["\n".join(rows), "## Every reply"]
    rows = ["| object | always has | may have |", "|---|---|---|"]
    for name, schema in document["components"]["schemas"].items():
        if "properties" in schema:
            always = schema.get("required", [])
            others = [field for field in schema["properties"] if field not in always]
            cells = (", ".join(f"`{field}`" for field in fields) for fields in (always, others))
            rows.append(f"| {name} | {' | '.join(cells)} |")
    yield "\n".join(rows)


GENERATED = {
    "reference/python.md": python,
    "reference/command-line.md": command_line,
    "reference/http.md": http,
}
