"""Imports point down only, and starting up stays light."""

import ast
import graphlib
import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path

import graphlocal
from graphlocal.estimators.quantities import QUANTITIES
from graphlocal.oracles.catalog import ORACLES
from graphlocal.testers import PROPERTIES

LAYERS = [
    {"errors"},
    {"chunking", "cost", "extras", "lines", "machine", "names", "parameters", "progress", "urls"},
    {"wording"},
    {"coalescing", "formats"},
    {"backends", "coins"},
    {"importing"},
    {"engine", "generators", "testing"},
    {"oracles"},
    {"estimators"},
    {"testers"},
    {"api", "custom"},
    {"distributed"},
    {"comparing", "drawing", "exporting"},
    {"sync"},
    {"__init__"},
    {"service"},
    {"cli"},
    {"__main__"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
PACKAGE = Path(graphlocal.__file__).parent


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom | ast.Import):
            if [alias.name for alias in node.names] == ["__version__"]:
                continue
            modules = (
                [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
            )
            for top, part, *_ in (f"{module}.__init__".split(".") for module in modules):
                if top == "graphlocal":
                    yield part


def test_imports_point_down():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        upward += [(path, part) for part in imported_parts(path) if HEIGHT[part] > HEIGHT[own]]
    assert not upward


def test_no_modules_import_each_other_in_a_cycle():
    """Imports inside functions count. Those for type checkers alone do too."""
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in PACKAGE.rglob("*.py")
    }
    needs = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                needs[module] |= {name if name in paths else node.module for name in inner}
    graphlib.TopologicalSorter(needs).prepare()


def test_a_first_answer_imports_no_heavy_library():
    store = Path(__file__).parent / "fixtures" / "store-v1-dense.glg"
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "graphlocal",
        "estimate",
        "matching",
        store,
    ]
    timings = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip() for line in timings.splitlines()}
    heavy = "aiohttp dask highspy matplotlib neo4j networkx pandas pyarrow redis rich scipy"
    assert "numpy" in loaded and loaded.isdisjoint(heavy.split())


def test_every_public_name_exists():
    assert all(getattr(graphlocal, name) for name in graphlocal.__all__)


def test_every_registered_class_is_announced_and_public():
    for module in pkgutil.walk_packages(graphlocal.__path__, "graphlocal."):
        if module.name.startswith(
            ("graphlocal.oracles.", "graphlocal.estimators.", "graphlocal.testers.")
        ):
            importlib.import_module(module.name)
    for registry in (ORACLES, QUANTITIES, PROPERTIES):
        own = [
            registry[name]
            for name in registry
            if registry[name].__module__.startswith("graphlocal.")
        ]
        assert {kind.name: kind.__module__ for kind in own} == registry._modules
        assert all(getattr(graphlocal, kind.__name__) is kind for kind in own)
