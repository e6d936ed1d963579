"""The dictionaries that NetworkX writes after an edge's ends."""

import ast
import re
import warnings

from graphlocal.formats.problems import at_line, shown
from graphlocal.formats.weights import IGNORE_WEIGHTS

_ONE_NUMBER = re.compile(r"\{'(\w+)': ([-+.\w]+)\}")
_NUMPY_SCALAR = re.compile(r"np\.\w+\((.*)\)")


def without_braces(data: bytes, delimiter: str, key: str) -> tuple[bytes, int]:
    """Plain columns and their number, if all dictionaries are empty or all hold one weight."""
    mark, rows = delimiter.encode(), data.count(b"\n")
    opening = mark + b"{" + repr(key).encode() + b": "
    if data.count(b"{") == rows == data.count(mark + b"{}\n"):
        return data.replace(mark + b"{}\n", b"\n"), 2
    bare = re.sub(re.escape(opening) + rb"(?=[-+.\w]+\}\n)", mark.replace(b"\\", b"\\\\"), data)
    if b"{" not in bare and len(data) - len(bare) == rows * (len(opening) - len(mark)):
        return bare.replace(b"}\n", b"\n"), 3
    return data, -1


def attribute(line: int, attributes: str, key: str) -> str | None:
    """The text of one value in a dictionary as Python prints it. Nothing is evaluated."""
    if attributes == "{}":
        return None
    if simple := _ONE_NUMBER.fullmatch(attributes):
        return simple[2] if simple[1] == key else None
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(attributes, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict):
        raise at_line(line, f"{shown(attributes)} is not a dictionary; {IGNORE_WEIGHTS}")
    for name, value in zip(tree.keys, tree.values, strict=True):
        if isinstance(name, ast.Constant) and name.value == key:
            text = attributes.encode()[value.col_offset : value.end_col_offset].decode()
            return _NUMPY_SCALAR.sub(r"\1", text).strip("'")
    return None
