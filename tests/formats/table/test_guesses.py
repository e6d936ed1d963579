"""Each kind of awkward table, in other forms than those of tests/fixtures/inputs."""

import pandas as pd
import pytest

from graphlocal import DataError, ReadOptions, UsageError
from graphlocal.formats.objects import frame_batches
from tests.formats.reading import gather, read

PATH = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    "content",
    [
        "s,p,o\na,r,b\nb,r,c\n",
        "edge,subject,relation,object\nx,a,r,b\ny,b,r,c\n",
        "when,gene_a,gene_b\n1/2/2020,a,b\n3/2/2020,b,c\n",
        "from,to,user1,user2\n2020-01-01,2020-02-01,a,b\n2020-01-01,,b,c\n",
        "boss,worker,start,end\na,b,1600000000,1600000001\nb,c,1600000000,1600000009\n",
        "2020-01-01 10:00,a,b\n2020-01-02 10:00,b,c\n",
        "a\tknows\tb\nb\tknows\tc\n",
        "_id,_labels,_start,_end,_type\na,:P,,,\n,,a,b,R\n,,b,c,R\n",
        "src  dst\n---  ---\na    b\nb    c\n",
        "+---+---+\n| x | y |\n+---+---+\n| a | b |\n| b | c |\n+---+---+\n",
        "0\t1\na\tb\nb\tc\n",
    ],
)
def test_the_ends_are_found(content):
    assert read(content).edges == PATH


def test_one_odd_time_changes_nothing():
    content = "who_a,who_b,from,to\n" + "a,b,1990,2001\n" * 5 + "b,c,n/a,2001\n"
    assert (read(content).edges[-2:], read(content).doubts) == (PATH, [])


def test_ids_that_look_like_years_stay_ends():
    assert read("from,to,weight\n1999,2001,1\n").edges == [(1999, 2001, 1)]
    assert read("from,to,line,mode\n1999,2001,a,b\n").edges == [(1999, 2001)]
    assert read("date,user,count\n2020-01-01,a,1\n").edges == [("2020-01-01", "a")]


def test_a_frames_ends_are_chosen_alike():
    frame = pd.DataFrame({"a_1": ["a", "b"], "a_2": ["b", "c"], "from": [1990] * 2, "to": 2000})
    assert gather(frame_batches(frame.rename(columns={"a_1": "who1", "a_2": "who2"}))).edges == PATH
    frame = pd.DataFrame({"s": ["a", "b", "c", "d"], "p": list("rrrq"), "o": ["b", "c", None, "a"]})
    assert (
        gather(frame_batches(frame, ReadOptions(relation="r", skip_incomplete=True))).edges == PATH
    )


@pytest.mark.parametrize(
    ("content", "confirmed", "overruled", "edges"),
    [
        ("a,b\n#b,c\n", {"comment": "#"}, {"comment": "none"}, [("a", "b"), ("#b", "c")]),
        ('a\t"\nb\t"\n', {"quote": '"'}, {"quote": "none"}, [("a", '"'), ("b", '"')]),
        ("1,2\n2,NULL\n", {"null": ""}, {"null": "NULL", "skip_incomplete": True}, [(1, 2)]),
        (
            "1,2\n2.0,1e+05\n",
            {"numeric_names": False},
            {"numeric_names": True},
            [(1, 2), (2, 10**5)],
        ),
        ("0,1\n5,6\n", {"header": False}, {"header": True}, [(5, 6)]),
        ("1 r 2\n2 r 3\n", {"columns": (1, 2), "weight": 3}, {"columns": (1, 3)}, [(1, 2), (2, 3)]),
        (
            "0 1 1\n1 0 0\n1 0 0\n",
            {"format": "matrix"},
            {"format": "edges", "weight": False},
            [(0, 1), (1, 0), (1, 0)],
        ),
    ],
)
def test_a_doubt_can_be_settled_either_way(content, confirmed, overruled, edges):
    content = "source,target\n" + content if content.startswith("a,") else content
    content = "source\ttarget\n" + content if content.startswith("a\t") else content
    guessed = read(content)
    assert any(f"--{next(iter(overruled)).replace('_', '-')}" in doubt for doubt in guessed.doubts)
    assert (read(content, **confirmed).edges, read(content, **confirmed).doubts) == (
        guessed.edges,
        [],
    )
    assert (read(content, **overruled).edges, read(content, **overruled).doubts) == (edges, [])


def test_quotes_of_either_style():
    assert read('src,dst\n"a \\"b\\"","5\\""\n"C:\\dir\\","d""e"\n').edges == [
        ('a "b"', '5"'),
        ("C:\\dir\\", 'd"e'),
    ]
    assert read("'a,b',\"c\n", quote="'").edges == [("a,b", '"c')]
    assert read('"a::b"::c:d\n', delimiter="::").edges == [("a::b", "c:d")]
    assert not read('src,dst,note\na,b,"two\nlines"\n').doubts


def test_rounded_ids_are_not_merged():
    for name in "1.23457E+11", "9007199254740993.0":
        with pytest.raises(DataError, match="lost digits"):
            read(f"1,2\n3,{name}\n", numeric_names=True)


def test_relations():
    for content in "a r b\nb r c\nc q a\n", "src,dst,type\na,b,r\nb,c,r\nc,a,q\n":
        assert read(content, relation="r").edges == PATH
        with pytest.raises(UsageError, match="there are 'q', 'r'"):
            read(content, relation="x")
    assert read("2\n1 2 0\n2 3 1\n", relation="1").edges == [(2, 3)]


def test_matrices():
    found = read("Trade in May;;;\n\nname;a;b;c\na;0;1,5;\nb;0;0;2\nc;;;\n")
    assert (found.format, found.edges) == ("matrix", [("a", "b", 1.5), ("b", "c", 2)])
    found = read(",x,y,z\na,1,0,0\nb,0,1,0\n")
    assert found.edges == [("row:a", "column:x"), ("row:b", "column:y")]
    assert "column:z" in found.vertices
    size = 400
    ring = "".join(
        " ".join("01"[v == (u + 1) % size] for v in range(size)) + "\n" for u in range(size)
    )
    assert read(ring).edges == [(u, (u + 1) % size) for u in range(size)]


def test_an_edge_index_that_is_longer_than_the_sample():
    rows = (",".join(map(str, range(start, start + 200_000))) for start in (0, 1))
    assert read("\n".join(rows)).edges == [(u, u + 1) for u in range(200_000)]


@pytest.mark.parametrize(
    "content", ["a b\nb c\n", "a,b\nb,c\n", "a: [b]\nb: [c]\n", "a, b\nb, c\n"]
)
def test_adjacency_lists(content):
    assert read(content, format="adjlist").edges == PATH


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        (",a,b,c,d\na,0,1,0,0\nb,1,0,NA,0\nc,0,0,0,0\nd,0,0,0,0\n", "line 3: a row of this matrix"),
        ("#a #b\n#b #c\n", "--comment none"),
        ("id,name,age\n1,ann,30\n", "table of vertices"),
        ("personId:ID,born\n1,1990\n", "table of vertices"),
        ('{"id": 1, "name": "ann"}\n', "describe vertices"),
        ('a,"b,c,d"\nb,"c,d"\nc,d\n', "--format adjlist"),
        (" a | b\n---+---\n 1 | 2\n(2 rows)\n", "declares 2 rows but has 1"),
        ("#\n# GMT x\n# \nNew York Rome\nRome\n", "hold blanks"),
    ],
)
def test_what_is_no_edge_list(content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_a_graph_may_be_empty_on_purpose():
    assert read("", format="edges").edges == []
    assert read("source,target\n").warns("no edges")
