"""The reference for Python, the command line and HTTP, as Markdown, read from the code."""

import dataclasses
import importlib
import inspect
import re

import click

from graphlocal import GraphFacts
from graphlocal.cli import cli
from graphlocal.parameters import Parameters
from graphlocal.service import Caps, openapi

MODULES = [
    "graphlocal",
    "graphlocal.custom",
    "graphlocal.testing",
    "graphlocal.service",
    "graphlocal.backends.neo4j",
    "graphlocal.backends.sql",
]


def python():
    for name in MODULES:
        module = importlib.import_module(name)
        yield f"## `{name}`"
        for member in sorted(module.__all__, key=str.lower):
            thing = getattr(module, member)
            if inspect.ismodule(thing):
                continue
            yield f"### `{member}`"
            yield from _class(member, thing) if inspect.isclass(thing) else _function(member, thing)


def _class(name, kind):
    if issubclass(kind, Parameters) and getattr(kind, "name", None) and kind.__doc__:
        yield f"`{kind.name}` in the [catalog](catalog.md). {kind.summary()}"
        if not kind.parameters():
            return
    elif issubclass(kind, Exception):
        yield f"A `{kind.__base__.__name__}`. {_text(kind)}"
    elif not (kind.__doc__ or "").startswith(f"{kind.__name__}("):
        yield _text(kind)
    if dataclasses.is_dataclass(kind):
        fields = [field for field in dataclasses.fields(kind) if not field.name.startswith("_")]
        yield _code("python", "\n".join(map(_field, fields)))
    if issubclass(kind, Parameters) and name != "OracleSpec":
        return
    for member, thing in inspect.getmembers(kind):
        function = thing.fget if isinstance(thing, property) else thing
        is_ours = (getattr(function, "__module__", None) or "").startswith("graphlocal")
        if is_ours and inspect.isroutine(function) and not member.startswith(("_", "test_")):
            if isinstance(thing, property):
                yield from [_code("python", f"{name}.{member}"), _text(function)]
            else:
                yield from _function(f"{name}.{member}", function)


def _field(field):
    default = "" if field.default is dataclasses.MISSING else f" = {field.default!r}"
    return _short(f"{field.name}: {inspect.formatannotation(field.type)}") + default


def _function(name, function):
    try:
        signature = _short(re.sub(r"^\(self(, /)?(, )?", "(", str(inspect.signature(function))))
    except ValueError:  # A compiled function may have none.
        signature = "(...)"
    start = "await " if inspect.iscoroutinefunction(function) else ""
    yield from [_code("python", f"{start}{name}{signature}"), _text(function)]


def _short(annotation):
    return re.sub(r"\b(?:[a-z_]+\.)+(?=[A-Za-z])", "", annotation).replace("~", "")


def _text(thing):
    paragraphs = (inspect.getdoc(thing) or "").split("\n\n")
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
