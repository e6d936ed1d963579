"""The flags that say how to read a graph file."""

from typing import Any, TypeVar

import click

from graphlocal.errors import UsageError
from graphlocal.formats.options import FORMAT_ALIASES, FORMATS, ReadOptions

CommandT = TypeVar("CommandT", bound=click.Command)

_PREFIX = "read_"


def _options(format_flag: str = "--format") -> list[click.Option]:
    def option(flag: str, name: str, text: str, **settings: Any) -> click.Option:
        return click.Option([flag, _PREFIX + name], help=text, **settings)

    return [
        option(
            format_flag,
            "format",
            f"The graph file's format, if its content leaves doubt: {', '.join(FORMATS)}.",
            type=click.Choice([*FORMATS, *FORMAT_ALIASES], case_sensitive=False),
            metavar="NAME",
        ),
        option(
            "--columns",
            "columns",
            "The columns of an edge's ends, by name or by number from 1.",
            metavar="A,B",
        ),
        option("--weight", "weight", "The weight's column or attribute.", metavar="COLUMN"),
        option("--no-weight", "no_weight", "Ignore the file's weights.", is_flag=True),
        option(
            "--header/--no-header",
            "header",
            "Whether the first row names the columns.",
            default=None,
        ),
        option("--delimiter", "delimiter", "Such as ';', '::', 'tab' or 'space'.", metavar="TEXT"),
        option("--comment", "comment", "What starts a comment line, or 'none'.", metavar="CHAR"),
        option("--quote", "quote", "What quotes a cell, or 'none'.", metavar="CHAR"),
        option("--null", "null", "The text that marks a missing value.", metavar="TEXT"),
        option(
            "--skip-incomplete",
            "skip_incomplete",
            "Drop rows that lack an end or a weight.",
            is_flag=True,
        ),
        option(
            "--numeric-names/--no-numeric-names",
            "numeric_names",
            "Whether 3.0 is the vertex 3.",
            default=None,
        ),
        option("--relation", "relation", "Keep only triples with this relation.", metavar="NAME"),
        option(
            "--name-attribute",
            "name_attribute",
            "The attribute that names a node, in place of its id.",
            metavar="NAME",
        ),
        option("--decimal", "decimal", "The weights' decimal mark, '.' or ','.", metavar="CHAR"),
        option("--encoding", "encoding", "The text encoding, such as cp1251.", metavar="NAME"),
        option(
            "--member", "member", "The file, sheet or array to read among several.", metavar="NAME"
        ),
        option(
            "--vertices",
            "vertices",
            "A file that lists vertices, so that isolated ones count.",
            metavar="FILE",
        ),
        option(
            "--bipartite",
            "bipartite",
            "Read a set system: each row has a set, an element and perhaps the set's cost.",
            is_flag=True,
        ),
        option("--kinds", "kinds", "The kinds of the two ends: user,item.", metavar="A,B"),
        option(
            "--two-sided",
            "two_sided",
            "The ends are of two kinds, which the header names.",
            is_flag=True,
        ),
        option("--one-sided", "one_sided", "A name is one vertex at either end.", is_flag=True),
    ]


def read_flags(command: CommandT) -> CommandT:
    """Adds a flag for each read option. The command passes its flags to `take_read_options`."""
    # Where --format already means the output's format, the graph file's has a longer name.
    is_taken = any("--format" in parameter.opts for parameter in command.params)
    command.params.extend(_options("--input-format" if is_taken else "--format"))
    return command


def take_read_options(flags: dict[str, Any]) -> ReadOptions:
    """Removes the read flags from a command's keyword arguments."""
    given = {
        name.removeprefix(_PREFIX): flags.pop(name)
        for name in [option.name or "" for option in _options()]
        if name in flags
    }
    if given.get("columns") is not None:
        given["columns"] = tuple(map(_column, given["columns"].split(",")))
    if given.get("kinds") is not None:
        given["kinds"] = tuple(kind.strip() for kind in given["kinds"].split(","))
    if given.get("weight") is not None:
        given["weight"] = _column(given["weight"])
    if given.pop("no_weight", False):
        if given.get("weight") is not None:
            raise UsageError("--weight and --no-weight contradict each other")
        given["weight"] = False
    return ReadOptions(**given)


def _column(text: str) -> str | int:
    text = text.strip()
    return int(text) if text.isdecimal() else text
