"""From a path to plain text: compression, archives and encodings."""
