"""Pilots: a few trial samples that choose a method and its parameters."""
