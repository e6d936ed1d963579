"""Formats with a syntax of their own, which declare their vertices or name their fields."""
