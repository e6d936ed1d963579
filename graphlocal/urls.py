"""Reading URLs, and showing them without their secrets."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import SplitResult, parse_qs, urlsplit

from graphlocal.errors import UsageError

_SECRET_PARAMETER = re.compile(r"([?&;][^=&;]*(?:pass|pwd|secret|token|auth)[^=&;]*=)[^&]*", re.I)


def redact(url: str) -> str:
    """`url` with no user name or password. Even one with an unescaped ``/`` or ``@`` goes.

    >>> redact("redis://ann:s3/cr@t@db:6379/0?password=x&namespace=a")
    'redis://***@db:6379/0?password=***&namespace=a'
    """
    scheme, separator, rest = url.partition("://")
    if not separator:
        return url
    rest = _SECRET_PARAMETER.sub(r"\1***", rest)
    if "@" in rest and not rest.startswith("/"):
        rest = "***@" + rest.rpartition("@")[2]
    return f"{scheme}://{rest}"


def split_url(
    url: str, known: Sequence[str], repeatable: Sequence[str] = ()
) -> tuple[SplitResult, dict[str, list[str]]]:
    """A URL's parts and its parameters, which must be among `known`."""
    try:
        parts = urlsplit(url)
        # An @ after the host's end is the rest of a password that holds a delimiter.
        sound = parts.port != 0 and "#" not in url and not (parts.netloc and "@" in parts.path)
    except ValueError:  # its message may quote a password
        sound = False
    if not sound:
        raise UsageError(
            f"cannot read the URL {redact(url)}: check its port, and percent-encode any "
            "# / ? or @ in a name or password"
        )
    parameters = parse_qs(parts.query, keep_blank_values=True)
    for name, values in parameters.items():
        if name not in known:
            shown = redact(f"://{name}").removeprefix("://")
            raise UsageError(f"the URL parameter {shown!r} is not one of {', '.join(known)}")
        if "" in values or (len(values) > 1 and name not in repeatable):
            raise UsageError(f"the URL parameter {name} needs exactly one value")
    return parts, parameters


def convert_numbers(settings: dict[str, Any], kinds: Mapping[str, type]) -> None:
    for name in kinds.keys() & settings.keys():
        try:
            settings[name] = kinds[name](settings[name])
        except ValueError:
            raise UsageError(f"{name} must be a number, not {settings[name]!r}") from None
