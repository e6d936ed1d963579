"""Exports that stopped half-way, in each format and from each kind of source."""

from pathlib import Path

import graphlocal

FIXTURES = Path(__file__).parents[1] / "fixtures"
SHARDS = 2
EXPORTS = {
    "grid.jsonl": ("grid:4x3", "matching", {}),
    "grid.parquet": ("grid:4x3", "coloring", {}),
    "dense.edges": (FIXTURES / "store-v1-dense.glg", "matching", {}),
    "sparse.vertices": (FIXTURES / "store-v1-sparse.glg", "vertex-cover", {}),
    "text.csv": (FIXTURES / "store-v1-text.glg", "matching", {}),
    "unguarded.csv": (FIXTURES / "store-v1-text.glg", "matching", {"formula_guard": False}),
    "sets.jsonl": (FIXTURES / "store-v1-sets.glg", "set-cover", {}),
    "file.csv": (FIXTURES / "answers-graph.csv", "independent-set", {}),
}


async def export(name, folder):
    source, oracle, options = EXPORTS[name]
    async with graphlocal.open(source, seed=3) as graph:
        return await graphlocal.export(
            graph.oracle(oracle), folder / name, shards=SHARDS, **options
        )


async def leave_half_finished(name, folder):
    """As after a crash during the last shard."""
    report = await export(name, folder)
    report.files[-1].unlink()
    (folder / name / "_SUCCESS").unlink()
    journal = folder / name / "_journal"
    journal.write_text(journal.read_text().rpartition("\n")[0])
