"""Spreading exports and estimates over the workers of a Dask cluster."""
