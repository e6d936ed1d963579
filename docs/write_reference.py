"""Writes reference/catalog.md from the registries: ``python docs/write_reference.py``."""

from collections.abc import Iterator
from pathlib import Path

from graphlocal.api.graph import Limits
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities import QUANTITIES
from graphlocal.oracles.catalog import ORACLES
from graphlocal.parameters import Parameters
from graphlocal.testers import PROPERTIES
from graphlocal.testers.options import Deciding

INTRODUCTION = """# Oracles, quantities and properties

Every oracle, quantity and property, with its parameters. A parameter has one name everywhere:
`--max-size` on the command line is `max_size` in Python and in a query string. The class in
brackets is in `graphlocal`, and lets editors and type checkers see the parameters.
`docs/write_reference.py` writes this page from the code."""

SECTIONS = [
    ("Oracles", "`ask` and `export`", Limits, ORACLES),
    ("Quantities", "`estimate`, which also takes an oracle, for its size", Sampling, QUANTITIES),
    ("Properties", "`test`", Deciding, PROPERTIES),
]


def table(kind: type[Parameters]) -> Iterator[str]:
    rows = ["| flag | default | |", "|---|---|---|"]
    for field in kind.parameters().values():
        choices = f" One of {', '.join(field.choices)}." if field.choices else ""
        default = "" if field.default is None else str(field.default).lower()
        text = " ".join(f"{field.help}{choices}".replace("|", r"\|").split())
        rows.append(f"| `{field.flag}` | {default} | {text} |")
    if kind.parameters():
        yield "\n".join(rows)


def page() -> str:
    parts = [INTRODUCTION]
    for title, commands, options, registry in SECTIONS:
        parts += [f"## {title}", f"For {commands}. All take:", *table(options)]
        for kind in map(registry.__getitem__, registry):
            if kind.__module__.startswith("graphlocal."):
                parts += [f"### {kind.name} (`{kind.__name__}`)", kind.description(), *table(kind)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent / "reference" / "catalog.md").write_text(page(), encoding="utf-8")
