"""What a mistyped command or file name may have meant."""

import os
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

_MOST_FILES = 5000


def hint_from(word: str, known: Iterable[str], folder: Path = Path()) -> str:
    """A sentence to append to a message, or nothing."""
    import difflib

    close = difflib.get_close_matches(word, list(known), n=1, cutoff=0.7)
    return f" Did you mean {str(folder / close[0])!r}?" if close else ""


def with_file_hint(message: str, arguments: Iterable[str]) -> str:
    """If the message is about an argument that names no file, add the nearest name that does."""
    if "no such file" not in message.lower():
        return message
    paths = (each.removeprefix("memory:") for each in arguments)
    try:
        missing = [path for path in paths if path in message and not Path(path).exists()]
        path = Path(max(missing, key=len, default=""))
        with os.scandir(path.parent) as entries:
            names = [entry.name for entry in islice(entries, _MOST_FILES)]
    except OSError:
        return message
    hint = hint_from(path.name, names, path.parent)
    return f"{message.removesuffix('.')}.{hint}" if hint else message
