"""The manual builds, its links lead somewhere, and its examples print what they say."""

import ast
import contextlib
import doctest
import importlib
import io
import re
import runpy
import shlex
import subprocess
import sys

import click
import nbformat
import pandas as pd
import pytest
from markdown.extensions.toc import slugify

import graphlocal
from graphlocal.cli import cli
from tests.pages import NOTEBOOKS, PAGES, ROOT, examples_in, execute, run_notebook, run_page, steady


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(e.runs_alone for e in examples_in(p.read_text()))], ids=name_of
)
async def test_a_pages_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GRAPHLOCAL_CACHE", str(tmp_path / "cache"))
    async for example, printed in run_page(page):
        if example.output is not None:
            hint = f"{example.code}If the new output is right: python -m tests.pages {page}"
            assert steady(printed) == steady(example.output), hint


def test_the_steps_for_linking_give_the_stated_score_on_abt_buy(real_graphs, capsys):
    text = (ROOT / "docs/how-to/link-records.md").read_text()
    _, link, check, *_ = examples_in(text)
    files = {"candidates": "abt-buy-pairs.csv", "truth": "abt-buy-truth.csv"}
    frames = {name: pd.read_csv(real_graphs / file) for name, file in files.items()}
    exec(link.code + check.code, frames)
    assert f"an F1 of {capsys.readouterr().out.split()[-1]}." in text


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_pages_commands_and_flags_exist(page):
    """Also for the examples that need a server."""
    for line in re.findall(r"^(?:\$ |.*\| )?graphlocal ([a-z].*)", shell_of(page), re.MULTILINE):
        name, *words = shlex.split(line.split(" | ")[0], comments=True)
        command = cli.get_command(click.Context(cli), name)
        assert command is not None, line
        if isinstance(command, click.Group):
            command = command.commands[words.pop(0)]
        context = command.make_context(name, list(words), resilient_parsing=True)
        known = {flag for p in command.get_params(context) for flag in p.opts + p.secondary_opts}
        assert {word for word in words if re.fullmatch("--[a-z-]+", word)} <= known, line


def shell_of(page):
    blocks = re.findall(r"^```(?:sh|console).*?^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return "\n".join(blocks).replace("\\\n", "")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_a_notebook_runs_and_gives_its_stored_results(path, tmp_path):
    def results(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return [steady(o.data["text/plain"]) for o in outputs if o.output_type == "execute_result"]

    assert results(run_notebook(path, tmp_path)) == results(nbformat.read(path, as_version=4)) != []


def test_the_site_builds_without_a_warning_and_loads_nothing_from_elsewhere(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for page, generated in [
        ("python", "Graph.estimate"),
        ("command-line", "--max-passes"),
        ("http", "/v1/compaction"),
    ]:
        html = (tmp_path / "reference" / f"{page}.html").read_text()
        assert generated in html
        assert not re.search(r"<(script|link|img)[^>]*=\"(https?:)?//", html)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_pages_links_lead_somewhere_in_a_checkout(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [slugify(heading, "-") for heading in headings], path


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [name for name in map(name_of, PAGES[1:] + NOTEBOOKS) if name not in readme] == []


def test_the_pages_that_the_source_names_exist():
    sources = [
        *ROOT.glob("graphlocal/**/*.py"),
        *ROOT.glob("docker/*"),
        *ROOT.glob("examples/*.py"),
    ]
    named = {name for path in sources for name in re.findall(r"docs/\S+\.md", path.read_text())}
    assert named and [name for name in named if not (ROOT / name).exists()] == []


@pytest.mark.parametrize(
    "path",
    [path for path in sorted(ROOT.glob("graphlocal/**/*.py")) if ">>> " in path.read_text()],
    ids=lambda path: str(path.relative_to(ROOT)),
)
async def test_docstring_examples(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    public = {name: getattr(graphlocal, name) for name in graphlocal.__all__}
    kinds = ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef
    for node in ast.walk(ast.parse(path.read_text())):
        text = ast.get_docstring(node) if isinstance(node, kinds) else None
        if examples := doctest.DocTestParser().get_examples(text or ""):
            async with graphlocal.open("grid:10x10") as graph:
                namespace = public | vars(importlib.import_module(name)) | {"graph": graph}
                for example in examples:
                    with contextlib.redirect_stdout(io.StringIO()) as printed:
                        await execute(example.source, str(path), "single", namespace)
                    assert printed.getvalue() == example.want, example.source


def test_the_reference_is_current():
    page = runpy.run_path(ROOT / "docs" / "write_reference.py")["page"]()
    assert (ROOT / "docs/reference/catalog.md").read_text() == page, "run docs/write_reference.py"
