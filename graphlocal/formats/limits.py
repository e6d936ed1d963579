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
GML_LABELS = 2_000_000
