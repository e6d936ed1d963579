"""How many pieces to cut a whole solution into."""

from graphlocal.backends.base import Backend
from graphlocal.engine.session import Session

_SMALLEST_SHARD = 1024
_FEWEST_SHARDS = 16
_SHARDS_PER_WORKER = 4


def shard_count(session: Session, workers: int, largest: int) -> int:
    """Enough to keep the workers evenly busy, with at most `largest` vertices in each."""
    vertices = session.facts.vertices
    for_balance = max(_FEWEST_SHARDS, _SHARDS_PER_WORKER * workers)
    return max(1, -(-vertices // largest), min(for_balance, vertices // _SMALLEST_SHARD))


def seeks_shards(session: Session) -> bool:
    """False if the backend goes through all of its vertices for each shard."""
    return type(session.backend).scan_shard is not Backend.scan_shard
