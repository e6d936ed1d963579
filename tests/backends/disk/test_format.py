"""Version 1 of the format is frozen: these files must stay readable, and be written alike."""

import json
import struct
import zlib
from itertools import pairwise
from pathlib import Path

import pytest

from graphlocal.names import Element
from tests.stores import build, model_lists, stored_lists

FIXTURES = Path(__file__).parents[2] / "fixtures"
LAYOUTS = {
    "dense": ([(1, 2), (2, 3), (3, 1), (3, 4)], {"vertices": [5]}),
    "sparse": ([(-7, 0, 0.5), (0, 4_000_000_000, 2.0), (0, 3, 1e-9)], {}),
    "text": ([("ann", "Zoë"), ("Zoë", 17), ("007", 17), ("東京", "ann")], {"vertices": [""]}),
    "sets": ([("north", 1, 4.0), ("north", "x", 4.0), (1, 1, 1.5)], {"elements": []}),
}


def expected_lists(layout):
    edges, fields = LAYOUTS[layout]
    if "elements" in fields:
        edges = [(name, Element(element), cost) for name, element, cost in edges]
    return model_lists(edges, vertices=fields.get("vertices", ()))


def read_as_documented(data):
    """A reader written from docs/reference/store.md, sharing nothing with the real one."""
    assert struct.unpack_from("<8sIII", data) == (
        b"\x89GLG\r\n\x1a\n",
        1,
        4076,
        zlib.crc32(data[20:4096]),
    )
    header = json.loads(data[20:4096])

    def section(name, code):
        place = header["sections"].get(name, {"start": 0, "size": 0, "crc32": 0})
        body = data[place["start"] : place["start"] + place["size"]]
        assert zlib.crc32(body) == place["crc32"]
        return [item for (item,) in struct.iter_unpack(f"<{code}", body)]

    count, is_set_system = header["facts"]["vertices"], header["facts"]["sets"] is not None
    keys = section("vertex_keys", "q") or range(header["first"], header["first"] + count)
    names, text = [key >> is_set_system for key in keys], bytes(section("names", "B"))
    for v, (start, stop) in enumerate(pairwise(section("name_offsets", "q"))):
        names[v] = text[start : stop - 1].decode() if stop > start else names[v]
    names = [Element(n) if is_set_system and k & 1 else n for n, k in zip(names, keys, strict=True)]
    targets, weights = section("targets", "I"), section("weights", "d")
    assert section("keys", "q") in ([], [keys[target] for target in targets])
    return {
        name: {names[targets[i]]: weights[i] if weights else None for i in range(start, stop)}
        for name, (start, stop) in zip(names, pairwise(section("offsets", "q")), strict=True)
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_version_1(layout, path):
    fixture = FIXTURES / f"store-v1-{layout}.glg"
    assert stored_lists(fixture) == expected_lists(layout)
    assert read_as_documented(fixture.read_bytes()) == expected_lists(layout)
    edges, fields = LAYOUTS[layout]
    build(path, edges, **fields)
    assert path.read_bytes() == fixture.read_bytes()
