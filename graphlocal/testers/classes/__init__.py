"""Deciding whether a graph that fits in memory is in a minor-closed class."""
