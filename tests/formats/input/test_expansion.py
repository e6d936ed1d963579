"""Small files that stand for a great deal, imported under a cap on memory and time."""

import bz2
import gzip
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import zstandard

from graphlocal.errors import DataError
from graphlocal.formats import limits
from tests.formats.reading import read

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

LONG_NAMES = Path(__file__).parents[2] / "fixtures" / "inputs" / "long-names.parquet"
CAPPED = """
import os, resource
os.environ.update(OPENBLAS_NUM_THREADS="1", ARROW_DEFAULT_MEMORY_POOL="system")
resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from graphlocal.cli import main
main()
"""


def capped_import(path, folder, *flags):
    words = ["import", path, folder / "g.glg", "--memory-limit", "32MB", "--json", *flags]
    return subprocess.run([sys.executable, "-c", CAPPED, *words], capture_output=True, text=True)


@pytest.mark.parametrize("flags", [[], ["--two-sided"]])
def test_a_dictionary_is_not_expanded(flags, tmp_path):
    result = capped_import(LONG_NAMES, tmp_path, *flags)
    assert result.returncode == 0, result.stderr
    assert [json.loads(result.stdout)[key] for key in ("vertices", "edges")] == [2, 1]


def test_texts_that_share_their_start_are_not_expanded_at_once(tmp_path):
    names = pa.chunked_array([pa.array(["x" * 60_000] * 100)] * 120)
    table = pa.table({"source": names, "target": [1] * len(names)})
    encoding = {"source": "DELTA_BYTE_ARRAY"}
    pq.write_table(table, tmp_path / "g", use_dictionary=False, column_encoding=encoding)
    assert json.loads(capped_import(tmp_path / "g", tmp_path).stdout)["edges"] == 1


def test_ten_gigabytes_in_two_layers(tmp_path):
    part = zstandard.compress((b"a" * 500 + b" b\n") * 20_000)
    (tmp_path / "g").write_bytes(gzip.compress(part * 1000))
    result = capped_import(tmp_path / "g", tmp_path)
    assert result.returncode == 1 and "limit of 500 times" in result.stderr


def packed_array(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("edges.npy", content)
    return buffer.getvalue()


def parquet_of_runs(content):
    ones = pa.repeat(1, len(content))
    pq.write_table(
        pa.table({"u": ones, "v": ones}), buffer := io.BytesIO(), max_rows_per_page=2**30
    )
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [bz2.compress, packed_array, parquet_of_runs])
def test_every_packing_has_the_limit(pack, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_FLOOR", 1000)
    with pytest.raises(DataError, match="limit of 500 times"):
        read(pack(b"1 2\n" * 200_000))


def test_a_regular_graph_is_far_below_it(monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_FLOOR", 0)
    monkeypatch.setattr(limits, "EXPANSION", limits.EXPANSION // 10)
    path = "".join(f"{v} {v + 1}\n" for v in range(50_000)).encode()
    assert len(read(zstandard.compress(path)).edges) == 50_000


@pytest.mark.parametrize("content", ["graph { a -- b }", '{"nodes": [], "links": []}'])
def test_a_document_has_a_size_limit(content, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT", 10)
    with pytest.raises(DataError, match="read whole, up to 10 bytes"):
        read(content)
