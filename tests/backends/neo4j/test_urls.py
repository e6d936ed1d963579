import pytest

from graphlocal.backends.neo4j.connection import refuse_old_server
from graphlocal.backends.neo4j.options import Neo4jOptions, Neo4jUrl
from graphlocal.errors import BackendError, UsageError


def test_a_url_is_written_back_without_its_credentials():
    rest = "db:7687/sales?label=A%20%26%20B&key=name&type=X&type=Y&weight=km&timeout=2.5"
    url = Neo4jUrl.parse(f"neo4j+s://ann:hunter%2F2@{rest}")
    assert url.auth == ("ann", "hunter/2")
    assert url.options == Neo4jOptions(
        database="sales", label="A & B", key="name", types=("X", "Y"), weight="km", timeout=2.5
    )
    assert str(url) == f"neo4j+s://{rest}"
    assert "hunter" not in repr(url)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("db?lable=A", "'lable' is not one of label"),
        ("db?weight=A&weight=B", "exactly one value"),
        ("db?key=", "exactly one value"),
        ("db?timeout=soon", "must be a number"),
        ("db?timeout=nan", "positive number"),
        ("db?batch_size=0", "1 or more"),
        ("db?changes=maybe", "error or ignore"),
        ("db?where=age", "cannot read the filter"),
        ("db?where=age!=3", "cannot read the filter"),
        ("db?where=born>2020-13-01", "is no date"),
        ("db?max_age=-1", "0 or more seconds"),
        ("db?label=A&label=B&elements=E", "one label of sets"),
        ("db?cost=c", "need elements"),
        ("db:port", "check its port"),
        ("/graph", "needs a host"),
    ],
)
def test_a_bad_url_is_explained(rest, message):
    with pytest.raises(UsageError, match=message) as caught:
        Neo4jUrl.parse(f"neo4j://ann:hunter2@{rest}")
    assert "hunter2" not in str(caught.value)


def test_labels_keys_and_filters_are_written_back():
    rest = "db/?label=A&label=B&key=A.x&key=A.y&key=z&where=B.n>=2&edge_where=w=a%26b"
    url = Neo4jUrl.parse(f"neo4j://{rest}")
    assert [url.options.key_of(label) for label in "AB"] == [("x", "y"), ("z",)]
    assert [(f.owner, f.value) for f in url.options.edge_filters] == [(None, "a&b")]
    assert str(url) == f"neo4j://{rest}"


def test_an_old_server_is_refused_by_its_version():
    for version in ("5.21.0", "5.27-aura", "2026.08.1"):
        refuse_old_server("Neo4j", version)
    for version in ("4.4.30", "5.9.0"):
        with pytest.raises(BackendError, match=f"is version {version}, and graphlocal needs 5.21"):
            refuse_old_server("Neo4j", version)
