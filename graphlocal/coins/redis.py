"""Coins in Redis or Valkey, shared by processes on any machine.

A namespace is the one hash ``graphlocal:coins:NAMESPACE``, so that it can only vanish whole.
A coin's field and value are its key and word, as 8 little-endian bytes each. The fields
``header``, ``coins`` (their number) and ``last`` (the newest coin's field) have other lengths.
"""

import asyncio
import struct
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import numpy as np

from graphlocal.coins.store_base import Receipt, StoredCoins
from graphlocal.errors import CoinStoreError
from graphlocal.extras import needs_extra
from graphlocal.names import Int64Array
from graphlocal.urls import redact

with needs_extra("redis", "A coin store in Redis"):
    from redis import exceptions
    from redis.asyncio import Redis
    from redis.asyncio.retry import Retry
    from redis.backoff import ExponentialBackoff

# Both scripts reply 0 if coins were lost. Lua would round 64-bit numbers, so they stay bytes.
_ATTACH = """
local hash, offer = KEYS[1], ARGV[1]
if redis.call('EXISTS', hash) == 0 then
    if offer == '' then return false end
    redis.call('HSET', hash, 'header', offer, 'coins', 0, 'last', '')
end
return redis.call('HGET', hash, 'header') or 0
"""
_EXCHANGE = """
local hash, keys, offers, seen_key, seen_word = KEYS[1], ARGV[2], ARGV[3], ARGV[4], ARGV[5]
local header, coins, last = unpack(redis.call('HMGET', hash, 'header', 'coins', 'last'))
coins = tonumber(coins)
if header ~= ARGV[1] or not coins or redis.call('HLEN', hash) ~= coins + 3 then return 0 end
if seen_key ~= '' and redis.call('HGET', hash, seen_key) ~= seen_word then return 0 end
local words, before = {}, coins
for i = 1, #keys, 8 do
    local key = string.sub(keys, i, i + 7)
    local word = redis.call('HGET', hash, key)
    if not word then
        word = string.sub(offers, i, i + 7)
        redis.call('HSET', hash, key, word)
        coins, last = coins + 1, key
    end
    words[#words + 1] = word
end
if coins > before then redis.call('HSET', hash, 'coins', coins, 'last', last) end
return {table.concat(words), coins, last .. redis.call('HGET', hash, last)}
"""


class RedisCoins(StoredCoins):
    """`url` is redis-py's. `timeout` bounds each batch, its retries included."""

    def __init__(
        self, url: str, *, namespace: str = "default", create: bool = True, timeout: float = 10.0
    ) -> None:
        super().__init__(redact(url), namespace, create)
        self._hash = f"graphlocal:coins:{namespace}"
        self._timeout = timeout
        # The first writer wins, so sending a batch again is harmless.
        self._client = Redis.from_url(
            url,
            retry=Retry(ExponentialBackoff(base=0.1, cap=1), 2),
            socket_timeout=None,
            socket_connect_timeout=timeout,
        )
        self._attach_script = self._client.register_script(_ATTACH)
        self._exchange_script = self._client.register_script(_EXCHANGE)

    async def open(self, seed: int | None) -> None:
        if seed is None:
            await self._refuse_eviction()
        await super().open(seed)

    async def _refuse_eviction(self) -> None:
        """A process that starts after an eviction would take the store for a new one."""
        async with self._guard():
            with suppress(exceptions.ResponseError):  # some hosts forbid INFO
                memory = await self._client.info("memory")
                policy = str(memory.get("maxmemory_policy"))
                if memory.get("maxmemory") and policy.startswith("allkeys"):
                    raise CoinStoreError(
                        f"{self._description} would lose coins to eviction: the server's "
                        f"maxmemory-policy is {policy}. Set it to noeviction or a volatile policy"
                    )

    async def _attach(self, header: str | None) -> str | None:
        async with self._guard():
            reply = await self._attach_script([self._hash], [header or ""])
        if reply == 0:
            raise self._lost()
        return reply.decode(errors="replace") if reply else None

    async def _exchange(self, keys: Int64Array, offers: Int64Array) -> tuple[Int64Array, Receipt]:
        seen = self._receipt
        witness = struct.pack("<qq", seen.key, seen.word) if seen.coins else b""
        packed = [array.astype("<i8").tobytes() for array in (keys, offers)]
        async with self._guard():
            reply = await self._exchange_script(
                [self._hash], [self._header, *packed, witness[:8], witness[8:]]
            )
        if reply == 0 or len(reply[0]) != 8 * len(keys) or len(reply[2]) != 16:
            raise self._lost()
        words, coins, last = reply
        return np.frombuffer(words, "<i8"), Receipt(coins, *struct.unpack("<qq", last))

    @asynccontextmanager
    async def _guard(self) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(self._timeout):
                yield
        except TimeoutError as error:
            raise CoinStoreError(
                f"{self._description} did not answer within {self._timeout:g} s"
            ) from error
        except exceptions.AuthenticationError:
            raise CoinStoreError(
                f"{self._description} refused authentication: the user name or password is wrong "
                "or missing"
            ) from None
        except (exceptions.RedisError, OSError) as error:
            raise CoinStoreError(f"{self._description} failed: {error}") from error

    async def close(self) -> None:
        await self._client.aclose()
