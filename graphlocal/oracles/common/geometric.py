"""Sorting positive numbers into geometric classes."""

from librt.vecs import append, vec
from mypy_extensions import i64


class GeometricClasses:
    """Class j holds the numbers from ratio^j up to ratio^(j + 1), for any whole j.

    Only multiplying and dividing are used: logarithms round differently on different systems.
    """

    def __init__(self, ratio: float) -> None:
        self._squares = vec[float]([ratio])
        while ratio < 1e154:
            ratio *= ratio
            self._squares = append(self._squares, ratio)

    def class_of(self, number: float) -> i64:
        found: i64 = 0
        power = 1.0
        for bit in range(len(self._squares) - 1, -1, -1):
            step: i64 = 1
            if number >= 1.0:
                if power * self._squares[bit] <= number:
                    power *= self._squares[bit]
                    found += step << bit
            elif power / self._squares[bit] > number:
                power /= self._squares[bit]
                found -= step << bit
        return found if number >= 1.0 else found - 1
