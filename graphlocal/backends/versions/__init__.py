"""A graph plus changes: in memory for a what-if, and after a stored graph's lists on disk."""
