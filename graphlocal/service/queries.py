"""From a query string to parameters, within the caps and without touching a file."""

from collections.abc import Iterable
from typing import Any, TypeVar

from graphlocal.errors import UsageError
from graphlocal.parameters import Parameter, Parameters, did_you_mean
from graphlocal.service.caps import Caps

P = TypeVar("P", bound=Parameters)
Q = TypeVar("Q", bound=Parameters)
Pairs = Iterable[tuple[str, str]]


def parse_options(options: type[Q], pairs: Pairs, caps: Caps) -> Q:
    """For a route that names nothing to ask for."""
    nothing = type("Nothing", (Parameters,), {"name": options.name})
    return parse(nothing, options, pairs, caps)[1]


def take_one(field: Parameter, pairs: Pairs) -> tuple[Any, list[tuple[str, str]]]:
    """The checked value of a parameter of the route itself, or None, and the other pairs."""
    texts, others = [], []
    for name, text in pairs:
        if name == field.name:
            texts.append(text)
        else:
            others.append((name, text))
    if len(texts) > 1:
        raise UsageError(f"{field.name} is given twice")
    return field.checked(field.parsed(texts[0])) if texts else None, others


def parse(kind: type[P], options: type[Q], pairs: Pairs, caps: Caps) -> tuple[P, Q]:
    """What is asked for, and the options that all of its family take."""
    own = kind.parameters()
    common = {name: field for name, field in options.parameters().items() if name not in own}
    fields = {**own, **common}
    values: dict[str, Any] = {}
    for spelling, text in pairs:
        name = spelling.replace("-", "_")
        if name not in fields:
            raise UsageError(
                f"{kind.name} has no parameter {spelling!r}; it takes {', '.join(fields)}"
                + did_you_mean(name, fields)
            )
        if name in values:
            raise UsageError(f"{name} is given twice")
        values[name] = _value(fields[name], text)
    caps.check(fields, values)
    chosen = {name: values.pop(name, caps.default(field)) for name, field in common.items()}
    return kind.from_values(values), options.from_values(chosen)


def _value(field: Parameter, text: str) -> Any:
    if not field.names_file:
        return field.parsed(text)
    # The parameter gets a finished graph and never the text, which it might take for a path.
    from graphlocal.estimators.patterns import spelled_pattern

    pattern = spelled_pattern(text)
    if pattern is None:
        raise UsageError(
            f"{field.name} must be a name such as K5, C4 or claw, or edges such as 0-1,1-2: "
            "a request cannot name a file"
        )
    return pattern
