"""From any source to a stored graph: read, spool, number, sort, write."""
