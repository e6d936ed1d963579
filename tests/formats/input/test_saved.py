"""Encodings, line ends, compression, archives, pipes and limits."""

import bz2
import gzip
import lzma
import os
import subprocess
import sys
import threading
import tracemalloc

import pytest
import zstandard

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import ReadOptions, limits
from graphlocal.formats.files import GraphFile
from tests.formats.reading import read, read_path, small_blocks
from tests.fuzz.targets import tarred, zipped

TEXT = 'source,target\nZoë,"a\nb"\n€5,Zoë\n'
EDGES = [("Zoë", "a\nb"), ("€5", "Zoë")]
PACKERS = [gzip.compress, bz2.compress, lzma.compress, zstandard.compress]
MANY = "".join(f"{vertex} {vertex * 7919 % 10_007}\n" for vertex in range(5000)).encode()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_marks_encodings_and_line_ends(encoding, mark, line_end):
    content = (mark + TEXT.replace("\n", line_end)).encode(encoding)
    assert read(content).edges == EDGES
    for size in 5, 7, 8:
        with small_blocks(size):
            assert read(content, format="edges").edges == EDGES


def test_code_pages():
    found = read(TEXT.encode("cp1252"))
    assert found.edges == EDGES
    assert found.warns("line 2 is not UTF-8")
    assert read("Київ,Львів\n".encode("cp1251"), encoding="cp1251").edges == [("Київ", "Львів")]


@pytest.mark.parametrize(
    ("content", "options", "line"),
    [
        ("a é\n".encode() + "b é\n".encode("cp1252"), {}, 1),
        (b"a b\nb \x81\n", {}, 2),
        (b"a b\nb \xe9\n", {"encoding": "utf-8"}, 2),
        ("a b\nb c\n".encode("utf-16")[:-1], {}, 2),
        (b"a b\nb \0\n" + b"c d\n" * 20, {}, 2),
    ],
)
def test_undecodable_text(content, options, line):
    with pytest.raises(DataError, match=f"line {line}: .*--encoding"):
        read(content, **options)


def test_joined_files_each_with_a_mark():
    assert read("1 2\n".encode("utf-8-sig") * 2).edges == [(1, 2), (1, 2)]


@pytest.mark.parametrize("pack", PACKERS)
def test_compression(pack):
    whole = read(MANY)
    assert read(pack(MANY)) == whole
    assert read(pack(MANY[:1001]) + pack(MANY[1001:])) == whole
    for cut in 1, len(pack(MANY)) // 2:
        with pytest.raises(DataError, match="data is cut off"):
            read(pack(MANY)[:-cut])
    with pytest.raises(DataError, match="damaged"):
        read(pack(MANY) + b"?" + pack(MANY)[1:])


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: bz2.compress(tarred(files))])
def test_archives(pack, tmp_path):
    extras = {"x/README.x": b"hello", "x/meta.x": b"a: b", "__MACOSX/x/._g": b"\0"}
    (tmp_path / "one").write_bytes(pack({**extras, "x/out.x": gzip.compress(TEXT.encode())}))
    assert read_path(tmp_path / "one").edges == EDGES
    for first in b"1 2\n", b"not a graph at\nall\n":
        two = pack({"a.txt": first, "x/b.txt": b"3 4\n"})
        with pytest.raises(DataError, match=r"several .*'a.txt', 'x/b.txt'.*--member"):
            read(two)
    assert read(two, member="b.txt").edges == [(3, 4)]
    with pytest.raises(UsageError, match="has no file 'c'"):
        read(two, member="c")
    with pytest.raises(DataError, match="no graph file"):
        read(pack(extras))
    with pytest.raises(DataError, match="cut off"):
        read(pack({"g": MANY})[:4000])


def test_a_spreadsheet_is_named_as_one():
    with pytest.raises(DataError, match="save it as CSV"):
        read(zipped({"[Content_Types].xml": b"", "xl/workbook.xml": b""}))


def test_a_named_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[zipped({"g": MANY})])
    writer.start()
    assert read_path(tmp_path / "pipe") == read(MANY)
    writer.join()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: tarred({"g": data})])
def test_progress_is_reported_and_may_cancel(tmp_path, pack):
    class Cancelled(Exception):
        pass

    def cancel(stage, done, total):
        reports.append(done)
        if len(reports) > 3:
            raise Cancelled

    path, reports = tmp_path / "g", []
    path.write_bytes(pack(MANY * 100))
    list(GraphFile(path, None, lambda *report: reports.append(report)).batches())
    assert reports[-1] == ("Reading", path.stat().st_size, path.stat().st_size)
    reports.clear()
    with pytest.raises(Cancelled):
        list(GraphFile(path, None, cancel).batches())


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak(copies):
        (tmp_path / "g").write_bytes(MANY * copies)
        return peak_bytes(lambda: sum(1 for _ in GraphFile(tmp_path / "g").batches()))

    assert peak(500) < 1.2 * peak(100)


def endless(start, filler):
    """A gigabyte of filler, in a megabyte of gzip."""
    return gzip.compress(start) + gzip.compress(filler * (2**20 // len(filler))) * 1024


def nested_gzip():
    content = b"1 2\n"
    for _ in range(limits.PACKING_LAYERS + 1):
        content = gzip.compress(content)
    return content


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (endless(b"1 2\n", b"a "), "line 2: it is longer than the limit"),
        (endless(b'a,b\n"', b"a" * 999 + b"\n"), "line 2: a quote .* not closed within"),
        (endless(b"p edge 1 1\n", b"1"), "line 2: it is longer than the limit"),
        (endless(b'graph [ a "', b"a"), "longer than the limit"),
        (endless(b"graph [", b" a ["), "nest deeper than the limit"),
        (endless(b"<graphml>", b"<a>"), "nest deeper than the limit"),
        (endless(b'<graphml><a b="', b"a"), "longer than the limit"),
        (b'{"a": ' + b"[" * 100_000, "nested too deeply"),
        (b"a " + b"b" * 70_000, "line 1: a name is longer than the limit"),
        (b"p edge 4000000000 1\ne 1 2\n", "line 1: .* would be isolated"),
        (b"p edge 4000000000 4000000000\ne 1 2\n", "ends after 1 of"),
        (b"p edge 2 " + b"9" * 5000, "line 1: .* above the limit"),
        (b"p hs 4000000000 1\n1\n", "would be isolated"),
        (b'<!DOCTYPE g [<!ENTITY a "b"><!ENTITY c "&a;&a;">]><graphml>&c;</graphml>', "entities"),
        (nested_gzip(), "layers deep"),
    ],
    ids=range(15),
)
def test_limits_refuse_in_little_memory(content, message):
    def refuse():
        with pytest.raises(DataError, match=message):
            read(content)

    assert peak_bytes(refuse) < 100 * 2**20


@pytest.mark.parametrize(
    "options",
    [
        {"format": "xls"},
        {"columns": (0, 1)},
        {"columns": "ab"},
        {"columns": ("a", "a")},
        {"weight": 0},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"delimiter": "a\nb"},
        {"decimal": ";"},
    ],
)
def test_bad_options(options):
    with pytest.raises(UsageError):
        ReadOptions(**options)


def test_the_package_imports_no_reader():
    code = (
        "import sys, graphlocal.formats; print(sorted(m for m in sys.modules if '.formats.' in m))"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    light = [f"graphlocal.formats.{name}" for name in ("batch", "limits", "options")]
    assert loaded.stdout.strip() == str(light)
