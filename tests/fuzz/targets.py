"""What is fuzzed: for each parser, files to start from and options to read them with."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from unittest.mock import patch

import zstandard

from graphlocal.errors import GraphLocalError
from graphlocal.formats import limits
from tests.formats.reading import line_by_line, read, small_blocks


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def _formats(*names):
    flags = [{}, {"weight": False}, {"weight": True}, {"bipartite": True}]
    return [{}, *({"format": name, **more} for name in names for more in flags)]


_JUDGED_BY_FIRST_BLOCK = (
    "matrix-market",
    "konect",
    "adjlist",
    "sif",
    "matrix",
    "edge-index",
    "psql",
)
_EDGES = "1 2\n2 é\n"
TARGETS = {
    "table": (
        [
            "1 2\n2 3\n-4 9223372036854775807\n",
            "# source\ttarget\n1\t2\na b\tc\n",
            "1 2 0.5\n2 3 1e3\n3 4 12.25\n",
            'Title,,\nsource,target,weight\n"a, ""b""\nc",d,1\n,,\ne,f,2\n',
            "sep=;\nFrom;To;Cost\na;b;1.234,5\nb;c;0,5\n",
            "a b {'weight': 2}\nb c {'x': [1], 'weight': np.float64(2.5)}\n",
            '"a","b c"\n"1",2\n',
            "a,b,{}\nb,c,{}\n",
            ":START_ID(A),:END_ID(B),weight:int\n1,1,3\n",
        ],
        [
            *_formats("edges", "adjlist"),
            {"header": True},
            {"header": False, "delimiter": ","},
            {"columns": (2, 3), "weight": 1},
            {"columns": ("source", "target"), "weight": "weight", "decimal": ","},
        ],
    ),
    "coordinates": (
        [
            "c hi\np edge 4 2\ne 1 2\ne 2 3\n",
            "p sp 3 2\na 1 2 5\na 2 3 0.5\n",
            "%%MatrixMarket matrix coordinate real general\n%\n3 4 2\n1 2 .5\n3 4 -1e2\n",
            "% bip posweighted\n% 2 2 3\n1 2 4 99\n2 3 1 98\n",
        ],
        _formats("dimacs", "matrix-market", "konect"),
    ),
    "lists": (
        [
            "% c\n4 2\n2\n1 3\n2\n\n",
            "3 2 11 2\n1 1 2 5\n1 1 1 5 3 7\n1 1 2 7\n",
            "p hs 4 2\n1 2 3\nc\n2 4\n",
            "2 3\n5 6 7\n2\n1 2\n1 3\n",
        ],
        _formats("metis", "or-library", "dimacs"),
    ),
    "xml": (
        [
            '<?xml version="1.0" encoding="ISO-8859-1"?><graphml><key id="w" for="edge" '
            'attr.name="weight"><default>1</default></key><graph><node id="a"/>'
            '<edge source="a" target="&#98;"><data key="w">2</data></edge></graph></graphml>',
            '<gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes>'
            '<nodes><node id="a"/></nodes><edges><edge source="a" target="b" weight="2"><attvalues>'
            '<attvalue for="0" value="3"/></attvalues></edge></edges></graph></gexf>',
        ],
        _formats("graphml"),
    ),
    "gml": (
        [
            'Creator "x"\ngraph [ # c\n node [ id 0 label "a&amp;&#233;" ] node [ id 1 \n'
            ' label "b" ]'
            " edge [ source 0 target 1 weight 2.5 graphics [ w 1 ] ] ]",
            "graph [ node [ id 1 ] edge [ source 1 target 2 value 1 ] ]",
        ],
        _formats("gml"),
    ),
    "jsonl": (
        ['{"source": 1, "target": "a\\u00e9", "weight": 2.5}\n', '[1, 2, {"weight": 3}]\n[2,3,4]'],
        [*_formats("jsonl"), {"format": "jsonl", "columns": (2, 1), "weight": 3}],
    ),
    "networks": (
        [
            '*Network x\n*Vertices 3\n1 "a b" 0.1 0.2\n2 c\n'
            "*Arcs\n1 2 0.5 c Red\n*Edgeslist\n3 1 2\n",
            "*Vertices 3 1\n*Matrix\n1 2\n*Partition p\n*Vertices 3\n1\n",
            "# a\nb 0.5\nc 2\n# b\nc 1\n# d\n",
            '<a:x> <a:p> _:b.c <a:g> .\n# c\n<a:\\u00e9> <a:/p> "l\\""@en .\n',
            "a pp b c\nb pd d a\nc pp a b\n",
        ],
        [*_formats("pajek", "lgl", "ntriples", "sif"), {"format": "sif", "relation": "pp"}],
    ),
    "documents": (
        [
            '/* c */ strict digraph "g" { edge [weight=2]; a:p:n -> {b; "c\\"" + "d"} [x=<<i>>]\n'
            "subgraph s { -1.5 [label=x] } a, b -- subgraph s; k=v // c\n}",
            '{"nodes": [{"id": 1, "label": "a"}, {"id": [2, "x"], "label": "b"}],\n'
            '"links": [{"source": 1, "target": [2, "x"], "weight": 2}]}',
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}',
            '{"elements": {"nodes": [{"data": {"id": "a"}}], "edges": [["a", "a", 1]]}}',
            '{"nodes": [{"id": 0}, {"id": 1}], "adjacency": [[{"id": 1}], []]}',
            '{"source": {"0": 1}, "target": {"0": 2}}',
            '[{"src": 1, "dst": 2.0, "type": "r"}, [2, 3]]',
            '{"type": "node", "id": 1, "properties": {"label": "a"}}\n'
            '{"type": "relationship", "label": "r", "start": {"id": 1}, "end": {"id": 1}}\n',
        ],
        [
            *_formats("dot", "json", "jsonl"),
            {"name_attribute": "label"},
            {"relation": "r", "numeric_names": True, "skip_incomplete": True},
        ],
    ),
    "shapes": (
        [
            ",a,b,c\na,0,1,2\nb,1,0,\nc,2,0,0\n",
            "0 1 1 0\n1 0 0 1\n1 0 0 1.5\n0 1 1 0\n",
            "0,1,2,3,4\n1,2.0,3,4,5\n5,4,3,2,1\n",
            " src | dst \n-----+-----\n   1 |   7\n   0 |   1\n(2 rows)\n",
            'subject,predicate,object\n"a \\"b\\"",r,2.0\n#c,s,\\N\n',
            "2\n1 2 0\n2 3 1\n",
            "a,b,from,to\n1,2,1990,2001\n",
            "a\tb,c\nb\tc\n",
        ],
        [
            *_formats("matrix", "edge-index", "psql", "adjlist"),
            {"two_sided": True},
            {"format": "edges", "relation": "r"},
            {"format": "edges", "delimiter": "::", "quote": "'", "comment": "none"},
            {"format": "edges", "null": "\\N", "skip_incomplete": True, "quote": "none"},
            {"format": "edges", "numeric_names": True},
        ],
    ),
    "packing": (
        [
            *(pack(_EDGES.encode()) for pack in (bz2.compress, lzma.compress, zstandard.compress)),
            gzip.compress(_EDGES.encode(), mtime=0),
            zipped({"README": b"x", "g.txt": _EDGES.encode()}),
            tarred({"g.txt": _EDGES.encode()})[:1536],
            *(_EDGES.replace("\n", "\r\n").encode(e) for e in ("utf-16", "utf-16-be", "cp1252")),
        ],
        [{}, {"member": "g.txt"}, {"encoding": "utf-16"}, {"encoding": "shift-jis"}],
    ),
}


def seeds(target):
    """An input's first byte chooses the options."""
    files, options = TARGETS[target]
    contents = [file.encode() if isinstance(file, str) else file for file in files]
    return [bytes([choice]) + content for content in contents for choice in range(len(options))]


def _outcome(content, options):
    try:
        return read(content, **options)
    except GraphLocalError:
        return None


def check(target, data):
    """Only the project's errors may escape, and the fast path must agree with the slow one."""
    choices = TARGETS[target][1]
    options, content = choices[data[0] % len(choices)] if data else {}, data[1:]
    with patch.object(limits, "DECLARED_ISOLATED", 1000):
        found = _outcome(content, options)
        if target in ("table", "coordinates", "lists", "shapes"):
            with line_by_line():
                assert _outcome(content, options) == found
        if "format" in options and b"\0" not in content and content.isascii():
            with small_blocks(64):
                in_blocks = _outcome(content, options)
            assert in_blocks == found or options["format"] in _JUDGED_BY_FIRST_BLOCK
    return found
