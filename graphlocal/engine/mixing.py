"""Turning the vertices' random words into all other coins.

Compiled `i64` wraps and Python's `int` does not, so each result is masked to 62 bits.
Answers depend on these functions: they can never change.
"""

import hashlib
from typing import Final

from mypy_extensions import i64

MASK: Final = 0x3FFFFFFFFFFFFFFF
GOLDEN: Final = 0x1E3779B97F4A7C15
BY_VERTEX: Final = -1


def scramble(x: i64) -> i64:
    """A bijection on 62-bit words, after SplitMix64's finaliser."""
    x = ((x ^ (x >> 30)) * 0x3F58476D1CE4E5B9) & MASK
    x = ((x ^ (x >> 27)) * 0x14D049BB133111EB) & MASK
    return x ^ (x >> 31)


def derive_word(salt: i64, key: i64) -> i64:
    """The word of a vertex when there is no coin store."""
    return scramble((key * GOLDEN + (key >> 62) * 0x2545F4914F6CDD1D + salt) & MASK)


def mix(state: i64, value: i64) -> i64:
    """Fold a word, a phase or a round into a coin. The order of folding matters."""
    return scramble((state * GOLDEN + value) & MASK)


def mix_ends(state: i64, a: i64, b: i64) -> i64:
    """Fold in the words of an edge's ends, whichever comes first."""
    return mix(mix(state, min(a, b)), max(a, b))


def neighbor_coin(tag: i64, own: i64, other: i64) -> i64:
    """From words: the coin of the edge to a neighbour or, if `own` is BY_VERTEX, its own."""
    return mix(tag, other) if own == BY_VERTEX else mix_ends(tag, own, other)


def purpose(tag: str) -> i64:
    """Where the coins of one purpose start, which keeps them apart from all others."""
    return int.from_bytes(hashlib.sha256(tag.encode()).digest()[:8], "little") & MASK


def unit(coin: i64) -> float:
    """A coin as a uniform number in [0, 1)."""
    return float(coin >> 9) / 9007199254740992.0
