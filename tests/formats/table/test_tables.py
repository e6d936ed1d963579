"""Edge lists as people have them."""

import pytest

from graphlocal.errors import DataError, UsageError
from tests.formats.reading import read, read_path, small_blocks

PATH = [(1, 2), (2, 3), (3, 4)]
WEIGHTED = [("a", "b", 0.5), ("b", "c", 2.0)]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("C# Java\nF# C#\n", [("C#", "Java"), ("F#", "C#")]),
        ("7 8\n007 8\n", [(7, 8), ("007", 8)]),
        ("NA null\n1e3 1.5\n", [("NA", "null"), ("1e3", "1.5")]),
        ("NA,null\n1,2\n", [("NA", "null"), (1, 2)]),
        ("+1 -0\n1.0 1\n", [("+1", "-0"), ("1.0", 1)]),
        ("0 1\n1 4000000000\n", [(0, 1), (1, 4_000_000_000)]),
        (f"-5 {2**63}\n{-(2**63)} {2**63 - 1}\n", [(-5, str(2**63)), (-(2**63), 2**63 - 1)]),
        ("a b\nb c\n", [("a", "b"), ("b", "c")]),
        ("a,b\nb,c\n", [("a", "b"), ("b", "c")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("v1 v2\nv3 v4\n", [("v1", "v2"), ("v3", "v4")]),
        ("node1 node2\nnode2 node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("node1 node2\nnode3 node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("a 1\n2 3\n", [("a", 1), (2, 3)]),
        ("c d\np q\ne f\n", [("c", "d"), ("p", "q"), ("e", "f")]),
        ("1 1\n1 2\n2 1\n1 2\n", [(1, 1), (1, 2), (2, 1), (1, 2)]),
        (
            "New York,Boston\nBoston,Los Angeles\n",
            [("New York", "Boston"), ("Boston", "Los Angeles")],
        ),
        ("New York,San Jose\n", [("New York", "San Jose")]),
        ("Doe, J\tRoe, K\n", [("Doe, J", "Roe, K")]),
        ('"New York" Boston\n', [("New York", "Boston")]),
        ('"Doe, J" "Roe, K"\n', [("Doe, J", "Roe, K")]),
        ('"a,b","c ""d""\n\n# e"\n" f ",5"\n', [("a,b", 'c "d"\n\n# e'), (" f ", '5"')]),
        ('"#a",b\n', [("#a", "b")]),
        ("PAR1 BZh9\n", [("PAR1", "BZh9")]),
        ("source,target\n", []),
    ],
)
def test_names_are_kept_as_typed(content, edges):
    assert read(content).edges == edges


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 4",
        "  1   2 \n\n2\t3\n \n3 \t 4\n\n",
        "1\t\t2\n2\t\t3\n3\t\t4\n",
        "1, 2\n2, 3\n3, 4\n",
        "1;2;\n;;\n2;3;\n3;4;\n",
        "1 -> 2\n2 -> 3\n3 -> 4\n",
        "1|2\n2|3\n3|4\n",
        '"1","2"\n"2","3"\n"3","4"\n',
        "# a\n% b\n1 2\n  # c\n2 3\n3 4\n",
        "source,target\n1,2\n2,3\n3,4\n",
        "id_1,id_2\n1,2\n2,3\n3,4\n",
        "SOURCE TARGET\n1 2\n2 3\n3 4\n",
        "Target,Source\n2,1\n3,2\n4,3\n",
        "From Node,To Node\n1,2\n2,3\n3,4\n",
        "sep=;\nsrc;dst\n1;2\n2;3\n3;4\n",
        ",source,target\n0,1,2\n1,2,3\n2,3,4\n",
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n',
        "type,source,target\nx,1,2\ny,2,3\nz,3,4\n",
        "1 2 {}\n2 3 {}\n3 4 {'colour': 'a, b'}\n",
        "1 2\n2 3\n3 4\n\x1a",
    ],
)
def test_ordinary_forms_need_no_warning(content):
    found = read(content)
    assert (found.edges, found.warnings) == (PATH, [])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Roads of the north, 2024\n\nsource,target\n1,2\n2,3\n3,4\n", "title"),
        ("Roads,\n,\nsource,target\n1,2\n2,3\n3,4\n", "title"),
        ("Roads, north\nsource;target\n1;2\n2;3\n3;4\n", "title"),
        ("Roads, north\nsource target\n1 2\n2 3\n3 4\n", "title"),
        ("Roads of the north\n1 2\n2 3\n3 4\n", "title"),
        ("Roads\nleft,right\n1,2\n2,3\n3,4\n", "title"),
        ("left right\n1 2\n2 3\n3 4\n", "--no-header"),
        ("source,target\n1,2\nsource,target\n2,3\n3,4\n", "line 3 repeats the header"),
        ("1 2 1082040961\n2 3 1082155839\n3 4 1082414391\n", "--weight 3"),
        ("1,2,1082040961000\n2,3,1082155839000\n3,4,1082414391000\n", "times"),
        ("1,2,20240131\n2,3,20240201\n3,4,20240202\n", "times"),
        ("1,2,2024-01-31 10:00\n2,3,2024-02-01 10:00\n3,4,2024-02-02 10:00\n", "--weight"),
        ("source,target,timestamp\n1,2,5\n2,3,6\n3,4,7\n", "'timestamp'"),
        ("# src dst time\n1 2 5\n2 3 6\n3 4 7\n", "'time'"),
        ("1 2 5 99\n2 3 6 98\n3 4 7 97\n", "--weight"),
        ("1 2\n2 3 # bridge\n3 4\n", "line 2"),
        ("1,2\n#REF!,5\n2,3\n3,4\n", "line 2"),
        ("# Nodes: 9 Edges: 8\n1 2\n2 3\n3 4\n", "may be cut off"),
        ("1 2\n#tag name\n2 3\n3 4\n", "line 2"),
    ],
)
def test_guesses_are_said(content, warning):
    found = read(content)
    assert found.edges == PATH
    assert found.warns(warning)


@pytest.mark.parametrize(
    "content",
    [
        "a b 0.5\nb c 2\n",
        "a b 0,5\nb c 2,0\n",
        "a;b;0,5\nb;c;2\n",
        "a;b;0.5\nb;c;2\n",
        'a,b,"0,5"\nb,c,2\n',
        "a\tb\t5E-1\nb\tc\t+2.\n",
        "WEIGHT,Source,Target\n.5,a,b\n2,b,c\n",
        "from,to,time,distance\na,b,7,0.5\nb,c,8,2\n",
        "person,friend,cost\na,b,0.5\nb,c,2\n",
        "a b {'weight': 0.5}\nb c {'weight': 2}\n",
        "a,b,{'x': 1, 'weight': 0.5}\nb,c,{'weight': np.float64(2.0)}\n",
        "a b {'x': {'weight': 9}, 'weight': 0.5}\nb c {'weight': 2, 'y': \"'weight': 9\"}\n",
    ],
)
def test_weights(content):
    assert read(content).edges == WEIGHTED


def test_unnamed_whole_numbers_are_not_silently_weights():
    found = read("1 2 2019\n2 3 2020\n")
    assert found.edges == [(1, 2, 2019), (2, 3, 2020)]
    assert found.warns("--no-weight")
    assert not read("1 2 2019\n2 3 2020\n", weight=3).warnings


@pytest.mark.parametrize("name", ["2.0", "2E+00", "1.000", "NA", "-"])
def test_a_respelled_id_is_kept_as_typed_but_not_silently(name):
    found = read(f"source;target\n1;2\n{name};3\n3;007\n")
    assert found.edges[1] == (name, 3)
    assert found.warns(f"line 3: most names are numbers, but {name!r}")


def test_zero_and_negative_weights_are_read():
    assert read("1 2 0\n2 3 -1.5\n").edges == [(1, 2, 0), (2, 3, -1.5)]


def test_thousands_separators():
    assert [e[2] for e in read("a;b;1.234,5\nb;c;1,250\n").edges] == [1234.5, 1.25]
    assert read("a\tb\t1,234\n", decimal=".").edges == [("a", "b", 1234)]
    assert read("a\tb\t1,234\n", decimal=",").edges == [("a", "b", 1.234)]


def test_an_unknown_first_row_of_text_is_an_edge_unless_told():
    content = "person,friend\nann,bob\n"
    assert read(content).warns("--header")
    assert read(content, header=True).edges == [("ann", "bob")]
    assert read("person friend\nann bob\nbob cy\n").warns("--header")
    assert read("from to\nto and\n").warns("--no-header")
    assert read("My big graph\n\na b\nb c\n").edges == [("a", "b"), ("b", "c")]
    assert read("hero1,hero2\nann,bob\n").edges == [("ann", "bob")]
    assert read("source,target\na,b\n", header=False).edges[0] == ("source", "target")


COUNTED = "4 5\n1 2\n2 3\n3 4\n1 3\n2 4\n"
NUMBERED = "".join(f"{row} {row * 7 % 5} {row + 9} 0.5\n" for row in range(12))


@pytest.mark.parametrize(
    ("content", "message", "settled_by"),
    [
        ("1 2 1\n2 3 nan\n", "line 2: the weight 'nan' .* --no-weight", {"weight": False}),
        ("1 2 1\n2 3 -inf\n", "line 2: the weight '-inf'", {"weight": False}),
        ("1 2 1\n2 3 1e999\n", "line 2: the weight '1e999'", {"weight": False}),
        ("1 2 1\n2 3\n3 4 1\n", "line 2: the weight is missing", {"weight": False}),
        ("1 2 1\n2 3\n", "line [12]: .*weight is missing", {"weight": False}),
        ("source,target,weight\n1,2,\n", "line 2: the weight is missing", {"weight": False}),
        ("a b {}\nb c {'weight': 2}\n", "line 1: the weight is missing", {"weight": False}),
        ("a b {'weight': nan}\n", "line 1: the weight 'nan'", {"weight": False}),
        ("a b {'weight': 1, 'o': <x>}\n", "line 1: .* not a dictionary", {"weight": False}),
        ("a\tb\t1,234\n", "line 1: .*--decimal", {"decimal": ","}),
        ("a;b;0,5\nb;c;1.250\n", "line 2: .*--decimal", {"decimal": ","}),
        ("a b\nNew York Boston\nb c\n", "line 2: .* 3 columns", {"columns": (1, 2)}),
        ("source,target\na,b\nDoe, J,b\n", "line 3: .* double quotes", {"columns": (1, 2)}),
        ("3\n1 2\n2 3\n", "line 1: .*--header", {"header": True}),
        ("0 1 1 0\n1 0 0 1\n" * 3, "line 1: .* adjacency matrix", {"columns": (1, 2)}),
        (COUNTED, "numbers of vertices and edges; pass --header", {"header": True}),
        (NUMBERED, "line 1: .*--columns 2,3", {"columns": (2, 3)}),
        ("a:b\nb:c\n", "line 1: .*--delimiter", {"delimiter": ":"}),
        ("a b\nc\nb c\n", "line 2: 'c' lacks an end", {"format": "adjlist"}),
    ],
)
def test_errors_name_the_line_and_the_flag_that_settles_them(content, message, settled_by):
    with pytest.raises(DataError, match=message):
        read(content)
    assert read(content, **settled_by).edges


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('a,b\n"c,d\ne,f\n', "line 2: a quote opens here and is never closed"),
        ('a,b\n"c"d,e\n', "line 2: text follows a closing quote"),
        ("a,b\n,c\n", "line 2: a vertex name is missing"),
        ("New York Boston {}\n", "line 1: the names hold blanks"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "line 1: the names hold blanks"),
        ("(0, 0) (0, 1)\n", "line 1: the names hold blanks"),
        ("New York Boston\nRome Bonn\nSan Jose Rome\n", "line 2: .* 2 columns, not 3"),
    ],
)
def test_malformed_rows(content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_columns_by_name_and_number():
    content = "when,Who,whom,km\n1,a,b,0.5\n2,b,c,2\n"
    assert read(content, columns=("who", "whom"), weight="km").edges == WEIGHTED
    assert read(content, columns=(2, 3), weight=4).edges == WEIGHTED
    with pytest.raises(UsageError, match="no column 'x' among 'when', 'Who'"):
        read(content, columns=("x", "whom"))
    with pytest.raises(UsageError, match="no column 9"):
        read(content, weight=9)


def test_a_chosen_column_that_most_rows_lack():
    with pytest.raises(DataError, match="line 2: '4 5' lacks an end"):
        read("1 2 3\n4 5\n6 7\n", columns=(2, 3))


def test_a_text_name_on_the_last_line_of_a_large_numeric_file():
    lines = "".join(f"{vertex} {vertex + 1}\n" for vertex in range(150_000))
    found = read(lines + "5 five\n")
    assert found.edges == [*((v, v + 1) for v in range(150_000)), (5, "five")]
    with pytest.raises(DataError, match="line 150001:"):
        read(lines + "5\n")


def test_a_quoted_name_may_span_blocks_of_regular_looking_lines():
    name = "1,2\n" * 2000
    with small_blocks(256):
        assert read("5,6\n" * 2000 + f'"{name}",7\n8,9\n').edges[-2:] == [(name, 7), (8, 9)]


def test_neo4j_groups_are_separate_name_spaces(tmp_path):
    content = ":TYPE,:START_ID(Actor),:END_ID(Film),weight:float\nIN,1,1,2\n"
    (tmp_path / "actors.csv").write_text("name,id:ID(Actor),:LABEL\nAnn,1,A\nBob,2,A\n")
    found = read(content, vertices=tmp_path / "actors.csv")
    assert (found.format, found.edges) == ("neo4j-csv", [("Actor:1", "Film:1", 2)])
    assert found.vertices == {"Actor:1", "Actor:2", "Film:1"}
    one_group = read(":START_ID(Actor),:END_ID(Actor)\n1,3\n", vertices=tmp_path / "actors.csv")
    assert one_group.vertices == {1, 2, 3}


@pytest.mark.parametrize(
    ("listing", "added"),
    [
        ("1\n7\n\n# c\n8\n", {7, 8}),
        ("ID\n7\n", {7}),
        ("label,id\nx,7\n", {7}),
        ("7 -121.9 41.9\n8 -121.8 41.8\n", {7, 8}),
        ('New York\nDoe, J\n" x "\n', {"New York", "Doe, J", " x "}),
        ("New York\nLos Angeles\n", {"New York", "Los Angeles"}),
        ("", set()),
    ],
)
def test_vertex_lists(tmp_path, listing, added):
    (tmp_path / "v").write_text(listing)
    assert read("1,2\n", vertices=tmp_path / "v").vertices == {1, 2} | added


def test_bipartite_lists_keep_sets_and_elements_apart():
    found = read("set,element,cost\n1,1,4\n1,x,4\n2,1,3\n", bipartite=True)
    assert found.edges == [(1, 1, 4), (1, "x", 4), (2, 1, 3)]
    assert (found.vertices, found.elements) == ({1, 2}, {1, "x"})


def test_errors_name_the_file(tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n3\n")
    with pytest.raises(DataError, match=r"g\.txt: line 2"):
        read_path(tmp_path / "g.txt")
    with pytest.raises(UsageError, match=r"none\.txt: no such file"):
        read_path(tmp_path / "g.txt", vertices=tmp_path / "none.txt")
    with pytest.raises(DataError, match=r"g\.txt: line 2"):
        read_path(tmp_path)
