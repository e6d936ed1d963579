"""What every coin store shares: the header, the cache, and noticing lost coins."""

import asyncio
import json
import os
import secrets
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from graphlocal.coins.base import CoinStore
from graphlocal.coins.derived import WORD_BITS, derived_words
from graphlocal.errors import CoinStoreError, UsageError
from graphlocal.names import Int64Array

FORMAT_VERSION = 1

_BATCH = 8192
_CACHE_BITS = 18


@dataclass(frozen=True)
class Receipt:
    """How many coins a store held, and the last one written.

    A store that goes back in time loses its last coins first. So while that one is still there,
    with the same word, all before it are too.
    """

    coins: int = 0
    key: int = 0
    word: int = 0


class StoredCoins(CoinStore):
    """Subclasses give `_attach` and `_exchange`, each of them atomic."""

    def __init__(self, place: str, namespace: str, create: bool) -> None:
        self.namespace = namespace
        self._description = f"the coin store {place} (namespace {namespace!r})"
        self._create = create
        self._seed: int | None = None
        self._header = ""
        self._receipt = Receipt()
        self._one_at_a_time = asyncio.Lock()
        # Direct-mapped rows of (key, word + 1): bounded, and searched a whole batch at a time.
        self._cache = np.zeros((1 << _CACHE_BITS, 2), np.int64)

    @abstractmethod
    async def _attach(self, header: str | None) -> str | None:
        """The namespace's header. If it has none, `header` is stored first, unless it is None."""

    @abstractmethod
    async def _exchange(self, keys: Int64Array, offers: Int64Array) -> tuple[Int64Array, Receipt]:
        """The word of each distinct key, storing its offer if it has none.

        Raises `_lost`, and writes nothing, unless `_header` and `_receipt` still hold.
        """

    async def open(self, seed: int | None) -> None:
        # Seeds are text because JSON readers round large integers. The id tells a store from
        # a new one of the same name.
        wanted = None if seed is None else str(seed)
        offer = json.dumps({"format": FORMAT_VERSION, "id": secrets.token_hex(8), "seed": wanted})
        header = await self._attach(offer if self._create else None)
        if header is None:
            raise CoinStoreError(
                f"{self._description} does not exist, and the URL says create=false: "
                "its coins were lost, or it was never made"
            )
        try:
            fields = json.loads(header)
            version, found = fields["format"], fields.get("seed")
        except (ValueError, KeyError, TypeError):
            raise CoinStoreError(f"{self._description} has a damaged header") from None
        if version != FORMAT_VERSION:
            raise CoinStoreError(
                f"{self._description} has format {version}; this graphlocal reads {FORMAT_VERSION}"
            )
        if found != wanted:
            made = "without a seed" if found is None else f"with seed {found}"
            raise UsageError(
                f"{self._description} was made {made}. Open it {made}, or add another "
                "namespace=NAME to its URL"
            )
        if self._header not in ("", header):
            raise self._lost()
        self._header, self._seed = header, seed

    async def words(self, keys: Int64Array) -> Int64Array:
        if not self._header:
            raise UsageError("open the coin store before asking it for words")
        cached = self._cache[_slots(keys)]
        words = cached[:, 1] - 1
        missing = (words < 0) | (cached[:, 0] != keys)
        if missing.any():
            distinct, places = np.unique(keys[missing], return_inverse=True)
            batches = [distinct[i : i + _BATCH] for i in range(0, len(distinct), _BATCH)]
            words[missing] = np.concatenate([await self._fetch(batch) for batch in batches])[places]
        return words

    async def _fetch(self, keys: Int64Array) -> Int64Array:
        offers = _flip(len(keys)) if self._seed is None else derived_words(self._seed, keys)
        # Each exchange must vouch for the one before it, or a loss between two could slip by.
        async with self._one_at_a_time:
            words, self._receipt = await self._exchange(keys, offers)
        if (words >> WORD_BITS).any():
            raise CoinStoreError(f"{self._description} holds a damaged coin")
        slots, first = np.unique(_slots(keys), return_index=True)
        self._cache[slots] = np.column_stack((keys, words + 1))[first]
        return words

    def _lost(self) -> CoinStoreError:
        return CoinStoreError(
            f"{self._description} has lost coins that were already flipped (deleted, evicted, or "
            "restarted without persistence). New ones would contradict earlier answers: restore "
            "it, or start again in a new namespace"
        )


def _flip(count: int) -> Int64Array:
    return np.frombuffer(os.urandom(8 * count), np.int64) & ((1 << WORD_BITS) - 1)


def _slots(keys: Int64Array) -> Int64Array:
    return (keys * 0x1E3779B97F4A7C15 >> (64 - _CACHE_BITS)) & ((1 << _CACHE_BITS) - 1)
