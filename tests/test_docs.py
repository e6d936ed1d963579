"""The examples in the docs and docstrings run, and print what they say."""

import ast
import asyncio
import contextlib
import doctest
import importlib
import inspect
import io
import re
import runpy
from pathlib import Path

import pytest

import graphlocal

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*/*.md"))]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


async def execute(source, where, mode, namespace):
    result = eval(compile(source, where, mode, ast.PyCF_ALLOW_TOP_LEVEL_AWAIT), namespace)
    if inspect.iscoroutine(result):
        await result


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
async def test_a_pages_python_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": __name__}
    for block in BLOCK.findall(page.read_text()):
        if "asyncio.run(" in block:
            await asyncio.to_thread(exec, block, namespace)
        else:
            await execute(block, str(page), "exec", namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if str(page.relative_to(ROOT)) not in readme] == []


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
