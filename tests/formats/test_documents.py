"""GraphML, GEXF, GML, JSON Lines, Parquet, and edges that are already in Python."""

import gzip
import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from graphlocal.errors import DataError, UsageError
from graphlocal.formats import ReadOptions
from graphlocal.formats.objects import EdgeTuples, frame_batches
from graphlocal.formats.problems import Warnings
from tests.formats.reading import gather, read

WEIGHTED = [("a", "b", 0.5), ("b", 7, 2.0)]
FRAME = pd.DataFrame({"Weight": [0.5, 2], "source": ["a", "b"], "target": ["b", "7"]})


def graphml(body, keys=""):
    return f"<graphml>{keys}\n<graph>\n{body}</graph></graphml>"


def parquet(frame):
    buffer = io.BytesIO()
    frame.to_parquet(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (
            graphml(
                '<edge source="a" target="b"><data key="k">\n .5 </data></edge>'
                '<node id="b"><data key="n">9</data><graph>'
                '<edge source="b" target="7"/></graph></node>',
                '<key id="k" for="edge" attr.name="Weight"><default>2</default></key>'
                '<key id="n" for="node" attr.name="weight"/>',
            ),
            "graphml",
        ),
        (
            '<?xml version="1.0"?>\n<gexf><graph><edges><edge source="a" target="b" weight="0.5"/>'
            '<edge source="b" target="7" weight="2"/></edges></graph></gexf>',
            "gexf",
        ),
        (
            'Creator "x"\ngraph\n[ # [\n node [ id 0 label "&#97;" ] node [ id 1 label "b" ]'
            'node [ id 2 label "7" graphics [ id 9 ] ]'
            "edge [ source 0 target 1 value 0.5 ] edge [ target 2 source 1 value 2 ] ]",
            "gml",
        ),
        ('{"src":"a","dst":"b","weight":0.5}\n\n{"weight":2,"dst":7,"src":"b"}', "jsonl"),
        ('["a", "b", 0.5]\n["b", 7, {"weight": 2}]\n', "jsonl"),
        (parquet(FRAME), "parquet"),
        (gzip.compress(parquet(FRAME)), "parquet"),
    ],
    ids=range(7),
)
def test_weighted_documents(content, format):
    found = read(content)
    assert (found.format, found.edges, found.vertices) == (format, WEIGHTED, {"a", "b", 7})
    assert read(content, weight=False).edges == [edge[:2] for edge in WEIGHTED]


def test_another_attribute_is_a_weight_only_when_chosen():
    key = '<key id="d0" for="edge" attr.name="year" attr.type="int"/>'
    content = graphml('<edge source="1" target="2"><data key="d0">1999</data></edge>', key)
    assert read(content).edges == [(1, 2)]
    assert read(content).warns("'year'")
    assert read(content, weight="year").edges == [(1, 2, 1999)]
    with pytest.raises(UsageError, match="no attribute 'km'"):
        read(content, weight="km")


def test_gexf_leaves_out_weights_of_one():
    edges = '<edge source="1" target="2"/><edge source="2" target="3" weight="4"/>'
    content = f"<gexf><graph><edges>{edges}</edges></graph></gexf>"
    assert read(content).edges == [(1, 2, 1), (2, 3, 4)]
    assert read(content.replace(' weight="4"', "")).edges == [(1, 2), (2, 3)]


def test_xml_declares_its_encoding():
    declaration = '\n<?xml version="1.0" encoding="windows-1251"?>'
    content = declaration + graphml('<node id="Київ"/>')
    assert read(content.encode("cp1251")).vertices == {"Київ"}
    assert read(content.encode("utf-16")).vertices == {"Київ"}


def test_gml_labels_that_repeat_give_way_to_ids():
    found = read(
        'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [source 1 target 2]]'
    )
    assert (found.edges, found.vertices) == ([(1, 2)], {1, 2})
    assert found.warns("go by their ids")


def test_json_numbers_as_names_are_kept_as_typed():
    assert read(f"[1e3, 1.50]\n[{2**64}, -1]", format="jsonl").edges == [
        ("1e3", "1.50"),
        (str(2**64), -1),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (graphml('<node id="a"/>')[:-12], "line 3: the XML is cut off"),
        (graphml('<node id="a&b"/>'), "line 3: the XML is malformed"),
        (graphml('<edge source="a"/>'), "line 3: a vertex name is missing"),
        (graphml("<hyperedge/>"), "line 3: hyperedges"),
        (graphml("</graph><graph>"), "line 3: a second graph"),
        ('<?xml version="1.0"?><svg/>', "neither GraphML nor GEXF"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1", "line 3: the file is cut off"),
        ("graph [\nedge [ source 1 target 2 weight NAN ] ]", "line 2: the weight 'NAN'"),
        ('graph [ node [ id 1 label "a" ]\nedge [ source 1 target 2 ] ]', "line 2: no node"),
        ('graph [\nnode [ id 1 label "a ] ]', "line 2: a quote opens"),
        ('{"source": 1, "target": 2}\n{"source": 1, "tar', "line 2: it is not one whole JSON"),
        ('{"source": 1, "target": 2}\n{"source": 1}', "line 2: a vertex name is missing"),
        ('{"source": 1, "target": true}', "line 1: a vertex name is text or an integer"),
        ('{"source": 1, "target": "\\ud800"}', "line 1: .* not valid Unicode"),
        ('{"source": 1, "target": 2, "weight": NaN}', "line 1: the weight nan"),
        (parquet(FRAME)[:-20], "Parquet data is cut off"),
        (parquet(FRAME.assign(Weight=[1, None])), "row 2: the weight is missing"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "parquet",
)
def test_errors_name_the_place(content, message):
    with pytest.raises(DataError, match=message):
        read(content)


@pytest.mark.parametrize(
    "frame", [FRAME, FRAME.astype({"source": "category"}), FRAME.convert_dtypes(), pa.table(FRAME)]
)
def test_frames(frame):
    assert gather(frame_batches(frame)).edges == WEIGHTED
    turned = ReadOptions(columns=("target", 2), weight=False)
    assert gather(frame_batches(frame, turned)).edges == [("b", "a"), (7, "b")]


def test_numbers_in_frames_keep_their_value():
    frame = pd.DataFrame({"u": np.array([2**64 - 1, 1], np.uint64), "v": [3.0, 4.0]})
    assert gather(frame_batches(frame)).edges == [(str(2**64 - 1), 3), (1, 4)]
    for bad, message in (1.5, "not 1.5"), (2.0**60, "text or an integer"), (None, "missing"):
        with pytest.raises(DataError, match=f"row 2: .*{message}"):
            gather(frame_batches(frame.assign(v=[3.0, bad])))


def test_a_frames_other_numbers_are_no_weights():
    warnings = Warnings()
    frame = pd.DataFrame({"source": [1], "target": [2], "time": [5]})
    assert gather(frame_batches(frame, None, warnings)).edges == [(1, 2)]
    assert "'time'" in warnings.messages[0]


def test_tuples():
    assert (
        gather(EdgeTuples(None).batches([("a", "b", 0.5), ["b", "7", {"weight": 2}]])).edges
        == WEIGHTED
    )
    many = list(EdgeTuples(None).batches((vertex, vertex + 1) for vertex in range(70_000)))
    assert [len(batch.sources) for batch in many] == [65_536, 4_464]
    for bad in "ab", (1,), (1, None), (1, 2.5), (1, 2, 3):
        with pytest.raises(DataError, match="edge 2"):
            gather(EdgeTuples(None).batches([(0, 1), bad]))
