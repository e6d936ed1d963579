"""Bounds on input, far above real use, that keep a bad file from taking time or memory."""

NAME_CHARACTERS = 65_536
KIND_CHARACTERS = 64
ROW_BYTES = 2**20
"""A table's row, a JSON line, an XML tag or a GML string."""
LINE_BYTES = 32 * 2**20
"""Any other line, such as a hub's neighbours in METIS."""
DECLARED_SIZE = 10**12
DECLARED_ISOLATED = 10**8
"""Vertices that a header may declare beyond two for each edge; they cost the file no bytes."""
NESTING = 100
PACKING_LAYERS = 4
DECOMPRESSOR_BYTES = 256 * 2**20
LABELS = 2_000_000
"""Vertices that go by a label or an attribute, which are held in memory."""
EXPANSION = 500
EXPANSION_FLOOR = 32 * 2**20
"""Packed data may grow to this many bytes, and beyond them to `EXPANSION` times its size."""
DOCUMENT = 64 * 2**20
"""JSON and DOT, which are read whole."""
WORKBOOK = 256 * 2**20
IMPLIED_EDGES = 1_000_000
"""Beyond one for each character of a DOT file: ``{a b} -> {c d}`` is four edges."""
UNIT_WEIGHTS = 2**22
"""The edges that are held back to see whether any weight differs from 1."""
