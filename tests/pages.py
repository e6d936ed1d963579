"""Finds the examples on a page of the manual, runs them, and compares what they print.

A block of `python` or `sh` must succeed. In a `console` block each `$` command must print the
lines below it, and so must a `python` block that a `text` block follows. `notest` after the
language leaves a block out. After a change to the output, `python -m tests.pages [PAGE...]`
writes the new output into the pages.
"""

import ast
import asyncio
import contextlib
import inspect
import io
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import nbclient
import nbformat
import networkx as nx

import graphlocal

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
NOTEBOOKS = sorted(ROOT.glob("docs/*/*.ipynb"))

BLOCK = re.compile(
    r"^```(?P<language>python|sh|console)\n(?P<code>(?:(?!```).*\n)*)```\n"
    r"(?:\n```text\n(?P<output>(?:(?!```).*\n)*)```)?",
    re.MULTILINE,
)
COMMAND = re.compile(r"^\$ (?P<code>(?:.*\\\n)*.*\n)(?P<output>(?:(?!\$ ).*\n)*)", re.MULTILINE)
# These need a server or the network, or do not end.
NEEDS_MORE = re.compile(
    r"\b(neo4j|bolt|postgresql|redis|tcp)://|\bgraphlocal serve\b"
    r"|(^|\| )(curl|docker|make|pip|psql|uvicorn|tail -f) ",
    re.MULTILINE,
)
# Public graphs that are not distributed, from the folder that GRAPHLOCAL_TEST_DATA names.
REAL_GRAPHS = ("email-Enron.txt.gz", "NY.gr.bz2")
# Times are not compared, nor costs: a large store is read in another way if its pages are cold.
VARYING = re.compile(
    r"[\d.]+ m?s\b"
    r"|[\d,]+ (entries|queries)\b.*"
    r"| +\d+ {3,7}\d+(?=$|  \D)"  # The columns of queries and lists.
)


@dataclass
class Example:
    language: str
    code: str
    output: str | None = None
    output_span: tuple[int, int] = (0, 0)

    @property
    def runs_alone(self):
        if not os.environ.get("GRAPHLOCAL_TEST_DATA") and any(n in self.code for n in REAL_GRAPHS):
            return False
        return self.language == "python" or not NEEDS_MORE.search(self.code)

    def agrees_with(self, printed):
        return self.output is None or steady(printed) == steady(self.output)


def steady(text):
    return [VARYING.sub("…", line).rstrip() for line in text.strip("\n").splitlines()]


def examples_in(text):
    for block in BLOCK.finditer(text):
        if block["language"] == "console":
            for command in COMMAND.finditer(text, *block.span("code")):
                yield Example("sh", command["code"], command["output"], command.span("output"))
        else:
            yield Example(block["language"], block["code"], block["output"], block.span("output"))


def run_program(arguments, environment):
    """What it prints, with standard error, as a terminal would show it."""
    done = subprocess.run(
        arguments,
        env=environment | {"COLUMNS": "100"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert done.returncode == 0, f"{arguments[-1]}\n{done.stdout}"
    return done.stdout


def run_shell(code, environment):
    return run_program(["bash", "-euc", code], environment)


async def execute(source, where, mode, namespace):
    result = eval(compile(source, where, mode, ast.PyCF_ALLOW_TOP_LEVEL_AWAIT), namespace)
    if inspect.iscoroutine(result):
        await result


async def write_assumed_files(text):
    """Small stand-ins for the files that a page leaves to its reader."""
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    streets.add_edges_from([(17, 1042), (1042, 500500)])
    purchases = [(u, u * step % 13) for u in range(20) for step in (1, 2, 5)]
    graphs = {
        "roads.glg": streets,
        "records.glg": nx.ring_of_cliques(10, 3),
        "shop.glg": nx.path_graph(50),
        "follows.glg": nx.Graph([("ann", "bo"), ("bo", "cy"), ("cy", "di")]),
    }
    for name, graph in graphs.items():
        if name in text:
            await graphlocal.import_graph(graph, name)
    if "ratings.glg" in text:
        await graphlocal.import_graph(purchases, "ratings.glg", kinds=("user", "item"))
    if folder := os.environ.get("GRAPHLOCAL_TEST_DATA"):
        for name in REAL_GRAPHS:
            Path(name).symlink_to(Path(ROOT, folder, name))
    Path("edges.csv").write_text("source,target\n1,2\n2,3\n3,1\n3,4\n")
    Path("changes.txt").write_text("+ 17 42\n- 1 2\n")
    Path("closures.txt").write_text("- 3 4\n")


async def run_page(page):
    """Each example that runs here, with what it printed. It writes to the current folder."""
    text = page.read_text(encoding="utf-8")
    await write_assumed_files(text)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    namespace = {"__name__": __name__}
    for example in examples_in(text):
        if example.language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                if "asyncio.run(" in example.code:
                    await asyncio.to_thread(exec, example.code, namespace)
                else:
                    await execute(example.code, str(page), "exec", namespace)
            yield example, printed.getvalue()
        elif example.runs_alone:
            yield example, run_shell(example.code, os.environ | {"PATH": path})


async def rewrite_outputs(page):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["GRAPHLOCAL_CACHE"] = f"{folder}/cache"
        results = [result async for result in run_page(page)]
    text = page.read_text(encoding="utf-8")
    for example, printed in reversed(results):
        if example.output is not None:
            start, end = example.output_span
            text = text[:start] + re.sub(r" +\n", "\n", printed) + text[end:]
    page.write_text(text, encoding="utf-8")


def run_notebook(path, folder):
    notebook = nbformat.read(path, as_version=4)
    return nbclient.execute(notebook, cwd=str(folder), record_timing=False)


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES + NOTEBOOKS:
        if page in NOTEBOOKS:
            with tempfile.TemporaryDirectory() as folder:
                nbformat.write(run_notebook(page, folder), page)
        else:
            asyncio.run(rewrite_outputs(page))
