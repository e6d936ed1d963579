"""Vertex covers, and the independent sets outside them."""
