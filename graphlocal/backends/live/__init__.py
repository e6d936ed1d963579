"""Databases that others write to: what they all share, whatever their query language."""
