"""The coins, written again from docs/explanation/architecture.md."""

import hashlib
from functools import cache

MODULUS = 2**62
GOLDEN = 0x1E3779B97F4A7C15


def scramble(x):
    x = (x ^ x >> 30) * 0x3F58476D1CE4E5B9 % MODULUS
    x = (x ^ x >> 27) * 0x14D049BB133111EB % MODULUS
    return x ^ x >> 31


@cache
def tag(text):
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little") % MODULUS


def mix(state, *values):
    for value in values:
        state = scramble((state * GOLDEN + value) % MODULUS)
    return state


def unit(coin):
    return (coin >> 9) / 2**53


def key(name):
    if isinstance(name, int):
        return name
    return int.from_bytes(hashlib.md5(name.encode()).digest()[:8], "little", signed=True)


class Coins:
    """The coins of one seed. `key` maps a node to its key."""

    def __init__(self, seed, key=key):
        self.salt = tag(f"graphlocal seed {seed}")
        self.key = key
        self.word = cache(self._word)

    def _word(self, v):
        k = self.key(v)
        return scramble((k * GOLDEN + (k >> 62) * 0x2545F4914F6CDD1D + self.salt) % MODULUS)

    def vertex(self, purpose, v):
        return mix(tag(purpose), self.word(v))

    def edge(self, purpose, u, v):
        return mix(tag(purpose), *sorted((self.word(u), self.word(v))))
