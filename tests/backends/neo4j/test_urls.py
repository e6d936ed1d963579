import pytest

from graphlocal.backends.neo4j.options import Neo4jOptions, Neo4jUrl
from graphlocal.errors import UsageError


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
        ("db?label=A&label=B", "exactly one value"),
        ("db?key=", "exactly one value"),
        ("db?timeout=soon", "must be a number"),
        ("db?timeout=nan", "positive number"),
        ("db?batch_size=0", "1 or more"),
        ("db?changes=maybe", "error or ignore"),
        ("db?cost=c", "need elements"),
        ("db:port", "check its port"),
        ("/graph", "needs a host"),
    ],
)
def test_a_bad_url_is_explained(rest, message):
    with pytest.raises(UsageError, match=message) as caught:
        Neo4jUrl.parse(f"neo4j://ann:hunter2@{rest}")
    assert "hunter2" not in str(caught.value)
