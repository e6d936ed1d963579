"""Tables that were printed for people: by psql, by other database shells, or in Markdown."""

import re
from collections.abc import Iterator
from itertools import pairwise

from graphlocal.formats.input.text import Chunk

FOOTER = re.compile(r"\(([0-9]{1,18}) rows?\)")
_RULE = re.compile(rb"^(?=[-+|: ]*--)(?=[-: ]*[+|])[-+|: ]+$", re.MULTILINE)
_BOX = {"│": b"|", "─": b"-", **dict.fromkeys("┌┬┐├┼┤└┴┘", b"+")}
_BORDER = re.compile(rb"^\||\|$", re.MULTILINE)
_PADDING = re.compile(rb"(?<! ) ++(?=[|\n])|(?<=[|\n]) +")


def is_printed(head: bytes) -> bool:
    """Whether one of the first lines has bars in it, and a rule under it."""
    lines = _in_ascii(head[:8192]).split(b"\n")[:5]
    return any(b"|" in above and _RULE.fullmatch(below) for above, below in pairwise(lines))


def without_frame(chunks: Iterator[Chunk], head: bytes) -> Iterator[Chunk]:
    """Cells with bars between them. Each rule becomes an empty line, to keep the numbering."""
    is_box = "─".encode() in head[:8192]
    has_border = bool(re.search(rb"^\|.*\|$", _in_ascii(head[:8192]), re.MULTILINE))
    for data, line in chunks:
        data = _in_ascii(data) if is_box else data
        data = _RULE.sub(b"", data) if b"--" in data else data
        data = _BORDER.sub(b"", data) if has_border else data
        yield Chunk(_PADDING.sub(b"", data), line)


def _in_ascii(data: bytes) -> bytes:
    for drawn, plain in _BOX.items():
        data = data.replace(drawn.encode(), plain)
    return data
