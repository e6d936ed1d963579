"""Matchings, and bounds on the largest and the heaviest."""
