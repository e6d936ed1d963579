"""What can be asked, estimated and tested, with JSON Schemas of the parameters."""

from typing import Any

from graphlocal.api.graph import Limits
from graphlocal.backends.base import GraphFacts
from graphlocal.errors import GraphLocalError, NotCountedError
from graphlocal.estimators.options import Sampling
from graphlocal.estimators.quantities.base import estimable_class, estimable_names
from graphlocal.oracles.catalog import ORACLES
from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.oracles.catalog.watching import WATCHABLE
from graphlocal.parameters import Parameter, Parameters
from graphlocal.service.caps import Caps
from graphlocal.testers import PROPERTIES
from graphlocal.testers.options import Deciding

Entry = dict[str, Any]

_SIZE = "The size of the solution that the oracle {} answers for."
_TYPES = {bool: "boolean", int: "integer", float: "number"}


def oracles(caps: Caps, facts: GraphFacts) -> list[Entry]:
    kinds = [ORACLES[name] for name in ORACLES]
    return [
        {**_entry(kind, Limits, caps), "item": kind.item, "value": kind.value}
        | {"takes_lists": kind.takes_lists, "applies": _applies(kind, facts, sized=False)}
        | {"watchable": kind.name in WATCHABLE}
        for kind in kinds
    ]


def estimates(caps: Caps, facts: GraphFacts) -> list[Entry]:
    kinds = map(estimable_class, estimable_names())
    return [
        {**_entry(kind, Sampling, caps), "applies": _applies(kind, facts, sized=True)}
        | ({"summary": _SIZE.format(kind.name)} if issubclass(kind, OracleSpec) else {})
        for kind in kinds
    ]


def tests(caps: Caps, facts: GraphFacts) -> list[Entry]:
    kinds = [PROPERTIES[name] for name in PROPERTIES]
    return [{**_entry(kind, Deciding, caps), "applies": facts.sets is None} for kind in kinds]


def schema(field: Parameter, caps: Caps) -> Entry:
    least = max(field.minimum or 0, caps.min_epsilon) if field.name == "epsilon" else field.minimum
    ceilings = [most for most in (field.maximum, caps.most(field)) if most is not None]
    default = caps.default(field)
    described = {
        "type": _TYPES.get(field.kind, "string"),
        "description": field.help + " No file can be named over HTTP." * field.names_file,
        "default": default if isinstance(default, int | float | None) else str(default),
        "enum": list(field.choices) or None,
        "minimum": least,
        "maximum": min(ceilings, default=None),
    }
    return {key: value for key, value in described.items() if value is not None}


def _entry(kind: type[Parameters], options: type[Parameters], caps: Caps) -> Entry:
    return {
        "name": kind.name,
        "summary": kind.summary(),
        "description": kind.description(),
        "parameters": {name: schema(field, caps) for name, field in kind.parameters().items()},
        "options": {
            name: schema(field, caps)
            for name, field in options.parameters().items()
            if name not in kind.parameters()
        },
    }


def _applies(kind: Any, facts: GraphFacts, *, sized: bool) -> bool:
    """Whether it works on this graph. One with a required parameter is given the benefit."""
    try:
        what = kind()
    except (GraphLocalError, TypeError):
        return facts.sets is None
    try:
        what.check(facts)
        if sized and isinstance(what, OracleSpec):
            what.size(facts)
    except NotCountedError:
        return True
    except GraphLocalError:
        return False
    return True
