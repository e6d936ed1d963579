"""DOT, Pajek, N-Triples, SIF and JSON, beyond what the libraries write."""

import pytest

from graphlocal.errors import DataError, UsageError
from tests.formats.reading import read


def test_dot():
    found = read(
        '/* a -> z */ strict Graph "g 1" {\n rankdir=LR; node [shape=box]\n# 2 "x.gv"\n'
        ' a:p:n -- {b; "c \\"" + "d"} [label=<<b>--</b>>]; lone // x -- y\n'
        " subgraph s { edge [weight=2.5] -1 -- é } a -- subgraph s [weight=3] }"
    )
    assert found.edges == [
        ("a", "b", 1),
        ("a", 'c "d', 1),
        (-1, "é", 2.5),
        ("a", -1, 3),
        ("a", "é", 3),
    ]
    assert "lone" in found.vertices and len(found.vertices) == 6


def test_pajek():
    found = read('*Vertices 4\n1 "a b" 0.1\n2 c\n*Arcs\n1 2 0.5 c Red\n*Edgeslist\n3 1 2\n')
    assert found.edges == [("a b", "c", 0.5), (3, "a b", 1), (3, "c", 1)] and 4 in found.vertices
    assert read("*Vertices 3 1\n*Matrix\n0 1\n").edges == [(1, 3)]
    for labels in "1 x\n2 x\n", "1 2\n":
        found = read(f"*Vertices 2\n{labels}*Edges\n1 2\n")
        assert found.edges == [(1, 2)] and found.warns("go by their numbers")


def test_triples():
    content = (
        '<x:\\u00e9> <http://x/p> _:b.\n_:b <http://x/q> <x:c> <x:g> .\n<x:d> <x:n> "a . b"@en .\n'
    )
    assert read(content).edges == [("x:é", "_:b"), ("_:b", "x:c")]
    assert read(content).vertices == {"x:é", "_:b", "x:c", "x:d"}
    assert read(content, relation="q").edges == [("_:b", "x:c")]
    found = read("a b\tpp\tc\td\ne\n", format="sif")
    assert found.edges == [("a b", "c"), ("a b", "d")] and "e" in found.vertices


def test_json():
    nodes = '"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}]'
    found = read(f'{{"links": [{{"source": 1, "target": 0, "value": 2}}], {nodes}}}')
    assert (found.edges, found.vertices) == ([("b", "a")], {"a", "b", "c"})
    assert found.warns("'value'")
    assert read('{"a": ["b"], "b": []}').edges == [("a", "b")]
    records = (
        '{"type": "node", "id": 0, "properties": {"name": "a"}}\n'
        '{"type": "node", "id": 1, "properties": {"name": "b"}}\n'
        '{"type": "relationship", "id": 0, "label": "R", "properties": {"weight": 2}, '
        '"start": {"id": 0}, "end": {"id": 1}}\n'
    )
    assert read(records, name_attribute="name", relation="R").edges == [("a", "b", 2)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph {\n a -- b\n", "line 3: expected a name, not the end"),
        ("graph { a }\ngraph { b }", "line 2: a second graph"),
        ("graph {" + "{" * 200, "nest deeper"),
        ("graph { {%s} -- {%s} }" % (2 * (" ".join(map(str, range(1100))),)), "imply more than"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: there is no vertex 3"),
        ("*Vertices 2\n*Matrix\n0 1\n", "1 of the 2 rows"),
        ("*Vertices 99999999999\n", "isolated"),
        ("<a:a> <a:p> <a:b> .\n<a:a> <a:p>", "line 2: expected <subject>"),
        ("@prefix a: <x:> .\n", "Turtle"),
        (
            '{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}',
            "'b', which is not",
        ),
        ('{"nodes": [\n{"id": 1},', "line 2: it is not one whole JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_errors(content, message):
    with pytest.raises(DataError, match=message):
        read(content)


@pytest.mark.parametrize("options", [{"two_sided": True}, {"relation": "r"}, {"quote": "none"}])
def test_an_option_is_never_ignored(options):
    with pytest.raises(UsageError, match="does not apply to the format dot"):
        read("graph { a -- b }", **options)
