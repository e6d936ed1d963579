"""Compiles the engine and the oracles with mypyc, where there is a C compiler.

GRAPHLOCAL_COMPILE=0 skips compiling; GRAPHLOCAL_COMPILE=1 makes a missing compiler an error.
GRAPHLOCAL_OPT_LEVEL=0 builds several times sooner, and runs slower.
"""

import gc
import os
import re
import runpy
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext

COMPILED = [
    "engine/*.py",
    "oracles/**/*.py",
    "backends/versions/trie.py",
    "backends/versions/patch.py",
]
# mypyc drops the docstrings and annotations that the catalog is read for, and it compiles
# neither inheritable protocols nor async generators.
UNCOMPILED = {"__init__.py", "catalog", "faults.py", "plan.py", "session.py"}
# What the core imports. Reading only these, and not the whole package, halves mypyc's time.
IMPORTED = [
    "backends/base",
    "backends/versions/version",
    "backends/versions/vertices",
    "coins/base",
    "cost",
    "engine/faults",
    "engine/plan",
    "errors",
    "machine",
    "names",
]
MYPY_SETTINGS = """[mypy]
ignore_missing_imports = True
follow_imports = skip
[mypy-numpy.*]
follow_imports = skip
follow_imports_for_stubs = True
"""
# These share one C file, so that the engine's accessors are inlined into the cheapest oracles.
HOT = re.compile(
    r"___(engine|versions)___|(independent_set|matching___greedy|edge_queues|orders|subgraph)\.c"
)
CORES = runpy.run_path("graphlocal/machine.py")["usable_cores"]()


def core_modules() -> list[str]:
    return sorted(
        path.as_posix()
        for pattern in COMPILED
        for path in Path("graphlocal").glob(pattern)
        if UNCOMPILED.isdisjoint(path.parts)
    )


def can_build_extensions() -> bool:
    """Try it, since a compiler may be there without Python's headers."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nvoid PyInit_probe(void) {}\n")
        probe = Distribution({"ext_modules": [Extension("probe", [str(source)])]})
        build = probe.get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        try:
            probe.run_command("build_ext")
        except Exception:
            return False
    return True


def extensions() -> list[Extension]:
    wish = os.environ.get("GRAPHLOCAL_COMPILE")
    if wish == "0" or {"egg_info", "sdist", "dist_info"}.intersection(sys.argv):
        return []
    if wish != "1" and not can_build_extensions():
        print("graphlocal: no working C compiler, so the core stays plain Python", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    gc.disable()
    settings = Path("build", "mypyc.ini")
    settings.parent.mkdir(exist_ok=True)
    settings.write_text(MYPY_SETTINGS)
    library, *shims = mypycify(
        [
            f"--config-file={settings}",
            *core_modules(),
            *(f"graphlocal/{module}.py" for module in IMPORTED),
        ],
        only_compile_paths=core_modules(),
        opt_level=os.environ.get("GRAPHLOCAL_OPT_LEVEL", "1"),
        debug_level="0",
        multi_file=True,
        group_name="graphlocal._core",
    )
    library.sources = bundled(library.sources)
    library.include_dirs.append("build/graphlocal")
    if sys.platform != "win32":
        # Answers must not differ from Python's: coins rely on integers that wrap, and fused
        # multiply-adds round differently.
        library.extra_compile_args = [
            *library.extra_compile_args,
            "-fwrapv",
            "-ffp-contract=off",
            "-Wno-error",
        ]
    return [library, *shims]


def bundled(sources: list[str]) -> list[str]:
    """Join the modules' C files into one per core: each costs a parse of a huge header."""
    modules = [Path(source) for source in sources if "___" in Path(source).name]
    hot = [path for path in modules if HOT.search(path.name)]
    rest = sorted(set(modules) - set(hot), key=lambda path: (path.stat().st_size, path))
    count = min(max(CORES, 3), 8)
    bundles = {"hot": hot} | {f"rest{i}": rest[i::count] for i in range(count)}
    paths = []
    for name, members in bundles.items():
        paths.append(Path("build", f"bundle_{name}.c"))
        paths[-1].write_text("".join(f'#include "{m.resolve().as_posix()}"\n' for m in members))
    return [*map(str, paths), *(source for source in sources if Path(source) not in modules)]


class ParallelBuild(build_ext):
    """setuptools builds extensions side by side, but not the C files of one extension."""

    def build_extensions(self) -> None:
        compile_files = self.compiler.compile

        def compile_file(source: str, options: dict) -> list[str]:
            if "bundle_hot" in source and "-O1" in options["extra_postargs"]:
                options = options | {"extra_postargs": [*options["extra_postargs"], "-O2"]}
            return compile_files([source], **options)

        def compile_side_by_side(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(CORES) as pool:
                built = pool.map(compile_file, sources, [options] * len(sources))
                return [file for files in built for file in files]

        self.compiler.compile = compile_side_by_side
        self.parallel = CORES
        super().build_extensions()


setup(ext_modules=extensions(), cmdclass={"build_ext": ParallelBuild})
