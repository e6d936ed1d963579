"""Follows the tutorial in a new folder and a new environment: ``make test-tutorial``.

It installs the last commit, once from a wheel and once from a git URL, and runs every block as
written. That takes minutes, so it is not among the tests.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.pages import ROOT, examples_in, run_program, run_shell

TUTORIAL = "docs/start/tutorial.md"


def follow(text, source, folder):
    folder.mkdir()
    ours = ("PYTHONPATH", "VIRTUAL_ENV")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    # Each block has a shell of its own, so the path stands in for the tutorial's `activate`.
    path = [folder / ".venv" / "bin", Path(sys.base_prefix, "bin"), "/usr/bin", "/bin"]
    environment |= {
        "PATH": os.pathsep.join(map(str, path)),
        "GRAPHLOCAL_CACHE": str(folder / "cache"),
        "SOURCE": source,
    }
    with chdir(folder):
        for example in examples_in(text):
            if example.language == "python":
                printed = run_program(["python", "-c", example.code], environment)
            else:
                printed = run_shell(example.code, environment)
            if not example.agrees_with(printed):
                sys.exit(f"{example.code}printed\n{printed}and not\n{example.output}")
        version = run_shell("graphlocal --version", environment).strip()
    print(f"The tutorial ran as written with {version}, from {source}", flush=True)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        clone = folder / "graphlocal"
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, clone]
        subprocess.run(build, check=True)
        text = (clone / TUTORIAL).read_text(encoding="utf-8")
        follow(text, str(next(folder.glob("*.whl"))), folder / "from-wheel")
        follow(text, f"git+{clone.as_uri()}", folder / "from-git")


if __name__ == "__main__":
    main()
