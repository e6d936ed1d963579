"""Greedy algorithms over the vertices."""
